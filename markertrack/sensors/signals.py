"""What a sensor on the filmed leg should have felt, worked out from the picture."""

from collections.abc import Sequence

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.progress import Progress, no_progress
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side, Tracks
from markertrack.gait.model import Event, Proposal

_TYPICAL_LEG_M = 0.82  # hip to ankle; it only sets the balance between gravity and the foot's own acceleration
_LONGEST_STANCE_S = 4.0
_EVENT_ERROR_S, _EVENT_ERROR_WITHOUT_FOOT_S = 0.018, 0.04


def align_log(
    log: sync.SensorLog, tracks: Tracks, proposal: Proposal, side: Side | None, progress: Progress = no_progress
) -> sync.Alignment:
    """Put the log on the video's clock. The tracks may have no markers, and the proposal only events."""
    reference = reference_from(tracks, proposal, side)
    return sync.align(log, reference, lambda share_done: progress("Aligning the log", share_done))


def reference_from(tracks: Tracks, proposal: Proposal, side: Side | None) -> sync.Reference:
    axes = np.array([1 if proposal.facing == "right" else -1, -1])
    points = {name: tracks.xy_of(name) * axes for name in tracks.markers if np.isfinite(tracks.xy_of(name)).any()}
    foot_unseen = bool(points) and "toe" not in points
    return sync.Reference(
        time_s=tracks.time_s,
        angles_deg=_angles_deg(points),
        positions_m=_positions_m(points),
        stances_s=_stances_s(proposal.events),
        stance_error_s=_EVENT_ERROR_WITHOUT_FOOT_S if foot_unseen else _EVENT_ERROR_S,
        side=side,
    )


def _angles_deg(points: dict[str, Floats]) -> dict[str, Floats]:
    """Each segment's direction, which rises as it swings forward, and the joints between them."""
    ends = {
        "foot": ("heel" if "heel" in points else "ankle", "toe"),
        "shank": ("knee", "ankle"),
        "thigh": ("hip", "knee"),
    }
    angles = {}
    for segment, (start, end) in ends.items():
        if start in points and end in points:
            forward, up = (points[end] - points[start]).T
            angles[segment] = np.degrees(np.arctan2(up, forward))
    for joint, (upper, lower) in {"knee": ("thigh", "shank"), "ankle": ("shank", "foot")}.items():
        if upper in angles and lower in angles:
            angles[joint] = angles[lower] - angles[upper]
    return angles


def _positions_m(points: dict[str, Floats]) -> dict[str, Floats]:
    if not {"hip", "knee", "ankle"} <= points.keys():
        return {}
    leg_px = sum(np.linalg.norm(points[end] - points["knee"], axis=1) for end in ("hip", "ankle"))
    leg_px = np.asarray(leg_px)[np.asarray(leg_px) > 0]
    if not len(leg_px):
        return {}
    places: dict[str, Floats] = {name: points[name] for name in ("ankle", "heel", "toe") if name in points}
    if "toe" in points:
        places["foot"] = (points.get("heel", points["ankle"]) + points["toe"]) / 2
    return {name: place * _TYPICAL_LEG_M / np.median(leg_px) for name, place in places.items()}


def _stances_s(events: Sequence[Event]) -> Floats:
    """Rows of (contact, toe-off), with NaN for either that has no partner."""
    rows: list[list[float]] = []
    for event in sorted(events, key=lambda event: event.time_s):
        if event.kind == "initial_contact":
            rows.append([event.time_s, np.nan])
        elif event.kind == "toe_off":
            if not (rows and np.isnan(rows[-1][1]) and event.time_s - rows[-1][0] < _LONGEST_STANCE_S):
                rows.append([np.nan, np.nan])
            rows[-1][1] = event.time_s
    return np.array(rows, dtype=float).reshape(-1, 2)
