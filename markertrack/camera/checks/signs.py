"""What a camera's angle does to a walk, as a few numbers. Each is nearly the same for everyone in a square view."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.camera.checks.leg import Leg, Points, running_mean

_MOST_FRAMES = 1200
_INDEPENDENT_PER_S = 6  # a marker slides on the skin, and a pose model errs, for many frames together
_OVERGROUND_LEGS = 1.5
_SLOWEST_BELT = 0.3  # of the foot's speed backwards from the hip
_SHORTEST_WALKING_S = 0.55  # from reach to trail; a runner takes less, and spends part of it in the air


class Sign(NamedTuple):
    value: float
    error: float  # its standard error in this walk


class Signs:
    """Chooses a walk's frames once, so that it can be measured alike in any view of it."""

    def __init__(self, leg: Leg) -> None:
        hip, knee, ankle = (leg.points[marker] for marker in ("hip", "knee", "ankle"))
        bend = ((knee - hip).conj() * (ankle - knee)).imag
        facing = np.where(running_mean(bend, leg.time_s, 2.0) < 0, -1.0, 1.0)
        frames = np.unique(np.linspace(0, len(hip) - 1, _MOST_FRAMES).astype(int))
        self._points = {marker: points[frames] for marker, points in leg.points.items()}
        self._facing = facing[frames]
        self._independent = min(len(frames), _INDEPENDENT_PER_S * len(hip) * float(np.median(np.diff(leg.time_s))))
        self.travel_legs = float(np.ptp(np.percentile(hip.real, (2, 98))))
        self.overground = self.travel_legs > _OVERGROUND_LEGS
        self._stances = _stances(leg, facing)

    def measured(self, homography: Floats) -> dict[str, Sign]:
        """Those that the walk's markers allow, after its points have gone through the homography."""
        points = {marker: _mapped(each, homography) for marker, each in self._points.items()}
        hip, knee, ankle = points["hip"], points["knee"], points["ankle"]
        thigh, shank = np.abs(knee - hip), np.abs(ankle - knee)
        size = np.median(thigh + shank)
        travel = hip.real / size
        signs = {"shank to thigh": Sign(float(np.median(np.log(shank / thigh))), 0)}
        foot = ("heel" if "heel" in points else "ankle", "toe")
        for bone, (upper, lower) in {"thigh": ("hip", "knee"), "shank": ("knee", "ankle"), "foot": foot}.items():
            if upper in points and lower in points:
                along = points[lower] - points[upper]
                ahead = self._facing * ((points[lower] + points[upper]) / 2 - hip).real / size
                steep = (along.imag / np.abs(along)) ** 2
                causes = {"ahead": ahead} if bone == "thigh" else {"ahead": ahead, "steep": steep}
                slopes = self._slopes(np.log(np.abs(along)), *causes.values(), travel)
                signs |= {f"{bone} {cause}": slope for cause, slope in zip(causes, slopes, strict=False)}
        if "shoulder" in points:
            trunk = points["shoulder"] - hip
            if np.isfinite(trunk).any():
                signs["trunk to leg"] = Sign(float(np.nanmedian(np.log(np.abs(trunk) / (thigh + shank)))), 0)
        if self.overground:
            swing = np.angle((ankle - hip) / 1j)
            flexion = np.abs(np.angle((ankle - knee) / (knee - hip)))
            if slopes := self._slopes(np.log(thigh + shank), travel, swing, flexion):
                signs["size along path"] = slopes[0]
            if "shoulder" in points and (slopes := self._slopes(np.angle(trunk * 1j), travel, self._facing)):
                signs["lean along path"] = slopes[0]
        elif len(self._stances) > 1:
            first, middle, last = _mapped(self._stances, homography).real.T
            quickening = np.log((last - middle) / (middle - first)) / (np.abs(last - first) / 2 / size)
            typical = float(np.median(quickening))
            spread = 1.5 * np.median(np.abs(quickening - typical)) + 0.3 / len(quickening)
            signs["stance speed"] = Sign(typical, float(1.25 * spread / np.sqrt(len(quickening))))
        return signs

    def bulge(self) -> Sign | None:
        """How much smaller the leg is at both ends of its path than in the middle, as a share."""
        if not self.overground:
            return None
        hip, knee, ankle = (self._points[marker] for marker in ("hip", "knee", "ankle"))
        # Not its logarithm: through a perfect lens at any angle, the size itself changes evenly along the path.
        size, across = np.abs(knee - hip) + np.abs(ankle - knee), hip.real / (self.travel_legs / 2)
        slopes = self._slopes(size, -(across**2), across, self._facing, np.angle((ankle - hip) / 1j))
        return slopes[0] if slopes else None

    def _slopes(self, effect: Floats, *causes: Floats) -> list[Sign]:
        """Least squares, in which stray points count less."""
        table = np.column_stack([*causes, np.ones(len(effect))])
        known = np.isfinite(effect) & np.isfinite(table).all(axis=1)
        if known.mean() < 0.5:
            return []
        table, effect, weights = table[known], effect[known], np.ones(known.sum())
        for _ in range(3):
            inverse = np.linalg.inv((table.T * weights) @ table + 1e-9 * np.eye(table.shape[1]))
            slopes = inverse @ (table.T * weights) @ effect
            misfit = np.abs(effect - table @ slopes)
            spread = 1.5 * np.median(misfit) + 1e-3
            weights = 1 / (1 + (misfit / (3 * spread)) ** 2)
        errors = spread * np.sqrt(np.abs(inverse.diagonal()) * len(known) / self._independent)
        return [Sign(*pair) for pair in zip(slopes.tolist(), errors.tolist(), strict=True)][:-1]


