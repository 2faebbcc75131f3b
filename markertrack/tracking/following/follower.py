"""Following the leg from one frame to the next, forwards or backwards."""

import math
from collections.abc import Mapping

from markertrack.base.tracks import REQUIRED_MARKERS
from markertrack.tracking.appearance.spots import Spot
from markertrack.tracking.following import costs
from markertrack.tracking.following.assignment import Option, choose
from markertrack.tracking.following.body import Pose
from markertrack.tracking.following.bystanders import rival_at
from markertrack.tracking.following.motion import FOLLOWED_S, WATCHED_S, WATCHED_SIGMAS
from markertrack.tracking.following.rivals import HipWatch, rivals_of
from markertrack.tracking.following.scene import FollowedLeg, Pins, Scene
from markertrack.tracking.following.searching import search_again
from markertrack.video import Frame

_HAND_REACH = 0.08  # leg lengths: a marker on the wrist is seen coming from this far
_FURTHEST_LOOK = 0.35  # leg lengths
_FURTHEST_CLOSER = 0.2
_NARROW_SIGMAS, _PLAIN_SIGMAS, _WIDE_SIGMAS = 1.5, 2.5, 5.0


class Follower:
    def __init__(self, scene: Scene) -> None:
        self._leg = leg = FollowedLeg(scene)
        self._finders, self._body, self._decoys, _ = scene
        self._motions, self._hip = leg.motions, leg.hip
        self._wary = leg.hip if leg.kin.count(leg.kin[leg.hip]) > 1 else None  # one colour may be on the arm as well
        self.hip_watch = HipWatch(leg)
        self.passed_over: list[int] = []  # unseen in the last step, although something just like them was near
        self.picked_up = leg.picked_up
        self._required = [self._body.markers.index(name) for name in REQUIRED_MARKERS]

    def longest_hidden_s(self) -> float:
        return max(motion.hidden_s for motion in self._motions)

    def hidden_count(self) -> int:
        return sum(not motion.frames_seen for motion in self._motions)

    def prime(self, pose: Pose, interval_s: float) -> None:
        """Take a pose as seen, without looking."""
        for motion, at in zip(self._motions, pose, strict=True):
            if at is None:
                motion.miss(interval_s, None)
            else:
                motion.see(at, interval_s)
        if all(pose[marker] is not None for marker in self._required):
            self._leg.proven_s = math.inf

    def step(self, frame: Frame, interval_s: float, pins: Pins, *, search: bool = False) -> list[Spot | None]:
        """Find the markers in the next frame. `search` looks for lost ones wherever they may be."""
        leg_px = self._body.leg_px
        followed = [m in pins or motion.hidden_s < FOLLOWED_S for m, motion in enumerate(self._motions)]
        forecasts = {
            marker: motion.forecast(interval_s, leg_px)
            for marker, motion in enumerate(self._motions)
            if marker not in pins and (followed[marker] or self._is_watched(marker))
        }
        sighted: list[list[Spot]] = [[] for _ in followed]
        options: list[list[Option]] = [[] for _ in followed]
        for marker, at in pins.items():
            if at is not None:
                options[marker] = [(costs.PINNED, Spot(at, self._finders[marker].mass, self._finders[marker].contrast))]

        hasty: set[int] = set()  # the markers for which a wider or a closer look might find more

        def look(marker: int, sigmas: float, *, closely: bool = False) -> None:
            centre, sigma_px = forecasts[marker]
            reach_px = max(sigmas * sigma_px, _HAND_REACH * leg_px if marker == self._wary else 0)
            finder = self._finders[marker]
            spots = finder.near(frame, centre, min(reach_px, _FURTHEST_LOOK * leg_px))
            nearest = spots[0] if len(spots) == 1 else min(spots, key=lambda spot: abs(spot.at - centre), default=None)
            if (
                not closely
                and nearest
                and finder.is_plain(nearest)
                and abs(nearest.at - centre) < _PLAIN_SIGMAS * sigma_px
            ):
                hasty.add(marker)
            else:
                spots = finder.closer(frame, centre, min(sigmas * sigma_px, _FURTHEST_CLOSER * leg_px), spots)
            sighted[marker], options[marker] = spots, self._options(marker, spots, centre, sigma_px)

        for marker in forecasts:
            if self._motions[marker].frames_seen:
                look(marker, _NARROW_SIGMAS)
                if any(cost < costs.EASY and not spot.doubt for cost, spot in options[marker]):
                    hasty.add(marker)
                    continue
            look(marker, _WIDE_SIGMAS if followed[marker] else WATCHED_SIGMAS)
        spots = None if search else self._plain_choice(options, followed)
        if spots is None:
            spots = choose(self._body, options, followed, self._leg.apart_px).spots
            if again := [marker for marker in hasty if spots[marker] is None and followed[marker]]:
                for marker in again:
                    look(marker, _WIDE_SIGMAS, closely=True)
                spots = choose(self._body, options, followed, self._leg.apart_px).spots
        self.picked_up.clear()
        if search and any(spot is None and marker not in pins for marker, spot in enumerate(spots)):
            spots = search_again(self._leg, frame, spots, options, followed, pins)
        self.passed_over = [m for m, spot in enumerate(spots) if not spot and self._has_double(m, spots, sighted[m])]
        self.hip_watch.look(frame, spots, sighted[self._hip], interval_s, pins)
        self._move_on(frame, spots, sighted, forecasts, interval_s, pins)
        return spots

    def survey(self, frame: Frame, spots: list[Spot | None], time_s: float) -> None:
        """Note what else in the picture looks like a marker, while the markers themselves are accounted for."""
        pose = [spot.at if spot else None for spot in spots]
        hidden = [marker for marker, at in enumerate(pose) if at is None]
        if any(not any(spots[other] for other, _ in self._body.neighbours(marker)) for marker in hidden):
            return
        strays = [
            stray.at
            for finder in (self._finders[kin] for kin in set(self._leg.kin))
            for stray in finder.within(frame, finder.bounds)
            if all(at is None or abs(at - stray.at) > 2 * finder.look.half_length_px for at in pose)
            and all(
                self._body.cost_of_adding(pose, marker, stray.at, [True] * len(pose)) > costs.OFF_BODY
                for marker in hidden
            )
        ]
        self._decoys.note(strays, time_s)

    def _has_double(self, marker: int, spots: list[Spot | None], sighted: list[Spot]) -> bool:
        finder, motion = self._finders[marker], self._motions[marker]
        return (marker != self._hip and motion.hidden_s < FOLLOWED_S) and any(
            finder.misfit(spot) + finder.strangeness(spot) < costs.LOOKALIKE
            and spot.at not in self._decoys
            and not any(own and abs(own.at - spot.at) < finder.look.radius_px for own in spots)
            for spot in sighted
        )

    def _is_watched(self, marker: int) -> bool:
        return self._motions[marker].hidden_s < WATCHED_S and any(
            self._motions[other].frames_seen for other, _ in self._body.neighbours(marker)
        )

    def _options(self, marker: int, spots: list[Spot], centre: complex, sigma_px: float) -> list[Option]:
        finder, motion, leg_px = self._finders[marker], self._motions[marker], self._body.leg_px
        vagueness = (
            0.0
            if motion.frames_seen
            else min(costs.HIDDEN_MOST, costs.HIDDEN_LEAST + costs.HIDDEN_PER_S * motion.hidden_s)
        )
        options = []
        for spot in spots:
            cost = vagueness + costs.of_motion(abs(spot.at - centre) / sigma_px) + finder.misfit(spot)
            if cost < costs.UNSEEN and (cost > costs.OBVIOUS or len(spots) > 1 or motion.rivals):
                strangeness = finder.strangeness(spot)
                cost += strangeness * (costs.WHOLE_STRANGE if spot.whole and not self.hip_watch.has_double else 1)
                if marker == self._wary and strangeness > costs.HIP_SWAP:
                    self.hip_watch.doubt()
            if spot.at in self._decoys:
                cost += costs.DECOY
            elif motion.rivals and (rival := rival_at(motion.rivals, spot.at, finder.look.radius_px, leg_px)):
                if not motion.frames_seen:
                    cost += costs.DECOY
                elif abs(spot.at - rival.at - (rival.step or 0)) < abs(spot.at - centre):
                    cost += costs.NEARER_RIVAL
            if cost < costs.UNSEEN:
                options.append((cost, spot))
        return options

    def _plain_choice(self, options: list[list[Option]], followed: list[bool]) -> list[Spot | None] | None:
        """The answer in most frames: at most one spot for each marker, and all of them fit."""
        pose: Pose = [None] * len(options)
        for marker, own in enumerate(options):
            if not own:
                continue
            cost, spot = own[0]
            if len(own) > 1 or not followed[marker]:
                return None
            if cost + self._body.cost_of_adding(pose, marker, spot.at, followed) > costs.EASY:
                return None
            for at in pose:
                if at is not None and abs(at - spot.at) <= self._leg.apart_px:
                    return None
            pose[marker] = spot.at
        return [own[0][1] if own else None for own in options]

    def _move_on(
        self,
        frame: Frame,
        spots: list[Spot | None],
        sighted: list[list[Spot]],
        forecasts: Mapping[int, tuple[complex, float]],
        interval_s: float,
        pins: Pins,
    ) -> None:
        if any(at is not None for at in pins.values()):
            self._leg.proven_s = math.inf
        elif all(spots[marker] for marker in self._required):
            self._leg.proven_s += interval_s
        elif all(motion.hidden_s > WATCHED_S / 2 for motion in self._motions):
            self._leg.proven_s = 0.0
        for marker, (spot, motion) in enumerate(zip(spots, self._motions, strict=True)):
            if motion.rivals or len(sighted[marker]) > (spot is not None):
                motion.rivals = rivals_of(self._leg, marker, spots, sighted[marker], forecasts.get(marker), interval_s)
            if spot is not None:
                jumped = marker in self.picked_up
                if motion.hidden_s > (FOLLOWED_S if marker in self._body.foot else WATCHED_S / 2):
                    self.picked_up.add(marker)
                if marker in pins and motion.frames_seen:
                    centre, sigma_px = motion.forecast(interval_s, self._body.leg_px)
                    if jumped := abs(spot.at - centre) > _WIDE_SIGMAS * sigma_px:
                        self.picked_up.add(marker)
                motion.see(spot.at, interval_s, jumped=jumped)
                sure = not ((spot.doubt and not spot.whole) or (marker == self._hip and self.hip_watch.is_contested))
                if sure and marker not in pins and motion.frames_seen > 2:
                    self._finders[marker].learn(spot, frame)
        for marker, spot in enumerate(spots):
            if spot is None:
                self._carry(marker, spots, interval_s)

    def _carry(self, marker: int, spots: list[Spot | None], interval_s: float) -> None:
        """Move a hidden marker with its seen neighbours, and keep it at its distance from them."""
        motion = self._motions[marker]
        seen = [(other, bone, spot) for other, bone in self._body.neighbours(marker) if (spot := spots[other])]
        velocities = [self._motions[other].velocity for other, _, _ in seen]
        if self._body.markers[marker] == "hip":  # it moves with the trunk, and far less than the knee
            velocities = [self._motions[other].velocity for other, _, _ in seen if other < marker]
        known = [velocity for velocity in velocities if velocity is not None]
        motion.miss(interval_s, sum(known) / len(known) if known else None)
        for _, bone, spot in seen:
            if motion.at is not None and bone.length_px and (distance := abs(motion.at - spot.at)):
                motion.at += 0.5 * (bone.length_px / distance - 1) * (motion.at - spot.at)
