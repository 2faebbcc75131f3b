"""Telling the hip from markers on the wrist and hand, which sweep over it twice a stride.

One frame cannot settle it: the wrist hides the hip, looks like it, and lies as far from the knee. So every spot that
might be the hip is noted, and afterwards the path through them that best keeps with the trunk is chosen.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.tracking.following import costs
from markertrack.tracking.repair.filling import LONGEST_GAP_S, Points, runs_of

LEAST_DOUBLES = 2  # times that two whole discs might each be the hip for two frames running, as chance gleams do not
_SWAY = 0.2  # the hip's speed against the trunk, in leg lengths a second
_JITTER, _WIDEST = 0.005, 0.04  # leg lengths
_LEAP = 1.5  # leg lengths a second: a shoulder that outruns the leg by this much is not the shoulder
_FASTEST_KNEE = 6.0  # leg lengths a second
_STRIDE_S = 1.2


class Contender(NamedTuple):
    at: complex
    mass: float
    cost: float  # of its looks and its distances from the knee and the shoulder
    strangeness: float = 0.0  # the further cost of what it lies on
    whole: bool = False

    def price(self, doubled: bool) -> float:
        """What a whole disc lies on counts against it only if the hip has a double somewhere, as on a marked wrist."""
        return self.cost + self.strangeness * (doubled or not self.whole)


def is_doubled(rivals: list[Contender]) -> bool:
    return sum(own.whole and own.cost < costs.FITS_BODY for own in rivals) > 1


def settled_hip(
    points: Points, contenders: Mapping[int, list[Contender]], time_s: Floats, markers: tuple[str, ...], leg_px: float
) -> dict[int, Contender | None]:
    """The hip in each frame of the spells in which it had a rival."""
    contenders = _priced(contenders)
    hip = points[:, markers.index("hip")]
    shoulder = points[:, markers.index("shoulder")] if "shoulder" in markers else np.full_like(hip, np.nan)
    noted = np.zeros(len(hip), bool)
    noted[list(contenders)] = True
    in_doubt = {frame for frame, own in contenders.items() if len(own) > 1 or (own and own[0].cost > costs.HIP_HIDDEN)}
    spells = [spell for spell in runs_of(noted) if not in_doubt.isdisjoint(range(*spell))]
    if not spells:
        return {}
    trunk = _trunk_path(points[:, markers.index("knee")], shoulder, time_s, leg_px)
    steps_px = np.abs(np.diff(hip - trunk))
    steps_px = steps_px[np.isfinite(steps_px)]
    jitter = max(_JITTER, float(np.median(steps_px)) / leg_px if len(steps_px) else 0.0)  # a runner's hip bounces
    settled: dict[int, Contender | None] = {}
    for start, stop in spells:
        layers = {frame: contenders[frame] for frame in range(start, stop)}
        # The spell is tied to what was seen on either side of it.
        for frame in (start - 1, stop):
            if 0 <= frame < len(hip) and not np.isnan(hip[frame]):
                layers[frame] = [Contender(complex(hip[frame]), 0.0, -costs.HIP_LEAP)]
        path = _best_path(layers, trunk, time_s, leg_px, jitter)
        settled |= {frame: path.get(frame) for frame in range(start, stop)}
    return settled


def _priced(contenders: Mapping[int, list[Contender]]) -> dict[int, list[Contender]]:
    doubles = {frame for frame, rivals in contenders.items() if is_doubled(rivals)}
    doubled = sum(frame - 1 in doubles for frame in doubles) >= LEAST_DOUBLES
    return {frame: [own._replace(cost=own.price(doubled)) for own in rivals] for frame, rivals in contenders.items()}


def _trunk_path(knee: Points, shoulder: Points, time_s: Floats, leg_px: float) -> Points:
    """How far the trunk has moved: as the shoulder does, or where that is unseen, as the knee does over a stride."""
    intervals_s = np.diff(time_s)
    known = np.abs(np.diff(knee)) < _FASTEST_KNEE * leg_px * intervals_s
    moved, taken_s = (np.cumsum(np.r_[0, np.where(known, each, 0)]) for each in (np.diff(knee), intervals_s))
    early, late = (np.searchsorted(time_s[:-1], time_s[1:] + side * _STRIDE_S / 2) for side in (-1, 1))
    steps = intervals_s * (moved[late] - moved[early]) / np.maximum(taken_s[late] - taken_s[early], _STRIDE_S / 4)
    trusted = np.abs(np.diff(shoulder) - steps) < leg_px * (_JITTER + _LEAP * intervals_s)
    return np.cumsum(np.r_[0, np.where(trusted, np.diff(shoulder), steps)])


def _best_path(
    layers: dict[int, list[Contender]], trunk: Points, time_s: Floats, leg_px: float, jitter: float
) -> dict[int, Contender]:
    """Dynamic programming over the frames, any of which may be passed over as hidden."""
    nodes = [(frame, own) for frame in sorted(layers) for own in layers[frame]]
    node_s = time_s[[frame for frame, _ in nodes]]
    places = np.array([own.at - trunk[frame] for frame, own in nodes])
    totals = np.array([own.cost - costs.HIP_HIDDEN for _, own in nodes])
    before = np.full(len(nodes), -1)
    best_old = -1  # the best end of a path that lies too far back to say where the hip is
    first = 0
    for node, now_s in enumerate(node_s):
        while now_s - node_s[first] > LONGEST_GAP_S:
            best_old = first if best_old < 0 or totals[first] < totals[best_old] else best_old
            first += 1
        before[node], least = (best_old, totals[best_old]) if best_old >= 0 else (-1, 0.0)
        if (stop := int(np.searchsorted(node_s, now_s))) > first:
            sigma_px = leg_px * np.minimum(np.hypot(jitter, _SWAY * (now_s - node_s[first:stop])), _WIDEST)
            moves = 0.5 * (np.abs(places[first:stop] - places[node]) / sigma_px) ** 2
            ways = totals[first:stop] + np.minimum(moves, costs.HIP_LEAP)
            if ways.min() < least:
                before[node], least = first + ways.argmin(), ways.min()
        totals[node] += least
    path = {}
    node = int(totals.argmin())
    while node >= 0:
        path[nodes[node][0]] = nodes[node][1]
        node = before[node]
    return path
