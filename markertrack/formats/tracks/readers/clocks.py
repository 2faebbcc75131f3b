"""The clock of a table that follows no standard."""

import re
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.formats.table import Table, plain_name
from markertrack.formats.tracks.model import Clock
from markertrack.formats.tracks.readers.columns import evened, is_number

_OUR_TIMES = ("time_s", "time_ms", "time_us", "time_μs", "time", "t")
_TIME = re.compile(
    r"(?:(?:frame|video|elapsed)_?)?(?:time_?stamp|time|t|temps|tiempo|tempo|zeit|(?=sec|milli))(?:_?in)?_?"
    r"(?P<unit>s|secs?|seconds?|ms|msec|millis|milliseconds?|us|μs|)"
)
FRAME = re.compile(
    r"(?:frames?|image|img|slice|fotograma|quadro)_?(?:n|no|nr|num|number|id|idx|index|count)?|time_frames"
)
_TIMECODE = re.compile(r"(-?)((?:\d{1,4}:){1,3}|(?:\d{1,4}:){1,2}\d\d[.,])(\d{2,6})", re.ASCII)
_CALENDAR_S = 1e9  # a time beyond this is counted from 1970
_SECONDS = {"s": 1.0, "m": 1e-3, "u": 1e-6, "μ": 1e-6}


def timecode(text: str) -> tuple[float, float] | None:
    """The seconds in 0:00:01:33 or 00:01.333, and those of its last digit."""
    if not (code := _TIMECODE.fullmatch(text)):
        return None
    seconds = sum(int(part) * 60**n for n, part in enumerate(reversed(code[2][:-1].split(":"))))
    return float(f"{code[1]}{seconds}.{code[3]}"), 10.0 ** -len(code[3])


def of_unitless(values: Floats, path: Path) -> tuple[Clock, list[Notice]]:
    """Kinovea names no unit, but only one of them gives a camera's rate."""
    steps = np.diff(np.unique(values))
    step = float(np.median(steps)) if len(steps) else 1
    if step == 1:
        return Clock(None, values.round().astype(np.int64)), []
    unit, unit_s = ("seconds", 1.0) if step < 1 else ("milliseconds", 1e-3) if step < 1000 else ("µs", 1e-6)
    note = f"The times in {path.name} are taken as {unit}: {1 / (step * unit_s):.4g} frames a second."
    return Clock(values * unit_s, None), [Notice("time_unit_guessed", note)]


def of_table(table: Table, fps: float | None, *, repeats: bool) -> tuple[Clock, list[Notice]]:
    """With `repeats`, a frame may have several rows, in any order."""
    names = [plain_name(name) for name in table.names]
    timed = [at for at, name in enumerate(names) if name and _TIME.fullmatch(name)]
    counter = next((at for at, name in enumerate(names) if FRAME.fullmatch(name)), None)
    ours = table.find(*_OUR_TIMES)
    if timed:
        try:
            clock, notes = _of_times(table, timed[0] if ours is None else ours, counter, repeats)
        except InputError as error:
            if ours is not None and (fps is None or (counter is None and any(map(is_number, table.texts(ours))))):
                raise
            if fps is None:
                raise InputError(f"{error} Or give the frame rate with ⟦capture_fps⟧.") from error
        else:
            if ours is not None or fps is None or (repeats and counter is None) or _on_frames(clock):
                return clock, notes
    frames = np.arange(len(table.rows)) if counter is None else _frames(table, counter)
    _in_order(table, frames, repeats)
    unused = ", ".join(table.names[at][:40] for at in timed[:4])
    note = Notice("times_unused", f"The times of {table.path.name} follow the frame rate, and not its {unused}.")
    return Clock(None, frames), [note] if timed else []


def _of_times(table: Table, column: int, counter: int | None, repeats: bool) -> tuple[Clock, list[Notice]]:
    if table.rows and timecode(table.texts(column)[0]) and all(codes := list(map(timecode, table.texts(column)))):
        time_s, resolutions_s = np.array(codes).T
        time_s = evened(time_s, resolutions_s.min())
        _in_order(table, time_s, repeats)
        return Clock(time_s, None), []
    values = table.numbers(column, required=True)
    _in_order(table, values, repeats)
    match = _TIME.fullmatch(plain_name(table.names[column]))
    if match and match["unit"]:
        clock, notes = Clock(values * _SECONDS[match["unit"][0]], None), list[Notice]()
    else:
        clock, notes = of_unitless(values, table.path)
    if clock.time_s is not None and (clock.time_s > _CALENDAR_S).any():
        clock = Clock(clock.time_s - clock.time_s.min(), None)
    if counter is not None and clock.frames is None and all(text.isdecimal() for text in table.texts(counter)):
        clock = clock._replace(frames=_frames(table, counter))
    return clock, notes


def _on_frames(clock: Clock) -> bool:
    """A script's times may be those at which it worked on each frame, which say nothing of the walk."""
    if clock.time_s is None or len(steps := np.diff(np.unique(clock.time_s))) < 2:
        return False
    steps /= np.median(steps)
    return bool((np.abs(steps - steps.round().clip(1)) < 0.15).mean() > 0.95)


def _frames(table: Table, column: int) -> Ints:
    """A frame may be called by its picture, such as frame_0012.jpg."""
    try:
        return table.numbers(column, required=True).round().astype(np.int64)
    except InputError:
        numbers = [last_number(text) for text in table.texts(column)]
        if None in numbers or any(text[-1:].isdecimal() and not text[:1].isalpha() for text in table.texts(column)):
            raise
        return np.array(numbers)


def last_number(name: str) -> int | None:
    numbers = re.findall(r"[0-9]+", re.sub(r"\.[A-Za-z]\w{1,4}$", "", name))
    return int(numbers[-1][-15:]) if numbers else None


def _in_order(table: Table, values: Floats | Ints, repeats: bool) -> None:
    if not repeats and len(back := np.flatnonzero(np.diff(values) <= 0)):
        raise table.fault(back[0] + 1, "its time is not later than the row before. Give each frame one row, in order.")
