"""One table that holds several sensors' samples: in its rows, by a tag, or in its columns, each after its own clock."""

import re
from dataclasses import replace

import numpy as np

from ...model import Floats
from ..channels.roles import names_a_side, role_named
from ..table.model import Column, Table
from ..text.limits import MAX_STREAMS
from ..text.names import words_of
from ..time.clocks import ClockColumn, clock_columns

_SOURCE = re.compile(
    r"nodes?|sensors?|devices?|imu|foot|leg|side|addr(ess)?|mac|channel|source|tag|type|insole|shoe|id"
)
_PHASE = re.compile(
    r"phases?|state|status|labels?|events?|activity|class|gait|mode|marks?|remarks|trial|subject|step|stride|contact"
    r"|stance|swing|strike|off|flat|hs|to|ff|ho|ic"
)
_FEWEST_ROWS = 20
_STUDIED_ROWS = 20_000


def split_table(table: Table, overruled: set[str]) -> list[Table]:
    """A column to which the user has given a role is no tag."""
    if len(table) < _FEWEST_ROWS:
        return [table]
    clocks = clock_columns(table)
    for column in table.columns:
        is_free = column.name not in overruled and not column.role and column.kind in ("text", "number")
        if is_free and (parts := _by_tag(table, column, clocks)):
            return parts
    return _by_clocks(table, [c for c in clocks if c.column.name not in overruled]) or _by_replay(table) or [table]


def names_a_sensor(name: str) -> bool:
    return bool(role_named(name)) or names_a_side(name) or any(map(_SOURCE.fullmatch, words_of(name)))


def is_wall_clock(table: Table) -> bool:
    """Such a clock never starts again, so rows that it stamps alike were recorded together."""
    return any(
        c.is_epoch or (c.column.kind == "stamp" and np.nanmin(c.column.values) > 3600) for c in clock_columns(table)
    )


def are_simultaneous(tables: list[Table]) -> bool:
    """Whether their clocks cover the same time. Without clocks, only an equal number of rows speaks for it."""
    clocks = [next(iter(sorted(clock_columns(table), key=lambda clock: clock.is_counter)), None) for table in tables]
    if not any(clocks):
        return max(map(len, tables)) - min(map(len, tables)) <= 1
    spans = np.array([np.nanpercentile(clock.column.values, [1, 99]) for clock in clocks if clock])
    return len(spans) == len(tables) and bool(spans[:, 1].min() - spans[:, 0].max() > 0.5 * np.ptp(spans, axis=1).min())


def _by_tag(table: Table, tag: Column, clocks: list[ClockColumn]) -> list[Table]:
    words = words_of(tag.name) if tag.is_named else []
    says_source = any(map(_SOURCE.fullmatch, words)) and not any(map(_PHASE.fullmatch, words))
    if tag.kind == "number" and ((words and not says_source) or len(set(tag.values[:200].tolist())) > 16):
        return []
    if any(map(_PHASE.fullmatch, words)) or np.isnan(tag.values).mean() > 0.1:
        return []
    codes, counts = np.unique(tag.values[np.isfinite(tag.values)], return_counts=True)
    codes = codes[counts >= (3 if says_source and tag.kind == "text" else 0.02 * len(table))]
    if not 2 <= len(codes) <= MAX_STREAMS or np.isin(tag.values, codes).mean() < 0.9:
        return []
    labels = [tag.labels[int(code)] if tag.labels else f"{tag.name if words else 'node'} {code:g}" for code in codes]
    if (
        tag.labels
        and not says_source
        and any(_PHASE.fullmatch(w) for t in labels for w in words_of(t) if len(t) < 5 or len(w) > 2)
    ):
        return []
    changes = np.flatnonzero(np.diff(tag.values) != 0)
    if tag.kind == "number":  # `sensor1` may be a switch, and an unnamed column a counter that wraps
        in_turn = len(changes) > 0.25 * len(table) and _are_unlike(table, tag, clocks)
        in_turn |= len(changes) > 0.25 * len(table) and words[-1:] in (["id"], ["node"], ["address"]) and len(codes) < 9
    else:
        in_turn = len(changes) > (0.02 if says_source else 0.25) * len(table) and len(changes) > 2 * len(codes)
    if not in_turn and len(changes) >= len(codes):
        return []
    rest = table.with_columns([column for column in table.columns if column is not tag])
    parts = [
        replace(_filled(rest.rows(np.flatnonzero(tag.values == code))), tag=f"{table.tag} {label}".strip())
        for code, label in zip(codes, labels, strict=True)
    ]
    if not all(part.columns for part in parts):
        return []
    if in_turn:
        note = f"Rows take turns by '{tag.name}', so each of its values has its own channels."
    elif (says_source or all(map(names_a_sensor, labels if tag.labels else [""])) or is_wall_clock(table)) and (
        are_simultaneous(parts) and (bool(clocks) or tag.kind == "text")
    ):
        note = f"The series of '{tag.name}' follow one another, and are put side by side."
    else:
        return []
    if table.lines is not None:
        strays = dict.fromkeys(table.lines[~np.isin(tag.values, codes)].tolist(), "a rare or missing tag")
        parts[0] = replace(parts[0], skipped=table.skipped | strays)
    return [parts[0].noting(f"{note} If it is a plain column, use ⟦channel={tag.name}=other⟧."), *parts[1:]]


