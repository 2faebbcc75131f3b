"""Choosing a spot, or none, for every marker at once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from markertrack.tracking.appearance.spots import Spot
from markertrack.tracking.following import costs
from markertrack.tracking.following.body import LegModel, Pose

_MOST_OPTIONS = 30
_MOST_STEPS = 20_000
_ORDER = ("knee", "hip", "ankle", "shoulder", "toe", "heel")  # each has a bone to one before it

Option = tuple[float, Spot]  # with the cost of its looks and its motion


class Choice(NamedTuple):
    cost: float
    spots: list[Spot | None]


def choose(body: LegModel, options: Sequence[list[Option]], followed: Sequence[bool], apart_px: float) -> Choice:
    """The cheapest pose, by branch and bound. Two markers never share a spot: they stay `apart_px` apart."""
    order = [body.markers.index(name) for name in _ORDER if name in body.markers]
    ranked = [sorted(options[marker], key=lambda option: option[0])[:_MOST_OPTIONS] for marker in order]
    least_to_come = [0.0] * (len(order) + 1)
    for depth in reversed(range(len(order))):
        least = min(ranked[depth][0][0], costs.UNSEEN) if ranked[depth] else costs.UNSEEN
        least_to_come[depth] = least_to_come[depth + 1] + least
    pose: Pose = [None] * len(order)
    spots: list[Spot | None] = [None] * len(order)
    nothing = Choice(costs.UNSEEN * len(order), list(spots))
    found = [nothing]
    bound, steps = nothing.cost, 0

    # It is handed itself: one that knew its own name would be a cycle, and hold each spot's frame as garbage.
    def extend(depth: int, cost: float, deeper: Callable[..., None]) -> None:
        nonlocal bound, steps
        if depth == len(order):
            if _hangs_together(body, pose, followed):
                found.append(Choice(cost, list(spots)))
                bound = min(bound, cost + costs.CLEAR_MARGIN)
            return
        marker, rest = order[depth], least_to_come[depth + 1]
        for own_cost, spot in ranked[depth]:
            steps += 1
            if cost + own_cost + rest >= bound or steps > _MOST_STEPS:
                break
            total = cost + own_cost + body.cost_of_adding(pose, marker, spot.at, followed)
            if total + rest < bound and all(at is None or abs(at - spot.at) > apart_px for at in pose):
                pose[marker], spots[marker] = spot.at, spot
                deeper(depth + 1, total, deeper)
                pose[marker] = spots[marker] = None
        if cost + costs.UNSEEN + rest < bound:
            deeper(depth + 1, cost + costs.UNSEEN, deeper)

    extend(0, 0.0, extend)
    if steps > _MOST_STEPS:
        return nothing
    best = min(found, key=lambda choice: choice.cost)
    clear = list(best.spots)
    for rival in found:
        if rival is not best and rival.cost < best.cost + costs.CLEAR_MARGIN:
            for marker, (ours, theirs) in enumerate(zip(best.spots, rival.spots, strict=True)):
                if ours and theirs and abs(ours.at - theirs.at) > 0.02 * body.leg_px:
                    clear[marker] = None
    if not _hangs_together(body, [spot.at if spot else None for spot in clear], followed):
        clear = [spot if known else None for spot, known in zip(clear, followed, strict=True)]
    return Choice(best.cost, clear)


def _hangs_together(body: LegModel, pose: Pose, followed: Sequence[bool]) -> bool:
    """A marker that is picked up anew must be joined to a followed one, or be one of three with a long bone."""
    unchecked = {marker for marker, at in enumerate(pose) if at is not None and not followed[marker]}
    while unchecked:
        group = [unchecked.pop()]
        for marker in group:
            group += [
                other
                for other, bone in body.neighbours(marker)
                if bone.length_px and pose[other] is not None and other not in group
            ]
        unchecked -= set(group)
        has_knee = any(body.markers[marker] == "knee" for marker in group)
        if not any(followed[marker] for marker in group) and not (len(group) >= 3 and has_knee):
            return False
    return True
