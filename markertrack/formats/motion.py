"""Markers and angles as motion capture programs expect them: evenly timed, in millimetres, walking along +x."""

from dataclasses import dataclass

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.formats.task import Task
from markertrack.trial import Document

ASSUMED_THIGH_M = 0.42  # an adult's, from the greater trochanter to the knee
_ON_FRAME = 0.1  # of a frame: some files round their times to milliseconds
_LONGEST_BRIDGE_S = 0.1
_MOST_ADDED_SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class Motion:
    """The first sample is the trial's first frame. What is unknown or excluded is NaN."""

    time_s: Floats
    rate_hz: float
    labels: list[str]  # such as R_KNEE
    forward_up_mm: Floats  # (samples, markers, 2)
    angles_deg: dict[tuple[Side, str], Floats]  # by leg and joint
    scale_note: str


def even_motion(task: Task) -> Motion:
    clock = task.document.clock
    rate_hz = 1 / clock.period_s
    count = int((clock.time_s[-1] - clock.time_s[0]) * rate_hz + _ON_FRAME) + 1
    if count > len(clock.time_s) + _MOST_ADDED_SAMPLES:
        raise InputError(f"The clock of {task.path} jumps too far to be filled evenly. Run each recording by itself.")
    time_s = clock.time_s[0] + np.arange(count) / rate_hz
    legs = [leg for leg in task.document.legs if leg.tracks.markers or not leg.is_other_leg]
    # Legs in one picture keep their places beside each other.
    views = [leg if leg.has_own_camera else leg.main for leg in legs]
    scales = {view: _scale(view, task) for view in dict.fromkeys(views)}
    places_mm = [scales[view][0] * _levelled_px(leg, view) for leg, view in zip(legs, views, strict=True)]
    return Motion(
        time_s,
        rate_hz,
        [f"{leg.side[0]}_{marker}".upper() for leg in legs for marker in leg.tracks.markers],
        np.hstack([_resampled(own_mm, time_s, leg) for own_mm, leg in zip(places_mm, legs, strict=True)]),
        {
            (leg.side, joint): _resampled(angle_deg, time_s, leg)
            for leg in legs
            for joint, angle_deg in leg.proposal.angles_deg.items()
        },
        scales[task.document][1],
    )


def _scale(view: Document, task: Task) -> tuple[float, str]:
    tracks, metres_per_px = view.in_plane.tracks, view.in_plane.metres_per_px
    thigh_px = np.empty(0)
    if {"hip", "knee"} <= set(tracks.markers):
        thigh_px = np.linalg.norm(tracks.xy_of("hip") - tracks.xy_of("knee"), axis=1)
    thigh_px = thigh_px[thigh_px > 0]
    if not len(thigh_px):
        raise InputError(f"{task.path} has no tracked markers. Track its video first, or export csv or eaf.")
    if metres_per_px:
        return 1000 * metres_per_px, f"Scaled by {'the plane' if view.settings.plane else 'the tracks themselves'}"
    thigh_m = view.settings.thigh_length_m
    if thigh_m is None and not view.is_other_leg:
        task.warn(
            f"{task.path} has no thigh length, so its millimetres rest on an assumed one of {ASSUMED_THIGH_M} m. "
            "Angles and times are not affected. Set the true length of the trial with ⟦thigh_length⟧."
        )
    note = f"{'Scale ASSUMED from' if thigh_m is None else 'Scaled by'} a thigh of {thigh_m or ASSUMED_THIGH_M:g} m"
    return 1000 * (thigh_m or ASSUMED_THIGH_M) / float(np.median(thigh_px)), note


def _levelled_px(leg: Document, view: Document) -> Floats:
    """Along the view's floor from its hip's usual place, and up from the lowest marker of a foot on that floor."""
    slope_rad = np.radians(view.proposal.facts.get("floor_slope_deg") or 0.0)
    cos, sin = np.cos(slope_rad), np.sin(slope_rad)
    forward = 1 if view.proposal.facing == "right" else -1
    level_px, view_px = ((own.in_plane.tracks.xy_px * (forward, -1)) @ [[cos, -sin], [sin, cos]] for own in (leg, view))
    hip_px, lowest_px = view_px[:, view.tracks.markers.index("hip"), 0], np.fmin.reduce(view_px[:, :, 1], axis=1)
    level_px[~leg.own_frames] = np.nan
    return np.asarray(level_px - np.array([np.nanmedian(hip_px), np.nanpercentile(lowest_px, 5)]))


def _resampled(values: Floats, time_s: Floats, document: Document) -> Floats:
    """A frame's own value where one falls on the sample; a straight line across a few dropped frames."""
    clock = document.clock
    last = len(clock.time_s) - 1
    position = clock.positions_at(time_s)
    nearest = np.round(position).clip(0, last).astype(int)
    on_frame = np.abs(clock.time_s[nearest] - time_s) <= _ON_FRAME * clock.period_s
    position = np.where(on_frame, nearest, position.clip(0, last))
    before, after = np.floor(position).astype(int), np.ceil(position).astype(int)
    unknown = clock.time_s[after] - clock.time_s[before] > max(_LONGEST_BRIDGE_S, 2.5 * clock.period_s)
    unknown |= ~on_frame & ((time_s < clock.time_s[0]) | (time_s > clock.time_s[-1]))
    for blank in document.blanks:
        if blank.reason == "excluded":
            unknown |= (clock.time_s[after] >= blank.start_s) & (clock.time_s[before] < blank.end_s)
    share = (position - before).reshape(-1, *[1] * (values.ndim - 1))
    result: Floats = values[before] + share * (values[after] - values[before])
    result[unknown] = np.nan
    return result
