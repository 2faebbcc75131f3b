"""The recording loop. Rows reach the file as they arrive, so a kill loses next to nothing."""

import csv
import os
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TextIO

from ..model import LogError
from ..reading.table.layout import Damaged
from ..reading.table.model import HOST_TIME
from .checksums import Checker
from .ports import Link
from .stream import PHASE, SampleClock, Stream, as_text, learn_stream

Labeller = Callable[[float, Sequence[float]], str]  # from a sample's time and values to its phase

_LEARNING_S = 0.4  # lines are held at least this long, so that a boot message is not taken for the data
_MOST_HELD_LINES = 1000
_WITNESSES = 3  # lines that are waited for, to judge the first of a connection
_REPORT_EVERY_S = 0.1
_SYNC_EVERY_S = 0.5
_RATE_OVER_S = 2.0


@dataclass(frozen=True)
class Status:
    elapsed_s: float
    rows: int
    rate_hz: float  # over the last moments
    damaged: int
    connected: bool
    reconnections: int
    phase: str
    last_message: str  # the device's last line of text


class _Line(NamedTuple):
    host_s: float
    text: str
    is_sound: bool
    is_first: bool  # of a connection, which may have begun in the middle of it
    is_checked: bool


def rejected_path(path: Path) -> Path:
    return path.with_name(f"{path.stem}.rejected.txt")


def record(
    port: str,
    path: Path,
    *,
    baud: int = 115_200,
    checksum: str = "auto",
    make_labeller: Callable[[list[str]], Labeller] | None = None,
    keep_going: Callable[[Status], bool] = lambda status: True,
) -> Status:
    """Record until `keep_going`, which is asked ten times a second, says no. An existing file is never replaced."""
    checker = Checker(checksum)
    if path.exists():
        raise LogError(f"{path} exists, and a recording never replaces a file. Choose another name.")
    with closing(Link(port, baud)) as link, ExitStack() as files:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            files.callback(_remove_if_empty, path)
            log = _Log(path, files, make_labeller)
            return _run(link, checker, log, keep_going)
        except OSError as error:
            with suppress(OSError):
                files.close()
            raise LogError(f"Cannot write {path}: {error.strerror or error}. Any earlier rows are kept.") from error


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        if path.stat().st_size == 0:
            path.unlink()


def _run(link: Link, checker: Checker, log: "_Log", keep_going: Callable[[Status], bool]) -> Status:
    started_s = reported_s = synced_s = time.perf_counter()
    epoch_s = time.time() - started_s  # read once, so that setting the computer's clock makes no jump
    counts = deque([(started_s, 0)])

    def status(now_s: float) -> Status:
        while len(counts) > 1 and counts[0][0] < now_s - _RATE_OVER_S:
            counts.popleft()
        rate_hz = (log.rows - counts[0][1]) / max(now_s - counts[0][0], _REPORT_EVERY_S)
        counts.append((now_s, log.rows))
        link_state = link.connected, link.reconnections
        return Status(now_s - started_s, log.rows, rate_hz, log.damaged, *link_state, log.phase, log.last_message)

    while True:
        lines = link.read_lines()
        now_s = time.perf_counter()
        for line in lines:
            payload, is_sound = (line.data, False) if line.is_cut_off else checker.check(line.data)
            text = (payload if is_sound else line.data).decode(errors="replace")
            is_checked = checker.required and line.data.startswith(b"$")  # without the mark, a sum may match by chance
            log.add(_Line(epoch_s + now_s, text, is_sound and "\ufffd" not in text, line.may_be_torn, is_checked))
        log.flush(to_disk=now_s - synced_s > _SYNC_EVERY_S)
        synced_s = now_s if now_s - synced_s > _SYNC_EVERY_S else synced_s
        if now_s - reported_s >= _REPORT_EVERY_S:
            reported_s = now_s
            log.learn(epoch_s + now_s)
            if not keep_going(status(now_s)):
                log.finish()
                return status(now_s)


