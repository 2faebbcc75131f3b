"""Points that no leg could have had."""

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.formats.tracks.measures import known, lengths, runs
from markertrack.formats.tracks.model import Leg

# A step is a jump when it differs from the steps round it by more than all of these allow. They are in leg lengths.
_JUMP = 0.1
_JUMP_PER_S2 = 45.0  # what a runner's foot really does between frames
_JUMP_PER_JITTER = 5.0
_PLAIN_JUMP = 2.0  # times that limit: less is no reason to drop more than a frame or two
_LONGEST_TRIP_S = 0.5
_STILL = 1e-4
_SHORTEST_FREEZE_S = 0.1
# From a leg length a second, no point stops dead in the first of these, nor a hip in the second, over which a tool's
# filter spreads the stop.
_ABRUPT_S, _SMOOTHED_S = 0.1, 0.35
_BONE_SHARES = (0.45, 1.45)  # of its usual length
_LONGEST_FOOT = 0.55


def frozen(time_s: Floats, leg: Leg, leg_length: float) -> dict[str, Bools]:
    """A tool that loses a point may repeat it. Unlike a real rest, that ends in a jump or stops a leg in full swing."""
    steps = {part: lengths(np.diff(point, axis=0)) / leg_length for part, point in leg.items()}
    steps_s = np.diff(time_s)
    found = {part: np.zeros(len(time_s), bool) for part in leg}

    def rests(still: Bools) -> list[tuple[int, int]]:
        return [(a, b) for a, b in runs(still) if b - a >= 2 and time_s[b] - time_s[a] >= _SHORTEST_FREEZE_S]

    def moves_near(point: Floats, start: int, stop: int, span_s: float) -> bool:
        first, last = np.searchsorted(time_s, (time_s[start] - span_s, time_s[stop] + span_s))
        return bool((lengths(point[max(first - 1, 0) : last] - point[start]) > span_s * leg_length).any())

    for part, step in steps.items():
        for start, stop in rests(step < _STILL):
            if stop + 1 < len(step) and step[stop] - np.nan_to_num(step[stop + 1]) > _allowed(steps_s[stop]):
                found[part][start + 1 : stop + 1] = True
    fastest = np.fmax.reduce(list(steps.values()))
    for start, stop in rests(fastest < _STILL):
        first, last = start + 1, stop + 1
        if not any(moves_near(point, start, stop, _ABRUPT_S) for point in leg.values()):
            if not moves_near(leg["hip"], start, stop, _SMOOTHED_S):
                continue
            first, last = np.searchsorted(time_s, (time_s[start] - _SMOOTHED_S, time_s[stop] + _SMOOTHED_S))
        for mask in found.values():
            mask[first:last] = True
    return found


def strayed(time_s: Floats, leg: Leg, leg_length: float) -> dict[str, Bools]:
    """Points that jump away and back, and those that end a bone which is far too long or short."""
    jumps = {part: _jumps(time_s, point / leg_length) for part, point in leg.items()}
    found = {part: _trips(time_s, known(leg[part]), jump) for part, jump in jumps.items()}
    # Where the foot is the other leg's, so is a knee that moved with it, though by less.
    for start, stop in runs(found["ankle"]):
        for part in {"knee", "heel", "toe"} & leg.keys():
            found[part][start:stop] |= bool(jumps[part][[start, min(stop, len(time_s) - 1)]].max() > 0.4)
    for part in {"heel", "toe"} & leg.keys():
        found[part] |= lengths(leg[part] - leg["ankle"]) > _LONGEST_FOOT * leg_length
    for upper, lower in (("hip", "knee"), ("knee", "ankle")):
        bone = np.where(found[upper] | found[lower], np.nan, lengths(leg[upper] - leg[lower]))
        if (there := np.isfinite(bone)).any():
            reach = int(np.clip(1 / np.median(np.diff(time_s)), 2, 100))
            usual = _running_median(bone[there], reach)
            found[lower][there] |= (bone[there] < _BONE_SHARES[0] * usual) | (bone[there] > _BONE_SHARES[1] * usual)
    return {part: mask & known(leg[part]) for part, mask in found.items()}


def _allowed(step_s: Floats) -> Floats:
    return _JUMP + _JUMP_PER_S2 * step_s**2


def _running_median(values: Floats, reach: int) -> Floats:
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(values, 2 * reach + 1, mode="mirror", axes=(0,)))


def _jumps(time_s: Floats, point: Floats) -> Floats:
    """For each frame, the step into it as a share of the largest that is no jump."""
    rows = np.flatnonzero(known(point))
    shares = np.zeros(len(time_s))
    if len(rows) > 6:
        steps, steps_s = np.diff(point[rows], axis=0), np.diff(time_s[rows])
        odd = lengths(steps - _running_median(steps / steps_s[:, None], 2) * steps_s[:, None])
        shares[rows[1:]] = odd / np.maximum(_allowed(steps_s), _JUMP_PER_JITTER * np.percentile(odd, 75))
    return shares


def _trips(time_s: Floats, there: Bools, jumps: Floats) -> Bools:
    """The frames between a jump and the one that undoes it."""
    away = np.zeros(len(time_s), bool)
    edges = np.flatnonzero(jumps > 1)
    free = np.ones(len(edges), bool)
    spans_s = np.diff(time_s[edges])
    for at in np.argsort(spans_s, kind="stable").tolist():
        # Jumps in quick succession are all one fault, though each has a partner already.
        is_trip = free[at : at + 2].all() and jumps[edges[at : at + 2]].max() > _PLAIN_JUMP
        if spans_s[at] <= _LONGEST_TRIP_S and (is_trip or edges[at + 1] - edges[at] <= 2):
            away[edges[at] : edges[at + 1]] = True
            free[at : at + 2] = False
    # The other jump is small where the legs were about to cross, and unseen where the track begins or ends.
    ends = np.flatnonzero(np.diff(there, prepend=False, append=False))
    hints = np.append(np.where(jumps > 1, 0, jumps), 0)
    hints[ends] = np.maximum(hints[ends], 0.3)
    for edge in edges[free & (jumps[edges] > _PLAIN_JUMP)].tolist():
        first, last = np.searchsorted(time_s, time_s[edge] + np.array([-_LONGEST_TRIP_S, _LONGEST_TRIP_S]))
        partner = int(first + np.argmax(hints[first : last + 1]))
        if hints[partner] > 0.15:
            away[min(edge, partner) : max(edge, partner)] = True
    return away
