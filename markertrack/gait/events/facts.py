"""What the summary says about a proposal, and what the user is warned of."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from markertrack.base.messages import Notice
from markertrack.gait.angles.leg import Leg
from markertrack.gait.angles.motion import POSITION_CUTOFF
from markertrack.gait.events.steps import Steps
from markertrack.gait.signals import median

_STILL_FLOOR_SHARE = 0.05  # of a leg length per swing: about 0.1 m/s
_STEEP_DEG = 6.0
_FEWEST_FRAMES_PER_SWING = 6.0
_COSTS = {
    "heel": "With no heel marker, the foot angle is the ankle-toe line, and contact is a little less accurate.",
    "toe": "With no toe marker, there is no foot or ankle angle, and foot flat and heel off are only estimated. "
    "Toe-off is a little less accurate.",
    "heel toe": "With only the ankle marker on the foot, there is no foot or ankle angle, and foot flat and heel off "
    "are only estimated. Contact and toe-off are a little less accurate.",
}


def facts_of(leg: Leg, steps: Steps) -> dict[str, Any]:
    belt = -float(median(steps.scene.after.velocity.real[np.isfinite(steps.contact.place)]))
    surface = None if np.isnan(belt) else "treadmill" if belt > _STILL_FLOOR_SHARE else "overground"
    slope_rad = steps.scene.slope_rad
    absent = [marker for marker in ("heel", "toe") if marker not in leg.points]
    return {
        "surface": surface,
        "belt_speed_px_per_s": round(belt * leg.length_px / leg.swing_s, 1) if surface == "treadmill" else None,
        "floor_slope_deg": None if slope_rad is None else round(float(np.degrees(slope_rad)), 2),
        "leg_length_px": round(leg.length_px, 1),
        "angle_cutoff_hz": round(POSITION_CUTOFF / leg.swing_s, 2),
        "absent_foot_markers": absent,
        "cost_of_absent_markers": _COSTS.get(" ".join(absent)),
    }


def warnings_of(leg: Leg, steps: Steps) -> Iterator[Notice]:
    motion = steps.motion
    if steps.backwards and steps.no_step.all():
        cause = "The walker seems to go backwards, or the video is reversed."
        yield Notice("backwards", f"{cause} Only forward walking is labelled. If it is that, use ⟦all_steps⟧.")
        return
    if len(steps.hops):
        times_s = motion.time_s(steps.hops)
        listed = ", ".join(f"{time_s:.1f}" for time_s in times_s[:5]) + (", ..." if len(times_s) > 5 else "")
        yield Notice(
            "hops", f"The walker hops or jumps at {listed} s. That is not labelled, unless you use ⟦all_steps⟧."
        )
    if not np.isfinite([steps.contact.place, steps.toe_off.place]).any():
        return
    frames_per_swing = motion.swing / float(np.median(np.diff(motion.frame_places)))
    if frames_per_swing < _FEWEST_FRAMES_PER_SWING:
        cause = f"A swing lasts only about {frames_per_swing:.0f} frames, too few to time events well."
        yield Notice("low_frame_rate", f"{cause} Film at 30 frames a second or more.")
    if steps.scene.tilted and abs(slope_deg := np.degrees(steps.scene.slope_rad or 0.0)) > _STEEP_DEG:
        yield Notice(
            "floor_slopes",
            f"The floor slopes by {abs(slope_deg):.0f}° in the picture, and the walker leans with it. That is taken "
            "for camera tilt, so 'vertical' means square to the floor.",
        )
