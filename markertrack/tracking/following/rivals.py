"""Keeping an eye on the spots that move near a marker, above all the hand as it sweeps over the hip."""

import math

from markertrack.tracking.appearance.spots import Spot, box_round
from markertrack.tracking.following import costs
from markertrack.tracking.following.bystanders import Rival, rival_at
from markertrack.tracking.following.contest import LEAST_DOUBLES, Contender, is_doubled
from markertrack.tracking.following.motion import WATCHED_SIGMAS
from markertrack.tracking.following.scene import FollowedLeg, Pins
from markertrack.video import Frame

_RIVAL_S = 0.07
ARM_REACH = 0.3  # leg lengths: once seen, a marker on the wrist is kept in sight this far
_CONTEST_S = 0.2  # for this long after the last such spot


class HipWatch:
    def __init__(self, leg: FollowedLeg) -> None:
        self._leg, self._contest_s = leg, 0.0
        self._doubles = 0
        self.contenders: list[Contender] | None = None  # what the last step might have taken for the hip

    def doubt(self) -> None:
        """Look out for its rivals for a moment."""
        self._contest_s = max(self._contest_s, _CONTEST_S / 2)

    @property
    def has_double(self) -> bool:
        return self._doubles >= LEAST_DOUBLES

    @property
    def is_contested(self) -> bool:
        return bool(self.contenders) and self._contest_s == _CONTEST_S

    def look(self, frame: Frame, spots: list[Spot | None], sighted: list[Spot], interval_s: float, pins: Pins) -> None:
        """Note the hip's rivals, and go over to one that fits far better than the spot being followed."""
        leg, hip = self._leg, self._leg.hip
        finder, motion, own = leg.finders[hip], leg.motions[hip], spots[hip]
        self._contest_s -= interval_s
        if hip in leg.picked_up or any(rival.step is not None for rival in motion.rivals):
            self.doubt()
        centre = own.at if own else motion.at
        if self._contest_s <= 0 or centre is None or hip in pins:
            self.contenders = None
            return
        pose = [spot.at if spot and marker != hip else None for marker, spot in enumerate(spots)]
        if not any(pose):
            self.contenders = None
            return
        reach_px = ARM_REACH * leg.body.leg_px
        box = box_round(centre, reach_px, reach_px / 2)
        ranked: list[tuple[Contender, Spot]] = []
        taken = [at for at in pose if at is not None]
        for spot in (
            *([own] if own else []),
            *(spot for spot in sighted if spot is not own),
            *finder.within(frame, box),
        ):
            if spot is own or (spot.at not in leg.decoys and all(abs(spot.at - at) > leg.apart_px for at in taken)):
                taken.append(spot.at)
                cost = leg.body.cost_of_adding(pose, hip, spot.at, [True] * len(pose)) + finder.misfit(spot)
                if spot is own or cost < costs.UNSEEN:
                    ranked.append((Contender(spot.at, spot.mass, cost, finder.strangeness(spot), spot.whole), spot))
        if not self.has_double and (len(ranked) > 1 or any(rival.strangeness for rival, _ in ranked)):
            ranked = [(self._outlined(frame, rival), spot) for rival, spot in ranked]
            self._doubles += is_doubled([rival for rival, _ in ranked]) and is_doubled(self.contenders or [])
        self.contenders = [rival for rival, _ in ranked]
        if len(ranked) > (own is not None):
            self._contest_s = _CONTEST_S
            prices = [rival.price(self.has_double) for rival in self.contenders]
            best = ranked[prices.index(min(prices))][1]
            if own and min(prices) + costs.HIP_SWAP < prices[0]:
                spots[hip] = best
                motion.rivals = []
                leg.picked_up.add(hip)

    def _outlined(self, frame: Frame, rival: Contender) -> Contender:
        finder = self._leg.finders[self._leg.hip]
        if rival.whole or not finder.outline.is_round:
            return rival
        if any(abs(at - rival.at) < finder.look.radius_px / 2 for at, _ in finder.outline.near(frame, rival.at, 0)):
            return rival._replace(whole=True)
        return rival._replace(cost=rival.cost + costs.NO_DISC)


def rivals_of(
    leg: FollowedLeg,
    marker: int,
    spots: list[Spot | None],
    sighted: list[Spot],
    forecast: tuple[complex, float] | None,
    interval_s: float,
) -> list[Rival]:
    motion, radius_px = leg.motions[marker], leg.finders[marker].look.radius_px
    often_hidden = marker == leg.hip or marker in leg.body.foot  # so a rival may come while it is away
    rivals = []
    for spot in sighted:
        if any(own and abs(own.at - spot.at) < 1.5 * radius_px for own in spots) or spot.at in leg.decoys:
            continue
        before = rival_at(motion.rivals, spot.at, radius_px, leg.body.leg_px)
        if before:
            step = spot.at - before.at
            in_step = not spots[marker] and _moves_as(leg, marker, spot, step / interval_s, spots)
            if (in_step_s := in_step * (before.in_step_s + interval_s)) < _RIVAL_S:
                rivals.append(Rival(spot.at, step, in_step_s))
            else:  # it was the marker after all
                motion.at, motion.velocity = before.at, step / interval_s
                leg.picked_up.add(marker)
        elif spots[marker] or (often_hidden and forecast and abs(spot.at - forecast[0]) > WATCHED_SIGMAS * forecast[1]):
            rivals.append(Rival(spot.at, None, 0.0))
    return rivals if math.isfinite(motion.hidden_s) else []


def _moves_as(leg: FollowedLeg, marker: int, own: Spot, velocity: complex, spots: list[Spot | None]) -> bool:
    pose = [spot.at if spot else None for spot in spots]
    misfit = leg.body.cost_of_adding(pose, marker, own.at, [False] * len(pose))
    if misfit + leg.finders[marker].strangeness(own) > costs.FITS_BODY:
        return False
    others = [leg.motions[other].velocity for other, _ in leg.body.neighbours(marker) if spots[other]]
    most = 0.6 * leg.motions[marker].speed * leg.body.leg_px
    return any(other is not None and abs(velocity - other) < most for other in others)
