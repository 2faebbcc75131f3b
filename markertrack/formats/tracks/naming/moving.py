"""Points with no telling name, named from how they move."""

from itertools import combinations

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.formats.tracks.measures import known, lengths, middle, middle_point, unit_vectors

MAX_POINTS = 16  # more are a whole body, where too many chains look like a leg
_MOST_FRAMES = 3000
_THIGH_PER_SHANK = (0.7, 1.45)
_MOST_STRETCH = 0.15  # of a bone's length
_WORST_MISFIT = 0.18
_LEAST_BEND_DEG = 20.0
_LEAST_THIGH_SWING_DEG = 8.0  # from its usual direction
_FOOT_SHANKS = 0.4


def by_movement(points: list[Floats]) -> dict[str, int]:
    """The place of each part of one leg, or nothing if no three points move as a hip, a knee and an ankle do."""
    places = [place for place, point in enumerate(points) if known(point).sum() >= 10]
    if len(places) < 3:
        return {}
    cloud = np.stack([points[place] for place in places])
    cloud = cloud[:, known(cloud).sum(axis=0) >= 3][:, :_MOST_FRAMES]
    if cloud.shape[1] < 10 or (heights := _heights(cloud)) is None:
        return {}
    order = np.argsort(-heights)
    cloud, heights = cloud[order], heights[order]
    chains = {
        chain: misfit
        for chain in combinations(range(len(cloud)), 3)
        if (misfit := _misfit_as_leg(cloud, heights, *chain)) < _WORST_MISFIT
    }
    if not chains:
        return {}
    # The pelvis above the hip and the foot beyond the ankle make longer chains with the same knee.
    _, knee, end = min(chains, key=chains.__getitem__)
    reach = [_bone(cloud[knee], point)[0] for point in cloud]
    hip = min((chain[0] for chain in chains if chain[1] == knee), key=reach.__getitem__)
    foot = [at for at in range(knee + 1, len(cloud)) if _bone(cloud[end], cloud[at])[0] < _FOOT_SHANKS * reach[end]]
    ankle = min((at for at in (end, *foot) if reach[at] > 0.75 * reach[end]), key=reach.__getitem__)
    parts = {"hip": hip, "knee": knee, "ankle": ankle} | _ends(cloud, heights, hip, knee, ankle)
    return {part: places[order[at]] for part, at in parts.items()}


def _heights(cloud: Floats) -> Floats | None:
    """Along the axis on which the points are spread most. The end whose speed varies more is the foot."""
    usual = np.array([middle_point(point - cloud[np.argmax(known(cloud).sum(axis=1))]) for point in cloud])
    speeds = [speed[known(speed)] for speed in np.diff(cloud, axis=1)]
    if not (np.isfinite(usual).all() and all(map(len, speeds))):
        return None
    unrest = np.array([np.percentile(lengths(speed - speed.mean(axis=0)), 80) for speed in speeds])
    heights = usual[:, np.argmax(np.ptp(usual, axis=0))]
    return heights if ((heights - heights.mean()) * unrest).sum() < 0 else -heights


def _bone(upper: Floats, lower: Floats) -> tuple[float, float]:
    """Its length, and by what share that varies."""
    spans = lengths(upper - lower)
    length = middle(spans)
    if not length > 0:
        return np.nan, np.inf
    return length, float(np.ptp(np.nanpercentile(spans, [10, 90]))) / 2 / length


def _misfit_as_leg(cloud: Floats, heights: Floats, hip: int, knee: int, ankle: int) -> float:
    (thigh, thigh_stretch), (shank, shank_stretch) = _bone(cloud[hip], cloud[knee]), _bone(cloud[knee], cloud[ankle])
    if not _THIGH_PER_SHANK[0] < thigh / shank < _THIGH_PER_SHANK[1]:
        return np.inf
    upright = heights[hip] - heights[ankle] > 0.6 * (thigh + shank) and heights[ankle] - heights[-1] < 0.4 * shank
    if not upright or not _hinges(cloud[hip], cloud[knee], cloud[ankle]):
        return np.inf
    # A trunk is as long as a thigh, but does not swing.
    leaning = unit_vectors(cloud[knee] - cloud[hip])
    if np.nanpercentile(lengths(leaning - middle_point(leaning)), 95) < np.radians(_LEAST_THIGH_SWING_DEG):
        return np.inf
    # With the knee half way down it, a whole leg could pass for a shank under the trunk.
    halfway = np.flatnonzero(np.abs(heights - (heights[knee] + heights[ankle]) / 2) < 0.15 * shank)
    if any(_hinges(cloud[knee], cloud[at], cloud[ankle]) for at in halfway):
        return np.inf
    # A hip swings the thigh both ways, and a knee bends the shank one way only.
    ahead = np.nan_to_num(_ahead(cloud[hip], cloud[knee], cloud[ankle]))
    one_way = np.percentile(ahead, 5) > -0.5 * np.percentile(ahead, 95)
    return (thigh_stretch + shank_stretch) / 2 + abs(np.log(thigh / shank)) / 6 if one_way else np.inf


def _hinges(upper: Floats, joint: Floats, lower: Floats) -> bool:
    cosines = (unit_vectors(joint - upper) * unit_vectors(lower - joint)).sum(axis=1)
    if np.isfinite(cosines).sum() < 10:
        return False
    straightest, most_bent = np.nanpercentile(np.degrees(np.arccos(cosines.clip(-1, 1))), [5, 95])
    return bool(straightest < 45 and most_bent - straightest > _LEAST_BEND_DEG)


def _ahead(hip: Floats, knee: Floats, ankle: Floats, point: Floats | None = None) -> Floats:
    """How far a point, or else the hip, lies off the shank's line, the way that the walker faces."""
    shank = unit_vectors(knee - ankle)

    def off_line(place: Floats) -> Floats:
        return np.asarray(place - ankle - shank * ((place - ankle) * shank).sum(axis=1, keepdims=True))

    bent = off_line(hip)
    # A walker who turns round bends the other way, so the side is that of the deepest bend nearby.
    depth = np.nan_to_num(lengths(bent))
    deep = np.flatnonzero(depth >= np.percentile(depth, 80))
    nearest = deep[np.searchsorted((deep[1:] + deep[:-1]) / 2, np.arange(len(bent)))]
    along = (off_line(hip if point is None else point) * unit_vectors(bent[nearest])).sum(axis=1)
    return np.asarray(along if point is None else -along)


def _ends(cloud: Floats, heights: Floats, hip: int, knee: int, ankle: int) -> dict[str, int]:
    """The shoulder, heel and toe, where there are any."""
    shank = _bone(cloud[knee], cloud[ankle])[0]
    ends = {}
    ahead = {}
    for at, point in enumerate(cloud):
        length, stretch = _bone(point, cloud[hip if at < hip else ankle])
        if at < hip and stretch < _MOST_STRETCH and 0.9 * shank < heights[at] - heights[hip] < 1.6 * shank:
            ends["shoulder"] = at
        elif (
            at != ankle
            and heights[at] < heights[ankle] + 0.2 * shank
            and length < 0.7 * shank
            and length * stretch < 0.1 * shank
        ):
            ahead[at] = np.nan_to_num(middle(_ahead(cloud[hip], cloud[knee], cloud[ankle], point))) / shank
    if ahead and ahead[toe := max(ahead, key=ahead.__getitem__)] > 0.12:
        ends["toe"] = toe
    if ahead and ahead[heel := min(ahead, key=ahead.__getitem__)] < 0:
        ends["heel"] = heel
    return ends
