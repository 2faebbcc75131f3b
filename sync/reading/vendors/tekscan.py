"""Tekscan's ASCII exports, such as F-Scan's: a header of settings, and then a grid of cells for each frame."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from ...model import Floats, LogError, Side
from ..table.columns import read_table
from ..table.model import Table, time_column
from ..text.cells import parse_number, split_cells
from ..text.decoding import Text
from ..text.limits import MAX_PIECEWISE_BYTES
from .insoles import newtons_per_unit, row_sums, zone_columns
from .parts import delimiter_in, find_line, lacking

_FRAME = re.compile(rb'^[ "]*Frame\W{1,4}(\d{1,9})[^\n]*\n', re.MULTILINE | re.IGNORECASE)


def read(text: Text) -> list[Table]:
    text.check_size(MAX_PIECEWISE_BYTES, "a grid of cells")
    index, _ = find_line(text, "ASCII_DATA", "the line 'ASCII_DATA @@'")
    words = [re.split(r'[\s;"]+|,(?!\d)', line.strip(' \t,;"')) for line in text.head(index)]
    settings = {own[0].upper(): own[1:] for own in words}

    def number(key: str) -> float | None:
        return parse_number("".join(settings.get(key, [])[:1]))

    step_s, rows, columns = number("SECONDS_PER_FRAME"), int(number("ROWS") or 0), int(number("COLS") or 0)
    rate_hz = 1 / step_s if step_s and 1e-7 < step_s < 1e3 else None
    body = text.part(index + 1, text.line_count)
    _, *pieces = _FRAME.split(body.data)
    if not pieces:  # a graph of force over time, which is a plain table
        table = read_table(body).renumbered(np.arange(index + 1, text.line_count))
        return [replace(table, stated_rate_hz=rate_hz)]
    if not (rate_hz and rows > 0 and columns > 0):
        raise lacking(text, "ROWS, COLS or SECONDS_PER_FRAME")
    frames, sums, outline = [], [], list[list[str]]()
    for frame, grid in zip(pieces[::2], pieces[1::2], strict=True):
        lines = [line for line in grid.partition(b"@@")[0].decode(errors="replace").split("\n") if line.strip(' \t,;"')]
        if len(lines) == rows and (found := row_sums(lines, delimiter_in(lines[0]), columns)):
            frames.append(int(frame))
            sums.append(found)
            outline = outline or [split_cells(line, delimiter_in(line))[:columns] for line in lines]
    if len(frames) < 2:
        raise LogError(f"{text.origin} has fewer than two whole frames of {rows} rows. Export the whole movie.")
    unit = " ".join(settings.get("UNITS", [])) or "raw"
    newtons = newtons_per_unit(unit, number("SENSEL_AREA"), "".join(settings.get("SENSEL_AREA", [])[1:2]))
    along = _along(np.array([sum(cell != "B" for cell in cells) for cells in outline]), np.max(sums, axis=0))
    side = _side([" ".join(settings.get("FILENAME", [])), text.origin])
    zones = zone_columns(np.array(sums) * (newtons or 1), along, side, "N" if newtons else unit)
    notes = [f"Each frame's grid of {rows} by {columns} cells is summed{' by zone' * (along is not None)}."]
    if side:
        notes.append(f"The file's name says that it is the {side} foot.")
    if broken := len(pieces) // 2 - len(frames):
        notes.append(f"{broken:,} frames are not whole, and are left out.")
    return [Table(text.origin, (time_column((np.array(frames) - 1) / rate_hz), *zones), notes=tuple(notes))]


def _along(widths: Floats, peaks: Floats) -> Floats | None:
    """Each row's place from heel to toe, if the outline is an insole's. Its wider half is the front."""
    used = np.flatnonzero(widths)
    if len(used) < 2 * max(widths.max(), 4) or len(set(widths[used].tolist())) < 4:
        return None
    middle = (used[0] + used[-1] + 1) // 2
    loaded = np.flatnonzero(peaks > 0.02 * peaks.max())
    if len(loaded) and np.ptp(loaded) > 0.6 * np.ptp(used):  # the insole is cut to the shoe, but its outline is not
        used = loaded
    along: Floats = (np.arange(len(widths)) - used[0] + 0.5) / (used[-1] - used[0] + 1)
    return along if widths[middle:].sum() > widths[:middle].sum() else 1 - along


def _side(paths: list[str]) -> Side | None:
    """F-Scan ends a movie's name in L or R."""
    for stem in (PurePath(path.replace("\\", "/")).stem for path in paths):
        found = re.findall(r"(?i:(?<![a-z])(?:left|right))|(?<=[\d_ a-z-])[LR](?=(?:_[A-Z])?$)", stem)
        if len(letters := {word[0].lower() for word in found}) == 1:
            return "left" if "l" in letters else "right"
    return None
