"""Serial ports, and the lines that arrive on one."""

import re
import time
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ..model import LogError

if TYPE_CHECKING:
    from serial import Serial

_WAIT_S = 0.05
_LONGEST_LINE_BYTES = 20_000


class Port(NamedTuple):
    name: str
    description: str


class Received(NamedTuple):
    data: bytes
    may_be_torn: bool = False  # no line end was seen before it, so its start may be missing
    is_cut_off: bool = False  # its end never came


def serial_ports() -> list[Port]:
    from serial.tools.list_ports import comports

    return sorted(Port(port.device, "" if port.description == "n/a" else port.description) for port in comports())


class Link:
    """A port that is opened again whenever it goes away."""

    def __init__(self, name: str, baud: int) -> None:
        self._name, self._baud = name, baud
        self._unfinished = b""
        self._has_seen_an_end = False
        self.reconnections = 0
        try:
            self._port: Serial | None = self._open()
        except (OSError, ValueError, OverflowError) as error:
            ports = ", ".join(port.name for port in serial_ports()) or "none"
            raise LogError(
                f"Cannot open {name} at {baud} baud: {error}. Check that the device is plugged in, that you may use "
                f"the port, and that no serial monitor has it open. Ports found: {ports}."
            ) from error

    @property
    def connected(self) -> bool:
        return self._port is not None

    def read_lines(self) -> list[Received]:
        """The lines that are finished within a moment."""
        if self._port is None:
            time.sleep(2 * _WAIT_S)
            with suppress(OSError, ValueError):
                self._port = self._open()
                self.reconnections += 1
            return []
        try:
            self._unfinished += self._port.read(self._port.in_waiting or 1)
        except OSError:
            cut_off = self._unfinished
            self.close()
            return [Received(cut_off, is_cut_off=True)] if cut_off.strip() else []
        *lines, self._unfinished = re.split(rb"[\r\n]", self._unfinished)
        received = [Received(line, not n and not self._has_seen_an_end) for n, line in enumerate(lines) if line.strip()]
        self._has_seen_an_end |= bool(lines)
        if len(self._unfinished) > _LONGEST_LINE_BYTES:
            received.append(Received(self._unfinished[:80], is_cut_off=True))
            self._unfinished, self._has_seen_an_end = b"", False
        return received

    def close(self) -> None:
        if self._port is not None:
            with suppress(OSError):
                self._port.close()
        self._port, self._unfinished = None, b""  # half a line must not be joined to the next connection's first
        self._has_seen_an_end = False

    def _open(self) -> "Serial":
        from serial import Serial

        return Serial(self._name, self._baud, timeout=_WAIT_S, exclusive=True)
