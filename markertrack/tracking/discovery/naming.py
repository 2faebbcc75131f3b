"""Telling which trails are a leg, and which marker each of them is."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bools, Floats
from markertrack.tracking.discovery.places import MayBe, Place, foot_places, name_foot, shoulder_of
from markertrack.tracking.discovery.trails import Trails
from markertrack.tracking.repair.filling import Points

_LEAST_S = 0.55  # of frames that show the hip, the knee and the ankle together
_LEAST_KNEE_RANGE_DEG = 18
_LEAST_THIGH_RANGE_DEG = 14
_ALIKE = 0.35  # between two tints
_STIFF_RAD = 0.1  # three spots that bend less are on one thing
_SHORTEST_BONE = 0.05  # of the picture's shorter side
_MOST_LEGS = 12
_LONGEST_SHANK = 1.17  # thigh lengths
_LEAST_TOE_DROP = 0.25  # of its distance forwards: it is below the ankle, and level with the heel
_STRAYED = 0.11  # of a bone's length
_RIGID = 0.065  # the scatter of a long bone's length, as a share of it


class Leg(NamedTuple):
    markers: tuple[str, ...]  # the hip, the knee, and then the rest
    at: Points  # (frames, markers)
    radius_px: Floats
    rows: Bools  # the frames that show the most of them
    merit: float
    walks: bool
    low_ankle: bool  # as low as a heel


class _Lengths(NamedTuple):
    """Between every two trails, over the frames that show both."""

    median_px: Floats
    scatter_px: Floats
    drop_px: Floats  # how far the second is below the first


def find_legs(trails: Trails, time_s: Floats, side_px: float, may_be: MayBe) -> list[Leg]:
    """Every chain of trails that moves as a leg does, the best first. Failing any, the one most like a leg."""
    if trails.at.shape[1] < 3:
        return []
    least_frames = max(8, int(_LEAST_S / np.median(np.diff(time_s))))
    trails = _rejoined(trails, side_px)
    lengths = _lengths(trails.at, least_frames // 2)
    long_bone = _long_bones(trails, lengths, side_px)
    chains = []
    for hip, knee in np.argwhere(long_bone).tolist():
        if not (may_be(trails.tint[hip], "hip") and may_be(trails.tint[knee], "knee")):
            continue
        for end in np.flatnonzero(long_bone[knee]).tolist():
            chain = [hip, knee, end]
            bones_px = np.abs(np.diff(trails.at[:, chain], axis=1))
            rows = np.abs(bones_px / lengths.median_px[chain[:2], chain[1:]] - 1).max(axis=1) < _STRAYED
            if 0.62 < lengths.median_px[knee, end] / lengths.median_px[hip, knee] < 1.45 and rows.sum() >= least_frames:
                points = trails.at[rows][:, chain]
                if np.ptp(np.angle((points[:, 2] - points[:, 1]) / (points[:, 1] - points[:, 0]))) > _STIFF_RAD:
                    chains.append(
                        (facing_if_walking(points, time_s[rows]), _merit(trails, lengths, chain, rows), chain, rows)
                    )
    chains.sort(key=lambda each: -each[1])
    walking = [each for each in chains if each[0]][:_MOST_LEGS]
    legs = [
        _whole_leg(trails, chain, rows, facing, merit, may_be) for facing, merit, chain, rows in walking or chains[:1]
    ]
    return sorted((leg for leg in legs if leg), key=lambda leg: -leg.merit)


def _long_bones(trails: Trails, lengths: _Lengths, side_px: float) -> Bools:
    """Whether the first of two trails might be the upper end of a long bone, and the second its lower end."""
    size_px = np.nanmedian(trails.radius_px, axis=0)
    return np.asarray(
        (lengths.scatter_px < _RIGID * lengths.median_px)
        & (lengths.drop_px > 0.5 * lengths.median_px)
        & (lengths.median_px > np.maximum(2.2 * (size_px[:, None] + size_px), _SHORTEST_BONE * side_px))
    )


def _rejoined(trails: Trails, side_px: float) -> Trails:
    """A hand breaks the hip's trail, and a landing the foot's. The pieces look alike, and lie as far from a third."""
    lengths = _lengths(trails.at, 5)
    long_bone = _long_bones(trails, lengths, side_px)
    size_px = np.nanmedian(trails.radius_px, axis=0)
    at, radius_px = trails.at.copy(), trails.radius_px.copy()
    kept = np.ones(at.shape[1], bool)
    for first, piece in combinations(range(at.shape[1]), 2):
        if not (kept[first] and kept[piece]) or abs(trails.tint[first] - trails.tint[piece]) > 0.45:
            continue
        joined = (long_bone[first] & long_bone[piece]) | (long_bone[:, first] & long_bone[:, piece])
        if not joined.any() or (~np.isnan(at[:, first] + at[:, piece])).any():
            continue
        as_far = np.abs(np.log(lengths.median_px[first, joined] / lengths.median_px[piece, joined])).min() < 0.06
        unlike = np.abs(np.log([size_px[first] / size_px[piece], trails.clarity[first] / trails.clarity[piece]]))
        if as_far and unlike.max() < 0.4 and abs(trails.roundness[first] - trails.roundness[piece]) < 0.4:
            at[:, first], radius_px[:, first] = _joined(at[:, [first, piece]]), _joined(radius_px[:, [first, piece]])
            kept[piece] = False
    return Trails(
        at[:, kept], radius_px[:, kept], trails.tint[kept], trails.clarity[kept], trails.roundness[kept], trails.cloud
    )


def facing_if_walking(leg: Points, time_s: Floats) -> int:
    """1 for a leg that walks facing right, -1 facing left, 0 for anything else. Its columns are hip, knee and ankle."""
    hip, knee, ankle = leg.T
    thigh = np.degrees(np.angle(1j / (knee - hip)))
    bend = np.degrees(np.angle((ankle - knee) / (knee - hip)))
    facing = 1 if np.mean(bend) > 0 else -1
    straightest, most_bent = np.percentile(facing * bend, [3, 97])
    if not (-22 < straightest < 40 and most_bent < 135 and most_bent - straightest > _LEAST_KNEE_RANGE_DEG):
        return 0
    if np.ptp(np.percentile(thigh, [3, 97])) < _LEAST_THIGH_RANGE_DEG or abs(np.median(thigh)) > 40:
        return 0
    # The hip does not swing against the knee, as a wrist does.
    hip_speed, knee_speed = np.diff([hip.real, knee.real]) / np.diff(time_s)
    if np.cov(hip_speed, knee_speed)[0, 1] < -0.35 * knee_speed.var():
        return 0
    # A knee bends while the thigh swings forward. An elbow is most bent when the arm has stopped.
    swing = np.diff(thigh) / np.diff(time_s)
    return facing if np.corrcoef(swing, bend[1:] + bend[:-1])[0, 1] > 0.35 else 0


def _lengths(at: Points, least_frames: int) -> _Lengths:
    """A trail may have strayed to a neighbour for a while, so the scatter leaves out a quarter of the frames."""
    spans = at[:, None] - at[:, :, None]
    lengths_px = np.abs(spans)
    counts = (~np.isnan(lengths_px)).sum(axis=0)

    def ranked(values: Floats, share: float) -> Floats:
        ranks = (share * (counts - 0.5)).astype(int)[None]
        return np.where(counts >= least_frames, np.take_along_axis(np.sort(values, axis=0), ranks, 0)[0], np.nan)

    median_px = ranked(lengths_px, 0.5)
    return _Lengths(median_px, ranked(np.abs(lengths_px - median_px), 0.75), ranked(spans.imag, 0.5))


def _merit(trails: Trails, lengths: _Lengths, chain: list[int], rows: Bools) -> float:
    hip, knee, end = chain
    thigh_px, shank_px = lengths.median_px[hip, knee], lengths.median_px[knee, end]
    looseness = lengths.scatter_px[hip, knee] / thigh_px + lengths.scatter_px[knee, end] / shank_px
    plainness = np.log(np.minimum(trails.clarity[chain], 2.5)).sum() + 1.5 * trails.roundness[chain].sum()
    # A wrist is as far from the knee as the hip is, but swings as widely as the knee.
    steps = np.diff(trails.at[rows][:, [hip, knee]].real, axis=0) / np.diff(np.flatnonzero(rows))[:, None]
    restlessness = steps[:, 0].std() / max(steps[:, 1].std(), 1e-6)
    odd_size = max(0.0, np.ptp(np.log(np.nanmedian(trails.radius_px[:, chain], axis=0))) - 0.6)
    one_color = np.abs(trails.tint[chain] - trails.tint[knee]).max() < _ALIKE
    merit = rows.mean() + plainness + one_color - 10 * looseness - 3 * restlessness - 2 * odd_size
    return float(merit - abs(np.log(shank_px / thigh_px)))


def _whole_leg(trails: Trails, chain: list[int], rows: Bools, facing: int, merit: float, may_be: MayBe) -> Leg | None:
    """With a `facing` of 0, for a chain that does not walk, no other markers are looked for."""
    cloud = trails.cloud
    hip, knee, end = (Place(trails.at[:, n], trails.radius_px[:, n], trails.tint[n], trails.clarity[n]) for n in chain)
    # A further marker is like one of the three, or very plain: a face is no shoulder, and a shoelace no toe.
    company = (np.abs(cloud.tint[:, None] - trails.tint[chain]) < _ALIKE).any(axis=1)
    sizes_px = np.nanmedian(trails.radius_px[:, chain], axis=0)
    company |= (cloud.clarity > 1.4) & (np.abs(cloud.tint) > 0.3) & (cloud.roundness > 0.4)
    company &= (cloud.radius_px > 0.55 * sizes_px.min()) & (cloud.radius_px < 1.8 * sizes_px.max())
    company &= cloud.roundness >= trails.roundness[chain].min() - 0.55
    company &= cloud.clarity > 0.3 * trails.clarity[chain].min()

    named = {"hip": hip, "knee": knee, "ankle": end}
    if facing:
        with np.errstate(invalid="ignore"):
            for _ in range(2):  # the chain may end at the heel or the toe
                foot = name_foot(end, foot_places(cloud, company, knee.at, end.at, facing), may_be)
                if foot.get("ankle", end) is end:
                    break
                end, merit = foot["ankle"]._replace(offset=0j, share=1.0), merit - 0.2
            if foot.get("ankle") is not end:
                return None
            clarity = min(float(np.median(trails.clarity[chain])), 2.5)
            shoulder = shoulder_of(cloud, company, hip.at, knee.at, clarity, may_be)
        named |= foot | ({"shoulder": shoulder} if shoulder else {})

    at = np.column_stack([place.at for place in named.values()])
    sizes_px = np.column_stack([place.radius_px for place in named.values()])
    counts = (~np.isnan(at)).sum(axis=1) * (rows & ~np.isnan(at[:, 2]))
    if not counts.any():
        return None
    merit += sum(0.4 + 0.6 * place.share for place in named.values())
    return Leg(tuple(named), at, sizes_px, counts == counts.max(), merit, bool(facing), _is_low(named))


def _is_low(named: dict[str, Place]) -> bool:
    hip, knee, ankle = (named[name].at for name in ("hip", "knee", "ankle"))
    long_shank = np.nanmedian(np.abs(ankle - knee) / np.abs(knee - hip)) > _LONGEST_SHANK
    level_toe = "toe" in named and named["toe"].offset.real < _LEAST_TOE_DROP * named["toe"].offset.imag
    return bool(long_shank or level_toe)


def _joined(pieces: NDArray[Any]) -> NDArray[Any]:
    """One column from several that each know some of its rows."""
    return np.asarray(pieces[np.arange(len(pieces)), np.isnan(pieces).argmin(axis=1)])
