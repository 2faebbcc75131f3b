"""What takes both legs to measure: steps, double support, flight and symmetry."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from markertrack import gait
from markertrack.base.arrays import Floats
from markertrack.base.tracks import Side
from markertrack.trial.document import Document

_COMPARED = (
    *("stride_time_s", "stance_time_s", "swing_time_s", "stance_pct", "step_time_s", "step_length_m"),
    *("hip_range_deg", "knee_range_deg", "ankle_range_deg"),
)
_SAME_S = 1e-6


def step_columns(leg: Document, speed_m_per_s: Floats) -> dict[str, Floats]:
    """For each stride. A leg's step runs from the other leg's contact to its own, which ends the stride."""
    other = leg.opposite or leg
    rows = [(stride.start_s, stride.events["toe_off"].time_s, stride.end_s) for stride in leg.strides]
    start_s, toe_off_s, end_s = np.reshape(rows, (-1, 3)).T
    phases = gait.phases(other.labelling, gait.load_scheme("stance-swing"))
    stances, swings = ([(p.start_s, p.end_s) for p in phases if p.name == name] for name in ("stance", "swing"))
    landings_s = np.array([-np.inf, -np.inf, *sorted(e.time_s for e in other.events if e.kind == "initial_contact")])
    last = np.searchsorted(landings_s, end_s) - 1
    landed_s = np.where((landings_s[last] > start_s) & (landings_s[last - 1] <= start_s), landings_s[last], np.nan)

    def share_pct(spans: list[tuple[float, float]], first_s: Floats, last_s: Floats) -> Floats:
        return np.asarray(100 * _time_within(spans, first_s, last_s) / (end_s - start_s))

    covered_s = _time_within(stances, start_s, end_s) + _time_within(swings, start_s, end_s)
    known = np.where(covered_s > end_s - start_s - _SAME_S, 1, np.nan)
    return {
        "step_time_s": end_s - landed_s,
        "double_support_pct": known * share_pct(stances, start_s, toe_off_s),
        "flight_pct": known * share_pct(swings, toe_off_s, end_s),
        # The body's travel, and how far ahead of it each foot lands. So the two cameras need share no origin.
        "step_length_m": speed_m_per_s * (end_s - landed_s) + _reach_m(leg, end_s) - _reach_m(other, landed_s),
    }


def symmetry(gait_by_side: Mapping[Side, Mapping[str, Any]]) -> dict[str, dict[str, float | None]]:
    """Robinson's index: left less right, as a share of their mean."""
    found = {}
    for name in _COMPARED:
        left, right = (gait_by_side[side].get(name, {}).get("mean") for side in ("left", "right"))
        if left is not None and right is not None:
            index_pct = round(200 * (left - right) / (left + right), 2) if left + right else None
            found[name] = {"left": left, "right": right, "index_pct": index_pct}
    return found


def _time_within(spans: list[tuple[float, float]], first_s: Floats, last_s: Floats) -> Floats:
    edges_s = np.ravel(spans or [(0.0, 0.0)])
    totals_s = np.repeat(np.append(0, np.cumsum(np.diff(edges_s)[::2])), 2)[1:-1]
    return np.asarray(np.interp(last_s, edges_s, totals_s) - np.interp(first_s, edges_s, totals_s))


def _reach_m(leg: Document, time_s: Floats) -> Floats:
    """How far the ankle is ahead of the hip."""
    tracks = leg.in_plane.tracks
    if not {"hip", "knee", "ankle"} <= set(tracks.markers):
        return np.full(len(time_s), np.nan)
    reach_px = np.abs(tracks.xy_of("ankle") - tracks.xy_of("hip"))[:, 0]
    return np.asarray(_metres_per_px(leg) * np.interp(time_s, tracks.time_s, reach_px))


def _metres_per_px(leg: Document) -> float:
    tracks, settings = leg.in_plane.tracks, leg.settings
    belt_px_per_s = leg.proposal.facts.get("belt_speed_px_per_s")
    if leg.in_plane.metres_per_px:
        return leg.in_plane.metres_per_px
    if settings.belt_speed_m_per_s and belt_px_per_s:
        return float(settings.belt_speed_m_per_s / belt_px_per_s)
    thigh_px = np.linalg.norm(tracks.xy_of("hip") - tracks.xy_of("knee"), axis=1)
    thigh_px = thigh_px[thigh_px > 0]
    return float(settings.thigh_length_m / np.median(thigh_px)) if settings.thigh_length_m and len(thigh_px) else np.nan
