"""`markertrack-window`: the window with no console, for a shortcut or for files that are dropped on it."""

import os
import sys
from pathlib import Path


def main() -> None:
    give_missing_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from app.gui import run_window

    sys.exit(run_window(*map(Path, sys.argv[1:2])))  # the window itself says what is wrong with the file


def give_missing_streams() -> None:
    """With no console they are None, and a library's stray print would fail."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115 (open to the end)
