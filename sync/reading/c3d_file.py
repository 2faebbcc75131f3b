"""The C3D container: parameters, points and analog channels.

It is parsed here because ezc3d can crash the process on a damaged file and cannot open every path on Windows, while
the `c3d` package refuses real files whose header and parameters disagree.
"""

import math
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..model import LogError

MAX_C3D_BYTES = 500_000_000
_BLOCK = 512
_KEY = 0x50
_INTEL, _DEC, _MIPS = 84, 85, 86
_TEXT, _BYTE, _INTEGER, _FLOAT = -1, 1, 2, 4

Floats = NDArray[np.float64]
Parameter = list[str] | Floats


@dataclass(frozen=True, eq=False)
class C3dFile:
    parameters: dict[str, Parameter]  # by GROUP:NAME, with numbers flat in the file's order
    rate_hz: float
    first_frame: int  # frame 1 is at 0 s on the clock of the file's events
    lost_frames: int  # those that the header promises and the file ends before
    header_events: list[tuple[str, float]]  # the old kind: a label and its time in seconds
    _words: NDArray[np.generic]  # (frames, words)
    _point_count: int
    _scale: float  # negative where the words are floats
    _processor: int

    @property
    def frame_count(self) -> int:
        return len(self._words)

    def texts(self, name: str) -> list[str]:
        return [text for part in self._parts(name) if isinstance(part, list) for text in part]

    def numbers(self, name: str) -> Floats:
        return np.concatenate([np.empty(0), *(part for part in self._parts(name) if not isinstance(part, list))])

    def points(self) -> Floats:
        """(frames, points, 3) in the unit of POINT:UNITS, NaN where a point was not seen."""
        words = self._values(self._words[:, : 4 * self._point_count]).reshape(self.frame_count, self._point_count, 4)
        xyz = words[..., :3] * (self._scale if self._scale > 0 else 1.0)
        xyz[(words[..., 3] < 0) | ~np.isfinite(xyz).all(axis=2)] = np.nan
        return xyz

    def analog(self) -> tuple[Floats, float]:
        """(samples, channels) in the units of ANALOG:UNITS, and their rate. The first is at the first frame."""
        words = self._values(self._words[:, 4 * self._point_count :])
        channels = _whole(self.numbers("ANALOG:USED"))
        if not channels or not words.size or words.shape[1] % channels:
            return np.empty((0, 0)), self.rate_hz
        offsets, scales = np.zeros(channels), np.ones(channels)
        for values, name in ((offsets, "ANALOG:OFFSET"), (scales, "ANALOG:SCALE")):
            given = self.numbers(name)[:channels]
            values[: len(given)] = given
        if self.texts("ANALOG:FORMAT")[:1] == ["UNSIGNED"]:
            offsets %= 65_536
            words = words % 65_536 if self._scale > 0 else words
        scales *= next(iter(self.numbers("ANALOG:GEN_SCALE")), 1.0)
        return (words.reshape(-1, channels) - offsets) * scales, self.rate_hz * words.shape[1] / channels

    def _parts(self, name: str) -> list[Parameter]:
        """A list of over 255 entries goes on in NAME2, NAME3 and so on."""
        names = takewhile(self.parameters.__contains__, (f"{name}{n if n > 1 else ''}" for n in count(1)))
        return [self.parameters[part] for part in names]

    def _values(self, words: NDArray[np.generic]) -> Floats:
        return words.astype(float) if self._scale > 0 else _floats(words, self._processor)


