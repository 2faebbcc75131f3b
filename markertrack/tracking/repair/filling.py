"""Filling short gaps, where the recording itself shows that the fill would be good.

A hidden marker is bridged on its own, or relative to one or two neighbours that stay in view. Each way is tried on
gaps of the same length cut into the frames where the marker was seen, and the best is used if it is good enough.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.base.tracks import BONES, Status, Tracks

Points = NDArray[np.complex128]

MEASURED = (Status.SEEN, Status.MANUAL, Status.REPAIRED)
LONGEST_GAP_S = 0.9
_LONGEST_UNAIDED_S = 0.2  # with no neighbour in view
_ALWAYS_S = 0.07  # a gap this short is filled even where the recording is too short to try the fill out
_ALWAYS_BRACED_S = 0.4  # the same, for a hip between a shoulder and a knee that are both seen
_WORST_ERROR = 0.019  # root mean square in the middle of the gap, in leg lengths
_FLANK = 3  # frames on each side that give the speed
_LEAST_TRIALS, _MOST_TRIALS = 8, 300
_HELPERS = {
    "shoulder": ("hip",),
    "hip": ("shoulder", "knee"),
    "knee": ("hip", "ankle"),
    "ankle": ("knee", "heel", "toe"),
    "heel": ("ankle", "toe", "knee"),
    "toe": ("ankle", "heel", "knee"),
}


def fill_gaps(tracks: Tracks, *, time_scale: float = 1.0) -> Tracks:
    """Fill the short runs of `missing` points and mark them `filled`. `time_scale` is real seconds per second."""
    points = as_points(tracks.xy_px)
    points[~np.isin(tracks.status, MEASURED)] = np.nan
    bridges = Bridges(points, tracks.time_s * time_scale, tracks.markers)
    xy_px, status = tracks.xy_px.copy(), tracks.status.copy()
    for marker in range(len(tracks.markers)):
        for start, stop in runs_of(np.isnan(points[:, marker])):
            empty = status[start:stop, marker] == Status.MISSING
            if empty.any() and (bridge := bridges.across(marker, start, stop)):
                xy_px[start:stop, marker][empty] = as_xy(bridge[0])[empty]
                status[start:stop, marker][empty] = Status.FILLED
    return Tracks(tracks.time_s, tracks.markers, xy_px, status)


def as_points(xy_px: Floats) -> Points:
    return xy_px[..., 0] + 1j * xy_px[..., 1]


def as_xy(points: Points) -> Floats:
    return np.where(np.isnan(points)[..., None], np.nan, np.stack([points.real, points.imag], axis=-1))


def runs_of(mask: Bools) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def median_length_px(points: Points, markers: tuple[str, ...], upper: str, lower: str) -> float | None:
    if upper not in markers or lower not in markers:
        return None
    lengths = np.abs(points[:, markers.index(upper)] - points[:, markers.index(lower)])
    lengths = lengths[np.isfinite(lengths)]
    return float(np.median(lengths)) if len(lengths) else None


class _Way(NamedTuple):
    helpers: tuple[int, ...]
    tethered: bool = False  # the marker keeps its own course, at its distance from the one helper


class Bridges:
    """Estimates of a marker's path across gaps, from the points that are known."""

    def __init__(self, points: Points, time_s: Floats, markers: tuple[str, ...]) -> None:
        self._points, self._time_s, self._markers = points, time_s, markers
        self.hip = markers.index("hip") if "hip" in markers else None
        halves = [median_length_px(points, markers, *bone) for bone in (("hip", "knee"), ("knee", "ankle"))]
        known = [half for half in halves if half]
        self.leg_px = 2 * sum(known) / len(known) if known else 0.0
        self._views: dict[tuple[int, tuple[int, ...]], tuple[Points, Points, Points]] = {}
        self._errors: dict[tuple[int, _Way, int], float] = {}

    def joined_to(self, marker: int) -> list[int]:
        name = self._markers[marker]
        return [n for n, other in enumerate(self._markers) if (name, other) in BONES or (other, name) in BONES]

    def across(self, marker: int, start: int, stop: int) -> tuple[Points, float] | None:
        """The path in frames `start` to `stop`, whatever is known there, and its likely error in pixels."""
        if start == 0 or stop == len(self._time_s):
            return None
        gap_s = self._time_s[stop] - self._time_s[start - 1]
        hidden_s = gap_s * (stop - start) / (stop - start + 1)
        if (
            hidden_s > LONGEST_GAP_S
            or gap_s > 2 * LONGEST_GAP_S
            or np.isnan(self._points[[start - 1, stop], marker]).any()
        ):
            return None
        helpers = [self._markers.index(name) for name in _HELPERS[self._markers[marker]] if name in self._markers]
        helpers = [helper for helper in helpers if not np.isnan(self._points[start - 1 : stop + 1, helper]).any()]
        ways = [_Way(chosen) for count in (2, 1) for chosen in combinations(helpers, count)]
        ways += [_Way((helper,), tethered=True) for helper in helpers]
        ways += [_Way(())] if hidden_s <= _LONGEST_UNAIDED_S else []
        if not ways:
            return None
        error_px, way = min((self._error_px(marker, way, stop - start), way) for way in ways)
        braced = len(ways[0].helpers) == 2 and marker == self.hip
        if np.isinf(error_px) and hidden_s <= (_ALWAYS_BRACED_S if braced else _ALWAYS_S):
            error_px, way = _WORST_ERROR * self.leg_px, ways[0] if braced else _Way(())
        elif error_px > _WORST_ERROR * self.leg_px:
            return None
        path = self._path(marker, way, start - 1, stop, np.arange(start, stop))
        return (path, error_px) if np.isfinite(path).all() else None

    def _path(self, marker: int, way: _Way, before: Ints | int, after: Ints | int, frames: Ints) -> Points:
        relative, origin, unit = self._view(marker, way.helpers)
        if not way.tethered:
            return origin[frames] + unit[frames] * _curve(relative, self._time_s, before, after, frames)
        span = _curve(self._points[:, marker], self._time_s, before, after, frames) - origin[frames]
        share = (frames - before) / np.subtract(after, before)
        length_px = (1 - share) * np.abs(relative[before]) + share * np.abs(relative[after])
        return np.asarray(origin[frames] + length_px * np.exp(1j * np.angle(span)))

    def _view(self, marker: int, helpers: tuple[int, ...]) -> tuple[Points, Points, Points]:
        """The marker as seen from its helpers, with the origin and the unit that turn it back into pixels."""
        if (marker, helpers) not in self._views:
            points = self._points
            origin = points[:, helpers[0]] if helpers else np.broadcast_to(0j, len(points))
            unit = points[:, helpers[1]] - origin if len(helpers) == 2 else np.broadcast_to(1 + 0j, len(points))
            with np.errstate(divide="ignore", invalid="ignore"):
                relative = (points[:, marker] - origin) / unit
            self._views[marker, helpers] = (np.where(np.isfinite(relative), relative, np.nan), origin, unit)
        return self._views[marker, helpers]

    def _error_px(self, marker: int, way: _Way, length: int) -> float:
        if (marker, way, length) not in self._errors:
            # Where a marker is hidden at every step, some lengths of trial never fit. A longer one stands in.
            tried = (self._trial_px(marker, way, longer) for longer in range(length, round(1.6 * length) + 1))
            self._errors[marker, way, length] = next(filter(np.isfinite, tried), np.inf)
        return self._errors[marker, way, length]

    def _trial_px(self, marker: int, way: _Way, length: int) -> float:
        known = ~np.isnan(self._view(marker, way.helpers)[0])
        starts = np.flatnonzero(known[: -length - 1] & known[length + 1 :])
        before = starts[known[starts + (length + 1) // 2]]
        if len(before) < _LEAST_TRIALS:
            return np.inf
        before = before[:: len(before) // _MOST_TRIALS + 1]
        middle = before + (length + 1) // 2
        errors = np.abs(self._path(marker, way, before, before + length + 1, middle) - self._points[middle, marker])
        return float(np.sqrt(np.mean(np.sort(errors)[: round(0.98 * len(errors))] ** 2)))


def _curve(values: Points, time_s: Floats, before: Ints | int, after: Ints | int, frames: Ints) -> Points:
    """The cubic from frame `before` to frame `after` that has the speed seen at each end."""
    span_s = time_s[after] - time_s[before]
    share = (time_s[frames] - time_s[before]) / span_s
    chord = values[after] - values[before]
    path = values[before] + share * chord
    for end, outward, weight in ((before, -1, 1 - share), (after, 1, -share)):
        # A long gap would magnify the noise of a speed taken from one step.
        reach = np.clip((np.subtract(after, before) + 2) // 4, 1, _FLANK)
        outer = np.clip(end + outward * reach, 0, len(values) - 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            flank_s = time_s[outer] - time_s[end]
            bend = (values[outer] - values[end]) / flank_s * span_s - chord
            bend = bend * span_s / (span_s + np.abs(flank_s))  # that speed holds at the middle of the flank
        path = path + share * (1 - share) * weight * np.where(np.isfinite(bend), bend, 0)
    return np.asarray(path)
