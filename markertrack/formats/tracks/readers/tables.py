"""Tables with a header: ours, DeepLabCut's, Kinovea's, and whatever a script saved of a pose model's points."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.errors import InputError
from markertrack.formats.table import HEADER_SEARCH_ROWS, Table, plain_name
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.readers import bare, clocks, columns, headers

_PERSON = re.compile(r"(?:person|people|human|subject|track|tracker|object|detection)_?(?:n|no|id|idx|index|num)?|id")
_POINT = re.compile(
    r"(?:landmark|keypoint|kpt?|joint|marker|point|body_?part|part|node)s?_?(?:name|label|n|no|id|idx|index|num)?"
    r"|name|label"
)
_SOURCE = re.compile(r"(?:video|clip|trial)_?(?:name|id|file|path)?")
_TUPLE = re.compile(r"[(\[]\s*([-+.\deE]+(?:[,\s]+[-+.\deE]+){1,3})\s*[)\]]")
_POSE_POINTS = 12  # a table with as many is a pose model's, in which a frame that stands twice has two people
_MAX_LONG_POINTS = 1000


def read(path: Path, cells: columns.Cells, fps: float | None) -> Saved:
    cells = _with_tuples_spread([_rejoined(row) for row in cells[:HEADER_SEARCH_ROWS]] + cells[HEADER_SEARCH_ROWS:])
    if header := headers.find_header(cells):
        return _wide(Table.below(path, cells, header.row, header.names), header, fps)
    for number, row in enumerate(cells[:HEADER_SEARCH_ROWS]):
        own, unit = headers.bare_columns(row)
        if {"x", "y"} <= own.keys():
            return _long(Table.below(path, cells, number, row), columns.Point("", own), unit, fps)
    return bare.read(path, cells)


def _wide(table: Table, header: headers.Header, fps: float | None) -> Saved:
    first = table.rows[0][1] if table.rows else []
    if not any(map(columns.is_number, first)) and {cell.casefold() for cell in first} - {"", "nan"}:  # a row of units
        unit = "".join(first[header.points[0].columns["x"] :][:1])
        table, header = replace(table, rows=table.rows[1:]), header._replace(unit=unit)
    counter = _column(table, clocks.FRAME)
    repeated = counter is not None and len(set(table.texts(counter))) < len(table.rows)
    crowd = len(set(table.texts(_column(table, _PERSON)))) > 1 or (repeated and len(header.points) >= _POSE_POINTS)
    _refuse_several_videos(table)
    clock, notes = clocks.of_table(table, fps, repeats=crowd)
    if header.title == headers.STACKED and clock.time_s is not None and not crowd:
        clock = clock._replace(time_s=columns.evened(clock.time_s, 0.001))
    points = _with_sides(table, header.points)
    return columns.saved_from(table, header.title, points, clock, header.unit, notes, crowd=crowd)


def _with_sides(table: Table, points: list[columns.Point]) -> list[columns.Point]:
    """Our table of two legs has `hip` and `other_hip`, and their sides in columns of their own."""
    sides = [set(table.texts(table.find(name))) - {""} for name in ("side", "other_side")]
    if sides not in ([{"left"}, {"right"}], [{"right"}, {"left"}]) or not any("other_" in own.name for own in points):
        return points
    main, other = (side.pop() for side in sides)
    return [
        point._replace(name=f"{other if point.name.startswith('other_') else main}_{point.name.removeprefix('other_')}")
        for point in points
    ]


def _long(table: Table, point: columns.Point, unit: str, fps: float | None) -> Saved:
    """A row for each point of each frame."""
    _refuse_several_videos(table)
    labelled = [at for at, name in enumerate(table.names) if _POINT.fullmatch(plain_name(name))]
    clock, notes = clocks.of_table(table, fps, repeats=True)
    moments = np.asarray(clock.time_s if clock.frames is None else clock.frames).tolist()
    labelled = [at for at in labelled if len(set(zip(moments, table.texts(at), strict=True))) > len(set(moments))]
    labelled = [at for at in labelled if len(set(table.texts(at))) <= len(table.rows) / 2]
    # A column of words says more than one of numbers. With neither, ImageJ's tracks are the points.
    labelled.sort(key=lambda at: columns.is_number(table.texts(at)[0]))
    person = _column(table, _PERSON)
    label, person = (labelled[0], person) if labelled else (person, None)
    position = columns.position_in(table, *columns.with_true_axes(table, [point]))
    if len(set(moments)) == len(moments):
        return bare.from_clicks(table.path, position)
    rows: dict[tuple[float, str], int] = {}
    places: dict[str, dict[int, int]] = {}
    firsts: list[int] = []
    counts: list[int] = []
    for index, (moment, who, name) in enumerate(zip(moments, table.texts(person), table.texts(label), strict=True)):
        if (row := rows.setdefault((moment, who), len(rows))) == len(firsts):
            firsts.append(index)
            counts.append(0)
        counts[row] += 1
        if places.setdefault(name or f"point {counts[row]}", {}).setdefault(row, index) != index:
            raise table.fault(index, f"{name[:40]} stands twice in one frame. Give each person a number of their own.")
        if len(places) > _MAX_LONG_POINTS:
            raise table.fault(index, f"the table has over {_MAX_LONG_POINTS:,} points. Save only those of the body.")
    indexes = list(places.values())

    def position_of(at: int) -> Floats:
        result = np.full((len(firsts), position.shape[1]), np.nan)
        result[list(indexes[at])] = position[list(indexes[at].values())]
        return result

    clock = Clock(
        None if clock.time_s is None else clock.time_s[firsts], None if clock.frames is None else clock.frames[firsts]
    )
    crowd = len({moment for moment, _ in rows}) < len(rows)
    return Saved(
        table.path, "table, a row to a point", list(places), position_of, clock, unit, crowd, notes=tuple(notes)
    )


def _column(table: Table, pattern: re.Pattern[str]) -> int | None:
    return next((at for at, name in enumerate(table.names) if pattern.fullmatch(plain_name(name))), None)


def _refuse_several_videos(table: Table) -> None:
    if len(videos := list(dict.fromkeys(filter(None, table.texts(_column(table, _SOURCE)))))) > 1:
        raise InputError(
            f"{table.path} holds {len(videos)} recordings, such as {videos[0][:40]!r} and {videos[1][:40]!r}. "
            "Save each as a file of its own."
        )


def _rejoined(row: list[str]) -> list[str]:
    """Names in single quotes may hold the spaces that part the cells."""
    if not row or not all(cell[:1] == "'" or cell[-1:] == "'" for cell in row if cell):
        return row
    return re.findall(r"'([^']*)'", " ".join(row)) if any(cell.count("'") == 1 for cell in row) else row


def _with_tuples_spread(cells: columns.Cells) -> columns.Cells:
    """Python writes a point into one cell, as (x, y). Each of its numbers gets a column."""
    sizes = {
        at: len(re.split(r"[,\s]+", match[1]))
        for row in cells[1:200]
        for at, cell in enumerate(row)
        if cell[:1] in ("(", "[") and (match := _TUPLE.fullmatch(cell))
    }
    if len(sizes) < 3:
        return cells

    def spread(cell: str, size: int, heading: bool) -> list[str]:
        if heading:
            return [f"{cell} {role}" for role in ("x", "y", "z", "visibility")[:size]]
        match = _TUPLE.fullmatch(cell)
        return [*(re.split(r"[,\s]+", match[1]) if match else ()), *[""] * size][:size]

    top = next(row for row in cells if row)
    return [
        [
            part
            for at, cell in enumerate(row)
            for part in (spread(cell, sizes[at], row is top) if at in sizes else [cell])
        ]
        for row in cells
    ]
