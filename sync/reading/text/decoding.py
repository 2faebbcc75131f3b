"""From a file in any usual encoding, or a workbook, to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model import LogError
from .limits import MAX_BYTES, MAX_COLUMNS, MAX_LINE_BYTES, too_wide
from .workbook import WORKBOOK_SIGNATURES, workbook_text

_BLOCK_BYTES = 2_000_000
_SNIFFED_BYTES = 65_536
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\x1b"))
_NAME = rb'(?:\xef\xbb\xbf)?[ "]*[A-Za-z\x80-\xff]'
_BINARY_SHARE = 0.04  # of control bytes; random bytes have 11%, and a boot message adds far less


@dataclass(frozen=True)
class Text:
    origin: str  # what messages call it
    data: bytes  # UTF-8; lines end in \n
    notes: tuple[str, ...] = ()
    is_workbook: bool = False

    def blocks(self) -> Iterator[tuple[int, list[str]]]:
        """Runs of lines, each with the index of its first, so that a large file is never split up all at once."""
        first = 0
        for span in self.block_spans():
            lines = self.lines_in(span)
            yield first, lines
            first += len(lines)

    def block_spans(self) -> Iterator[slice]:
        """The first is short, since it holds the header."""
        start = 0
        while start < len(self.data):
            stop = self.data.find(b"\n", start + (_BLOCK_BYTES if start else _SNIFFED_BYTES)) + 1 or len(self.data)
            yield slice(start, stop)
            start = stop

    def lines_in(self, span: slice) -> list[str]:
        return self.data[span].decode(errors="replace").removesuffix("\n").split("\n")

    @cached_property
    def line_starts(self) -> NDArray[np.intp]:
        """And, last, the end of the text."""
        codes = np.frombuffer(self.data, np.uint8)[:-1]
        ends = [np.flatnonzero(codes[span] == ord("\n")) + span.start for span in self.block_spans()]
        return np.concatenate([[-1], *ends, [len(codes)]]).astype(np.intp) + 1

    @property
    def line_count(self) -> int:
        return len(self.line_starts) - 1

    def lines_at(self, indices: Sequence[int]) -> list[str]:
        return [self._lines_from(int(self.line_starts[index]), 1)[0] for index in indices]

    def part(self, first: int, stop: int) -> "Text":
        return replace(self, data=self.data[self.line_starts[first] : self.line_starts[stop]])

    def of_lines(self, lines: Sequence[str]) -> "Text":
        return replace(self, data="\n".join([*lines, ""]).encode())

    def check_size(self, max_bytes: int, kind: str) -> None:
        if len(self.data) > max_bytes:
            raise LogError(
                f"{self.origin} is larger than the limit of {max_bytes / 1e6:,.0f} MB for {kind}. "
                "Split it, or export less."
            )

    def head(self, count: int) -> list[str]:
        return self._lines_from(0, count)

    def sample(self) -> list[str]:
        """Lines that are not blank, from all through the file and seldom from its preamble."""
        if len(self.data) < 20_000:
            lines = [line for line in self.head(20_000) if line.strip()]
            return lines[len(lines) // 3 :][-300:]
        starts = (self.data.find(b"\n", len(self.data) * tenth // 10) + 1 for tenth in range(2, 10))
        return [line for start in starts for line in self._lines_from(start, 24) if line.strip()]

    def _lines_from(self, start: int, count: int) -> list[str]:
        lines: list[str] = []
        while len(lines) < count and start < len(self.data):
            stop = self.data.find(b"\n", start) + 1 or len(self.data)
            lines.append(self.data[start : min(stop, start + MAX_LINE_BYTES)].decode(errors="replace").rstrip("\n"))
            start = stop
        return lines


def read_text(
    path: str | Path, max_bytes: int = MAX_BYTES, *, is_log: bool = False, max_columns: int = MAX_COLUMNS
) -> Text:
    path = Path(path)
    try:
        if path.is_dir():
            raise LogError(f"{path} is a folder. Choose one of the files in it.")
        if (size := path.stat().st_size) > max_bytes:
            raise LogError(f"{path} is larger than the limit of {max_bytes / 1e6:,.0f} MB. Split it, or export less.")
        with path.open("rb") as file:
            start = file.read(_SNIFFED_BYTES)
            if start.startswith(WORKBOOK_SIGNATURES):
                text, sheet_notes = workbook_text(path, max_bytes, is_log, max_columns)
                return Text(str(path), text.encode(errors="replace"), sheet_notes, is_workbook=True)
            wide_encoding = _wide_encoding(start)
            _refuse_unless_table(
                path, start.decode(wide_encoding, "replace").encode() if wide_encoding else start, max_columns
            )
            file.seek(0)
            data = file.read(size)
    except OSError as error:
        raise LogError(f"Cannot read {path}: {error.strerror or error}. Check the name and your access.") from error
    notes: tuple[str, ...] = ()
    if wide_encoding:
        data = data.decode(wide_encoding, "replace").encode()
    data = _plain_line_ends(data)
    if not data.isascii():
        data, notes = _as_utf8(data.replace(codecs.BOM_UTF8, b""))
    if not data or data.isspace():
        raise LogError(
            f"{path} is empty{', so the log has no samples' * is_log}. Check that it was saved or copied completely."
        )
    return Text(str(path), data, notes)


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.02 * len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_unless_table(path: Path, start: bytes, max_columns: int) -> None:
    start = start.rstrip(b"\0\xff")  # a logger may reserve more of its card than it fills
    controls = len(start) - len(start.translate(None, _CONTROL_BYTES))
    readable_lines = len(re.findall(rb"[\r\n][\t -~]*\d[\t -~]{2,}(?=[\r\n])", start))
    if controls > max(2, _BINARY_SHARE * len(start)) and readable_lines < max(10, len(start) / 1000):
        raise LogError(f"{path} is a binary file, not a table. Export it as text (CSV) with the device's own software.")
    lines = start.splitlines()
    # A long line that begins with a name may be one channel's samples.
    if len(start) > _SNIFFED_BYTES // 2 and start.lstrip()[:1] not in b"[{" and not re.match(_NAME, lines[-2:][0]):
        marks = [[line.count(mark) for mark in b";\t|"] + [line.count(b",")] for line in lines[-3:-1] or lines]
        # Commas count only where nothing else parts the values, since they may be decimal marks.
        if refusal := too_wide(str(path), min(max(counts[:3]) or counts[3] for counts in marks), max_columns):
            raise refusal


def _plain_line_ends(data: bytes) -> bytes:
    if b"\0" in data:
        data = data.replace(b"\0", b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a\xff")


def _as_utf8(data: bytes) -> tuple[bytes, tuple[str, ...]]:
    """Only the lines that are not UTF-8 are taken for a code page, so noise at boot spoils no other line."""
    if _is_utf8(data):
        return data, ()
    lines = data.split(b"\n")
    legacy = [n for n, line in enumerate(lines) if not line.isascii() and not _is_utf8(line)]
    encoding = _code_page(b"\n".join(lines[n] for n in legacy[:200])[:_SNIFFED_BYTES])
    for n in legacy:
        lines[n] = lines[n].decode(encoding, "replace").encode()
    return b"\n".join(lines), (f"Line {legacy[0] + 1} is not UTF-8, so such lines were read as {encoding}.",)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _code_page(sample: bytes) -> str:
    """A few accents or unit signs are too little to detect a code page from. Whole words in another script do."""
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950", "cp1252"]).best()
    return best.encoding if best else "cp1252"