def _mapped(points: Points, homography: Floats) -> Points:
    x, y, depth = (a * points.real + b * points.imag + c for a, b, c in homography)
    return np.asarray((x + 1j * y) / depth)


def _stances(leg: Leg, facing: Floats) -> Points:
    """The toe at three evenly spaced times in each stance that a belt carries it through."""
    toe = leg.points.get("toe")
    if toe is None or (known := np.isfinite(toe)).sum() < 20:
        return np.empty((0, 3), complex)
    time_s, toe, facing = leg.time_s[known], toe[known], facing[known]
    ahead = running_mean(facing * (toe - leg.points["hip"][known]).real, time_s, 0.08)
    start_s, end_s = (time_s[ends] for ends in _backward_runs(ahead))
    when_s = start_s[:, None] + (end_s - start_s)[:, None] * [0.25, 0.475, 0.7]
    at = np.searchsorted(time_s, when_s)
    step_s = np.median(np.diff(time_s))
    unbroken = time_s[at[:, 2]] - time_s[at[:, 0] - 1] < (at[:, 2] - at[:, 0] + 2.5) * step_s
    places = np.interp(when_s, time_s, toe)
    trailed = -np.diff(np.interp(when_s, time_s, ahead))
    carried = (trailed > 0) & (-facing[at[:, :1]] * np.diff(places.real) > _SLOWEST_BELT * trailed)
    return np.asarray(places[unbroken & carried.all(axis=1) & (end_s - start_s > _SHORTEST_WALKING_S)])


def _backward_runs(ahead: Floats) -> tuple[Ints, Ints]:
    """From each furthest reach to the furthest trail after it."""
    low, high = np.percentile(ahead, (30, 70))
    beyond = np.flatnonzero((ahead < low) | (ahead > high))
    groups = np.split(beyond, np.flatnonzero(np.diff(ahead[beyond] > high)) + 1) if high - low > 0.05 else []
    pairs = [
        (front[ahead[front].argmax()], back[ahead[back].argmin()])
        for front, back in pairwise(groups[1:-1])
        if ahead[front[0]] > high
    ]
    starts, ends = np.array(pairs, int).reshape(-1, 2).T
    return starts, ends
