"""Which columns tell the time or count samples, and in what unit."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ..table.model import Column, Table
from ..text.cells import DAY_S
from ..text.names import without_unit, words_of
from .ticks import usual_step

UNIT_NAMES = {
    1.0: "seconds",
    1e-3: "milliseconds",
    1e-6: "microseconds",
    1e-9: "nanoseconds",
    1e-4: "tenths of a millisecond",
    1 / 32768: "ticks of 32,768 Hz",
    60.0: "minutes",
    DAY_S: "days",
}
_USUAL_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
_UNIT_WORDS = {
    1e-3: r"ms|msecs?|millis|millisec(ond)?s?",
    1e-6: r"us|μs|usecs?|micros|microsec(ond)?s?",
    1e-9: r"ns|nanos|nanosec(ond)?s?",
    1.0: r"s|secs?|seconds?|seg|sek",
    60.0: r"min|minutes",
}
_TIME_WORD = re.compile(
    r"(date|up|run|sys|system|unix|epoch|elapsed|chip|sample)?time(stamps?)?(ms|us|ns|sec)?|times|stamp"
    r"|epoch?|elapsed|clock|ticks?|unix|millis|micros|nanos"
    r"|zeit(stempel)?|temps|tiempo|tempo|tijd|tid|czas|aika|время|时间|時間"
)
_COUNTER = re.compile(
    r"(packet|pkt|sample|frame|seq|sequence|row|record|line|msg)? ?(count(er)?|cnt|num(ber)?|no|nr|index|idx|id)?"
    r"|n ?seq"
)
_NOT_A_CLOCK = {"delta", "dt", "diff", "interval", "duration", "step", "stride", "stance", "swing", "contact", "zone"}
_HOST_WORDS = {"host", "pc", "system", "received", "arrival", "computer", "wall"}
_FEWEST_STEADY_ROWS = 30
_SLOWEST_SKETCH_MS = 750
_SHORTEST_RECORDING_S = 5
_EPOCH_S = (9.4e8, 4.2e9)  # the years 2000 to 2100
_SPREADSHEET_DAYS = (36_526, 73_051)
_PLAUSIBLE_STEP_S = (0.0012, 0.25)  # narrower than a factor of 1,000, so that at most one unit fits


@dataclass(frozen=True, eq=False)
class ClockColumn:
    column: Column
    step: float  # its usual step forward
    is_counter: bool
    unit_s: float | None  # as its name or its form states it
    is_named: bool  # as a clock or a counter; if not, only its steady rise suggests one
    is_host: bool  # stamped on arrival, and so less exact than the device's own

    @property
    def is_epoch(self) -> bool:
        return self.unit_s is not None and _level(self.column) * self.unit_s > _EPOCH_S[0]


def clock_columns(table: Table) -> list[ClockColumn]:
    own = [column for column in table.columns if column.kind != "text" and not _is_host(column)]
    leading = own[:1] + [column for column in own[1:2] if not column.is_named]
    tried = (as_clock(column, may_be_unnamed=column in leading) for column in table.columns if column.kind != "text")
    found = [clock for clock in tried if clock is not None]
    if all(clock.is_counter or clock.is_host for clock in found) and len(table) >= _FEWEST_STEADY_ROWS:
        # Further along, a signal that happens to rise is likelier, so more is asked of a clock.
        others = [c for c in own if not c.unit and not c.role and all(c is not clock.column for clock in found)]
        tried = (as_clock(c, may_be_unnamed=True) for c in others if _never_rests(c))
        rising = [clock for clock in tried if clock and not (clock.is_counter and found)]
        found += [clock for clock in rising if len(rising) == 1 or not clock.column.is_named][:1]
    return found


def _never_rests(column: Column) -> bool:
    steps = np.diff(column.values[:5000])
    steps = steps[np.isfinite(steps)]
    if not len(steps) or np.mean(steps > 0) < 0.98:
        return False
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.35) > 0.8)


def as_clock(column: Column, *, may_be_unnamed: bool = False, forced: bool = False) -> ClockColumn | None:
    words = words_of(without_unit(column.name)) if column.is_named else []
    named_time = column.kind == "stamp" or _names_time(words)
    named_counter = (
        bool(words) and not named_time and bool(_COUNTER.fullmatch(" ".join(w for w in words if w.isalpha())))
    )
    if not (named_time or named_counter or may_be_unnamed or forced):
        return None
    values = column.values[np.isfinite(column.values)]
    if len(values) < (2 if forced else max(2, 0.5 * len(column.values))) or not 0 < np.ptp(values) < 1e20:
        return None
    step, steps = usual_step(values), np.diff(values[:200_000])
    forward, back = int((steps > 0).sum()), int((steps < 0).sum())
    if not forced and back > 0.34 * forward + (column.kind == "stamp"):
        return None
    if not (named_time or named_counter or forced):
        steady = np.mean(np.abs(steps - step) <= 0.55 * step)
        wraps = np.mean(steps == step) > 0.9 and step == 1
        if len(steps) < 4 or not (wraps or (steady > 0.6 and forward > 0.97 * len(steps))):
            return None
    is_whole = bool((values[:1000] == np.round(values[:1000])).all())
    if named_counter and not forced and (not is_whole or forward < 0.4 * len(steps)):
        return None
    unit_s = None if named_counter else _stated_unit_s(column, words if named_time or forced else [], step)
    is_counter = named_counter or (unit_s is None and is_whole and step == 1)
    return ClockColumn(column, step, is_counter, unit_s, named_time or named_counter, _is_host(column))


def plausible_unit_s(clock: ClockColumn) -> float | None:
    """The one unit in which the steps are those of a movement sensor, 4 to 830 a second, or of a slow sketch."""
    words = words_of(clock.column.name)
    if "".join(words) == "sampletimefine":  # Xsens: the MT series counts at 10 kHz, and the DOT at 1 MHz
        return 1e-4 if clock.step <= 1000 else 1e-6
    if "ticks" in (*words, clock.column.unit.lower()) or words[-1:] in (["raw"], ["uncal"]):
        return None
    if clock.step < _PLAUSIBLE_STEP_S[0]:
        return 1.0
    fitting = (u for u in _USUAL_UNITS_S if _PLAUSIBLE_STEP_S[0] <= clock.step * u <= _PLAUSIBLE_STEP_S[1])
    return next(fitting, None) or (1e-3 if _is_slow_millis(clock) else None)


def _is_slow_millis(clock: ClockColumn) -> bool:
    """Steps of 500 could be microseconds too, but the whole log would then be over in a moment."""
    values = clock.column.values[np.isfinite(clock.column.values)]
    is_brief = len(values) * clock.step * 1e-6 < _SHORTEST_RECORDING_S
    return bool(100 < clock.step <= _SLOWEST_SKETCH_MS and is_brief and (values == np.round(values)).all())


def nearest_unit_s(estimate_s: float) -> float | None:
    """A sketch's loop may run well off its nominal rate, but a rare unit must fit closely to be believed."""
    fitting = (u for u in UNIT_NAMES if abs(math.log(estimate_s / u)) < (0.25 if u in _USUAL_UNITS_S else 0.05))
    return next(fitting, None)


