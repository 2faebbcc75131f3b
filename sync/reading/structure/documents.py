"""JSON that holds arrays of samples: records, packets of several samples, rows, or an array for each channel."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...model import LogError
from ..table.columns import plain_name, since_midnight
from ..table.header import stated_rate_hz
from ..table.model import Column, Table, listed, text_column, unique_names
from ..text.cells import parse_number, parse_stamp
from ..text.decoding import Text
from ..text.limits import MAX_CELLS, MAX_COLUMNS, MAX_DOCUMENT_BYTES, MAX_STREAMS
from ..text.names import unit_in
from ..time.clocks import clock_columns

Key = tuple[str, ...]
Record = dict[Key, Any]

_MAX_DEPTH = 12
_LONGEST_VECTOR = 4  # more numbers than this in a record's array are samples, not axes
_CONTAINER = re.compile(
    r"data|samples?|values?|records?|rows|readings?|meas(urements?)?|payload|body|results?|items", re.I
)


class _TooLarge(Exception):
    pass


def is_document(text: Text) -> bool:
    """Lines that are each one flat record are read as labelled values are, which forgives a torn one."""
    if not re.match(rb'\s*(?:\[\s*[\[{]|\{\s*")', text.data[:200]):
        return False
    first = text.data.lstrip()[:100_000].partition(b"\n")[0].strip()
    is_record = first.startswith(b"{") and first.rstrip(b",").endswith(b"}")
    return not is_record or bool(re.search(rb"\[\s*[\[{]|\[(?:[^\[\],]*,){4}", first))


def document_tables(text: Text) -> list[Table]:
    text.check_size(MAX_DOCUMENT_BYTES, "JSON")
    document, torn = _parsed(text)
    try:
        settings: Record = _flat(document) if isinstance(document, dict) else {(): document}
        tables = list(_tables(text.origin, settings))
    except _TooLarge:
        raise LogError(f"{text.origin} is JSON with too many fields or levels for a log. Export it as CSV.") from None
    if any(re.search("keypoint|landmark", f"{t.tag} {c.name}", re.IGNORECASE) for t in tables for c in t.columns):
        raise LogError(f"{text.origin} is JSON that holds a body's points. Give it to `markertrack run` as the input.")
    tables = [table for table in tables if len(table) > 2 and any(c.kind == "number" for c in table.columns)]
    if not tables:
        raise LogError(f"{text.origin} is JSON with no array of samples. Export the log as text (CSV).")
    timed = [table for table in tables if clock_columns(table)]
    most = max(map(len, timed or tables))
    kept = timed or [table for table in tables if len(table) == most]
    notes = [f"{torn:,} lines are not whole JSON, and are left out."] if torn else []
    if others := [table.tag or table.columns[0].name for table in tables if table not in kept]:
        notes.append(f"Arrays with no clock of their own are left out: {listed(others)}.")
    lines = [f"{key[-1]}: {value}"[:1000] for key, value in settings.items() if key and not isinstance(value, list)]
    kept = [replace(table, stated_rate_hz=stated_rate_hz(lines)) for table in kept[:MAX_STREAMS]]
    return [kept[0].noting(*notes), *kept[1:]]


def _parsed(text: Text) -> tuple[Any, int]:
    """The document, or the list of those that its lines are and the number that are not."""
    try:
        return json.loads(text.data), 0
    except RecursionError:
        raise LogError(f"{text.origin} is JSON that is nested too deeply. Export it as text (CSV).") from None
    except ValueError as error:
        cause = str(error)
    lines = [line.rstrip(b", \t") for line in text.data.split(b"\n") if line.strip()]
    records = []
    for line in lines:
        try:
            records.append(json.loads(line) if line.lstrip()[:1] in b"[{" else None)
        except (ValueError, RecursionError):
            continue
    records = [record for record in records if record]
    if len(records) < max(2, 0.7 * len(lines)):
        raise LogError(f"{text.origin} is damaged JSON ({cause}). Check that it was saved or copied completely.")
    return records, len(lines) - len(records)


def _flat(value: Any, key: Key = ()) -> Record:
    """Every scalar and array in it, by its path. A short array of numbers is a vector."""
    if len(key) > _MAX_DEPTH:
        raise _TooLarge
    if isinstance(value, dict):
        return {path: leaf for name, part in value.items() for path, leaf in _flat(part, (*key, name)).items()}
    if isinstance(value, list) and len(value) <= _LONGEST_VECTOR and all(isinstance(n, int | float) for n in value):
        axes = "xyz" if len(value) == 3 else "1234"
        return {(*key, axis): number for axis, number in zip(axes, value, strict=False)}
    return {key: value}


def _tables(origin: str, fields: Record, depth: int = 0) -> Iterator[Table]:
    if depth > _MAX_DEPTH:
        raise _TooLarge
    arrays = {key: value for key, value in fields.items() if isinstance(value, list) and value}
    plain: dict[int, dict[Key, list[Any]]] = {}
    for key, items in arrays.items():
        if isinstance(items[0], dict):
            records = [_flat(item) for item in items if isinstance(item, dict)]
            if any(len(part) > 200 for part in records[0].values() if isinstance(part, list)) or len(records) == 1:
                for n, record in enumerate(records[:MAX_STREAMS], 1):  # whole recordings, such as one for each sensor
                    name = next(
                        (value for value in record.values() if isinstance(value, str)), f"{n}" * (len(records) > 1)
                    )
                    yield from _tables(origin, {(*key, name, *path): part for path, part in record.items()}, depth + 1)
            else:
                yield from _from_records(origin, key, records)
        elif isinstance(items[0], list):
            yield from _from_rows(origin, key, items, arrays)
        elif len(items) > _LONGEST_VECTOR:
            plain.setdefault(len(items), {})[key] = items
    for group in plain.values():
        yield _table(origin, (), group)


def _from_rows(origin: str, key: Key, rows: list[Any], arrays: Record) -> Iterator[Table]:
    width = len(rows[0])
    rows = [row for row in rows if isinstance(row, list) and len(row) == width]
    if width > MAX_COLUMNS:
        raise _TooLarge
    lists = [[_name_of(item) for item in items] for items in arrays.values() if len(items) == width]
    names = next((names for names in lists if all(names)), [f"column {n + 1}" for n in range(width)])
    if width and len(rows) > 1:
        table = _table(origin, key, {(name,): [row[n] for row in rows] for n, name in enumerate(unique_names(names))})
        yield table.with_columns([replace(c, is_named=not c.name.startswith("column ")) for c in table.columns])


def _name_of(item: Any) -> str:
    if isinstance(item, dict) and isinstance(item.get("name"), str):
        unit = item.get("units") or item.get("unit")
        return f"{item['name']} ({unit})" if unit else str(item["name"])
    return item if isinstance(item, str) else ""


def _from_records(origin: str, key: Key, records: list[Record]) -> Iterator[Table]:
    """A record that holds arrays is a packet. Each array becomes a table, timed from the packets' stamps."""
    packed = dict.fromkeys(path for record in records for path, value in record.items() if isinstance(value, list))
    if len(packed) > MAX_STREAMS:
        raise _TooLarge
    stamps: set[str] = set()
    for path in packed:
        packets = [record for record in records if isinstance(record.get(path), list) and record[path]]
        samples = [_flat(sample) for packet in packets for sample in packet[path]]
        if len(samples) < 2 or not (table := _table(origin, path[-1:], _by_path(samples))).columns:
            continue
        outer = _table(origin, (), _by_path(packets))
        timers = [clock.column for clock in clock_columns(outer) if clock.is_named] if outer.columns else []
        stamps |= {column.name for column in timers}
        if timers and not any(clock.is_named for clock in clock_columns(table)):
            counts = np.array([len(packet[path]) for packet in packets])
            table = table.with_columns([*(_for_each_sample(timer, counts) for timer in timers), *table.columns])
        yield table
    table = _table(origin, key, _by_path(records))
    if not packed or any(column.kind == "number" and column.name not in stamps for column in table.columns):
        yield table


