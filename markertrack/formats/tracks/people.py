"""The walker among several people."""

from dataclasses import dataclass

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.errors import InputError
from markertrack.formats.tracks.measures import known, leg_length, leg_lengths, lengths, walked
from markertrack.formats.tracks.model import Findings, Legs

MAX_PEOPLE = 100  # in one frame
_LONGEST_ABSENCE_S = 0.7
_REACH_LEGS = 0.45  # how far the trunk and knees may be from where they were expected
_REACH_LEGS_PER_S = 2.0
_RIVAL_SHARE = 0.5


@dataclass
class _Trail:
    rows: list[int]
    last_s: float
    body: Floats
    velocity: Floats


def most_walking(amounts: dict[str, float], findings: Findings) -> str:
    """Of people who are told apart by name."""
    chosen, *others = sorted(amounts, key=lambda name: -amounts[name])
    if others:
        findings.guesses["person"] = {"chosen": chosen, "others": others, "because": "walks the most"}
        if amounts[others[0]] > _RIVAL_SHARE * amounts[chosen]:
            findings.warn(
                "several_walkers",
                f"Both {chosen} and {others[0]} walk in {findings.path.name}, and {chosen} was taken. "
                "For another, name one of their points with ⟦rename⟧.",
            )
    return chosen


def walkers_rows(time_s: Floats, legs: Legs, findings: Findings) -> Ints:
    """Of rows that are one person each, the walker's, in order. A tool's own numbers for people change too often."""
    if len(np.unique(time_s)) == len(time_s):
        return np.argsort(time_s)

    def of(rows: Ints) -> Legs:
        return {side: {part: point[rows] for part, point in leg.items()} for side, leg in legs.items()}

    trails = [np.array(trail.rows) for trail in _follow(time_s, legs, findings)]
    if not trails:
        raise InputError(f"{findings.path} has no row with a hip, a knee and an ankle. Track the walk again.")
    ranked = sorted(((walked(time_s[rows], of(rows)), rows) for rows in trails), key=lambda entry: -entry[0])
    most, chosen = ranked[0]
    size, pace = leg_length(of(chosen)), most / len(chosen)
    pieces, rivalry = [chosen], 0.0
    for amount, rows in ranked[1:]:
        # The walker may be lost for a while, or leave the picture and come back.
        shared = np.isin(time_s[rows], time_s[np.concatenate(pieces)])
        alike = 0.75 < leg_length(of(rows)) / size < 1.33 and amount / len(rows) > _RIVAL_SHARE * pace
        if alike and shared.mean() < 0.1:
            pieces.append(rows[~shared])
        else:
            rivalry = max(rivalry, amount)
    rows = np.concatenate(pieces)
    rows = rows[np.argsort(time_s[rows])]
    hip = next(iter(legs.values()))["hip"][rows]
    start = [round(float(value), 2) for value in next(iter(hip[known(hip)]), ())]
    findings.guesses["person"] = {
        "most_in_a_frame": int(np.unique(time_s, return_counts=True)[1].max()),
        "because": "walks the most",
        "from_s": round(float(time_s[rows[0]]), 3),
        "to_s": round(float(time_s[rows[-1]]), 3),
        "first_hip": start,
    }
    if rivalry > _RIVAL_SHARE * most:
        findings.warn(
            "several_walkers",
            f"More than one person walks in {findings.path.name}. The one whose hip starts at {start} was taken, "
            f"from {time_s[rows[0]]:.2f} s. For another, save a file that holds only them.",
        )
    return rows


def _follow(time_s: Floats, legs: Legs, findings: Findings) -> list[_Trail]:
    from scipy.optimize import linear_sum_assignment

    def either_side(points: list[Floats]) -> Floats:
        """The mean, which a swap of left and right does not move."""
        first, last = points[0], points[-1]
        return np.where(np.isnan(first), last, np.where(np.isnan(last), first, (first + last) / 2))

    parts = [part for part in ("shoulder", "hip", "knee") if all(part in leg for leg in legs.values())]
    bodies = np.stack([either_side([leg[part] for leg in legs.values()]) for part in parts], axis=1)
    sizes = either_side([leg_lengths(leg) for leg in legs.values()])
    usable = np.flatnonzero(sizes > 0)
    usable = usable[np.argsort(time_s[usable], kind="stable")]
    trails: list[_Trail] = []
    active: list[_Trail] = []
    for rows in np.split(usable, np.flatnonzero(np.diff(time_s[usable])) + 1) if len(usable) else ():
        if len(rows) > MAX_PEOPLE:
            raise InputError(f"{findings.path} has over {MAX_PEOPLE} people in one frame. Check its frame column.")
        now_s = float(time_s[rows[0]])
        active = [trail for trail in active if now_s - trail.last_s <= _LONGEST_ABSENCE_S][-2 * MAX_PEOPLE :]
        costs = np.ones((len(active), len(rows)))
        for at, trail in enumerate(active):
            absent_s = now_s - trail.last_s
            apart = lengths(bodies[rows] - trail.body - trail.velocity * absent_s)
            apart = np.nansum(apart, axis=1) / np.isfinite(apart).sum(axis=1) / sizes[rows]
            # Someone who was just seen has the better claim, or a trail that ended would take over a passer-by.
            near = apart < _REACH_LEGS + _REACH_LEGS_PER_S * min(absent_s, 0.15)
            costs[at] = np.where(near, (apart + absent_s / 2) / 2, 1)
        pairs = {
            int(row): active[at] for at, row in zip(*linear_sum_assignment(costs), strict=True) if costs[at, row] < 1
        }
        for at, row in enumerate(rows.tolist()):
            if (own := pairs.get(at)) is None:
                trails.append(_Trail([row], now_s, bodies[row], np.zeros(bodies.shape[2])))
                active.append(trails[-1])
                continue
            step_s = now_s - own.last_s
            moved = np.nanmean(bodies[row] - own.body, axis=0)
            own.velocity = own.velocity + (moved / step_s - own.velocity) * min(1, step_s / 0.25)
            own.rows.append(row)
            own.last_s, own.body = now_s, bodies[row]
    return trails
