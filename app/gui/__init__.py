"""The window. Importing this package loads no Qt; `run_window` does."""

from pathlib import Path


def run_window(path: Path | None = None, *, demo_folder: Path | None = None) -> int:
    """Show the window until it is closed: on a trial or a video, on the demo made in a folder, or on its own."""
    from app.gui.shell.application import run

    return run(path, demo_folder)
