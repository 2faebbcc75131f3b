"""Read a sensor log, and tell what was guessed on the way."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from ..model import Channel, Floats, LogError, SensorLog, SkippedLines, TextChannel
from .channels.choice import Chosen, choose_columns, tagged
from .channels.overruling import has_column, index_of, with_roles
from .channels.roles import named_channels
from .channels.shapes import shaped_channels
from .source import read_source
from .structure.splitting import split_table
from .table.model import NOT_DAMAGE, Column, Ints, Table, listed, unique_names
from .text.limits import MAX_CELLS, too_wide
from .time.clocks import ClockColumn, as_clock, clock_columns
from .time.merging import leading_table, shared_rows, timing_beside
from .time.pace import gaps_in
from .time.timing import Timing, find_timing

_PREVIEW_ROWS = 20
_SHOWN_LABELS = 20
_RATES_HZ = (1e-3, 1e7)
_ANY_RATE_HZ = 100.0  # for a preview of a log that cannot tell its own


@dataclass(frozen=True)
class LogPreview:
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    roles: tuple[str, ...]  # a guess for each column; `time` for the clock
    time_column: str | None


@dataclass(frozen=True, eq=False)
class _Stream:
    """The samples that share a clock. Most logs are one."""

    table: Table
    timing: Timing
    chosen: Chosen


def read_log(path: str | Path, *, rate_hz: float | None = None, roles: Mapping[str, str] = {}) -> SensorLog:
    """`roles` overrules guesses, by a column's name or number: see `with_roles`. `time` is a role here too."""
    if rate_hz is not None and not (math.isfinite(rate_hz) and _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]):
        raise LogError(f"{path}: {rate_hz:g} Hz is not a sampling rate. Give the number of samples in a second.")
    format, tables = read_source(Path(path))
    roles = {key: role.strip().lower() for key, role in roles.items()}
    names = _names(leading_table(tables))
    roles = {names[index_of(key, names)] if has_column(names, key) else key: role for key, role in roles.items()}
    streams, leader = _streams(tables, rate_hz, roles)
    log = replace(_joined(streams, leader), format=format)
    kept = {channel.name for channel in log.channels}
    try:
        for key, role in roles.items():
            under_tags = [name for stream in streams if (name := f"{stream.table.tag} {key}") in kept]
            if role != "time" and (role != "other" or key not in names or key in kept or under_tags):
                log = with_roles(log, dict.fromkeys(under_tags or [key], role))
    except LogError as error:
        raise LogError(f"{path}: {error}") from None
    return log


def _names(table: Table) -> list[str]:
    return [column.name for column in table.columns]


def _streams(tables: list[Table], rate_hz: float | None, roles: Mapping[str, str]) -> tuple[list[_Stream], _Stream]:
    """All, in the file's order, and the one whose clock the log takes."""
    tables = [part for table in tables for part in split_table(table, set(roles))]
    leader = leading_table(tables)
    streams = {
        table: [c for c in clock_columns(table) if roles.get(c.column.name, "time") == "time"] for table in tables
    }
    led = find_timing(leader, streams[leader], _chosen_clock(leader, roles), rate_hz)
    found = []
    for table, clocks in streams.items():
        timing = led if table is leader else timing_beside(table, leader, led)
        found.append(_Stream(table, timing, choose_columns(table, clocks, timing.clock)))
    return found, found[tables.index(leader)]


def _chosen_clock(table: Table, roles: Mapping[str, str]) -> ClockColumn | None:
    try:
        columns = [table.columns[index_of(key, _names(table))] for key, role in roles.items() if role == "time"]
        if len(columns) > 1:
            raise LogError(f"'{columns[0].name}' and '{columns[1].name}' cannot both be the time. Choose one.")
        if not columns:
            return None
        if columns[0].kind == "text" or (clock := as_clock(columns[0], forced=True)) is None:
            raise LogError(f"'{columns[0].name}' holds no times that can be read. Choose another column as the time.")
    except LogError as error:
        raise LogError(f"{table.origin}: {error}") from None
    return clock


def _joined(streams: list[_Stream], leader: _Stream) -> SensorLog:
    origin, led = leader.table.origin, leader.timing
    signals = [column for s in streams for column in tagged(s.chosen.signals, s.table.tag)]
    texts = [column for s in streams for column in tagged(s.chosen.texts, s.table.tag)]
    if not signals:
        raise LogError(f"{origin} has times but no column of measurements. Export it with its channels.")
    names = unique_names([column.name for column in (*signals, *texts)])
    named = iter(named_channels([replace(column, name=name) for column, name in zip(signals, names, strict=False)]))
    time_s, places = shared_rows(led, [stream.timing for stream in streams])
    if refusal := too_wide(origin, len(signals) if len(streams) > 1 else 0):
        raise refusal
    if len(time_s) * len(names) > MAX_CELLS:
        raise LogError(f"{origin} has more than the limit of {MAX_CELLS:,} cells. Export fewer channels.")
    channels: list[Channel] = []
    blocks, codes = [], []
    for stream, rows in zip(streams, places, strict=True):
        columns, kept = stream.chosen.signals, stream.timing.rows
        values = stream.table.values_of(columns)
        values = values if np.array_equal(kept, np.arange(len(values))) else values[kept]
        channels += shaped_channels([next(named) for _ in columns], columns, values, stream.timing.rate_hz)
        blocks.append(_placed(values, rows, len(time_s)))
        codes += [_placed(column.values[kept], rows, len(time_s)) for column in stream.chosen.texts]
    return SensorLog(
        time_s,
        blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=1),
        tuple(channels),
        led.rate_hz,
        led.source,
        tuple(places[streams.index(leader)][list(led.restarts)].tolist()),
        _skipped(streams),
        _notes(streams, leader, places),
        tuple(map(_text_channel, names[len(signals) :], texts, codes)),
    )


