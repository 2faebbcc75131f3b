"""Which columns of a table are points, from the ways in which scripts and spreadsheets head them."""

import re
from typing import NamedTuple

from markertrack.formats.table import HEADER_SEARCH_ROWS, plain_name
from markertrack.formats.tracks.readers.columns import Cells, Point, is_number

_ROLES = {
    **{role: role for role in ("x", "y", "z", "status", "likelihood")},
    **dict.fromkeys(("c", "conf", "confidence", "score", "p", "prob", "v", "vis", "visibility"), "confidence"),
}
_ROLE = f"(?P<role>{'|'.join(sorted(_ROLES, key=len, reverse=True))})"
_UNIT = r"(?:_(?:(?P<unit>mm|cm|m)|px|pixels?|norm|normali[sz]ed|pos|position|coord|coordinate))?"
# hip_x, x_hip and x23, then hipX and Xhip, which could be the end or the start of any word
_SPELLINGS = [
    re.compile(form)
    for form in (
        rf"(?P<name>.+)_{_ROLE}{_UNIT}",
        rf"{_ROLE}(?:_|(?=\d))(?P<name>.+?){_UNIT}",
        rf"(?P<name>.+?){_ROLE}{_UNIT}",
        rf"{_ROLE}(?P<name>.+?){_UNIT}",
    )
]
_BARE = re.compile(rf"{_ROLE}(?:_?\d+)?{_UNIT}")
_LONGEST_NAME = 200
STACKED = "table, with two header rows"


class Header(NamedTuple):
    row: int  # its last
    names: list[str]  # one for each column
    points: list[Point]
    unit: str
    title: str


def find_header(cells: Cells) -> Header | None:
    for number, row in enumerate(cells[:HEADER_SEARCH_ROWS]):
        if row and plain_name(row[0]) == "coords":
            names = _deeplabcut_names(cells[: number + 1])
            return Header(number, names, *points_in(names), "DeepLabCut")
        if sum(map(is_number, row)) > 0.8 * len(row) > 0:
            continue
        # Visual3D puts rows that say the same of every column between the names and the axes.
        rows_above = [own for own in reversed(cells[:number]) if own]
        above = next((own for own in rows_above[:4] if len(set(own) - {""}) > 1), [])
        for title, names in ((STACKED, _stacked_names(above, row)), ("table", row)):
            points, unit = points_in(names)
            if len(points) >= 2:
                return Header(number, names, points, unit, title)
    return None


def bare_columns(row: list[str]) -> tuple[dict[str, int], str]:
    """The columns that are called only x, y and so on, and their unit."""
    found = [(at, match) for at, cell in enumerate(row) if (match := _BARE.fullmatch(plain_name(cell)))]
    columns = {_ROLES[match["role"]]: at for at, match in reversed(found) if match["role"] != "status"}
    return columns, next((match["unit"] for _, match in found if match["unit"]), "")


def points_in(names: list[str]) -> tuple[list[Point], str]:
    """Each point that has an x and a y, and their unit. A name that stands twice gives two."""
    best: tuple[list[Point], str] = [], ""
    for spelling in _SPELLINGS:
        points: list[Point] = []
        latest: dict[str, Point] = {}
        units = set()
        for column, name in enumerate(names):
            if len(name) < _LONGEST_NAME and (match := spelling.fullmatch(plain_name(name))):
                key, role = match["name"], _ROLES[match["role"]]
                if role == "confidence" and key in latest and role in latest[key].columns:
                    continue
                if key not in latest or role in latest[key].columns:
                    latest[key] = Point(_as_written(name, key), {})
                    points.append(latest[key])
                latest[key].columns[role] = column
                units |= {match["unit"]} if role == "x" else set()
        points = [point for point in points if {"x", "y"} <= point.columns.keys()]
        if len(points) > len(best[0]):
            best = points, (units.pop() or "") if len(units) == 1 else ""
        if len(points) >= 3:
            break
    return best


def _as_written(name: str, plain: str) -> str:
    """Capitals and colons tell the side and the subject."""
    pattern = r"[\W_]+".join(map(re.escape, plain.split("_")))
    found = re.search(pattern, name, re.IGNORECASE)
    return found[0] if found else plain


def _deeplabcut_names(rows: Cells) -> list[str]:
    """One name for each column, from the rows of individuals, body parts and coordinates."""
    levels = {plain_name(row[0]): row[1:] for row in rows if row}
    several = len(set(levels.get("individuals", ())) - {"", "single"}) > 1
    used = [levels.get(level, []) for level in ("individuals", "bodyparts", "coords")[0 if several else 1 :]]
    return ["frame", *("/".join(parts) for parts in zip(*used, strict=False))]


def _stacked_names(above: list[str], row: list[str]) -> list[str]:
    """One name for each column, from a row of points over a row of X, Y, X, Y."""
    roles = [_BARE.fullmatch(plain_name(cell)) for cell in row]
    starts = [at for at, role in enumerate(roles) if role and role["role"] == "x"]
    if len(starts) < 2:
        return []
    lead, stops = starts[0], [*starts[1:], len(row)]
    padded = above + [""] * (len(row) - len(above))
    titles = [next(filter(None, padded[start:stop]), "") for start, stop in zip(starts, stops, strict=True)]
    written = [cell for cell in above if cell]
    if not all(titles):  # the names stand side by side, with no empty cells to space them
        if not len(starts) <= len(written) <= len(starts) + lead:
            return []
        titles, padded = written[-len(starts) :], written[: -len(starts)] + [""] * lead
    names = [f"{top} {own}".strip() for top, own in zip(padded[:lead], row, strict=False)]
    for title, start, stop in zip(titles, starts, stops, strict=True):
        names += [
            f"{title} {role['role']} {role['unit'] or ''}".strip() if role else cell
            for role, cell in zip(roles[start:stop], row[start:stop], strict=True)
        ]
    return names
