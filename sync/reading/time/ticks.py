"""Make a column of clock ticks rise: undo wraps, drop torn stamps, put late packets back, join restarts."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...model import Floats
from ..table.model import Ints
from ..text.cells import DAY_S

_BINARY_PERIODS = [2.0**bits for bits in (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 15, 16, 20, 24, 31, 32)]
# Of two that fit as well, the first is taken: a counter that stops one short of a power of two is rare.
_WHOLE_PERIODS = [*sorted([*_BINARY_PERIODS, 100.0, 1e3, 1e4, 6e4, 1e5, 1e6, 1000 * DAY_S]), 255.0, 65_535.0]
_DECIMAL_PERIODS = [60.0, 65.536, 512.0, 3600.0, 4294.967296, DAY_S, 512_000.0, 4_294_967.296]
_LATE_STEPS = 12  # a packet may be this far out of order; further back is a restart
_JUMP_STEPS = 20
_LONE_JUMP_STEPS = 100
_SOLID_ROWS = 10


@dataclass(frozen=True, eq=False)
class Ticks:
    rows: Ints  # those that are kept, in order of time
    ticks: Floats  # for each of them; never decreases
    restarts: tuple[int, ...]  # places in `rows`
    wraps: int
    reordered: int


def usual_step(ticks: Floats) -> float:
    """The median step forward, or 0."""
    steps = np.diff(ticks[:200_000])
    steps = steps[steps > 0] if (steps > 0).any() else np.diff(np.unique(ticks))
    return float(np.median(steps)) if len(steps) else 0.0


def rising_ticks(values: Floats, is_time_of_day: bool = False) -> Ticks:
    rows = np.flatnonzero(np.isfinite(values))
    step = usual_step(values[rows])
    ticks, wraps = _unwrapped(values[rows], step, is_time_of_day)
    # Rows that share a burst's stamp are tiny steps apart, which says nothing of how far the clock may jump.
    stride = max(step, float(np.percentile(np.diff(ticks[:200_000]), 90))) if len(ticks) > 50 else step
    kept = _believable(ticks, stride)
    rows, ticks = rows[kept], ticks[kept]
    restarts = (np.flatnonzero(np.diff(ticks) < -min(_LATE_STEPS, len(ticks) / 8) * stride) + 1).tolist()
    reordered = int((np.diff(ticks) < 0).sum()) - len(restarts)
    for start, stop in pairwise([0, *restarts, len(ticks)]):
        if reordered:
            order = start + np.argsort(ticks[start:stop], kind="stable")
            rows[start:stop], ticks[start:stop] = rows[order], ticks[order]
        if start:
            ticks[start:stop] += ticks[start - 1] + step - ticks[start]
    return Ticks(rows, ticks, tuple(restarts), wraps, reordered)


def _unwrapped(ticks: Floats, step: float, is_time_of_day: bool) -> tuple[Floats, int]:
    steps = np.diff(ticks)
    back = np.flatnonzero(steps < 0)
    if not len(back):
        return ticks, 0
    low, high = np.percentile(ticks, [1, 99])
    if is_time_of_day:
        periods = [3600.0, DAY_S / 2, DAY_S]
    else:
        periods = _WHOLE_PERIODS if (ticks == np.round(ticks)).all() else _DECIMAL_PERIODS
    best = (0, 0.0, back[:0])
    for period in (period for period in periods if period > high - min(low, 0) - step / 2 and period > 3 * step):
        across = steps[back] + period
        slack = min(max(4 * step, 0.005 * period), 500 * step)
        fits = (across > (-step if is_time_of_day else 0)) & (across <= (period / 4 if period == DAY_S else slack))
        score = int(fits.sum() + (np.abs(across - step) < step / 2).sum())
        if score > best[0]:
            # Once a counter is seen to wrap again and again, a wrap that hides in a gap is one too.
            habit = fits.sum() >= max(3, 0.6 * len(back))
            best = (score, period, back[(across > 0) & (across < 0.8 * period)] if habit else back[fits])
    _, period, wraps = best
    added = np.zeros(len(ticks))
    added[wraps + 1] = period
    return ticks + np.cumsum(added), len(wraps)


def _believable(ticks: Floats, step: float) -> Ints:
    """All but the short runs that do not fit between the long ones: torn stamps, and a buffer's stale rows."""
    steps = np.diff(ticks)
    cuts = np.flatnonzero((steps < -_LATE_STEPS * step) | (steps > _JUMP_STEPS * step)) + 1
    starts, stops = np.append(0, cuts), np.append(cuts, len(ticks))
    solid = np.flatnonzero(stops - starts >= min(_SOLID_ROWS, (stops - starts).max()))
    keep = np.ones(len(ticks), dtype=bool)
    reached = -np.inf
    for run, (start, stop) in enumerate(zip(starts.tolist(), stops.tolist(), strict=True) if len(cuts) else ()):
        following = int(np.searchsorted(solid, run))
        if following == len(solid) or solid[following] != run:
            ahead = ticks[starts[solid[following]]] if following < len(solid) else np.inf
            nearest = min(ticks[start] - reached, ahead - ticks[stop - 1])
            at_an_end = np.isinf(ahead - reached)
            if nearest < 0 or (at_an_end and stop - start == 1 and nearest > _LONE_JUMP_STEPS * step):
                keep[start:stop] = False
                continue
        reached = ticks[stop - 1]
    return np.flatnonzero(keep)
