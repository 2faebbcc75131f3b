"""Joining the specks of successive frames into trails."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.tracking.discovery.places import Cloud
from markertrack.tracking.discovery.specks import Speck
from markertrack.tracking.repair.filling import Points

_FASTEST = 2.2  # picture heights a second
_SHARPEST = 36.0  # picture heights a second, each second
_LEAST_CLARITY = 0.85
_LONGEST_GAP_S = 0.4
_MOST_TRAILS = 50
_LEAST_BACKGROUND = 12  # trails, to tell how the camera moves


class Trails(NamedTuple):
    at: Points  # (frames, trails), NaN where a trail was not seen
    radius_px: Floats  # (frames, trails)
    tint: Points  # (trails,)
    clarity: Floats  # (trails,)
    roundness: Floats  # (trails,)
    cloud: Cloud  # every speck that moves, in a trail or not


def moving_trails(specks: Sequence[Sequence[Speck]], time_s: Floats, height_px: float, still_px: float) -> Trails:
    """The longest and plainest trails of the specks that move."""
    moving = _parted(_without_still(specks, time_s, still_px))
    trails = [
        trail for trail in _link(moving, time_s, height_px) if len(trail) >= 5 and _clarity(trail) >= _LEAST_CLARITY
    ]
    at = np.full((len(specks), len(trails)), complex(np.nan, np.nan))
    radius_px = np.full(at.shape, np.nan)
    for column, trail in enumerate(trails):
        for row, speck in trail:
            at[row, column], radius_px[row, column] = speck.at, speck.radius_px
    tint = np.array([np.mean([speck.tint for _, speck in trail]) for trail in trails], complex)
    clarity = np.array([_clarity(trail) for trail in trails])
    roundness = np.array([sum(speck.roundness for _, speck in trail) / len(trail) for trail in trails])
    worth = np.sqrt((~np.isnan(at)).sum(axis=0)) * np.minimum(clarity, 2) * (0.5 + roundness + (np.abs(tint) > 0.3))
    best = np.argsort(-worth * np.where(_in_background(at, height_px), 0.3, 1))[:_MOST_TRAILS]
    rows = np.repeat(np.arange(len(moving)), [len(in_frame) for in_frame in moving])
    facts = np.array([speck[:5] for in_frame in moving for speck in in_frame], complex).reshape(-1, 5).T
    cloud = Cloud(rows, facts[0], facts[1].real, facts[2], facts[3].real, facts[4].real)
    return Trails(at[:, best], radius_px[:, best], tint[best], clarity[best], roundness[best], cloud)


def _in_background(at: Points, height_px: float) -> Bools:
    """Whether each trail only moves as most of them do, which is how a camera in the hand moves the room."""
    steps = np.diff(at, axis=0)
    if not at.size or (~np.isnan(steps)).sum(axis=1).min() < _LEAST_BACKGROUND:
        return np.zeros(at.shape[1], bool)
    steady = at - np.cumsum(np.r_[0, np.nanmedian(steps.real, axis=1) + 1j * np.nanmedian(steps.imag, axis=1)])[:, None]
    return np.asarray(np.nanstd(steady, axis=0) < 0.006 * height_px)


def _clarity(trail: list[tuple[int, Speck]]) -> float:
    return sorted(speck.clarity for _, speck in trail)[len(trail) * 6 // 10]


def _without_still(specks: Sequence[Sequence[Speck]], time_s: Floats, still_px: float) -> list[list[Speck]]:
    """Leave out what is in one place for much of the time, from early to late. A planted foot is not."""
    places = np.array([speck.at for in_frame in specks for speck in in_frame], complex)
    times_s = np.repeat(time_s, [len(in_frame) for in_frame in specks])
    order = np.argsort(places.real)
    places, times_s = places[order], times_s[order]
    verdicts: dict[complex, bool] = {}

    def is_still(at: complex) -> bool:
        if at not in verdicts:
            first, stop = np.searchsorted(places.real, (at.real - still_px, at.real + still_px))
            when_s = times_s[first:stop][np.abs(places[first:stop] - at) <= still_px]
            verdicts[at] = len(when_s) > 0.4 * len(time_s) and np.ptp(when_s) > 0.7 * np.ptp(time_s)
        return verdicts[at]

    return [
        [speck for speck in in_frame if not is_still(complex(round(2 * speck.at.real), round(2 * speck.at.imag)) / 2)]
        for in_frame in specks
    ]


def _parted(specks: list[list[Speck]]) -> list[list[Speck]]:
    """Where most markers are round, a long speck twice their size is two of them: the heel and the ankle."""
    round_px = [
        speck.radius_px for in_frame in specks for speck in in_frame if not speck.halves and speck.clarity > 1.5
    ]
    if len(round_px) < 1.5 * len(specks):
        return specks
    usual_px = float(np.median(round_px))

    def parts(speck: Speck) -> tuple[Speck, ...]:
        return speck.halves if speck.halves and 1.22 < speck.radius_px / usual_px < 1.8 else (speck,)

    return [[part for speck in in_frame for part in parts(speck)] for in_frame in specks]


def _link(specks: Sequence[Sequence[Speck]], time_s: Floats, height_px: float) -> list[list[tuple[int, Speck]]]:
    trails: list[list[tuple[int, Speck]]] = []
    active: list[list[tuple[int, Speck]]] = []
    for row, in_frame in enumerate(specks):
        now_s = time_s[row]
        active = [
            t
            for t in active
            if now_s - time_s[t[-1][0]] <= (_LONGEST_GAP_S if len(t) > 3 else 0) or t[-1][0] == row - 1
        ]
        taken: set[int] = set()
        if active and in_frame:
            costs = _costs(active, in_frame, time_s, row, height_px)
            extended: set[int] = set()
            pairs = np.argwhere(np.isfinite(costs))
            for trail, speck in pairs[np.argsort(costs[np.isfinite(costs)])].tolist():
                if trail not in extended and speck not in taken:
                    active[trail].append((row, in_frame[speck]))
                    extended.add(trail)
                    taken.add(speck)
        new = [[(row, speck)] for number, speck in enumerate(in_frame) if number not in taken]
        trails += new
        active += new
    return trails


def _costs(
    trails: list[list[tuple[int, Speck]]], specks: Sequence[Speck], time_s: Floats, row: int, height_px: float
) -> Floats:
    """For each trail and speck, in pixels; infinite where the speck cannot continue the trail."""
    forecasts, reaches_px, handicaps_px = [], [], []
    for trail in trails:
        last_row, last = trail[-1]
        ahead_s = time_s[row] - time_s[last_row]
        if len(trail) == 1:
            forecasts.append(last.at)
            reaches_px.append(_FASTEST * height_px * ahead_s)
            handicaps_px.append(0.01 * height_px)
            continue
        hidden = last_row < row - 1
        earlier_row, earlier = trail[-min(4, len(trail)) if hidden else -2]
        forecasts.append(last.at + (last.at - earlier.at) * ahead_s / (time_s[last_row] - time_s[earlier_row]))
        reaches_px.append(last.radius_px + height_px * min(_SHARPEST * ahead_s**2, 0.035 if hidden else 0.07))
        handicaps_px.append(0.012 * height_px * hidden)
    off_px = np.abs(np.array(forecasts)[:, None] - [speck.at for speck in specks])
    tint_gap = np.abs(np.array([trail[-1][1].tint for trail in trails])[:, None] - [speck.tint for speck in specks])
    growth = np.abs(np.log(np.array([t[-1][1].radius_px for t in trails])[:, None] / [s.radius_px for s in specks]))
    unlike = np.abs(np.array([trail[-1][1].roundness for trail in trails])[:, None] - [s.roundness for s in specks])
    costs = off_px + np.array(handicaps_px)[:, None] + 0.012 * height_px * (tint_gap + growth + unlike)
    possible = (off_px < np.array(reaches_px)[:, None]) & (tint_gap < 1.05) & (growth < 0.9)
    return np.where(possible, costs, np.inf)
