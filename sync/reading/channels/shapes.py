"""What a channel measures, from the look of its values, where its name does not say."""

from dataclasses import replace

import numpy as np

from ...model import Channel, Floats, Role
from ..text.names import words_of

_MAX_ROWS = 30_000
_FEWEST_ROWS = 100
_FEWEST_STEPS = 4


def shaped_channels(channels: list[Channel], values: Floats) -> list[Channel]:
    start = max(0, (len(values) - _MAX_ROWS) // 2)
    values = values[start : start + _MAX_ROWS]
    unknown = [n for n, channel in enumerate(channels) if channel.role_from == "none"]
    roles: dict[int, Role] = {}
    for n in unknown:
        if {n + 1, n + 2} <= set(unknown) and n not in roles and _feels_gravity(values[:, n : n + 3]):
            roles |= dict.fromkeys(range(n, n + 3), "acceleration")
    for n in unknown:
        role = None if n in roles else _role_of(values[:, n])
        if role and not (role == "force" and {"x", "y", "z"} & set(words_of(channels[n].name))):  # a marker's height
            roles[n] = role
    for side in {channel.side for channel in channels}:
        foot = [n for n, channel in enumerate(channels) if channel.side == side]
        forces = [n for n in foot if roles.get(n, channels[n].role) == "force"]
        if 2 <= len(forces) <= 8 and not any(channels[n].role in ("heel", "metatarsal", "toe") for n in foot):
            roles |= {forces[n]: role for n, role in _places(values[:, forces]).items()}
    return [replace(c, role=roles[n], role_from="shape") if n in roles else c for n, c in enumerate(channels)]


def _known(values: Floats) -> Floats:
    usable = np.abs(values) < 1e12
    return values[usable if values.ndim == 1 else usable.all(axis=1)]


def _feels_gravity(axes: Floats) -> bool:
    """Three axes whose length is often 1 g, in g or in m/s², and not always."""
    axes = _known(axes)
    if len(axes) < _FEWEST_ROWS or (np.ptp(axes, axis=0) == 0).any():
        return False
    size = np.linalg.norm(axes, axis=1)
    near = max(float(np.mean(np.abs(size / gravity - 1) < 0.12)) for gravity in (1.0, 9.81))
    return near > 0.25 and size.std() > 1e-3 * size.mean() and any(0.9 < np.median(size) / g < 1.6 for g in (1.0, 9.81))


def _role_of(values: Floats) -> Role | None:
    values = _known(values)
    if len(values) < _FEWEST_ROWS:
        return None
    low, median, high = np.percentile(values, [2, 50, 98])
    if high == low or len(np.unique(values)) < 8:
        return None
    level = (values - low) / (high - low)
    if np.mean(np.diff(level) ** 2) > level.var() or len(_rises(level)) < _FEWEST_STEPS:
        return None  # noise, or nothing that repeats
    if low > -0.05 * high and np.mean(level < 0.1) > 0.28 and np.mean(level > 0.5) > 0.1:
        return "force"  # it rests on a floor while the foot is in the air
    if (
        low >= 0
        and np.mean(level > 0.85) > 0.25
        and np.mean((level > 0.5) & (level < 0.8)) < 0.2 < np.mean(level < 0.5)
    ):
        return "force"  # a tight shoe presses on it even in the air, but it leaps to a plateau at each step
    if low < -0.25 * high and high > -0.25 * low and max(abs(values.mean()), abs(median) / 3) < 0.04 * (high - low):
        return "gyroscope" if high - low > 100 else None  # it turns back as far as it turned, at a leg's deg/s
    return None


def _rises(level: Floats) -> Floats:
    """The rows at which a level passes from below 0.3 to above 0.5."""
    decided = np.flatnonzero((level < 0.3) | (level > 0.5))
    return decided[1:][np.diff((level[decided] > 0.5).astype(int)) > 0].astype(float)


def _places(forces: Floats) -> dict[int, Role]:
    """A step rolls from heel to toe, so the sensors of one foot are told apart by when each carries its load."""
    forces = _known(forces)
    if len(forces) < _FEWEST_ROWS:
        return {}
    low, high = np.percentile(forces, [30, 98], axis=0)
    if (high == low).any():
        return {}
    levels = ((forces - low) / (high - low)).clip(0, 1)
    total = levels.max(axis=1)
    starts = _rises(total)
    if len(starts) < _FEWEST_STEPS or np.mean(total < 0.3) < 0.2:
        return {}  # never all unloaded: not one foot
    rows = np.arange(starts[0], starts[-1]).astype(int)
    share = np.interp(rows, starts, np.arange(len(starts))) % 1
    weights = levels[rows] ** 2
    when = share @ weights / np.maximum(weights.sum(axis=0), 1e-9)
    if np.ptp(when) < 0.12:
        return {}
    along = (when - when.min()) / np.ptp(when)
    places: dict[int, Role] = {n: "heel" if along[n] < 0.25 else "metatarsal" for n in range(len(when))}
    if (along >= 0.25).sum() > 1 and np.diff(np.sort(when))[-1] > 0.03:
        places[int(when.argmax())] = "toe"
    return places
