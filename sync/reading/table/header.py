"""Column names, units and a stated rate, from the lines above the data."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..text.cells import MIXED, SPACES, parse_number, parse_stamp, split_cells, without_trailing_blanks
from ..text.names import is_unit, unit_in, words_of
from ..text.rows import SEP_LINE
from .layout import Layout

HEAD_LINES = 1000
_MAX_HEADER_ROWS = 4
_LEAD_IN = re.compile(
    r"^ *(?:#+|//+|%(?!\w+\()|;(?= ))? *(?:(?:columns?|fields|header|(?:data )?format) *[:=] *)?", re.I
)
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_RATE = re.compile(
    r"(?:(?<![a-z])(?:sampl(?:e|ing)|update|output|data|frame|acquisition|measurement)[ _-]?(?:rate|freq(?:uency)?)"
    r"|^\W*(?:rate|freq(?:uency)?|fs|odr))(?:[ _]?[(\[]?(k?hz)[)\]]?)?[\s\"':=,;]+" + _NUMBER + r" ?(k?hz)?",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    r"(?:^\W*(delta_x)|(?:^\W*|sampl(?:e|ing)[ _]?)(?:interval|period))(?:[ _]?[(\[]?(m?s)\b[)\]]?)?[\s\"':=,;]+"
    + _NUMBER
    + r" ?(m?s)?",
    re.IGNORECASE,
)
_ANY_RATE = re.compile(r"(?<![\d.,-])" + _NUMBER + r" ?(k?hz|sps|samples(?:/| per )s(?:ec(?:ond)?)?)\b", re.IGNORECASE)
_OTHER_FREQUENCY = re.compile(
    r"(filter|cut-? ?off|band|pass|[lh]pf|notch|mains|cpu|clock|i2c|spi|pwm)[^,;\t]{0,20}$", re.I
)


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...] = ()  # may be fewer or more than the columns, and blank
    units: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()  # indices of the lines that they came from
    data_from: int = 0  # no earlier line is a row


def find_header(head: list[str], layout: Layout) -> Header:
    start = _first_run_of_rows(head, layout)
    # A device that restarts when its port is opened prints its header after some stale rows.
    for index in [*range(start - 1, -1, -1), *range(start, min(start + 100, len(head)))]:
        if names := _declared_names(head[index], layout):
            return Header(tuple(names), tuple(map(unit_in, names)), (index,), min(index + 1, start))
    for indices, exact in (
        (range(start - 1, -1, -1), True),
        (range(start, min(start + 100, len(head))), True),
        (range(start - 1, max(-1, start - 4), -1), False),
    ):
        for index in indices:
            if _header_cells(head[index], layout, exact):
                return _stack(head, index, layout, exact, min(index + 1, start))
    return Header()


def stated_rate_hz(preamble: Sequence[str]) -> float | None:
    for line in preamble:
        if rate := _RATE.search(line):
            rate_hz = (parse_number(rate[2]) or 0) * (1000 if (rate[1] or rate[3] or "").lower() == "khz" else 1)
        elif (interval := _INTERVAL.search(line)) and (interval[1] or interval[2] or interval[4]):
            step_s = (parse_number(interval[3]) or 0) / (1000 if (interval[2] or interval[4]) == "ms" else 1)
            rate_hz = 1 / step_s if step_s else 0
        else:
            continue
        if 1e-3 < rate_hz < 1e7:
            return rate_hz
    # Unlabelled, as in `recorded at 100 Hz`, a frequency counts only if it is the only one.
    rates_hz = {
        (parse_number(rate[1]) or 0) * (1000 if rate[2].lower() == "khz" else 1)
        for line in preamble
        for rate in _ANY_RATE.finditer(line)
        if not _OTHER_FREQUENCY.search(line[max(0, rate.start() - 30) : rate.start()])
        and not re.match(r" ?(low|high|band|cut|notch|[lh]pf|filter\W*$)", line[rate.end() :], re.IGNORECASE)
    }
    return rates_hz.pop() if len(rates_hz) == 1 and 1e-3 < min(rates_hz) < 1e5 else None


def _first_run_of_rows(head: list[str], layout: Layout) -> int:
    run: list[int] = []
    for index, line in enumerate(head):
        if layout.is_row(line):
            run.append(index)
            if len(run) == 3:
                break
        elif line.strip(" \t,;"):
            run = []
    return run[0] if run else next((n for n, line in enumerate(head) if layout.is_row(line)), len(head))


def _declared_names(line: str, layout: Layout) -> list[str]:
    """Names in a format string, `%int(Time),%float(X)`, or in JSON with a list of columns for each device."""
    names = re.findall(r"%\w+\((\w+)\)", line)
    for listed in re.findall(r'"columns?": *(\[[^\[\]]*\])', line):
        try:
            names += [str(name) for name in json.loads(listed)]
        except (ValueError, RecursionError):
            return []
    return names if layout.fewest_cells <= len(names) <= layout.usual_cells else []


def _header_cells(line: str, layout: Layout, exact: bool) -> list[str]:
    """The line's cells if they could be the columns' names or units."""
    if SEP_LINE.fullmatch(line) or line.rstrip().endswith(("...", "!")) or layout.is_row(line):
        return []
    line = _LEAD_IN.sub("", line)
    for cells in _ways_to_split(line, layout):
        filled = [cell for cell in cells if cell]
        values = sum(parse_number(cell) is not None or parse_stamp(cell) is not None for cell in filled)
        numbered = filled[1:] in ([str(n + first) for n in range(len(filled) - 1)] for first in (0, 1))
        if not filled or not re.search(r"[^\W\d]", filled[0]) or filled[0].endswith(":") or "\ufffd" in line:
            continue
        if 2 * values >= len(filled) and not (numbered and len(filled) > 2):
            continue
        used = len(without_trailing_blanks(cells))
        if exact and len(cells) >= layout.fewest_cells and used <= layout.usual_cells + 1:
            is_title = len(filled) == 1 and layout.fewest_cells > 1 and bool(cells[0])
            if not is_title and (2 * used > layout.fewest_cells or used == len(cells)):
                return cells
        elif not exact and len(filled) > 1 and 0.6 * layout.fewest_cells <= used <= 4 * layout.usual_cells:
            return cells
    return []


def _ways_to_split(line: str, layout: Layout) -> list[list[str]]:
    """A sketch often prints its header with another delimiter than its rows."""
    own = [] if layout.delimiter in (SPACES, MIXED) else [split_cells(line, layout.delimiter)]
    if own and len(own[0]) > 1:
        return own
    ways = [split_cells(line, mark) for mark in "\t,;|" if mark in line]
    ways.append(re.split(r"\s{2,}", line.strip()))
    if layout.delimiter in (SPACES, MIXED) and layout.usual_cells > 1:
        ways.append([cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)])
    if layout.delimiter == MIXED:  # a cell may hold a whole vector or quaternion
        for size in (3, 4):
            ways += [[way[0], *(f"{name}_{n}" for name in way[1:] for n in range(size))] for way in ways[:1]]
        return [way for way in ways if len(way) == layout.usual_cells]
    return [way for way in ways if len(way) > 1 or layout.usual_cells == 1]


def _stack(head: list[str], last: int, layout: Layout, exact: bool, data_from: int) -> Header:
    """Join the header's rows from the bottom up, until they tell the columns apart."""
    names: list[str] = []
    units: list[str] = []
    lines: list[int] = []
    above = [index for index in range(last, max(-1, last - 20), -1) if head[index].strip(" \t,;")]
    for index in above[:_MAX_HEADER_ROWS]:
        cells = _header_cells(head[index], layout, exact)
        if not cells:
            break
        lines.append(index)
        filled = [cell for cell in cells if cell]
        if not units and not names and sum(map(is_unit, filled)) > 0.6 * len(filled):
            units = [cell.strip("()[]*") for cell in cells]
            continue
        names = _joined(cells, names) if names else cells
        named = [name for name in names if name]
        if len(set(named)) == len(named) and not all(words_of(name) in (["x"], ["y"], ["z"]) for name in named):
            break
    names = names or list(units)
    labels = next((line for line in head[:last] if line.startswith("Y_Unit_Label")), "")  # LabVIEW
    units = units or ["", *split_cells(labels, layout.delimiter)[1:]]
    units += [""] * (len(names) - len(units))
    units = [unit or unit_in(name) for name, unit in zip(names, units, strict=False)]
    return Header(tuple(names), tuple(units), tuple(lines), data_from)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A blank in the upper row continues the cell before it, as merged cells are saved."""
    names, group = [], ""
    for above, below in zip(upper + [""] * len(lower), lower + [""] * (len(upper) - len(lower)), strict=False):
        group = above or group
        names.append(f"{group} {below}".strip() if below else above)
    return names
