"""`markertrack-window`: the window with no console, for a shortcut or for files that are dropped on it.

Only the standard library is imported at the top, so that a broken installation can still say what is wrong.
"""

import os
import shutil
import subprocess
import sys
import traceback
from contextlib import suppress
from pathlib import Path

_TITLE = "MarkerTrack cannot start"
_ERROR_IN_FRONT = 0x10 | 0x10000  # MB_ICONERROR | MB_SETFOREGROUND
_ALERT = ("on run words", f'display alert "{_TITLE}" message (item 1 of words)', "end run")
# Programs that show their last argument with no help from Qt; the best first.
_MESSENGERS = (
    ("zenity", "--error", "--no-markup", f"--title={_TITLE}", "--text"),
    ("kdialog", "--title", _TITLE, "--error"),
    ("osascript", *(part for line in _ALERT for part in ("-e", line))),
    ("notify-send", "--urgency=critical", _TITLE),
    ("xmessage", "-center", "-title", _TITLE),
)


def main() -> None:
    give_missing_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from app.cli.window import window_obstacle
        from app.gui import run_window

        if not (obstacle := window_obstacle()):
            sys.exit(run_window(*map(Path, sys.argv[1:])))  # the window itself says what is wrong with a file
        _tell(f"The window cannot open: {obstacle}")
    except Exception as error:
        with suppress(Exception):  # from Python 3.15, this imports the broken package again
            traceback.print_exc()
        _tell(
            f"The window cannot open ({type(error).__name__}: {error}).\n\n"
            "Install MarkerTrack again. If that does not help, run `markertrack` in a terminal to see the details."
        )
    sys.exit(2)


def give_missing_streams() -> None:
    """With no console they are None, and a library's stray print would fail."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115 (open to the end)


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, _TITLE, _ERROR_IN_FRONT)
    elif not sys.stderr.isatty():
        for program, *arguments in _MESSENGERS:
            if found := shutil.which(program):
                with suppress(OSError):
                    subprocess.run([found, *arguments, message], check=False)
                    return
