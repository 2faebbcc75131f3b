"""A C3D file's analog channels, on the clock of its points and events."""

from pathlib import Path

import numpy as np

from ...model import LogError, Role
from ..c3d_file import C3dFile, read_c3d
from ..table.columns import plain_name
from ..table.model import Column, Table, time_column, unique_names
from ..text.limits import too_wide

# Which of a plate's channels are vertical forces, by the plate's type. Type 3 has one at each corner.
_VERTICAL: dict[int, tuple[Role, tuple[int, ...]]] = {
    **dict.fromkeys((1, 2, 4), ("total_force", (2,))),
    **dict.fromkeys((3, 7), ("force", (4, 5, 6, 7))),
}


def c3d_tables(path: Path) -> list[Table]:
    file = read_c3d(path)
    with np.errstate(all="ignore"):
        samples, rate_hz = file.analog()
        samples[~(np.abs(samples) < 1e30)] = np.nan
    count, width = samples.shape
    if count < 2:
        raise LogError(f"{path} is a C3D file with no analog channels. For its points, give it to `markertrack run`.")
    if refusal := too_wide(str(path), width):
        raise refusal
    labels, units = ([*file.texts(f"ANALOG:{key}"), *[""] * width] for key in ("LABELS", "UNITS"))
    names = unique_names(["time", *(plain_name(labels[n]) or f"channel {n + 1}" for n in range(width))])[1:]
    roles, corners = _plates(file, width)
    columns = [Column(names[n], plain_name(units[n]), "number", samples[:, n], role=roles.get(n)) for n in range(width)]
    columns += [
        Column(f"plate {plate} Fz", columns[own[0]].unit, "number", samples[:, own].sum(axis=1), role="total_force")
        for plate, own in corners.items()
    ]
    notes = [f"The file ends {file.lost_frames:,} frames early."] if file.lost_frames else []
    clock = time_column((file.first_frame - 1) / file.rate_hz + np.arange(count) / rate_hz)
    return [Table(str(path), (clock, *columns), stated_rate_hz=rate_hz, notes=tuple(notes))]


def _plates(file: C3dFile, width: int) -> tuple[dict[int, Role], dict[int, list[int]]]:
    """The roles of the plates' channels, and the corners of each plate that has no total."""
    types, wired = (np.nan_to_num(file.numbers(f"FORCE_PLATFORM:{key}")).clip(0, 1e6) for key in ("TYPE", "CHANNEL"))
    roles: dict[int, Role] = {}
    corners: dict[int, list[int]] = {}
    if not len(types) or len(wired) % len(types) or len(wired) < 6 * len(types):
        return roles, corners
    for plate, (kind, row) in enumerate(zip(types, wired.astype(int).reshape(len(types), -1) - 1, strict=True), 1):
        if int(kind) in _VERTICAL:
            role, places = _VERTICAL[int(kind)]
            own = {place: n for place, n in enumerate(row[: 8 if role == "force" else 6].tolist()) if 0 <= n < width}
            roles |= {n: role if place in places else "other" for place, n in own.items()}
            if role == "force" and set(places) <= set(own):
                corners[plate] = [own[place] for place in places]
    return roles, corners
