"""Points that were given to the other leg."""

from itertools import product

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.formats.tracks.measures import lengths
from markertrack.formats.tracks.model import Leg

# A tool may swap the knees, the ankles or both. A state has a bit for each.
_STATES = np.array(list(product((0, 1), repeat=2)))
# Costs are in leg lengths by which points miss the place that their last two frames predict.
_COST_PER_S = np.array([0.0, 1.5, 2.5, 1.0])  # of each state: the tool is mostly right
_CHANGE_COST = 0.12
_WORST_MISS = 0.6  # a stray point is no evidence
_UNKNOWN_MISS = 0.04
_CLEARLY_NEARER = 0.1


def swapped(time_s: Floats, left: Leg, right: Leg, leg_length: float) -> dict[str, Bools]:
    """For each part, the frames in which to exchange the legs so that both move most smoothly."""
    if len(time_s) < 3:
        return {}
    pairs = {part: np.array([left[part], right[part]]) / leg_length for part in left if part in right}
    before, last, now = np.indices((4, 4, 4))
    costs = _CHANGE_COST * (last != now) + _COST_PER_S[now] * np.median(np.diff(time_s))
    for bit, part in zip(_STATES.T, ("knee", "ankle"), strict=True):
        costs = costs + _misses(time_s, pairs[part])[:, bit[before] ^ bit[now], bit[last] ^ bit[now]]
    knees, ankles = _STATES[_cheapest(costs)].T == 1
    found = {"hip": knees, "knee": knees, "ankle": ankles}
    # Heels and toes are also swapped by themselves. Each stays with its ankle unless it is clearly at the other.
    for part in {"heel", "toe"} & pairs.keys():
        own, other = (lengths(pairs[part] - pairs["ankle"][::way]) for way in (1, -1))
        found[part] = ankles ^ (np.nansum(own - other, axis=0) > _CLEARLY_NEARER * np.isfinite(own - other).sum(axis=0))
    return found


def _misses(time_s: Floats, pair: Floats) -> Floats:
    """(frames - 2, 2, 2): by whether each of the two frames before is exchanged against this one."""
    steps_s = np.diff(time_s)
    onwards = (steps_s[1:] / steps_s[:-1]).clip(max=3)[:, None]
    misses = np.empty((len(time_s) - 2, 2, 2))
    for first, second in product((0, 1), repeat=2):
        before, last = pair[:: 1 - 2 * first, :-2], pair[:: 1 - 2 * second, 1:-1]
        miss = lengths(pair[:, 2:] - last - (last - before) * onwards).clip(max=_WORST_MISS)
        misses[:, first, second] = np.nan_to_num(miss, nan=_UNKNOWN_MISS).sum(axis=0)
    return misses


def _cheapest(costs: Floats) -> list[int]:
    """Viterbi's path, where each cost is that of three states in a row."""
    totals = _CHANGE_COST * (1 - np.eye(4)) + 1e-3 * _COST_PER_S[:, None]
    came_from = np.empty((len(costs), 4, 4), np.uint8)
    for frame, cost in enumerate(costs):
        options = totals[:, :, None] + cost
        came_from[frame], totals = options.argmin(axis=0), options.min(axis=0)
    last, now = divmod(int(totals.argmin()), 4)
    path = [now, last]
    for earlier in came_from[::-1]:
        path.append(int(earlier[path[-1], path[-2]]))
    return path[::-1]