def _filled(table: Table) -> Table:
    return table.with_columns([column for column in table.columns if not np.isnan(column.values).all()])


def _are_unlike(table: Table, tag: Column, clocks: list[ClockColumn]) -> bool:
    """Whether most signals are far smoother within each tag than from one row to the next."""
    order = np.argsort(tag.values[:_STUDIED_ROWS], kind="stable")
    timers = [clock.column for clock in clocks]
    ratios = [
        _roughness(column.values[order]) / whole
        for column in table.columns
        if column.kind == "number"
        and column is not tag
        and column not in timers
        and np.mean(np.diff(column.values) < 0) > 0.02
        if (whole := _roughness(column.values[:_STUDIED_ROWS])) > 0
    ]
    return bool(ratios) and bool(np.median(ratios) < 0.6)


def _roughness(values: Floats) -> float:
    return float(np.nansum(np.abs(np.diff(values))))


def _by_clocks(table: Table, clocks: list[ClockColumn]) -> list[Table]:
    """Some exports repeat the time column before each sensor. Where it differs, so do the sensors' moments."""
    timers = [clock for clock in clocks if clock.is_named and not clock.is_counter]
    if len(timers) < 2:
        return []
    first = timers[0]
    words = set(words_of(first.column.name))
    starts = [0]
    for clock in timers[1:]:
        at = table.columns.index(clock.column)
        is_alike = clock.column.unit == first.column.unit and clock.column.kind == first.column.kind
        has_signals = not any(
            table.columns[n] is c.column for n in (at - 1, min(at + 1, len(table.columns) - 1)) for c in clocks
        )
        if is_alike and has_signals and words & set(words_of(clock.column.name)):
            leading = table.columns[starts[-1]] if starts[-1] else first.column
            both = np.isfinite(clock.column.values) | np.isfinite(leading.values)
            if np.mean(~(np.abs(clock.column.values - leading.values)[both] <= 3 * first.step)) > 0.25:
                starts.append(at)
    if len(starts) < 2:
        return []
    parts = []
    for start, stop in zip(starts, [*starts[1:], None], strict=True):
        part = replace(table.with_columns(table.columns[start:stop]), lines=None)
        parts.append(part.rows(np.flatnonzero(np.isfinite((part.columns[0] if start else first.column).values))))
    return [parts[0].noting("Each sensor is timed by the clock in front of its columns."), *parts[1:]]


def _by_replay(table: Table) -> list[Table]:
    """Series with nothing between them but a wall clock that goes back to its start."""
    for column in (column for column in table.columns if column.kind == "stamp"):
        backs = np.flatnonzero(np.diff(column.values) < -0.8 * (np.nanmax(column.values, initial=0) - column.values[0]))
        if 0 < len(backs) < MAX_STREAMS and np.diff([0, *backs, len(table)]).min() >= _FEWEST_ROWS:
            parts = [table.rows(rows) for rows in np.split(np.arange(len(table)), backs + 1)]
            if is_wall_clock(table) and are_simultaneous(parts):
                note = f"{len(parts)} series follow one another, and are put side by side."
                return [replace(part, tag=f"series {n}").noting(note) for n, part in enumerate(parts, 1)]
    return []