def _names_time(words: list[str]) -> bool:
    if _NOT_A_CLOCK & set(words):
        return False
    letters = [word for word in words if word.isalpha()]
    if letters in (["t"], ["ts"], ["x", "value"]) or (
        letters and _unit_of(letters[-1]) and letters[:-1] in (["t"], ["ts"])
    ):
        return True
    is_unit_alone = len(words) == 1 and len(words[0]) > 1 and _unit_of(words[0]) not in (None, 60.0)
    return is_unit_alone or any(_TIME_WORD.fullmatch(word) for word in words)


def _is_host(column: Column) -> bool:
    return bool(_HOST_WORDS & set(words_of(column.name)))


def _unit_of(word: str) -> float | None:
    return next((unit_s for unit_s, pattern in _UNIT_WORDS.items() if re.fullmatch(pattern, word)), None)


def _level(column: Column) -> float:
    return float(np.median(column.values[np.isfinite(column.values)][:99]))


def _stated_unit_s(column: Column, words: list[str], step: float) -> float | None:
    if column.kind == "stamp":
        return 1.0
    if words == ["x", "value"]:  # LabVIEW
        return 1.0
    for word in [*words_of(column.unit.lower())[:1], *reversed(words)] if words else []:
        if unit_s := _unit_of(re.sub(r"^time(stamp)?", "", word)):
            return unit_s
    level = _level(column)
    if _SPREADSHEET_DAYS[0] < level < _SPREADSHEET_DAYS[1] and step < 2e-5:
        return DAY_S
    # A microsecond counter reaches the size of an epoch in seconds within the hour, but its steps give it away.
    return next((u for u in _USUAL_UNITS_S if _EPOCH_S[0] < level * u < _EPOCH_S[1] and step * u <= 10), None)