class _Log:
    """Holds lines until their form is known, then writes rows. Other lines go to a file beside the log."""

    def __init__(self, path: Path, files: ExitStack, make_labeller: Callable[[list[str]], Labeller] | None) -> None:
        self._path, self._files, self._make_labeller = path, files, make_labeller
        self._file = files.enter_context(path.open("x", encoding="utf-8", newline=""))
        self._writer = csv.writer(self._file, lineterminator="\n")
        self._rejects: TextIO | None = None
        self._held: list[_Line] = []
        self._doubted: list[_Line] = []  # the first line of a connection, and those after it
        self._stream: Stream | None = None
        self._live: tuple[SampleClock, Labeller] | None = None
        self.rows = self.damaged = 0
        self.phase = self.last_message = ""

    def add(self, line: _Line) -> None:
        if self._stream is None:
            self._held.append(line)
            if len(self._held) > 20 * _MOST_HELD_LINES:
                self._reject(self._held.pop(0))
            return
        if line.is_first:
            self._settle_doubt()
            self._stream.break_off()
        if self._doubted or (line.is_first and not line.is_checked):
            self._doubted.append(line)
            if len(self._doubted) > _WITNESSES:
                self._settle_doubt()
        else:
            self._write(self._stream, line)

    def _settle_doubt(self) -> None:
        if self._stream and self._doubted:
            (first, *following), self._doubted = self._doubted, []
            is_whole = self._stream.starts_whole(first.text, [line.text for line in following if line.is_sound])
            for line in (first._replace(is_sound=first.is_sound and is_whole), *following):
                self._write(self._stream, line)

    def _write(self, stream: Stream, line: _Line) -> None:
        try:
            if not line.is_sound:
                raise Damaged
            row = stream.parse(line.text)
        except Damaged:
            self._reject(line)
            return
        if row is not None:
            if self._live:
                clock, labeller = self._live
                self.phase = labeller(clock.time_s(line.host_s, row), row)
            phase = [as_text(self.phase)] if self._live else []
            self._writer.writerow([f"{line.host_s:.6f}", *stream.cells(row), *phase])
            self.rows += 1

    def learn(self, now_s: float, fewest_rows: int = 3) -> None:
        # A header is seldom given a checksum, but only a line with a right one says what a row looks like.
        usable = [line for line in self._held[:_MOST_HELD_LINES] if line.is_sound or "*" not in line.text]
        numeric = [line for line in usable if any(map(str.isdigit, line.text))]
        if not numeric or now_s - numeric[0].host_s < _LEARNING_S:
            return
        stream = learn_stream([line.text for line in usable], fewest_rows)
        is_steady = len(numeric) > 20 or fewest_rows < 3 or numeric[-1].host_s - numeric[-3:][0].host_s > 0.01
        if stream and (is_steady or not any(map(str.isalpha, numeric[-1].text))):
            self._begin(stream)
        else:
            for line in self._held[: -_MOST_HELD_LINES // 2]:
                self._reject(line)
            del self._held[: -_MOST_HELD_LINES // 2]

    def finish(self) -> None:
        self.learn(float("inf"), fewest_rows=1)
        self._settle_doubt()
        for line in self._held:
            self._reject(line)
        self.flush(to_disk=True)

    def flush(self, to_disk: bool) -> None:
        for file in filter(None, (self._file, self._rejects)):
            file.flush()
        if to_disk:
            os.fsync(self._file.fileno())

    def _begin(self, stream: Stream) -> None:
        held, self._held, self._stream = self._held, [], stream
        if self._make_labeller:
            rows = []
            for line in held:
                with suppress(Damaged):
                    rows.append(stream.parse(line.text))
            self._live = SampleClock(stream.names, [row for row in rows if row]), self._make_labeller(stream.names)
        self._writer.writerow([HOST_TIME, *stream.names, *([PHASE] if self._live else [])])
        for line in held:
            self.add(line)

    def _reject(self, line: _Line) -> None:
        text = "".join(character if character.isprintable() else " " for character in line.text)
        is_header = self._stream is not None and all(name in text for name in self._stream.names)
        if is_header and ":" not in text and "=" not in text and not self.rows:
            return
        is_message = "\ufffd" not in text and sum(map(str.isalpha, text)) > 2 * sum(map(str.isdigit, text))
        if is_message and "*" not in text:
            self.last_message = text.strip()[:80]
        else:
            self.damaged += 1
        if self._rejects is None:
            self._rejects = self._files.enter_context(rejected_path(self._path).open("a", encoding="utf-8"))
        self._rejects.write(f"{line.host_s:.6f}\t{text}\n")
