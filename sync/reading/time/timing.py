"""A time for each row, from the best clock that the table has."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...model import Floats, LogError, RateUnknown
from ..table.model import Ints, Table
from .clocks import UNIT_NAMES, ClockColumn, nearest_unit_s, plausible_unit_s
from .pace import comes_in_bursts, is_cut_to_seconds, spread_bursts, spread_seconds, step_of
from .ticks import Ticks, rising_ticks

_ASK = "Give the rate with ⟦sensor_rate⟧"


@dataclass(frozen=True, eq=False)
class Timing:
    rows: Ints  # of the table, in order of time
    time_s: Floats
    rate_hz: float
    source: str  # in plain words
    clock: ClockColumn | None = None
    restarts: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    unit_s: float | None = None  # of a tick, unless the rows or a counter were timed by a rate


def find_timing(table: Table, clocks: list[ClockColumn], chosen: ClockColumn | None, rate_hz: float | None) -> Timing:
    """The device's clock, else its counter at a known rate, else the time of arrival, else the rows at that rate."""
    counters = sorted((c for c in ([chosen] if chosen else clocks) if c.is_counter), key=lambda c: not c.is_named)
    timers = sorted((c for c in ([chosen] if chosen else clocks) if not c.is_counter), key=_preference)
    known_hz = rate_hz or table.stated_rate_hz
    at_rate = f"at the {'given' if rate_hz else 'stated'} rate of {known_hz or 0:g} Hz"
    for timer in timers:
        if known_hz and counters and (timer.is_host or _is_coarse(timer)):
            break
        ticks = rising_ticks(timer.column.values, timer.column.kind == "stamp")
        if _runs(ticks) and (unit := _unit_s(timer, ticks, clocks, rate_hz, table.stated_rate_hz)):
            return _from_timer(timer, ticks, *unit, counters, rate_hz)
    if known_hz and counters and _runs(ticks := rising_ticks(counters[0].column.values)):
        return _from_counter(counters[0], ticks, known_hz, at_rate)
    if chosen and not known_hz and (witness := _witness(chosen, clocks)):
        return find_timing(table, clocks, chosen, 1 / (witness * chosen.step))
    if known_hz and not chosen:
        rows = np.arange(len(table))
        note = "The log has no clock or counter, so a lost sample cannot be noticed."
        return Timing(rows, rows / known_hz, known_hz, f"the rows, {at_rate}", notes=(note,))
    raise _refusal(table.origin, timers, counters, chosen)


def _refusal(
    origin: str, timers: list[ClockColumn], counters: list[ClockColumn], chosen: ClockColumn | None
) -> LogError:
    if timers and timers[0].unit_s is None:
        name, step = timers[0].column.name, timers[0].step
        return RateUnknown(f"{origin} does not tell the unit of '{name}', which rises by {step:g} a row. {_ASK}.")
    if chosen and not chosen.is_counter:
        return LogError(f"{origin}: '{chosen.column.name}' does not rise, so it cannot be the time. Choose another.")
    if counters:
        return RateUnknown(f"{origin} counts its samples in '{counters[0].column.name}' but states no rate. {_ASK}.")
    return RateUnknown(
        f"{origin} has no time column and states no rate. {_ASK}, or name its clock with ⟦channel=COLUMN=time⟧."
    )


def _is_coarse(clock: ClockColumn) -> bool:
    return bool(np.mean(np.diff(clock.column.values[:5000]) == 0) > 0.2)


def _preference(clock: ClockColumn) -> tuple[bool, ...]:
    return _is_coarse(clock), clock.is_host, clock.column.kind == "stamp", not clock.is_named, clock.is_epoch


def _runs(ticks: Ticks) -> bool:
    return len(ticks.ticks) > 1 and ticks.ticks[-1] > ticks.ticks[0] and len(ticks.restarts) < len(ticks.ticks) / 5


def _unit_s(
    timer: ClockColumn, ticks: Ticks, clocks: list[ClockColumn], given_hz: float | None, stated_hz: float | None
) -> tuple[float, str] | None:
    """The seconds in one tick, and how that is known."""
    step = step_of(ticks.ticks)
    if given_hz:
        fitted_s = 1 / (given_hz * step)
        unit_s = nearest_unit_s(fitted_s)
        if timer.unit_s is None or (unit_s and abs(math.log(unit_s / timer.unit_s)) > math.log(500)):
            return unit_s or fitted_s, " (to fit the given rate)"
    if timer.unit_s:
        return timer.unit_s, ""
    if (witness_s := _witness(timer, clocks)) and (unit_s := nearest_unit_s(witness_s)):
        return unit_s, " (to fit the log's other clock)"
    if witness_s and not timer.is_named:
        return None  # something else that happens to rise
    if stated_hz and (unit_s := nearest_unit_s(1 / (stated_hz * step))):
        return unit_s, " (to fit the stated rate)"
    if stated_hz and not timer.is_named:
        return None
    unit_s = plausible_unit_s(replace(timer, step=step))
    return (unit_s, " (a guess: no other unit gives a sensor's rate; ⟦sensor_rate⟧ overrules it)") if unit_s else None


