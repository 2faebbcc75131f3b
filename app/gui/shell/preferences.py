"""What the window remembers between runs. Labels are never kept here."""

import json
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

_MOST_RECENT = 8
_MOST_KNOWN = 2000


class Recent(NamedTuple):
    path: str
    title: str


class Preferences:
    def __init__(self) -> None:
        self._settings = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "MarkerTrack", "window")

    def text(self, key: str, default: str = "") -> str:
        value = self._settings.value(key)
        return value if isinstance(value, str) else default

    def layout(self, key: str) -> QByteArray:
        value = self._settings.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def set(self, key: str, value: str | QByteArray) -> None:
        self._settings.setValue(key, value)

    def recent(self) -> list[Recent]:
        try:
            return [Recent(str(path), str(title)) for path, title in json.loads(self.text("recent", "[]"))]
        except (ValueError, TypeError):
            return []

    def add_recent(self, path: Path, title: str) -> None:
        newest = Recent(str(path.absolute()), title)
        others = [recent for recent in self.recent() if recent.path != newest.path]
        self.set("recent", json.dumps([newest, *others][:_MOST_RECENT]))

    def known_trials(self) -> dict[str, str]:
        """Each trial's path with its recording's fingerprint, so that a moved video leads back to its work."""
        try:
            return {str(path): str(content) for path, content in json.loads(self.text("known", "[]"))}
        except (ValueError, TypeError):
            return {}

    def add_known_trial(self, path: Path, fingerprint: str) -> None:
        known = self.known_trials()
        known.pop(str(path.absolute()), None)
        self.set("known", json.dumps([*known.items(), (str(path.absolute()), fingerprint)][-_MOST_KNOWN:]))


def own_folders() -> list[Path]:
    """For the demo, and for trials that cannot be kept beside their video; the best first."""
    places = (QStandardPaths.StandardLocation.DocumentsLocation, QStandardPaths.StandardLocation.GenericDataLocation)
    documents, data = (Path(QStandardPaths.writableLocation(place)) for place in places)
    return [folder / "MarkerTrack" for folder in ((documents, data) if documents.is_dir() else (data,))]
