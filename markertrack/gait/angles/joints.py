"""Hip, knee, ankle and foot angles."""

from typing import Any, NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.gait.angles.leg import Leg
from markertrack.gait.events.steps import Steps
from markertrack.gait.events.swings import LONGEST_SWINGS
from markertrack.gait.model import JOINTS
from markertrack.gait.signals import Windows, at, median

_QUIET_RANGE_DEG = 8.0


class Angles(NamedTuple):
    degrees: dict[str, Floats]  # a value per sample of the Motion
    markers: dict[str, tuple[str, ...]]  # those that each angle is made from; none if it cannot be made
    conventions: dict[str, str | None]


def measure_angles(leg: Leg, steps: Steps) -> Angles:
    motion = steps.motion
    thigh, shank = motion.direction("hip", "knee"), motion.direction("knee", "ankle")
    # One convention holds for the whole trial, so a marker that is mostly hidden is not used at all.
    has_trunk = _mostly_with(leg, "shoulder", "hip")
    foot_line = ("heel" if _mostly_with(leg, "heel", "toe") else "ankle", "toe") if "toe" in leg.points else ()
    foot = motion.direction(foot_line[0], "toe") if foot_line else np.full(len(thigh), np.nan)
    flat = Windows(*steps.flat_foot(arriving=True), LONGEST_SWINGS * motion.swing)
    flat_deg = median(median(flat.of(foot)))
    foot = _wrapped(foot - (flat_deg if np.isfinite(flat_deg) else _flat_without_strides(steps, foot)))
    upright_deg = np.degrees(steps.scene.upright_rad)
    degrees = {
        "hip": _wrapped(thigh - motion.direction("shoulder", "hip")) if has_trunk else thigh - upright_deg,
        "knee": _wrapped(thigh - shank),
        "ankle": _wrapped(foot - shank),
        "foot": foot,
    }
    markers: dict[str, tuple[str, ...]] = {
        "hip": ("shoulder", "hip", "knee") if has_trunk else ("hip", "knee"),
        "knee": ("hip", "knee", "ankle"),
        "ankle": ("knee", "ankle", *foot_line) if foot_line else (),
        "foot": foot_line,
    }
    reference = "shoulder-hip line" if has_trunk else "vertical"
    conventions = {
        "hip": f"thigh against the {reference}, flexion positive; not the pelvis-thigh angle of a 3D lab",
        "knee": "0 straight, flexion positive",
        "ankle": "0 with the flat foot square to the shank, dorsiflexion positive" if foot_line else None,
        "foot": f"{foot_line[0]}-toe line less its median while flat, toes up positive" if foot_line else None,
    }
    return Angles(degrees, markers, conventions)


def per_frame(angles: Angles, leg: Leg, steps: Steps) -> dict[str, Floats]:
    """A frame has an angle only if it has the markers, so that no guess goes unmarked."""
    result = {}
    for joint in JOINTS:
        result[joint] = at(angles.degrees[joint], steps.motion.frame_places)
        for marker in angles.markers[joint]:
            result[joint][np.isnan(leg.points[marker])] = np.nan
    return result


def zeroed(
    angles_deg: dict[str, Floats], time_s: Floats, neutral_s: tuple[float, float] | None
) -> tuple[dict[str, Floats], dict[str, Any] | None, list[Notice]]:
    """The angles less their medians in quiet standing, those offsets, and any warnings."""
    if neutral_s is None:
        return angles_deg, None, []
    span = f"The neutral span, {neutral_s[0]:g} to {neutral_s[1]:g} s,"
    within = (time_s >= neutral_s[0]) & (time_s <= neutral_s[1])
    standing = {joint: values[within & np.isfinite(values)] for joint, values in angles_deg.items()}
    offsets = {joint: round(float(np.median(values)), 2) if len(values) else None for joint, values in standing.items()}
    warnings = []
    if unzeroed := [joint for joint in JOINTS if offsets[joint] is None and np.isfinite(angles_deg[joint]).any()]:
        cause = f"{span} has no {' or '.join(unzeroed)} angle, so no offset was taken from those."
        cure = "Name a span in the analysed part of the video in which the markers are tracked."
        warnings.append(Notice("neutral_unseen", f"{cause} {cure}"))
    moved_deg = max((np.ptp(np.percentile(values, [5, 95])) for values in standing.values() if len(values)), default=0)
    if moved_deg > _QUIET_RANGE_DEG:
        cause = f"{span} is not quiet standing: an angle moves by {moved_deg:.0f}° in it, so the zero of every angle"
        cure = "Name a span in which the walker stands still."
        warnings.append(Notice("neutral_not_still", f"{cause} is in doubt. {cure}"))
    return {joint: values - (offsets[joint] or 0.0) for joint, values in angles_deg.items()}, offsets, warnings


def _flat_without_strides(steps: Steps, foot: Floats) -> Floats:
    """The foot's angle in the stiller half of the recording."""
    speed = np.abs(steps.motion.velocity["ankle"] - steps.motion.velocity["toe"])
    return median(foot[speed <= median(speed)])


def _mostly_with(leg: Leg, marker: str, partner: str) -> bool:
    if marker not in leg.points or partner not in leg.points:
        return False
    there = np.isfinite(leg.points[partner])
    return bool(2 * np.isfinite(leg.points[marker][there]).sum() > there.sum())


def _wrapped(degrees: Floats) -> Floats:
    return np.asarray(degrees - 360 * np.rint(degrees / 360))
