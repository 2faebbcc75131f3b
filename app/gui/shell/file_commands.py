"""The File menu's commands that begin by choosing files."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from app.gui.dialogs.basic import choose_files
from app.gui.opening.dropped import LOG_SUFFIXES, Dropped
from app.gui.shell.commands import Handlers
from markertrack.formats.tracks import TRACK_SUFFIXES
from markertrack.video import VIDEO_SUFFIXES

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
    found = {
        "open": choosing("Open", "Videos, trials, points and logs", every_suffix, window.open_paths),
        "open_folder": lambda: choose_files(window, "Open a folder", start(), window.open_paths, mode="folder"),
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


def compare(window: "MainWindow", trials: Sequence[Path]) -> None:
    from app.gui.dialogs.comparison import compare_trials

    compare_trials(window, trials)


def _compare_with(window: "MainWindow", trial: Path, earlier: list[Path]) -> None:
    compare(window, [*earlier, trial])
