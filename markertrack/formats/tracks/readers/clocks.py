"""The clock of a table that follows no standard."""

import re
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.formats.table import Table, plain_name
from markertrack.formats.tracks.model import Clock

_OUR_TIMES = ("time_s", "time_ms", "time_us", "time_μs", "time", "t")
_TIME = re.compile(
    r"(?:(?:frame|video|elapsed)_?)?(?:time_?stamp|time|t|temps|tiempo|tempo|zeit|(?=sec|milli))(?:_?in)?_?"
    r"(?P<unit>s|secs?|seconds?|ms|msec|millis|milliseconds?|us|μs|)"
)
FRAME = re.compile(
    r"(?:frames?|image|img|slice|fotograma|quadro)_?(?:n|no|nr|num|number|id|idx|index|count)?|time_frames"
)
_SECONDS = {"s": 1.0, "m": 1e-3, "u": 1e-6, "μ": 1e-6}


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
    frame_column = next((at for at, name in enumerate(names) if FRAME.fullmatch(name)), None)
    ours = table.find(*_OUR_TIMES)
    notes: list[Notice] = []
    # A script's own column of times is often when it worked on the frame, so a rate that is given comes first.
    column = (
        ours
        if ours is not None
        else timed[0]
        if timed and (fps is None or (repeats and frame_column is None))
        else None
    )
    if column is None and timed:
        unused = ", ".join(table.names[at] for at in timed)
        notes.append(Notice("times_unused", f"The times of {table.path.name} follow ⟦capture_fps⟧, and not {unused}."))
    if column is None:
        frames = np.arange(len(table.rows)) if frame_column is None else _frames(table, frame_column)
        _in_order(table, frames, repeats)
        return Clock(None, frames), notes
    try:
        values = table.numbers(column, required=True)
        _in_order(table, values, repeats)
    except InputError as error:
        if ours is None:
            raise InputError(f"{error} Or give the frame rate with ⟦capture_fps⟧.") from error
        if fps is None or frame_column is None:
            raise
        return of_table(table.without(column), fps, repeats=repeats)[0], [
            Notice("times_unused", f"The times in {table.path.name} are unusable, so its frames follow ⟦capture_fps⟧.")
        ]
    if unit := (_TIME.fullmatch(names[column]) or {"unit": ""})["unit"]:
        clock = Clock(values * _SECONDS[unit[0]], None)
    else:
        clock, notes = of_unitless(values, table.path)
    if frame_column is not None and clock.frames is None and all(table.texts(frame_column)):
        clock = clock._replace(frames=_frames(table, frame_column))
    return clock, notes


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
