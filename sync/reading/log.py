"""Read a sensor log, and tell what was guessed on the way."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..model import ROLES, Channel, Floats, LogError, SensorLog, Side, SkippedLines
from .channels.choice import signal_columns
from .channels.roles import named_channels
from .channels.shapes import shaped_channels
from .table.columns import PREAMBLE, Column, Table, read_table
from .text.names import without_unit
from .time.clocks import ClockColumn, as_clock, clock_columns
from .time.timing import Timing, find_timing

_PREVIEW_ROWS = 20
_SHOWN_LABELS = 20
_RATES_HZ = (1e-3, 1e7)
_SIDES: dict[str, Side | None] = {"left": "left", "right": "right", "unsided": None}


@dataclass(frozen=True)
class LogPreview:
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    roles: tuple[str, ...]  # a guess for each column; `time` for the clock
    time_column: str | None


def read_log(path: str | Path, *, rate_hz: float | None = None, roles: Mapping[str, str] = {}) -> SensorLog:
    """`roles` overrules guesses, by a column's name or number: see `with_roles`. `time` is a role here too."""
    if rate_hz is not None and not (math.isfinite(rate_hz) and _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]):
        raise LogError(f"{path}: {rate_hz:g} Hz is not a sampling rate. Give the number of samples in a second.")
    return _log_from(read_table(path), rate_hz, roles)


def _log_from(table: Table, rate_hz: float | None, roles: Mapping[str, str]) -> SensorLog:
    path = table.origin
    try:
        names = [column.name for column in table.columns]
        roles = {names[_index_of(key, names)]: role.strip().lower() for key, role in roles.items()}
        chosen = _chosen_clock(table, roles)
    except LogError as error:
        raise LogError(f"{path}: {error}") from None
    clocks = [clock for clock in clock_columns(table) if roles.get(clock.column.name, "time") == "time"]
    timing = find_timing(table, clocks, chosen, rate_hz)
    columns, notes = signal_columns(table, clocks, timing)
    if not columns:
        raise LogError(f"{path} has times but no column of measurements. Export it with its channels.")
    values = table.values_of(columns)
    if not np.array_equal(timing.rows, np.arange(len(values))):
        values = values[timing.rows]
    log = SensorLog(
        timing.time_s,
        values,
        tuple(_guessed(columns, values)),
        timing.rate_hz,
        timing.source,
        timing.restarts,
        _skipped(table, timing),
        (*table.notes, *timing.notes, *notes),
    )
    kept = {channel.name for channel in log.channels}
    try:
        return with_roles(log, {n: r for n, r in roles.items() if r != "time" and (n in kept or r != "other")})
    except LogError as error:
        raise LogError(f"{path}: {error}") from None


def with_roles(log: SensorLog, roles: Mapping[str, str]) -> SensorLog:
    """Each value is a role, a side, or both: `heel`, `left`, `left heel`. `unsided` takes a guessed side away."""
    channels = list(log.channels)
    for key, wanted in roles.items():
        index = _index_of(key, [channel.name for channel in channels])
        channels[index] = _overruled(channels[index], wanted)
    return replace(log, channels=tuple(channels))


def preview_log(path: str | Path) -> LogPreview:
    """The columns and first rows of a log, even of one that cannot tell its rate."""
    table = read_table(path)
    columns = [column for column in table.columns if column.is_named or column.kind != "sparse"]
    rows = range(min(_PREVIEW_ROWS, len(table.lines)))
    cells = tuple(tuple(_shown(column, row, table.words) for column in columns) for row in rows)
    clocks = clock_columns(table)
    try:
        clock = find_timing(table, clocks, None, None).clock
    except LogError:
        clock = clocks[0] if clocks else None
    time_column = clock.column.name if clock else None
    measured = [c for c in columns if c.kind != "text" and not any(c is clock.column for clock in clocks)]
    values = np.stack([column.values for column in measured], axis=1) if measured else np.empty((0, 0))
    guesses: dict[str | None, str] = {channel.name: channel.role for channel in _guessed(measured, values)}
    roles = tuple((guesses | {time_column: "time"}).get(column.name, "other") for column in columns)
    return LogPreview(tuple(column.name for column in columns), cells, roles, time_column)


