"""What a channel measures, from the look of its values. A wrong role misleads, so a guess must be sure."""

import re
from dataclasses import replace

import numpy as np

from ...model import Channel, Floats, Role
from ..table.model import Column
from ..text.names import without_unit, words_of

_MAX_ROWS = 30_000
_FEWEST_ROWS = 100
_FEWEST_STEPS = 4
_SAYS_NOTHING = re.compile(
    r"[a-z]|\d+|adc|ai|ain|analog|ch|chan(nel)?|col(umn)?|data|field|in(put)?|left|right|pin|raw|read(ing)?|sens(or)?"
    r"|signal|val(ue)?|var|volt(age|s)?"
)
_RAW_UNIT = re.compile(r"|m?v|volts?|adc|raw|counts?|lsb|bits?|a\.?u\.?|-", re.IGNORECASE)
_ATMOSPHERES = (1.0, 14.7, 101.3, 760.0, 1013.0, 101_300.0)  # in bar, psi, kPa, mmHg, hPa and Pa
_SWING_BELOW_HZ = 6.0


def shaped_channels(channels: list[Channel], columns: list[Column], values: Floats, rate_hz: float) -> list[Channel]:
    """A shape gives a role only where the name and unit say nothing, and a place only to a force that has none."""
    start = max(0, (len(values) - _MAX_ROWS) // 2)
    values = values[start : start + _MAX_ROWS]
    unsettled = [n for n, column in enumerate(columns) if not column.role]
    unknown = [n for n in unsettled if channels[n].role_from == "none" and _says_nothing(columns[n])]
    roles: dict[int, Role] = dict.fromkeys(_accelerometer_axes(values, unknown), "acceleration")
    for n in unknown:
        role = None if n in roles else _role_of(values[:, n], rate_hz)
        if role and not {"x", "y", "z"} & set(words_of(columns[n].name)):  # those may be a marker's
            roles[n] = role
    roles |= {n: "other" for n in unsettled if _is_no_foot_force(channels[n], values[:, n])}
    for side in {channel.side for channel in channels}:
        foot = [n for n in unsettled if channels[n].side == side]
        forces = [n for n in foot if roles.get(n, channels[n].role) == "force"]
        if 2 <= len(forces) <= 8 and not any(channels[n].role in ("heel", "metatarsal", "toe") for n in foot):
            roles |= {forces[n]: role for n, role in _places(values[:, forces]).items()}
    return [replace(c, role=roles[n], role_from="shape") if n in roles else c for n, c in enumerate(channels)]


def _says_nothing(column: Column) -> bool:
    words = words_of(without_unit(column.name))
    return bool(_RAW_UNIT.fullmatch(column.unit)) and all(map(_SAYS_NOTHING.fullmatch, words))


def _is_no_foot_force(channel: Channel, values: Floats) -> bool:
    """Two names have a second meaning: `pressure` may be the air's, and `GRF` a muscle's initials."""
    words = set(words_of(channel.name))
    may_be_air = channel.role == "force" and not channel.side and {"pressure", "press", "druck", "presion"} & words
    may_be_muscle = channel.role == "total_force" and "grf" in words and not channel.unit.endswith("N")
    if not (may_be_air or may_be_muscle) or not len(values := _known(values)):
        return False
    low, middle, high = np.percentile(values, [2, 50, 98])
    if may_be_air:
        return bool(high - low < 0.02 * middle and any(0.6 < middle / level < 1.08 for level in _ATMOSPHERES))
    swings_both_ways = min(middle - low, high - middle) > (high - low) / 4
    return bool(swings_both_ways and np.mean(np.diff(values > middle)) > 0.05)


def _accelerometer_axes(values: Floats, unknown: list[int]) -> list[int]:
    """Three columns in a row that feel gravity. Of threes that overlap, only one that is in step with the rest."""
    firsts = [n for n in unknown if {n + 1, n + 2} <= set(unknown) and _feels_gravity(values[:, n : n + 3])]
    sure = [n for n in firsts if unknown.index(n) % 3 == 0 or not any(0 < abs(n - other) < 3 for other in firsts)]
    return [n + axis for n in sure for axis in range(3)]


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
    is_shaken = np.percentile(size, 98) > 1.05 * np.median(size) and size.max() > 1.1  # as no quaternion is
    return near > 0.25 and is_shaken and any(0.9 < np.median(size) / g < 1.6 for g in (1.0, 9.81))


def _role_of(values: Floats, rate_hz: float) -> Role | None:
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
        return "gyroscope" if _swings_like_a_foot(values, max(rate_hz, 1)) else None  # it turns back as far
    return None


def _swings_like_a_foot(rate_dps: Floats, rate_hz: float) -> bool:
    """It rests at zero in stance, is smooth where an acceleration jolts, and adds up to a foot's range of angles."""
    span = np.ptp(np.percentile(rate_dps, [2, 98]))
    power = np.abs(np.fft.rfft(rate_dps - rate_dps.mean())) ** 2
    slow_share = power[np.fft.rfftfreq(len(rate_dps), 1 / rate_hz) < _SWING_BELOW_HZ].sum() / power.sum()
    window = min(round(2 * rate_hz), len(rate_dps))
    angles_deg = np.cumsum(rate_dps[: len(rate_dps) // window * window].reshape(-1, window), axis=1) / rate_hz
    range_deg = np.percentile(np.ptp(angles_deg, axis=1), 75)
    rests = np.mean(np.abs(rate_dps) < 0.04 * span) > 0.15
    return bool(rests and slow_share > 0.8 and 100 < span < 1500 and 35 < range_deg < 130)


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
