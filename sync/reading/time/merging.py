"""Several sensors, each with times of its own, on the rows of one log. No value is interpolated."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...model import Floats, LogError
from ..table.model import Ints, Table
from .clocks import ClockColumn, as_clock, clock_columns
from .timing import Timing, find_timing

_SAME_MOMENT_S = 0.002
_OTHER_CLOCK_S = 2.0  # lines that were written together and are stamped further apart than this
_FEWEST_TIMED_ROWS = 10
_SLOW = 4  # a sensor with this many times fewer samples than the leader may be giving marks, not a signal


def leading_table(tables: list[Table]) -> Table:
    """The first of those with most rows."""
    most = max(map(len, tables))
    return next(table for table in tables if len(table) >= 0.98 * most)


def timing_beside(table: Table, leader: Table, led: Timing) -> Timing:
    """A lesser sensor's times: by a clock like the leader's, or else by where its lines stand among the leader's."""
    rows, by_lines_s = np.arange(len(table)), _by_lines_s(table, leader, led)
    own = _by_own_clock(table, led)
    if own is None and by_lines_s is not None:
        return Timing(rows, by_lines_s, _rate_hz(by_lines_s), "")
    if own is None:
        return find_timing(
            table, clock_columns(table), None, None if led.unit_s else table.stated_rate_hz or led.rate_hz
        )
    apart_s = 0.0 if by_lines_s is None else float(np.median(own.time_s - by_lines_s[own.rows]))
    if abs(apart_s) <= _OTHER_CLOCK_S:
        return own
    note = (
        f"The clock of '{table.tag}' is {apart_s:+.3f} s from that of '{leader.tag}', so it is moved to fit the order "
        "of the lines. Its times are only as good as that order."
    )
    return replace(own, time_s=own.time_s - apart_s, notes=(*own.notes, note))


def _by_own_clock(table: Table, led: Timing) -> Timing | None:
    if led.clock is None or led.unit_s is None:
        return None
    clocks = clock_columns(table)
    alike = [c for c in table.columns if c.name == led.clock.column.name and c.kind == led.clock.column.kind]
    timers = [clock.column for clock in clocks if not clock.is_counter]
    # In lines with no header, the same place need not mean the same thing.
    alike = [c for c in alike if c.is_named or c in timers or _within(c.values, led.clock.column.values)]
    column = next(iter(alike + timers), None)
    if column is None:
        return None
    clock = as_clock(column, forced=True)
    unit_s = (clock and clock.unit_s) or led.unit_s
    is_fast = len(table) >= len(led.rows) / _SLOW
    if clock and len(table) >= _FEWEST_TIMED_ROWS and (is_fast or _is_steady(column.values)):
        clock = replace(clock, unit_s=unit_s, is_counter=False)
        with suppress(LogError):
            return find_timing(table, [clock, *(c for c in clocks if c.column is not column)], clock, None)
    rows = np.flatnonzero(np.isfinite(column.values))
    rows = rows[np.argsort(column.values[rows], kind="stable")]
    time_s = column.values[rows] * unit_s
    clock = ClockColumn(column, 0.0, False, unit_s, True, False)
    return Timing(rows, time_s, _rate_hz(time_s), "", clock) if len(rows) else None


def _within(values: Floats, ticks: Floats) -> bool:
    low, high = np.nanmin(ticks), np.nanmax(ticks)
    is_inside = np.mean(np.abs(values - (low + high) / 2) <= high - low) > 0.5
    return bool(is_inside and np.sum(np.diff(values) < 0) <= 0.1 * len(values) and values[-1] > values[0])


def _by_lines_s(table: Table, leader: Table, led: Timing) -> Floats | None:
    """The time of the leader's row above each line. None unless the lines of the two are mingled."""
    if table.lines is None or leader.lines is None:
        return None
    order = np.argsort(leader.lines[led.rows], kind="stable")
    above = np.searchsorted(leader.lines[led.rows][order], table.lines, side="right") - 1
    is_mingled = np.mean((above >= 0) & (above < len(order) - 1)) > 0.5
    return np.maximum.accumulate(led.time_s[order][above.clip(0)]) if is_mingled else None


def _rate_hz(time_s: Floats) -> float:
    return (len(time_s) - 1) / float(np.ptp(time_s)) if np.ptp(time_s) else 0.0


def shared_rows(led: Timing, timings: list[Timing]) -> tuple[Floats, list[Ints]]:
    """The log's times, and the row of each sample of each timing: -1 for a stray report outside the leader's time.

    A sample joins a row that is there if that moves it by next to nothing. Otherwise it gets a row of its own.
    """
    time_s = led.time_s
    places: dict[int, Ints] = {}
    for n in sorted(range(len(timings)), key=lambda n: timings[n] is not led):
        timing = timings[n]
        if timing is led:
            places[n] = np.arange(len(time_s))
            continue
        own_s, led_step_s = timing.time_s, 1 / led.rate_hz
        slack_s = max(_SAME_MOMENT_S, min(led_step_s, 1 / (8 * max(timing.rate_hz, 1e-9))))
        rows = _nearest(time_s, own_s)
        is_near = np.abs(time_s[rows] - own_s) <= slack_s
        is_wanted = (
            is_near
            | (timing.rate_hz > led.rate_hz / _SLOW or _is_steady(own_s))
            | ((own_s > time_s[0]) & (own_s < time_s[-1]))
        )
        is_new = is_wanted & (~is_near | (np.diff(np.where(is_near, rows, -1), prepend=-1) == 0))
        rows[is_new] = len(time_s) + np.arange(is_new.sum())
        places[n] = np.where(is_wanted, rows, -1)
        time_s = np.concatenate([time_s, own_s[is_new]])
        order = np.argsort(time_s, kind="stable")
        moved = np.append(np.argsort(order), -1)
        time_s, places = time_s[order], {key: moved[rows] for key, rows in places.items()}
    return time_s, [places[n] for n in range(len(timings))]


def _is_steady(ticks: Floats) -> bool:
    """As a signal's samples are, and marks and a radio's reports are not."""
    steps = np.diff(ticks[np.isfinite(ticks)])
    return len(steps) >= _FEWEST_TIMED_ROWS and bool(
        np.mean(np.abs(steps - np.median(steps)) < np.median(steps) / 2) > 0.8
    )


def _nearest(time_s: Floats, wanted_s: Floats) -> Ints:
    """Samples that share a stamp take the rows that share it in turn."""
    after = np.searchsorted(time_s, wanted_s).clip(1, len(time_s) - 1)
    rows = after - (wanted_s - time_s[after - 1] <= time_s[after] - wanted_s)
    turns = np.arange(len(wanted_s)) - np.searchsorted(wanted_s, wanted_s)
    return np.asarray(np.minimum(rows + turns, np.searchsorted(time_s, time_s[rows], side="right") - 1))