def _for_each_sample(stamps: Column, counts: Any) -> Column:
    """A packet's stamp is its first sample's. The others follow up to the next packet, unless one was lost."""
    steps = np.diff(stamps.values) / counts[:-1]
    usual = float(np.nanmedian(steps)) if np.isfinite(steps).any() else 0.0
    steps = np.append(np.where(np.abs(steps - usual) < 0.25 * usual, steps, usual), usual)
    places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return replace(stamps, values=np.repeat(stamps.values, counts) + places * np.repeat(steps, counts))


def _by_path(records: list[Record]) -> dict[Key, list[Any]]:
    paths = dict.fromkeys(path for record in records for path, value in record.items() if not isinstance(value, list))
    if len(paths) > MAX_COLUMNS or len(paths) * len(records) > MAX_CELLS / 10:
        raise _TooLarge
    return {path: [record.get(path) for record in records] for path in paths}


def _table(origin: str, key: Key, cells: dict[Key, list[Any]]) -> Table:
    if len(cells) > MAX_COLUMNS:
        raise _TooLarge
    names = unique_names([_worded(path) or plain_name(" ".join(path[-1:])) or "value" for path in cells])
    return Table(origin, tuple(map(_column, names, cells.values())), tag=_worded(key))


def _worded(key: Key) -> str:
    return plain_name(" ".join(part[:100] for part in key if not _CONTAINER.fullmatch(part)))


def _column(name: str, cells: list[Any]) -> Column:
    first = next((cell for cell in cells if cell is not None and cell != ""), None)
    if isinstance(first, str) and parse_number(first) is None:
        if parse_stamp(first) is None:
            return text_column(name, [plain_name(cell) if isinstance(cell, str) else "" for cell in cells])
        stamps_s = np.array([parse_stamp(cell) if isinstance(cell, str) else None for cell in cells], dtype=float)
        return Column(name, "", "stamp", since_midnight(stamps_s))
    numbers = [parse_number(cell) if isinstance(cell, str) else cell for cell in cells]
    values = np.array([n if isinstance(n, int | float) and abs(n) < 1e30 else np.nan for n in numbers], dtype=float)
    return Column(name, unit_in(name), "sparse" if first is None else "number", values)