def describe_log(log: SensorLog) -> dict[str, Any]:
    """Plain values, ready for JSON."""
    steps_s = np.diff(log.time_s)
    gaps_s = steps_s[steps_s > 1.75 / log.rate_hz]
    lines = {skip: skip.last - skip.first + 1 for skip in log.skipped}
    return {
        "rows": len(log.time_s),
        "rate_hz": round(log.rate_hz, 6),
        "duration_s": round(log.duration_s, 6),
        "start_s": float(log.time_s[0]),
        "time_from": log.time_from,
        "gaps": len(gaps_s),
        "longest_gap_s": round(float(gaps_s.max(initial=0)), 6),
        "restarts": len(log.restarts),
        "channels": [asdict(channel) for channel in log.channels],
        "skipped_lines": sum(lines.values()),
        "damaged_lines": sum(count for skip, count in lines.items() if skip.damaged),
        "skipped": [asdict(skip) for skip in log.skipped],
        "notes": list(log.notes),
        "format": log.format,
        "texts": [{"name": text.name, "labels": list(text.labels[:_SHOWN_LABELS])} for text in log.texts],
    }


def _guessed(columns: list[Column], values: Floats) -> list[Channel]:
    named = named_channels([c.name if c.is_named else "" for c in columns], [c.unit for c in columns])
    return shaped_channels([replace(c, name=column.name) for c, column in zip(named, columns, strict=True)], values)


def has_column(names: Sequence[str], key: str) -> bool:
    """Whether `key`, as a key of `roles`, picks out one of these columns."""
    try:
        _index_of(key, names)
    except LogError:
        return False
    return True


def _index_of(key: str, names: Sequence[str]) -> int:
    """A column by its name, in any case and with or without its unit, or by its number."""
    if key in names:
        return names.index(key)
    wanted = key.strip().casefold()
    for forms in ([name.casefold() for name in names], [without_unit(name).casefold() for name in names]):
        if forms.count(wanted) == 1:
            return forms.index(wanted)
    number = wanted.removeprefix("column").strip(" _")
    if number.isdecimal() and len(number) < 6 and 1 <= int(number) <= len(names):
        return int(number) - 1
    more = ", ..." if len(names) > 20 else ""
    raise LogError(f"No column is called '{key}'. Use a column's number, or one of: {', '.join(names[:20])}{more}.")


def _overruled(channel: Channel, wanted: str) -> Channel:
    first, _, rest = "_".join(wanted.lower().replace("-", " ").replace(":", " ").split()).partition("_")
    if first in _SIDES:
        channel, first, rest = replace(channel, side=_SIDES[first]), rest, ""
        if not first:
            return channel
    for role in ROLES:
        if role == f"{first}_{rest}".rstrip("_"):
            return replace(channel, role=role, role_from="user")
    raise LogError(f"'{wanted}' is not a role for '{channel.name}'. Use one of {', '.join(ROLES)}, left or right.")


def _chosen_clock(table: Table, roles: Mapping[str, str]) -> ClockColumn | None:
    columns = [column for column in table.columns if roles.get(column.name) == "time"]
    if len(columns) > 1:
        raise LogError(f"'{columns[0].name}' and '{columns[1].name}' cannot both be the time. Choose one.")
    if not columns:
        return None
    if columns[0].kind == "text" or (clock := as_clock(columns[0], forced=True)) is None:
        raise LogError(f"'{columns[0].name}' holds no times that can be read. Choose another column as the time.")
    return clock


def _skipped(table: Table, timing: Timing) -> tuple[SkippedLines, ...]:
    dropped = np.ones(len(table.lines), dtype=bool)
    dropped[timing.rows] = False
    reasons = table.skipped | dict.fromkeys(table.lines[dropped].tolist(), "a time that is missing or does not fit")
    runs: list[SkippedLines] = []
    for index, reason in sorted(reasons.items()):
        if runs and runs[-1].last == index and runs[-1].reason == reason:
            runs[-1] = replace(runs[-1], last=index + 1)
        else:
            runs.append(SkippedLines(index + 1, index + 1, reason, damaged=reason not in (PREAMBLE, "text")))
    return tuple(runs)


def _shown(column: Column, row: int, words: tuple[str, ...]) -> str:
    value = column.values[row]
    if column.kind == "text":
        return words[int(value)] if value < len(words) else "…"
    return f"{value:.15g}" if np.isfinite(value) else ""
