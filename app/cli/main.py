"""The `markertrack` command: its sub-commands and exit codes."""

import atexit
import gc
import io
import os
import signal
import sys
from typing import Annotated

import typer

from app.cli import (
    agree,
    batch,
    cache,
    calibrate,
    compare,
    detectors,
    export,
    inspect,
    networks,
    record,
    reference,
    run,
    window,
)
from markertrack.base.messages import as_flag
from markertrack.errors import InputError, text_of, worded
from markertrack.version import __version__

cli = typer.Typer(
    pretty_exceptions_enable=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]}
)
cli.command("open")(window.open_window)
cli.command()(window.demo)
cli.command()(run.run)
cli.command()(batch.batch)
cli.command()(inspect.inspect)
cli.command()(record.record)
cli.command()(export.export)
cli.command()(agree.agree)
cli.command()(compare.compare)
cli.command()(reference.reference)
cli.command()(calibrate.calibrate)
cli.command()(cache.cache)
cli.command()(detectors.train)
cli.command()(detectors.evaluate)
cli.command()(detectors.detect)
cli.command()(networks.predict_angles)
cli.command()(networks.classify_patterns)


@cli.callback(invoke_without_command=True)
def start(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False
) -> None:
    """Gait phase labels from a side-view video, on the same clock as your sensor logs.

    With no command, the window opens.
    """
    if version:
        print(f"markertrack {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        window.open_window()
    elif context.invoked_subcommand not in ("open", "demo"):  # Qt's loop would not notice it
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that half-written files go


def main(arguments: list[str] | None = None) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its idle threads spin
    atexit.register(gc.freeze)  # or the exit searches every module for garbage, several times
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy code page cannot show every file name
    try:
        cli(arguments, prog_name="markertrack")
    except InputError as error:
        print(f"Error: {worded(text_of(error), as_flag)}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: There is not enough memory. Close other programs, or take a shorter part.", file=sys.stderr)
        sys.exit(2)
