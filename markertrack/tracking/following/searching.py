"""Looking for lost markers wherever they may be."""

from markertrack.tracking.appearance.spots import Box, Spot
from markertrack.tracking.following import costs
from markertrack.tracking.following.assignment import Option, choose
from markertrack.tracking.following.motion import WATCHED_S
from markertrack.tracking.following.scene import FollowedLeg, Pins
from markertrack.video import Frame

_PROOF_S = 0.5
_TURN_S = 1.5  # no one turns round in less, and a passer-by is gone sooner


def search_again(
    leg: FollowedLeg,
    frame: Frame,
    spots: list[Spot | None],
    options: list[list[Option]],
    followed: list[bool],
    pins: Pins,
) -> list[Spot | None]:
    """Choose again among every spot in reach. This also undoes a marker that has strayed and keeps others out."""
    if leg.proven_s < _PROOF_S and any(spots) and not pins and (other := _other_leg(leg, frame, spots)):
        return other
    lost = [marker for marker, spot in enumerate(spots) if spot is None and marker not in pins]
    doubted = set(lost).union(other for marker in lost for other, _ in leg.body.neighbours(marker)) - set(pins)
    doubted = {marker for marker in doubted if any(bone.length_px for bone in leg.body.bones_of[marker])}
    followed = [known and marker not in lost for marker, known in enumerate(followed)]
    box = _search_box(leg, spots, lost)
    found = {kin: leg.finders[kin].within(frame, box) for kin in {leg.kin[marker] for marker in doubted}}
    wider = [list(own) for own in options]
    for marker in doubted:
        wider[marker] += _far_options(leg, marker, found[leg.kin[marker]], options[marker], spots)
    choice = choose(leg.body, wider, followed, leg.apart_px)
    if any(spots) and not any(choice.spots):  # there was too much to choose from
        return spots
    if all(motion.hidden_s > _TURN_S for motion in leg.motions):  # the walker may have come back the other way
        leg.body.turn_round()
        turned = choose(leg.body, wider, followed, leg.apart_px)
        if turned.cost < choice.cost - costs.TURN_ROUND:
            choice = turned
        else:
            leg.body.turn_round()
    for marker, spot in enumerate(choice.spots):
        if spot and all(spot is not near for _, near in options[marker]):
            leg.picked_up.add(marker)
            closer = leg.finders[marker].near(frame, spot.at, 2)  # the search saw it coarsely
            choice.spots[marker] = min(closer, key=lambda other: abs(other.at - spot.at), default=spot)
            if abs(choice.spots[marker].at - spot.at) > leg.apart_px:  # type: ignore[union-attr]
                choice.spots[marker] = spot
    return choice.spots


def _other_leg(leg: FollowedLeg, frame: Frame, spots: list[Spot | None]) -> list[Spot | None] | None:
    """A leg that fell apart soon after it was picked up may be misnamed, its knee as the hip. Is there a fuller one?"""
    found = {kin: leg.finders[kin].within(frame, leg.finders[kin].bounds) for kin in set(leg.kin)}
    options = [
        [(costs.ANYWHERE + finder.misfit(spot), spot) for spot in found[kin] if spot.at not in leg.decoys]
        for finder, kin in zip(leg.finders, leg.kin, strict=True)
    ]
    other = choose(leg.body, options, [False] * len(spots), leg.apart_px).spots
    moved = [
        m
        for m, (old, new) in enumerate(zip(spots, other, strict=True))
        if old and new and abs(old.at - new.at) > 0.2 * leg.body.leg_px
    ]
    if len(moved) < 2 or other.count(None) >= spots.count(None):
        return None
    leg.picked_up.update(marker for marker, spot in enumerate(other) if spot)
    leg.proven_s = 0.0
    return other


def _far_options(
    leg: FollowedLeg, marker: int, found: list[Spot], near: list[Option], spots: list[Spot | None]
) -> list[Option]:
    finder, motion = leg.finders[marker], leg.motions[marker]
    radius_px = finder.look.radius_px
    on_foot = marker in leg.body.foot
    # The foot's markers lie so close that the first to come into view may be given another's name.
    base_cost = costs.ANYWHERE if on_foot or motion.hidden_s > WATCHED_S / 2 else costs.JUMP
    siblings = [spot.at for other in leg.body.foot if on_foot and other != marker and (spot := spots[other])]
    known = [spot.at for cost, spot in near if cost < base_cost]
    known += [] if on_foot else [rival.at for rival in motion.rivals]
    options = []
    for spot in found:
        if spot.at in leg.decoys or any(abs(spot.at - at) < radius_px for at in known):
            continue
        cost = finder.misfit(spot) + (
            costs.RENAME if any(abs(spot.at - at) < radius_px for at in siblings) else base_cost
        )
        if cost < costs.UNSEEN and (cost := cost + finder.strangeness(spot)) < costs.UNSEEN:
            options.append((cost, spot))
    return options


def _search_box(leg: FollowedLeg, spots: list[Spot | None], lost: list[int]) -> Box:
    """Round the seen neighbours of the lost markers, or everywhere if one of them has none."""
    circles = []
    for marker in lost:
        reaches = [
            (1.2 * bone.length_px + 0.1 * leg.body.leg_px, spot.at)
            for other, bone in leg.body.neighbours(marker)
            if (spot := spots[other]) and bone.length_px
        ]
        if not reaches:
            return leg.finders[marker].bounds
        circles.append(min(reaches, key=lambda reach: reach[0]))
    return (
        int(min(at.real - radius for radius, at in circles)),
        int(min(at.imag - radius for radius, at in circles)),
        int(max(at.real + radius for radius, at in circles)),
        int(max(at.imag + radius for radius, at in circles)),
    )
