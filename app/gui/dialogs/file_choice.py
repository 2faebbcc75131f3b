"""A list for an optional file: none, the one used last, or another."""

import os
from pathlib import Path

from app.gui.dialogs.basic import choose_files
from app.gui.shell.preferences import Preferences
from app.gui.widgets.controls import Choice


class FileChoice(Choice):
    """The last file is remembered under `key`, and is chosen at first only with `keeps`."""

    def __init__(
        self, none: str, title: str, start: Path, preferences: Preferences, key: str, *, keeps: bool = False
    ) -> None:
        super().__init__(act=self._chosen)
        self._none, self._title, self._start = none, title, start
        self._preferences, self._key, self._keeps = preferences, key, keeps
        self.narrow()
        last = preferences.text(key)
        self._list(last if os.path.isfile(last) else "")
        self.choose(last if keeps else "")

    @property
    def path(self) -> Path | None:
        return Path(chosen) if (chosen := self.currentData()) else None

    def _list(self, last: str) -> None:
        self.offer([(self._none, ""), *[(Path(last).name, last)] * bool(last), ("From a file…", None)])

    def _chosen(self, value: str | None) -> None:
        if value is None:
            self.choose("")
            choose_files(self, self._title, self._start, self._use, kind="JSON files", suffixes=(".json",))
        elif self._keeps:
            self._preferences.set(self._key, value)

    def _use(self, paths: list[Path]) -> None:
        self._preferences.set(self._key, str(paths[0]))
        self._list(str(paths[0]))
        self.choose(str(paths[0]))
