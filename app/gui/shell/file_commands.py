"""The File menu's commands that begin by choosing files, and those of the cache."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from app.gui.dialogs.basic import Message, choose_files
from app.gui.dialogs.comparison import compare_trials
from app.gui.opening.dropped import LOG_SUFFIXES, Dropped
from app.gui.shell.commands import Handlers
from markertrack.formats.tracks import TRACK_SUFFIXES
from markertrack.video import VIDEO_SUFFIXES, cache

if TYPE_CHECKING:
    from app.gui.shell.main_window import MainWindow


def handlers(window: "MainWindow") -> Handlers:
    def start() -> Path:
        return Path(window.preferences.text("folder") or Path.home())

    def choosing(
        title: str, kind: str, suffixes: Sequence[str], act: Callable[[list[Path]], object]
    ) -> Callable[[], None]:
        return lambda: choose_files(window, title, start(), act, mode="many", kind=kind, suffixes=suffixes)

    def adding(part: str) -> Callable[[list[Path]], None]:
        return lambda paths: window.opener.add(Dropped(**{part: paths}))

    every_suffix = list(dict.fromkeys([*VIDEO_SUFFIXES, ".mtrk", *TRACK_SUFFIXES, *LOG_SUFFIXES]))
    found: dict[str, Callable[[], object]] = {
        "open": choosing("Open", "Videos, trials, points and logs", every_suffix, window.open_paths),
        "open_folder": lambda: choose_files(window, "Open a folder", start(), window.open_paths, mode="folder"),
        "keep_pictures": lambda: keep_pictures(window, not cache.is_enabled()),
        "clear_pictures": partial(_clear_pictures, window),
    }
    if (session := window.session) is None:
        return found
    found["add_log"] = choosing("Add a sensor log", "Logs", LOG_SUFFIXES, adding("logs"))
    found["import_labels"] = choosing(
        "Import labels", "ELAN files and tables", (".eaf", ".csv", ".c3d"), adding("labels")
    )
    found["compare"] = choosing("Compare with", "Trials", (".mtrk",), partial(_compare_with, window, session.file.path))
    if session.document.main.contents.other is None:
        suffixes = (*VIDEO_SUFFIXES, *TRACK_SUFFIXES)
        found["add_camera"] = choosing("Choose the other leg's recording", "Recordings", suffixes, adding("videos"))
    if session.camera.contents.source.kind == "video":
        found["lay_points"] = choosing("Choose another tool's points", "Points", TRACK_SUFFIXES, adding("points"))
    if any(camera.lacks_video for camera in session.cameras):
        found["locate_video"] = choosing("Locate the video", "Videos", VIDEO_SUFFIXES, window.opener.relink)
    return found


def keep_pictures(window: "MainWindow", wanted: bool) -> None:
    cache.set_enabled(wanted)
    window.preferences.set("cache", "on" if wanted else "off")
    window.commands["keep_pictures"].setChecked(cache.is_enabled())


def _clear_pictures(window: "MainWindow") -> None:
    def done(freed_bytes: int) -> None:
        text = f"{freed_bytes / 1e6:,.0f} MB were deleted from {cache.folder()}. No video or label was touched."
        Message(window, "The kept pictures are gone", text)

    window.jobs.start("", lambda _: cache.clear(), done, lane="cache")


def _compare_with(window: "MainWindow", trial: Path, earlier: list[Path]) -> None:
    compare_trials(window, [*earlier, trial])