def _placed(values: Floats, rows: Ints, count: int) -> Floats:
    if len(rows) == count and rows.min() >= 0:
        return values
    placed = np.full((count, *values.shape[1:]), np.nan, order="F")
    placed[rows[rows >= 0]] = values[rows >= 0]
    return placed


def _text_channel(name: str, column: Column, codes: Floats) -> TextChannel:
    """With only the labels that it uses."""
    places = np.nan_to_num(codes, nan=-1).astype(np.intp)
    is_used = np.bincount(places + 1, minlength=len(column.labels) + 1)[1:] > 0
    renumbered = np.append(np.cumsum(is_used) - 1, -1).astype(np.int32)
    return TextChannel(name, tuple(compress(column.labels, is_used)), renumbered[places])


def _notes(streams: list[_Stream], leader: _Stream, places: list[Ints]) -> tuple[str, ...]:
    notes = [note for s in streams for note in (*s.table.notes, *s.timing.notes, *s.chosen.notes)]
    if any((rows < 0).any() or len(rows) != len(leader.timing.rows) for rows in places):
        notes.append("The rate is that of the fastest sensor. A channel is empty in the rows where it has no sample.")
    if outside := [
        s.table.tag or s.table.columns[-1].name for s, r in zip(streams, places, strict=True) if r.min() < 0
    ]:
        count = sum(int((rows < 0).sum()) for rows in places)
        notes.append(
            f"Left out, as they lie before or after the fastest sensor's samples: {count} of {listed(outside)}."
        )
    return tuple(dict.fromkeys(notes))


def _skipped(streams: list[_Stream]) -> tuple[SkippedLines, ...]:
    reasons: dict[int, str] = {}
    for table, timing in ((stream.table, stream.timing) for stream in streams):
        reasons |= table.skipped
        if table.lines is not None and len(timing.rows) < len(table):
            reasons |= dict.fromkeys(
                np.delete(table.lines, timing.rows).tolist(), "a time that is missing or does not fit"
            )
    runs: list[SkippedLines] = []
    for index, reason in sorted(reasons.items()):
        if runs and runs[-1].last == index and runs[-1].reason == reason:
            runs[-1] = replace(runs[-1], last=index + 1)
        else:
            runs.append(SkippedLines(index + 1, index + 1, reason, damaged=reason not in NOT_DAMAGE))
    return tuple(runs)


def preview_log(path: str | Path) -> LogPreview:
    """The columns and first rows of a log, even of one that cannot tell its rate."""
    tables = [part for table in read_source(Path(path))[1] for part in split_table(table, set())]
    leader = leading_table(tables)
    clocks = clock_columns(leader)
    try:
        timing = find_timing(leader, clocks, None, None)
        clock, rate_hz = timing.clock, timing.rate_hz
    except LogError:
        clock, rate_hz = clocks[0] if clocks else None, _ANY_RATE_HZ
    columns: list[Column] = []
    guesses: dict[str | None, str] = {}
    for table in tables:
        own = clock_columns(table)
        chosen = choose_columns(table, own, clock if table is leader else next(iter(own), None))
        kept = [*chosen.signals, *chosen.texts]
        signals = tagged(chosen.signals, table.tag)
        renamed = dict(zip(kept, [*signals, *tagged(chosen.texts, table.tag)], strict=True))
        shown = [c for c in table.columns if c in kept or (table is leader and (c.is_named or c.kind != "sparse"))]
        columns += [renamed.get(column, column) for column in shown]
        channels = shaped_channels(named_channels(signals), chosen.signals, table.values_of(chosen.signals), rate_hz)
        guesses |= {channel.name: channel.role for channel in channels}
    time_column = clock.column.name if clock else None
    cells = tuple(tuple(_shown(column, row) for column in columns) for row in range(min(_PREVIEW_ROWS, len(leader))))
    roles = tuple((guesses | {time_column: "time"}).get(column.name, "other") for column in columns)
    return LogPreview(tuple(unique_names([column.name for column in columns])), cells, roles, time_column)


def _shown(column: Column, row: int) -> str:
    if row >= len(column.values) or not np.isfinite(value := column.values[row]):
        return ""
    return column.labels[int(value)] if column.kind == "text" else f"{value:.15g}"


def describe_log(log: SensorLog) -> dict[str, Any]:
    """Plain values, ready for JSON."""
    gaps_s = gaps_in(log.time_s, 1 / log.rate_hz)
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
