"""The leg model: bone lengths and joint angles, learned from the recording, as costs for a pose.

A cost is roughly a negative log likelihood. A pose holds a point or None for each marker.
"""

import math
from cmath import phase
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from markertrack.base.tracks import BONES
from markertrack.tracking.following import costs

Pose = list[complex | None]

_LEARNING_S = 0.5  # lengths follow the change of perspective as a walker crosses the picture
_FOOT_SWING_RAD = math.radians(45)
_KNEE_RAD = (math.radians(-22), math.radians(140))
_TILT_RAD = {"shoulder": math.radians(40), "hip": math.radians(70), "knee": math.radians(125)}  # of the bone below
# Bones as shares of the leg's length, for use until the thigh and the shank have been seen.
_USUAL_SHARE = {"shoulder-hip": 0.68, "hip-knee": 0.5, "knee-ankle": 0.5}


@dataclass(slots=True)
class Bone:
    name: str
    upper: int
    lower: int
    slack_px: float  # how well the centres of its two markers are defined
    tilt_rad: float
    length_px: float | None = None
    scatter_px: float = 0.0
    sigma_px: float = 1.0
    sightings: int = 0


class LegModel:
    def __init__(
        self, markers: Sequence[str], half_lengths_px: Sequence[float], lengths_px: Mapping[str, float], leg_px: float
    ) -> None:
        """`leg_px` is a guess, for as long as no long bone is known."""
        self.markers = tuple(markers)
        self.leg_px = leg_px
        self.bones: list[Bone] = []
        for upper, lower in BONES:
            if upper in markers and lower in markers:
                ends, name = (markers.index(upper), markers.index(lower)), f"{upper}-{lower}"
                slack_px = 0.1 * sum(half_lengths_px[end] for end in ends)
                self.bones.append(Bone(name, *ends, slack_px, _TILT_RAD.get(upper, math.pi), lengths_px.get(name)))
        self.bones_of = [
            [bone for bone in self.bones if end in (bone.upper, bone.lower)] for end in range(len(markers))
        ]
        self._hip, self._knee, self._ankle = (
            markers.index(name) if name in markers else -1 for name in ("hip", "knee", "ankle")
        )
        self.foot = [markers.index(name) for name in ("ankle", "heel", "toe") if name in markers]
        # Where each foot marker lies round the ankle, as a mean unit vector, with the shank pointing along x.
        self._bearings = {markers.index(name): 0j for name in ("heel", "toe") if name in markers}
        self._bend_rad = 0.0  # the knee's mean angle, whose sign tells which way the walker faces
        self._refresh()

    def neighbours(self, marker: int) -> list[tuple[int, Bone]]:
        return [(bone.upper + bone.lower - marker, bone) for bone in self.bones_of[marker]]

    def turn_round(self) -> None:
        self._bend_rad = -self._bend_rad
        self._bearings = {marker: direction.conjugate() for marker, direction in self._bearings.items()}

    def learn(self, pose: Pose, interval_s: float) -> None:
        """The scale is followed quickly. Proportions settle, so that a wrong spot cannot teach the model to like it."""
        rate = min(1.0, interval_s / _LEARNING_S)
        whole_foot = all(pose[marker] is not None for marker in self.foot)
        measured = []
        for bone in self.bones:
            upper, lower = pose[bone.upper], pose[bone.lower]
            if (
                upper is not None
                and lower is not None
                and (whole_foot or bone.lower not in self.foot or not bone.length_px)
            ):
                bone.length_px = bone.length_px or max(abs(lower - upper), 1.0)
                measured.append((bone, bone.length_px, abs(lower - upper)))
        long = [(known_px, now_px) for bone, known_px, now_px in measured if bone.name in _USUAL_SHARE]
        if len(long) >= 2:
            growth = 1 + rate * (sum(now_px for _, now_px in long) / sum(known_px for known_px, _ in long) - 1)
            for bone in self.bones:
                bone.length_px = bone.length_px and bone.length_px * growth
        for bone, known_px, now_px in measured:
            assert bone.length_px
            bone.sightings += 1
            bone.length_px += max(rate / 12, 1 / (bone.sightings + 1)) * (now_px - known_px)
            bone.scatter_px += 0.5 * rate * (abs(now_px - known_px) - bone.scatter_px)
        if (bend := self._bend(pose)) is not None:
            self._bend_rad += rate * (bend - self._bend_rad)
        for marker, usual in self._bearings.items():
            if (whole_foot or not usual) and (direction := self._foot_direction(pose, marker)):
                self._bearings[marker] = usual + rate / 4 * (direction / abs(direction) - usual)
        self._refresh()

    def cost_of(self, pose: Pose) -> float:
        built: Pose = [None] * len(pose)
        cost = 0.0
        for marker, at in enumerate(pose):
            if at is not None:
                cost += self.cost_of_adding(built, marker, at, [True] * len(pose))
                built[marker] = at
        return cost

    def cost_of_adding(self, pose: Pose, marker: int, at: complex, followed: Sequence[bool]) -> float:
        """The cost that a marker adds to a pose. `followed` tells which markers were seen a moment ago.

        A followed leg may do what it likes, such as turn round. One that is picked up anew must be upright.
        """
        cost = 0.0
        for bone in self.bones_of[marker]:
            other = bone.upper + bone.lower - marker
            there = pose[other]
            if there is None or bone.length_px is None:
                continue
            span = there - at if marker == bone.upper else at - there
            cost += costs.softened(abs(abs(span) - bone.length_px) / bone.sigma_px)
            if not (followed[marker] and followed[other]):
                cost += costs.PER_RAD * max(0.0, abs(phase(span * -1j)) - bone.tilt_rad)
        if cost > costs.OFF_BODY:
            return cost
        pose[marker] = at
        leg = (self._hip, self._knee, self._ankle)
        if marker in leg and not all(followed[joint] for joint in leg):
            cost += self._knee_cost(pose)
        for foot, usual in self._bearings.items():
            if usual and marker in (foot, self._knee, self._ankle) and (direction := self._foot_direction(pose, foot)):
                cost += costs.FOOT_PER_RAD * max(0.0, abs(phase(direction / usual)) - _FOOT_SWING_RAD)
        pose[marker] = None
        return cost

    def _knee_cost(self, pose: Pose) -> float:
        bend = self._bend(pose)
        if bend is None:
            hip, ankle = pose[self._hip], pose[self._ankle]
            if hip is None or ankle is None:
                return 0.0
            return costs.PER_LEG_OUT_OF_REACH * max(0.0, abs(abs(ankle - hip) / self.leg_px - 0.8) - 0.28)
        flexion = abs(bend) if abs(self._bend_rad) < 0.1 else math.copysign(1, self._bend_rad) * bend
        return costs.PER_RAD * max(0.0, _KNEE_RAD[0] - flexion, flexion - _KNEE_RAD[1])

    def _bend(self, pose: Pose) -> float | None:
        hip, knee, ankle = pose[self._hip], pose[self._knee], pose[self._ankle]
        if hip is None or knee is None or ankle is None:
            return None
        return phase((ankle - knee) * (knee - hip).conjugate())

    def _foot_direction(self, pose: Pose, marker: int) -> complex:
        knee, ankle, foot = pose[self._knee], pose[self._ankle], pose[marker]
        if knee is None or ankle is None or foot is None:
            return 0j
        return (foot - ankle) * (ankle - knee).conjugate()

    def _refresh(self) -> None:
        known = [(b.length_px, _USUAL_SHARE[b.name]) for b in self.bones if b.length_px and b.name in _USUAL_SHARE]
        if known:
            self.leg_px = max(10.0, sum(length for length, _ in known) / sum(share for _, share in known))
        for bone in self.bones:
            least_px = 0.018 * (bone.length_px or 0) + 0.005 * self.leg_px + bone.slack_px
            # One sighting may catch a bone at its shortest or its longest.
            bone.sigma_px = max(least_px * (1 + 4 / (bone.sightings + 8)), min(1.8 * bone.scatter_px, 2.5 * least_px))
