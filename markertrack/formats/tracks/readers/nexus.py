"""Vicon Nexus's text export: sections, of which Trajectories holds the markers."""

from pathlib import Path

from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.formats.table import sections
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.readers import columns


def read(path: Path, cells: columns.Cells) -> Saved:
    found = sections(cells)
    own = next((section for section in found if section.title.casefold() == "trajectories"), None)
    others = ", ".join(section.title for section in found[:12] if section is not own)
    if own is None:
        raise InputError(f"{path} has no Trajectories section, only {others or 'others'}. Export it with them.")
    rows = [at for at in range(own.start + 1, own.stop) if cells[at]]
    if len(rows) < 5:
        raise InputError(f"The Trajectories section of {path} is empty. Export it again.")
    rate, names, axes, units = (cells[at] for at in rows[:4])
    # The columns of velocities, X', follow those of a marker's position with no name of their own.
    points = [
        columns.spatial(name, at) for at, name in enumerate(names) if name and axes[at : at + 1] in (["X"], ["x"])
    ]
    table = columns.body(path, cells, rows[3 if columns.is_number(units[0]) else 4], own.stop, points)
    frames = columns.frames_in(table, 0)
    clock = Clock((frames - 1) / columns.rate_in(path, rate[0]), frames)
    unit = next((cell for cell in units if cell.isalpha()), "mm")
    note = Notice("sections_unused", f"Of {path.name} only the Trajectories are read, and not: {others}.")
    return columns.saved_from(table, "Vicon Nexus", points, clock, unit, [note] if others else [])


def has_trajectories(path: Path) -> bool:
    """They come last, after force plates that may take many megabytes."""
    with path.open("rb") as file:
        blocks = iter(lambda: b"".join(file.readlines(1_000_000)), b"")
        return any(b"trajectories" in block.replace(b"\0", b"").lower() for block in blocks)
