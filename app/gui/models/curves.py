"""Angles and sensor channels as curves on the video's clock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.siblings import sync
from markertrack.trial import Document, SyncedLog

FORCE_ROLES = ("heel", "metatarsal", "toe", "total_force", "force")
_LANE_TITLES = dict.fromkeys(FORCE_ROLES, "Force") | {
    "acceleration": "Acceleration",
    "gyroscope": "Gyroscope",
    "angle": "Sensor angle",
}
_MOST_BY_DEFAULT = 4
_SAMPLES_FOR_RANGE = 5000
_GAP_SAMPLES = 5


class Curve(NamedTuple):
    name: str
    time_s: Floats  # never decreases
    values: Floats
    style: int  # which colour and dash
    gap_s: float = np.inf  # the line breaks where samples are further apart than this
    ink: str = ""  # in place of the style's colour


class Plot(NamedTuple):
    title: str
    curves: tuple[Curve, ...]
    low: float
    high: float
    log_sha256: str = ""
    note: str = ""


def plot_of(title: str, curves: Sequence[Curve], log_sha256: str = "", note: str = "") -> Plot:
    sample = np.concatenate([c.values[:: len(c.values) // _SAMPLES_FOR_RANGE + 1] for c in curves])
    sample = sample[np.isfinite(sample)]
    low, high = np.percentile(sample, [0.2, 99.8]).tolist() if len(sample) else (0.0, 1.0)
    margin = 0.08 * (high - low) or 1.0
    return Plot(title, tuple(curves), low - margin, high + margin, log_sha256, note)


def angle_plots(document: Document) -> list[Plot]:
    angles_deg = document.proposal.angles_deg
    curves = [
        Curve(joint.capitalize(), document.clock.time_s, angles_deg[joint], style)
        for style, joint in enumerate(("hip", "knee", "ankle"))
        if np.isfinite(angles_deg[joint]).any()
    ]
    return [plot_of("Angles (°)", curves)] if curves else []


def shown_clock(synced: SyncedLog) -> sync.Clock:
    """A log that is not aligned is shown at its best guess, or from the video's start, to be dragged from there."""
    alignment = synced.alignment
    guess = alignment.candidates[0].clock if alignment.candidates else sync.Clock(float(synced.log.time_s[0]))
    return alignment.clock or guess


def default_channels(log: sync.SensorLog, side: str) -> list[str]:
    near = [channel for channel in log.channels if channel.side in (None, side)] or list(log.channels)
    for roles in (FORCE_ROLES[:4], FORCE_ROLES, ("gyroscope",), ("acceleration",), sync.ROLES):
        if names := [channel.name for channel in near if channel.role in roles]:
            return names[:: -(-len(names) // _MOST_BY_DEFAULT)]
    return []


def sensor_plots(synced: SyncedLog, chosen: Sequence[str], *, tracking: bool) -> list[Plot]:
    log = synced.log
    time_s = shown_clock(synced).to_reference(log.time_s)
    lanes: dict[str, list[Curve]] = {}
    for column, channel in enumerate(log.channels):
        if channel.name in chosen:
            curves = lanes.setdefault(_LANE_TITLES.get(channel.role, "Sensor"), [])
            curves.append(Curve(channel.name, time_s, log.values[:, column], len(curves), _GAP_SAMPLES / log.rate_hz))
    note = "It is aligned once tracking ends" if tracking else "Not aligned with the video: see the Sensors tab"
    note = "" if synced.alignment.clock else note
    return [plot_of(title, curves, synced.sha256, note) for title, curves in lanes.items()]


def visible_points(curve: Curve, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
    """Times and values to draw, NaN at a break. Dense samples become each column's extremes, so no peak is lost."""
    first, last = np.searchsorted(curve.time_s, [start_s, end_s]).tolist()
    rows = slice(max(first - 1, 0), last + 1)
    time_s, values = curve.time_s[rows], curve.values[rows]
    gap_s = curve.gap_s
    if len(time_s) > 2 * columns > 0:
        starts = np.unique(np.searchsorted(time_s, np.linspace(time_s[0], time_s[-1], columns, endpoint=False)))
        values = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
        time_s, gap_s = time_s[starts].repeat(2), gap_s + 2 * (end_s - start_s) / columns
    breaks = np.flatnonzero(np.diff(time_s) > gap_s) + 1
    return np.insert(time_s, breaks, time_s[breaks]), np.insert(values, breaks, np.nan)
