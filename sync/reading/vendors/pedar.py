"""Novel's Pedar insoles: a line for each frame, with the left insole's numbered cells and then the right one's."""

from dataclasses import replace

import numpy as np

from ...model import Side
from ..table.header import Header
from ..table.model import Column, Table
from ..text.cells import parse_number, split_cells, without_trailing_blanks
from ..text.decoding import Text
from ..text.names import unit_in
from .insoles import zone_columns
from .parts import delimiter_in, find_line, rows_under

_CELLS = 99
# Rows run from the heel, and the usual mask ends the heel at cell 26, the midfoot at 54 and the metatarsals at 82.
_ALONG = np.repeat([0.15, 0.45, 0.7, 0.9], [26, 28, 28, 17])


def read(text: Text) -> list[Table]:
    index, line = find_line(text, r"time ?\[", "the line that begins 'time[secs]'")
    head, delimiter = [above.lower().strip(' \t,;"') for above in text.head(index)], delimiter_in(line)
    clock, *names = without_trailing_blanks(split_cells(line, delimiter))
    if not names:  # some versions name no cell
        first = next((row for row in text.head(index + 5)[index + 1 :] if row.strip()), "")
        delimiter = delimiter_in(first)
        names = [str(n) for n in range(1, len(without_trailing_blanks(split_cells(first, delimiter))))]
    unit = next((above.split()[-1].strip(',;"') for above in head if above.startswith("pressure values in")), "kpa")
    unit = unit.replace("kpa", "kPa").replace("n/", "N/")
    numbers = [parse_number(name) for name in names]
    if are_cells := all(number and number.is_integer() and 0 < number < 1e5 for number in numbers):
        names = [f"{number:.0f}" for number in numbers]
    sides = _sides(names, head, are_cells)
    titles = [f"{side or ''} {'cell ' * are_cells}{name}".strip() for side, name in zip(sides, names, strict=True)]
    units = [unit if are_cells else unit_in(name) for name in names]
    table = rows_under(text, index + 1, Header((clock, *titles), (unit_in(clock), *units)), delimiter)
    if not are_cells:  # forces and centres of pressure, or the figures of a mask
        return [table.with_columns([_as_total(column, names) for column in table.columns])]
    cells = [replace(c, role="force", side=side) for c, side in zip(table.columns[1:], sides, strict=False)]
    zones: list[Column] = []
    for side in filter(None, dict.fromkeys(sides)):
        own = [(int(name), cell.values) for name, cell in zip(names, cells, strict=False) if cell.side == side]
        if [number for number, _ in own] == list(range(1, _CELLS + 1)):
            zones += zone_columns(np.column_stack([values for _, values in own]) / _CELLS, _ALONG, side, unit)
    note = "The file gives no cell's area, so a zone's force is its share of the insole's mean pressure."
    return [table.with_columns([table.columns[0], *cells, *zones]).noting(*[note] * bool(zones))]


def _sides(names: list[str], head: list[str], are_cells: bool) -> list[Side | None]:
    """The right foot's columns begin where the names start again. A lone foot is named by the mask."""
    if are_cells:
        again = [n for n in range(1, len(names)) if int(names[n]) <= int(names[n - 1])]
    else:
        again = [n for n in range(1, len(names)) if names[n] == names[0]]
    both: tuple[Side, Side] = ("left", "right")
    masked = [side for side in both if any(a.startswith(f"{side} insole") and a[-1].isdigit() for a in head)]
    if len(again) == 1:
        return [both[n >= again[0]] for n in range(len(names))]
    if are_cells and len(names) == 2 * _CELLS and masked:
        return [both[n >= _CELLS] for n in range(len(names))]
    return [masked[0] if len(masked) == 1 and not again else None] * len(names)


def _as_total(column: Column, names: list[str]) -> Column:
    is_whole_foot = column.name.lower().startswith(("left force", "right force")) and len(names) <= 6
    return replace(column, role="total_force") if is_whole_foot else column
