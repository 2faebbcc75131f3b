"""Naming the markers beyond the thigh and the shank, by the places that they keep on the body.

Every speck votes for its place as seen from the leg. So a marker counts even if its own trail is in pieces, as a
runner's foot leaves it.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.tracking.repair.filling import Points

_LEAST_SHARE = 0.25  # of the frames that show the leg
_MOST_PLACES, _MOST_VOTERS = 4, 500
_PLAIN = 2.0
_SAME_TINT = 0.45
_FOOT_REACH = 0.65  # shank lengths
_TRUNK = (0.85, 1.38, 1.75)  # the shortest, the usual and the longest, in thigh lengths
_LEAN_RAD = 0.55

MayBe = Callable[[complex, str], bool]  # whether a tint allows a speck to be a marker


class Cloud(NamedTuple):
    """The specks of all the frames."""

    row: Ints
    at: Points
    radius_px: Floats
    tint: Points
    clarity: Floats
    roundness: Floats


class Place(NamedTuple):
    """One thing that moves with the leg."""

    at: Points  # for each frame, NaN where it was not seen
    radius_px: Floats
    tint: complex
    clarity: float
    offset: complex = 0j
    share: float = 1.0  # of the frames that show what it was seen from


def foot_places(cloud: Cloud, company: Bools, knee: Points, end: Points, facing: int) -> list[Place]:
    """Their offsets are from the shank's end, in shank lengths: x down it and y forwards."""
    offsets = (cloud.at - end[cloud.row]) / (end - knee)[cloud.row]
    offsets = offsets.real - 1j * facing * offsets.imag
    near = (np.abs(offsets) > 0.05) & (np.abs(offsets) < _FOOT_REACH) & (offsets.real > -0.33)
    return _voted(cloud, offsets, company & near, ~np.isnan(end - knee), 0.04, 0.45)


def name_foot(end: Place, places: list[Place], may_be: MayBe) -> dict[str, Place]:
    """The naming that uses the most markers and puts them most nearly where they are on a foot."""
    best: tuple[float, dict[str, Place]] = (0.0, {})
    for ankle in (place for place in (end, *places) if may_be(place.tint, "ankle")):
        fits: list[tuple[str, Place, float]] = []
        for place in (end, *places):
            offset = place.offset - ankle.offset
            down, forward, merit = offset.real, offset.imag, 0.4 + 0.6 * place.share
            if forward < -0.03 and -0.08 < down < 0.3 and abs(offset) < 0.33:
                fits.append(("heel", place, merit - abs(offset - (0.11 - 0.12j))))
            if forward > 0.12 and -0.08 < down < 0.35:
                fits.append(("toe", place, merit - abs(offset - (0.15 + 0.31j))))
        fits = [fit for fit in fits if may_be(fit[1].tint, fit[0])]
        for chosen in ((), *combinations(fits, 1), *combinations(fits, 2)):
            names = {"ankle": ankle} | {name: place for name, place, _ in chosen}
            merit = 0.4 + 0.6 * ankle.share + sum(merit for _, _, merit in chosen)
            if len(names) == len(chosen) + 1 and merit > best[0]:
                best = (merit, names)
    return best[1]


def shoulder_of(cloud: Cloud, company: Bools, hip: Points, knee: Points, clarity: float, may_be: MayBe) -> Place | None:
    """The wall shows in specks between the arm and the trunk, so the plainest and steadiest place is taken."""
    offsets = 1j * (cloud.at - hip[cloud.row]) / np.abs(hip - knee)[cloud.row]
    above = (np.abs(offsets) > _TRUNK[0]) & (np.abs(offsets) < _TRUNK[2]) & (np.abs(np.angle(offsets)) < _LEAN_RAD)
    places = _voted(cloud, offsets, company & above, ~np.isnan(hip - knee), 0.08, 0.17)
    return max(
        (place for place in places if place.share > 0.4 and may_be(place.tint, "shoulder")),
        key=lambda place: place.share + 2 * min(place.clarity / clarity, 1) - 1.5 * abs(abs(place.offset) - _TRUNK[1]),
        default=None,
    )


def _voted(cloud: Cloud, offsets: Points, voters: Bools, shown: Bools, reach: float, swing_rad: float) -> list[Place]:
    """The offsets at which a speck of one tint lies in many frames, give or take a `reach` and a swing."""
    chosen = np.flatnonzero(voters)
    if not len(chosen):
        return []
    chosen = np.sort(chosen[np.argsort(-cloud.clarity[chosen])[:_MOST_VOTERS]])
    row, at, radius_px, tint, clarity, roundness = Cloud._make(values[chosen] for values in cloud)
    offsets = offsets[chosen]
    gaps = ((np.abs(offsets)[:, None] - np.abs(offsets)) / reach) ** 2
    gaps += (np.angle(offsets[:, None] / offsets) / swing_rad) ** 2
    support = np.maximum(1 - gaps / 2, 0) * (np.abs(tint[:, None] - tint) < _SAME_TINT)
    support *= np.minimum(clarity, _PLAIN) * (0.5 + roundness)
    frames = np.flatnonzero(np.diff(row, prepend=-1))
    places: list[Place] = []
    while len(places) < _MOST_PLACES:
        votes = support[np.maximum.reduceat(support, frames, axis=1).sum(axis=1).argmax()]
        near = np.flatnonzero(votes)
        near = near[np.argsort(-votes[near])]
        own = near[np.unique(row[near], return_index=True)[1]]
        if (share := len(own) / shown.sum()) < _LEAST_SHARE:
            break
        path, sizes_px = np.full(len(shown), complex(np.nan, np.nan)), np.full(len(shown), np.nan)
        path[row[own]], sizes_px[row[own]] = at[own], radius_px[own]
        offset = complex(np.median(offsets[own].real), np.median(offsets[own].imag))
        places.append(Place(path, sizes_px, complex(tint[own].mean()), float(np.median(clarity[own])), offset, share))
        support[near], support[:, near] = 0, 0
    return places
