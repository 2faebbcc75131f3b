"""`markertrack open` and `markertrack demo`: the commands that may start the window."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from app.cli import options
from app.cli.console import progress_bar, warn
from app.cli.qt_libraries import install_advice
from app.cli.run import run_and_report
from markertrack.errors import InputError

_QT_PROBE = "from PySide6.QtWidgets import QApplication; QApplication([])"


def open_window(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE|FOLDER", help="A trial, a video, a file of points, or a folder of them.", show_default=False
        ),
    ] = None,
) -> None:
    """Open the window, as `markertrack` alone does."""
    if file is not None and not os.path.lexists(file):
        raise InputError(f"{file} does not exist. Check the name and the folder.")
    if obstacle := window_obstacle():
        raise InputError(f"The window cannot open: {obstacle} `markertrack --help` lists the commands that need none.")
    from app.gui import run_window

    raise typer.Exit(run_window(file))


def demo(
    no_window: Annotated[bool, typer.Option("--no-window", help="Only write the exports.")] = False,
    output: options.Output = Path("demo-output"),
) -> None:
    """Do the whole job on a generated walk."""
    obstacle = None if no_window else window_obstacle()
    if not (no_window or obstacle):
        from app.gui import run_window

        raise typer.Exit(run_window(demo_folder=output))
    if obstacle:
        warn(f"The demo runs without its window: {obstacle}")
    from markertrack.synthetic.demo import write_demo_inputs

    with progress_bar() as progress:
        request = write_demo_inputs(output, progress)
    print("The demo's video and shoe log are synthetic.")
    run_and_report(request, output)


def window_obstacle() -> str | None:
    """Qt aborts the process when it cannot reach a display, so another process tries first."""
    if sys.platform in ("win32", "darwin"):
        return None
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        return "there is no display."
    if subprocess.run([sys.executable, "-P", "-c", _QT_PROBE], capture_output=True, check=False).returncode == 0:
        return None
    return install_advice() or "Qt cannot reach the display. Check DISPLAY and QT_QPA_PLATFORM."
