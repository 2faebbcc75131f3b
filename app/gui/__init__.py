"""The window. Importing this package loads no Qt; `run_window` does."""

from pathlib import Path


def run_window(*paths: Path | None, demo_folder: Path | None = None) -> int:
    """Show the window until it is closed: as if the files were dropped on it, or on the demo made in a folder."""
    from app.gui.shell.application import run

    return run([path for path in paths if path], demo_folder)