def _witness(clock: ClockColumn, clocks: list[ClockColumn]) -> float | None:
    """The seconds in one tick, measured against another column whose unit is known."""
    for other in clocks:
        if other.unit_s and other.column is not clock.column:
            both = np.column_stack([clock.column.values, other.column.values * other.unit_s])
            both = both[np.isfinite(both).all(axis=1)]
            reach = max(1, min(len(both) // 3, 2000))
            spans = both[reach:] - both[:-reach]
            spans = spans[(spans > 0).all(axis=1)]
            if len(spans):
                return float(np.median(spans[:, 1] / spans[:, 0]))
    return None


def _from_timer(
    timer: ClockColumn, ticks: Ticks, unit_s: float, how: str, counters: list[ClockColumn], given_hz: float | None
) -> Timing:
    time_s = ticks.ticks / round(1 / unit_s) if unit_s in (1e-3, 1e-4, 1e-6, 1e-9) else ticks.ticks * unit_s
    is_whole = bool((ticks.ticks[:1000] == np.round(ticks.ticks[:1000])).all())
    step_s = step_of(time_s, max(unit_s if is_whole else 0, 1e-3 if timer.step * unit_s > 0.99e-3 else 0))
    notes = _repairs(timer, ticks)
    if comes_in_bursts(time_s):
        numbers = _sample_numbers(counters, ticks)
        if numbers is not None:
            step_s = float(time_s[-1] - time_s[0]) / numbers[-1]
        if numbers is None and is_cut_to_seconds(time_s) and (spread := spread_seconds(time_s)):
            time_s, step_s = spread
            notes.append("Samples were stamped in whole seconds, so those of each second are spread over it.")
        else:
            time_s = spread_bursts(time_s, step_s, numbers)
            notes.append("Samples were stamped in bursts, so each burst is spread out at the log's rate.")
    elif repeats := int((np.diff(time_s) == 0).sum()):
        notes.append(f"{repeats:,} rows repeat the time of the row before.")
    if given_hz and abs(given_hz * step_s - 1) > 0.02:
        notes.append(
            f"The given rate of {given_hz:g} Hz is not used, since the log has a clock. "
            f"To ignore that clock, use ⟦channel={timer.column.name}=other⟧."
        )
    unit = UNIT_NAMES.get(unit_s, f"ticks of {unit_s:.6g} s")
    form = "as seconds since midnight" if timer.column.kind == "stamp" else f"in {unit}{how}"
    source = f"'{timer.column.name}', {form}"
    return Timing(ticks.rows, time_s, 1 / step_s, source, timer, ticks.restarts, tuple(notes), unit_s)


def _sample_numbers(counters: list[ClockColumn], timer: Ticks) -> Floats | None:
    """A counter shows which samples of a burst were lost."""
    for counter in counters:
        ticks = rising_ticks(counter.column.values[timer.rows])
        if np.array_equal(ticks.rows, np.arange(len(timer.rows))) and not ticks.restarts and _runs(ticks):
            return _counted(ticks.ticks, counter.step)
    return None


def _counted(ticks: Floats, step: float) -> Floats:
    """Samples since the first. A counter that is shared with other packets rises by more than one, and unevenly."""
    steps = np.diff(ticks)
    if np.mean(steps == 0) > 0.2:  # several samples in each packet
        lost = np.maximum(steps / step - 1, 0) / np.mean(steps > 0)
        return np.append(0, np.cumsum(1 + lost))
    return np.append(0, np.cumsum(np.where(steps > 0, np.maximum(1, np.floor(steps / step + 0.4)), 0)))


def _from_counter(counter: ClockColumn, ticks: Ticks, rate_hz: float, at_rate: str) -> Timing:
    time_s = (ticks.ticks[0] / counter.step + _counted(ticks.ticks, counter.step)) / rate_hz
    source = f"the counter '{counter.column.name}', {at_rate}"
    return Timing(ticks.rows, time_s, rate_hz, source, counter, ticks.restarts, tuple(_repairs(counter, ticks)))


def _repairs(clock: ClockColumn, ticks: Ticks) -> list[str]:
    notes = []
    if ticks.wraps:
        notes.append(f"'{clock.column.name}' wraps round {_times(ticks.wraps)}, and is counted on.")
    if ticks.reordered:
        notes.append(f"Rows came out of order {_times(ticks.reordered)}, and are sorted by time.")
    if ticks.restarts:
        notes.append(
            f"The clock restarts {_times(len(ticks.restarts))}. Later times are counted on from the row before, "
            "though the time that passed at a restart is not known."
        )
    return notes


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
