"""Telling which trails are a leg, and which marker each of them is."""

from collections.abc import Callable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bools, Floats
from markertrack.tracking.discovery.trails import Trails
from markertrack.tracking.repair.filling import Points

_LEAST_S = 0.55  # of frames that show the hip, the knee and the ankle together
_LEAST_KNEE_RANGE_DEG = 18
_LEAST_THIGH_RANGE_DEG = 14
_SHORTEST_BONE = 0.05  # of the picture's shorter side
_RIGID = 0.075  # the scatter of a long bone's length, as a share of it

MayBe = Callable[[int, str], bool]  # whether a trail's colour allows it to be a marker


class Leg(NamedTuple):
    markers: tuple[str, ...]  # the hip, the knee, and then the rest
    at: Points  # (frames, markers)
    radius_px: Floats
    rows: Bools  # the frames that show the most of them
    merit: float


class _Lengths(NamedTuple):
    """Between every two trails, over the frames that show both."""

    median_px: Floats
    scatter_px: Floats
    drop_px: Floats  # how far the second is below the first


def find_legs(trails: Trails, time_s: Floats, side_px: float, may_be: MayBe) -> list[Leg]:
    """Every chain of trails that moves as a leg does, the best first."""
    if trails.at.shape[1] < 3:
        return []
    least_frames = max(8, int(_LEAST_S / np.median(np.diff(time_s))))
    trails = _rejoined(trails, side_px)
    lengths = _lengths(trails.at, least_frames // 2)
    long_bone = _long_bones(trails, lengths, side_px)
    legs = []
    for hip, knee in np.argwhere(long_bone).tolist():
        for ankle in np.flatnonzero(long_bone[knee]).tolist():
            if not 0.62 < lengths.median_px[knee, ankle] / lengths.median_px[hip, knee] < 1.45:
                continue
            rows = ~np.isnan(trails.at[:, hip] + trails.at[:, knee] + trails.at[:, ankle])
            if rows.sum() < least_frames or not (may_be(hip, "hip") and may_be(knee, "knee")):
                continue
            facing = facing_if_walking(trails.at[rows][:, [hip, knee, ankle]], time_s[rows])
            if facing and (leg := _whole_leg(trails, lengths, (hip, knee, ankle), rows, facing, may_be)):
                legs.append(leg)
    return sorted(legs, key=lambda leg: -leg.merit)


def _long_bones(trails: Trails, lengths: _Lengths, side_px: float) -> Bools:
    """Whether the first of two trails might be the upper end of a long bone, and the second its lower end."""
    size_px = np.nanmedian(trails.radius_px, axis=0)
    return np.asarray(
        (lengths.scatter_px < _RIGID * lengths.median_px)
        & (lengths.drop_px > 0.5 * lengths.median_px)
        & (lengths.median_px > np.maximum(2.2 * (size_px[:, None] + size_px), _SHORTEST_BONE * side_px))
    )


def _rejoined(trails: Trails, side_px: float) -> Trails:
    """A hand breaks the hip's trail twice a stride. The pieces look alike, and lie as far above the same trail."""
    lengths = _lengths(trails.at, 6)
    long_bone = _long_bones(trails, lengths, side_px)
    size_px = np.nanmedian(trails.radius_px, axis=0)
    at, radius_px = trails.at.copy(), trails.radius_px.copy()
    kept = np.ones(at.shape[1], bool)
    for first, piece in combinations(range(at.shape[1]), 2):
        below = long_bone[first] & long_bone[piece]
        if not (kept[first] and kept[piece] and below.any()) or (~np.isnan(at[:, first] + at[:, piece])).any():
            continue
        as_far = np.abs(np.log(lengths.median_px[first, below] / lengths.median_px[piece, below])).min() < 0.06
        unlike = np.abs(np.log([size_px[first] / size_px[piece], trails.clarity[first] / trails.clarity[piece]]))
        if as_far and unlike.max() < 0.3 and abs(trails.tint[first] - trails.tint[piece]) < 0.45:
            at[:, first], radius_px[:, first] = _joined(at[:, [first, piece]]), _joined(radius_px[:, [first, piece]])
            kept[piece] = False
    return Trails(at[:, kept], radius_px[:, kept], trails.tint[kept], trails.clarity[kept])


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
    lengths = _Lengths(*np.full((3, at.shape[1], at.shape[1]), np.nan))
    seen = ~np.isnan(at)
    together = seen.T.astype(int) @ seen
    for first, second in np.argwhere(np.triu(together >= least_frames, 1)).tolist():
        spans = (at[:, second] - at[:, first])[seen[:, first] & seen[:, second]]
        ranked = np.sort(np.abs(spans))
        tail = len(ranked) // 16
        both = ([first, second], [second, first])
        lengths.median_px[both] = ranked[len(ranked) // 2]
        lengths.scatter_px[both] = (ranked[-1 - tail] - ranked[tail]) / 3
        lengths.drop_px[both] = spans.imag.mean() * np.array([1, -1])
    return lengths


def _whole_leg(
    trails: Trails, lengths: _Lengths, chain: tuple[int, int, int], rows: Bools, facing: int, may_be: MayBe
) -> Leg | None:
    hip, knee, end = chain
    thigh_px, shank_px = lengths.median_px[hip, knee], lengths.median_px[knee, end]
    at, clarity = trails.at, trails.clarity
    # A further marker is like one of the three, or very plain: a face is no shoulder, and a shoelace no toe.
    alike = (np.abs(trails.tint[:, None] - trails.tint[list(chain)]) < 0.25).any(axis=1)
    company = alike | ((clarity > 1.4) & (np.abs(trails.tint) > 0.3))
    size_px = np.nanmedian(trails.radius_px, axis=0)
    company &= size_px > 0.55 * size_px[list(chain)].min()
    company &= clarity > 0.4 * clarity[list(chain)].min()

    on_foot = company & (lengths.median_px[end] < 0.65 * shank_px) & (lengths.scatter_px[end] < 0.06 * shank_px)
    places, pieces = _foot_places(at, knee, end, np.flatnonzero(on_foot).tolist(), facing)
    shows = {trail: ~np.isnan(_joined(at[rows][:, own])) for trail, own in pieces.items()}
    foot = _name_foot({trail: place for trail, place in places.items() if shows[trail].mean() > 0.25}, may_be)
    if foot.get("ankle") != end:
        return None
    named = {"hip": [hip], "knee": [knee]} | {name: pieces[trail] for name, trail in foot.items()}
    if (shoulder := _shoulder(trails, lengths, chain, rows, company, may_be)) is not None:
        named["shoulder"] = [shoulder]

    points, sizes = (np.column_stack([_joined(of[:, own]) for own in named.values()]) for of in (at, trails.radius_px))
    counts = (~np.isnan(points)).sum(axis=1) * rows
    looseness = lengths.scatter_px[hip, knee] / thigh_px + lengths.scatter_px[knee, end] / shank_px
    plainness = np.log(np.minimum(clarity[list(chain)], 2.5)).sum()
    # A wrist is as far from the knee as the hip is, but swings as widely as the knee.
    hip_steps, knee_steps = np.diff(at[rows][:, [hip, knee]].real, axis=0)[np.diff(np.flatnonzero(rows)) == 1].T
    restlessness = hip_steps.std() / max(knee_steps.std(), 1e-6)
    odd_size = max(0.0, np.ptp(np.log(size_px[list(chain)])) - 0.6)
    merit = len(named) + rows.mean() + plainness - 10 * looseness - 3 * restlessness - 2 * odd_size
    return Leg(tuple(named), points, sizes, counts == counts.max(), float(merit - abs(np.log(shank_px / thigh_px))))


def _joined(pieces: NDArray[Any]) -> NDArray[Any]:
    """One column from several that each know some of its rows."""
    return np.asarray(pieces[np.arange(len(pieces)), np.isnan(pieces).argmin(axis=1)])


def _foot_places(
    at: Points, knee: int, end: int, near: list[int], facing: int
) -> tuple[dict[int, complex], dict[int, list[int]]]:
    """Where trails keep their place by the shank's end (in shank lengths, x down it and y forwards).

    A fast foot breaks a marker's trail, so each place comes with all the trails that lie there.
    """
    places, pieces = {end: 0j}, {end: [end]}
    for trail in near:
        own, ankle, above = at[~np.isnan(at[:, [trail, end, knee]]).any(axis=1)][:, [trail, end, knee]].T
        relative = (own - ankle) / (ankle - above)
        if not len(relative):
            continue
        relative = relative.real - 1j * facing * relative.imag
        place = complex(np.median(relative.real), np.median(relative.imag))
        if np.median(np.abs(relative - place)) > 0.04 + 0.3 * abs(place) or place.real < -0.33:
            continue
        nearest = min(places, key=lambda other: abs(places[other] - place))
        together = ~np.isnan(at[:, trail]) & ~np.isnan(at[:, pieces[nearest]]).all(axis=1)
        if abs(places[nearest] - place) < 0.04 + 0.3 * abs(place) * (together.sum() < 3):
            pieces[nearest].append(trail)
        else:
            places[trail], pieces[trail] = place, [trail]
    return places, pieces


def _shoulder(
    trails: Trails, lengths: _Lengths, chain: tuple[int, int, int], rows: Bools, company: Bools, may_be: MayBe
) -> int | None:
    """The wall shows in specks between the arm and the trunk, so the plainest and steadiest trail is taken."""
    hip, knee, _ = chain
    trunk = lengths.median_px[:, hip] / lengths.median_px[hip, knee]
    shown = (~np.isnan(trails.at[rows])).mean(axis=0)
    plainness = np.minimum(trails.clarity / min(np.median(trails.clarity[list(chain)]), 2.5), 1)
    above = company & (trunk > 0.85) & (trunk < 1.75) & (lengths.drop_px[:, hip] > 0.85 * lengths.median_px[:, hip])
    above &= (lengths.scatter_px[:, hip] < 0.06 * lengths.median_px[hip, knee]) & (shown > 0.4)
    shoulders = [
        trail
        for trail in np.flatnonzero(above).tolist()
        if may_be(trail, "shoulder") and np.nanstd(np.angle(trails.at[:, hip] - trails.at[:, trail])) < np.radians(6)
    ]
    return max(shoulders, key=lambda t: shown[t] + 2 * plainness[t] - 1.5 * abs(trunk[t] - 1.38), default=None)


def _name_foot(places: dict[int, complex], may_be: MayBe) -> dict[str, int]:
    """The naming that uses the most markers and puts them most nearly where they are on a foot."""
    best: tuple[float, dict[str, int]] = (0.0, {})
    for ankle in (trail for trail in places if may_be(trail, "ankle")):
        fits: list[tuple[str, int, float]] = []
        for trail, place in places.items():
            down, forward = (place - places[ankle]).real, (place - places[ankle]).imag
            if forward < -0.03 and -0.08 < down < 0.25 and abs(complex(down, forward)) < 0.33:
                fits.append(("heel", trail, abs(complex(down - 0.07, forward + 0.14))))
            if forward > 0.12 and 0.02 < down < 0.35:
                fits.append(("toe", trail, abs(complex(down - 0.14, forward - 0.3))))
        fits = [fit for fit in fits if may_be(fit[1], fit[0])]
        for chosen in ((), *combinations(fits, 1), *combinations(fits, 2)):
            names = {"ankle": ankle} | {name: trail for name, trail, _ in chosen}
            merit = len(names) - sum(misfit for _, _, misfit in chosen)
            if len(names) == len(chosen) + 1 and merit > best[0]:
                best = (merit, names)
    return best[1]
