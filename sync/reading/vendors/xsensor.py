"""XSENSOR's insoles: a block for each frame, in which each sensor has its figures and then its grid, toes first."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...model import LogError, Side
from ..table.model import Column, Table
from ..text.cells import parse_number, parse_stamp, split_cells
from ..text.decoding import Text
from ..text.limits import MAX_PIECEWISE_BYTES, MAX_STREAMS
from ..text.names import unit_in, without_unit
from .insoles import newtons_per_unit, row_sums, zone_columns
from .parts import delimiter_in, find_line


@dataclass
class _Grid:
    frame: int
    settings: dict[str, str]  # the latest of each, by its name in lower case
    lines: list[str] = field(default_factory=list)


def read(text: Text) -> list[Table]:
    text.check_size(MAX_PIECEWISE_BYTES, "a grid of cells")
    delimiter = delimiter_in(find_line(text, r"FRAME\W+\d", "a line 'FRAME'")[1])
    stamps_s: dict[int, float | None] = {}
    sums: dict[str, dict[int, list[float]]] = {}
    settings: dict[str, dict[str, str]] = {}
    broken = 0
    for grid in _grids(text, delimiter):
        sensor = grid.settings.get("sensor", "")
        own = settings.setdefault(sensor, grid.settings)
        rows, columns = (int(parse_number(own.get(key, "")) or 0) for key in ("rows", "columns"))
        if len(grid.lines) == rows and columns > 0 and (found := row_sums(grid.lines, delimiter, columns)):
            sums.setdefault(sensor, {})[grid.frame] = found
            stamps_s[grid.frame] = parse_stamp(grid.settings.get("time", ""))
        else:
            broken += 1
    if len(stamps_s) < 2 or len(sums) > MAX_STREAMS:
        raise LogError(f"{text.origin} has fewer than two whole frames of its sensors. Export the whole recording.")
    zones: list[Column] = []
    sides = [_side(sensor) for sensor in sums]
    for (sensor, frames), side in zip(sums.items(), sides, strict=True):
        own = settings[sensor]
        rows, columns = len(next(iter(frames.values()))), int(parse_number(own.get("columns", "")) or 0)
        loads = np.array([frames.get(frame, [np.nan] * rows) for frame in stamps_s])
        width, height = (parse_number(own.get(f"sensel {key}", "")) or 0 for key in ("width", "height"))
        newtons = newtons_per_unit(own.get("units", ""), width * height, own.get("sensel width unit", ""))
        along = 1 - (np.arange(rows) + 0.5) / rows if side or rows > 2.5 * columns else None
        foot = "" if sides.count(side) == 1 else sensor
        zones += zone_columns(loads * (newtons or 1), along, side, "N" if newtons else own.get("units", ""), foot)
    notes = ["Each sensor's grid is summed by zone. The vendor's own groups and figures are not read."]
    if broken:
        notes.append(f"{broken:,} grids are not whole, and are left out.")
    clock = Column("Time", "", "stamp", np.array(list(stamps_s.values()), dtype=float))
    return [Table(text.origin, (clock, *zones), notes=tuple(notes))]


def _grids(text: Text, delimiter: str) -> Iterator[_Grid]:
    """Those of sensors. A group's grid repeats part of its sensor's."""
    settings: dict[str, str] = {}
    grid, frame, in_group = None, 0, False
    for _, lines in text.blocks():
        for line in lines:
            start = line.lstrip(' "')[:1]
            if start.isdigit() or start == "-":
                if grid:
                    grid.lines.append(line)
            elif start.isalpha():
                if grid:
                    yield grid
                name, value, *_ = [*split_cells(line.lower().replace("\xa0", " "), delimiter), ""]
                key = without_unit(name).rstrip(":.")
                frame += key == "frame"
                in_group = key == "group" or (in_group and key not in ("sensor", "frame"))
                if not in_group and len(settings) < 1000:
                    settings |= {key: value, f"{key} unit": unit_in(name)}
                grid = _Grid(frame, dict(settings)) if key == "sensels" and not in_group else None
    if grid:
        yield grid


def _side(sensor: str) -> Side | None:
    found = re.search(r"\b(?:([lr])f|(l)eft|(r)ight)\b", sensor)
    return None if found is None else "left" if "l" in found.groups() else "right"
