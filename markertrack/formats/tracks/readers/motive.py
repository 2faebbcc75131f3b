"""OptiTrack Motive's CSV export: markers, and the bones and rigid bodies that were solved from them."""

from itertools import zip_longest
from pathlib import Path

from markertrack.errors import InputError
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.readers import columns


def read(path: Path, cells: columns.Cells) -> Saved:
    top = next((row for row in cells if row[:1] == ["Format Version"]), [])
    facts = dict(zip(top[::2], top[1::2], strict=False))
    axes_row = next((at for at, row in enumerate(cells[:100]) if row[:1] == ["Frame"] and "X" in row), None)
    header = [row for row in cells[:axes_row] if row and row is not top]
    kinds = next((at for at, row in enumerate(header) if any(cell.endswith(("Marker", "Bone")) for cell in row)), None)
    if axes_row is None or kinds is None or len(header) < kinds + 3:
        raise InputError(f"{path} lacks the header rows of Motive's markers. Export it with headers and markers.")
    found: dict[str, columns.Point] = {}
    described = zip_longest(header[kinds], header[kinds + 1], header[-1], cells[axes_row], fillvalue="")
    for at, (kind, name, quantity, axis) in enumerate(described):
        if (quantity, axis) != ("Position", "X") or (kind == "Bone" and facts.get("Coordinate Space") == "Local"):
            continue
        name += " bone" if kind == "Bone" else ""  # a bone starts at the joint above it
        if kind == "Marker" or name not in found:  # a Bone Marker is where the model expects the Marker of that name
            found[name] = columns.spatial(name, at)
    points = list(found.values())
    table = columns.body(path, cells, axes_row + 1, None, points)
    clock = Clock(table.numbers(1, required=True), columns.frames_in(table, 0))
    return columns.saved_from(table, "OptiTrack Motive", points, clock, facts.get("Length Units", ""))