def is_c3d(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(2)
            if len(start) < 2 or start[0] < 2 or start[1] != _KEY:
                return False
            file.seek((start[0] - 1) * _BLOCK)
            section = file.read(4)
    except OSError:
        return False
    # Text can pass for the first bytes, but holds no control character where the count of blocks or a name's is.
    return len(section) == 4 and section[3] in (_INTEL, _DEC, _MIPS) and min(*start, *section) < 9


def read_c3d(path: Path) -> C3dFile:
    try:
        if path.stat().st_size > MAX_C3D_BYTES:
            raise LogError(f"{path} is larger than the limit of {MAX_C3D_BYTES / 1e6:,.0f} MB. Export less of it.")
        data = path.read_bytes()
    except OSError as error:
        raise LogError(f"Cannot read {path}: {error.strerror or error}. Check the name and your access.") from error
    if not is_c3d(path):
        raise LogError(f"{path} is not a C3D file, or its header is damaged. Export it again.")
    try:
        return _parse(data)
    except (ValueError, IndexError) as error:
        raise LogError(f"{path} is a damaged C3D file: {error}. Export it again.") from error


def _parse(data: bytes) -> C3dFile:
    start = (data[0] - 1) * _BLOCK
    processor = data[start + 3]
    order = ">" if processor == _MIPS else "<"
    header = np.frombuffer(data, f"{order}u2", 256).tolist()
    points, analog_words, first, last = header[1:5]
    scale, _, rate_hz = _floats(np.frombuffer(data, f"{order}u4", 3, 12), processor).tolist()
    parameters = _parameters(data, start + 4, order, processor)
    if not (0 < rate_hz < 1e6 and 0 < abs(scale) < 1e9):
        raise ValueError("its header has no usable rate or scale")

    def whole(name: str, words: int = 1) -> int:
        values = parameters.get(name, [])
        return 0 if isinstance(values, list) else sum(_whole(values[n:]) << 16 * n for n in range(words))

    # The header counts in 16 bits, so writers put the length of a long trial in one of these.
    frames = (last - first) % 65_536 + 1
    actual_first, actual_last = whole("TRIAL:ACTUAL_START_FIELD", 2), whole("TRIAL:ACTUAL_END_FIELD", 2)
    if actual_last >= 65_535:
        first, frames = actual_first, actual_last - actual_first + 1
    elif last == 65_535:
        frames = max(frames, whole("POINT:LONG_FRAMES"), whole("POINT:FRAMES"))
    word = np.dtype(f"{order}i2" if scale > 0 else f"{order}u4")
    width, offset = 4 * points + analog_words, (header[8] - 1) * _BLOCK
    held = min(frames, (len(data) - offset) // (width * word.itemsize)) if width and offset > 0 else 0
    if held < 1:
        raise ValueError("it holds no frame")
    words = np.frombuffer(data, word, held * width, offset).reshape(held, width)
    times_s = _floats(np.frombuffer(data, f"{order}u4", 18, 304), processor).tolist()
    events = [(_text(data[396 + 4 * n : 400 + 4 * n]), times_s[n]) for n in range(min(header[150], 18))]
    return C3dFile(parameters, rate_hz, first, frames - held, events, words, points, scale, processor)


def _parameters(data: bytes, at: int, order: str, processor: int) -> dict[str, Parameter]:
    groups: dict[int, str] = {}
    found: list[tuple[int, str, Parameter]] = []
    end = min(len(data), at + 255 * _BLOCK)
    while at + 4 < end:
        length, group = np.frombuffer(data, "i1", 2, at).tolist()
        if not length or not group:
            break
        name = _text(data[at + 2 : at + 2 + abs(length)]).upper()
        at += 2 + abs(length)
        step = int(np.frombuffer(data, f"{order}u2", 1, at)[0])
        if group < 0:
            groups.setdefault(-group, name)
        elif (value := _value(data[at + 2 : at + step if step else end], order, processor)) is not None:
            found.append((group, name, value))
        if not step:
            break
        at += step
    return {f"{groups[group]}:{name}": value for group, name, value in found if group in groups}


def _value(record: bytes, order: str, processor: int) -> Parameter | None:
    """None for what is no parameter: some writers leave rubbish after the last one."""
    if len(record) < 2:
        return None
    kind, shape = int.from_bytes(record[:1], signed=True), list(record[2 : 2 + record[1]])
    size, body = math.prod(shape), record[2 + record[1] :]
    if kind not in (_TEXT, _BYTE, _INTEGER, _FLOAT) or size * abs(kind) > len(body):
        return None
    if kind == _TEXT:
        length = shape[0] if shape else 1
        return [_text(body[n * length : (n + 1) * length]) for n in range(min(math.prod(shape[1:]), size or 255))]
    if kind == _FLOAT:
        return _floats(np.frombuffer(body, f"{order}u4", size), processor)
    return np.frombuffer(body, "u1" if kind == _BYTE else f"{order}i2", size).astype(float)


def _floats(words: NDArray[np.generic], processor: int) -> Floats:
    """DEC's floats are IEEE's with their halves exchanged, and a quarter of the value."""
    bits = words.astype(np.uint32)
    if processor == _DEC:
        bits = (bits << np.uint32(16) | bits >> np.uint32(16)).astype(np.uint32)
    with np.errstate(invalid="ignore"):
        return np.asarray(bits.view(np.float32) / np.float64(4.0 if processor == _DEC else 1.0), float)


def _whole(values: Floats) -> int:
    """The first as a count, which writers store unsigned in a signed word."""
    value = int(values[0]) if len(values) and abs(values[0]) < 2**32 else 0
    return value % 65_536 if value < 0 else value


def _text(raw: bytes) -> str:
    try:
        return raw.decode().strip("\0 ")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace").strip("\0 ")
