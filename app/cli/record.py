"""`markertrack record`: a sensor log from a serial port."""

import math
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.console import warn
from markertrack.errors import InputError

if TYPE_CHECKING:
    from markertrack.base.siblings import sync

_QUIET_S = 5.0  # between lines of status where they cannot be rewritten in place, and before silence is remarked on


def record(
    port: Annotated[
        str | None, typer.Option(metavar="PORT", help="Such as COM3 or /dev/ttyUSB0. Omit it for a list.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="LOG.csv", help="The log to write.")] = None,
    baud: Annotated[int, typer.Option(metavar="N", min=1, help="The port's speed.")] = 115_200,
    checksum: Annotated[str, typer.Option(metavar="auto|xor|sum|none", help="For lines that end in *HH.")] = "auto",
    duration: Annotated[
        float | None, typer.Option(metavar="S", min=0, help="Stop after this long (default: at Ctrl+C).")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="MODEL.json", help="Show and log the phase, with a trained model.")
    ] = None,
    list_ports: Annotated[bool, typer.Option("--list", help="List the serial ports.")] = False,
) -> None:
    """Record a log from a serial port. Each row gets the computer's time."""
    from markertrack.base.siblings import sync

    if list_ports or (port is None and output is None):
        ports = [f"{found.name}\t{found.description}".strip() for found in sync.serial_ports()]
        print("\n".join(ports) or "No serial port was found. Plug the device in, or pair it.")
        return
    if port is None or output is None:
        raise InputError("Give both --port PORT and -o LOG.csv. `markertrack record --list` lists the ports.")
    make_labeller = _labeller(model, port) if model else None
    display = _Display(port, baud)
    with _interruption() as interrupted:

        def keep_going(status: "sync.Status") -> bool:
            display.show(status)
            return not interrupted() and status.elapsed_s < (math.inf if duration is None else duration)

        try:
            status = sync.record(
                port, output, baud=baud, checksum=checksum, make_labeller=make_labeller, keep_going=keep_going
            )
        except sync.LogError as error:
            raise InputError(str(error)) from error
        finally:
            display.clear()
    rejected = sync.rejected_path(output)
    kept = f" Lines that were not rows are in {rejected}." if rejected.exists() else ""
    if not status.rows:
        raise InputError(f"No rows of numbers came from {port}, so no log was written. {_advice(baud)}{kept}")
    print(f"Recorded {status.rows:,} rows in {output}; {status.damaged:,} damaged lines.{kept}")


def _labeller(path: Path, port: str) -> "Callable[[list[str]], sync.Labeller]":
    from markertrack.detectors import LiveDetector, load_model

    model = load_model(path)
    return lambda names: LiveDetector(model, names, origin=f"The device on {port}").push


def _advice(baud: int) -> str:
    return f"Check that the device is on and sends text at {baud} baud (--baud), and check --checksum."


@contextmanager
def _interruption() -> Iterator[Callable[[], bool]]:
    """Ctrl+C, or a request to terminate, ends the recording between two rows."""
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda number, frame: caught.append(number)) for number in numbers]
    try:
        yield lambda: bool(caught)
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


class _Display:
    """One line of status on stderr, rewritten in place on a terminal."""

    def __init__(self, port: str, baud: int) -> None:
        self._port, self._baud = port, baud
        self._last: sync.Status | None = None
        self._next_s, self._width = 1.0, 0

    def show(self, status: "sync.Status") -> None:
        self._announce(status, self._last)
        self._last = status
        line = f"{status.elapsed_s:.0f} s  {status.rate_hz:.1f} Hz  {status.rows:,} rows  {status.damaged:,} damaged"
        line = f"{line}  {''.join(filter(str.isprintable, status.phase))}".rstrip()
        if sys.stderr.isatty():
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(line)
        elif status.elapsed_s >= self._next_s:
            print(line, file=sys.stderr, flush=True)
            self._next_s = status.elapsed_s + _QUIET_S

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0

    def _announce(self, status: "sync.Status", last: "sync.Status | None") -> None:
        news = [] if last else [f"Recording from {self._port}. Press Ctrl+C to stop."]
        if status.last_message != (last.last_message if last else ""):
            news.append(f"The device says: {status.last_message}")
        if last and status.reconnections > last.reconnections:
            news.append(f"Reconnected to {self._port}.")
        for text in news:
            self.clear()
            print(text, file=sys.stderr, flush=True)
        if not status.connected and (last is None or last.connected):
            self.clear()
            warn(f"{self._port} is gone. The recording goes on when it is back.")
        if last and not status.rows and last.elapsed_s < _QUIET_S <= status.elapsed_s:
            self.clear()
            warn(f"No rows yet. {_advice(self._baud)}")
