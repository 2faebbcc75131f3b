"""Angles, sensor channels and a log's words, on the video's clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.gui.models.axis import Range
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
_WILD_SPREADS = 3  # a sample this far beyond nearly all the others is a fault, and must not flatten them
_GAP_SAMPLES = 5
_BLOCK = 64


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    time_s: Floats  # never decreases
    values: Floats
    style: int  # which colour and dash
    gap_s: float = np.inf  # the line breaks where samples are further apart than this
    ink: str = ""  # in place of the style's colour

    @cached_property
    def blocks(self) -> tuple[Floats, Floats, Floats]:
        """Each block's first time, lowest value and highest, so that drawing an hour takes no longer than a minute."""
        starts, values = np.arange(0, len(self.values), _BLOCK), np.ascontiguousarray(self.values)
        return self.time_s[starts], np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)

    def at(self, time_s: float) -> float:
        """The nearest sample; NaN in a gap and beyond either end."""
        after = int(self.time_s.searchsorted(time_s))
        if after < len(self.time_s) and self.time_s[after] == time_s:
            return float(self.values[after])
        if not 0 < after < len(self.time_s) or self.time_s[after] - self.time_s[after - 1] > self.gap_s:
            return np.nan
        return float(self.values[after - int(time_s - self.time_s[after - 1] < self.time_s[after] - time_s)])

    def points(self, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
        """Times and values to draw, NaN at a break. Dense samples become each column's extremes, so no peak is lost."""
        rows, gap_s = _rows_between(self.time_s, start_s, end_s), self.gap_s
        time_s, lows, highs = self.time_s[rows], self.values[rows], self.values[rows]
        if len(time_s) > 2 * _BLOCK * columns:
            rows = _rows_between(self.blocks[0], start_s, end_s)
            time_s, lows, highs = (each[rows] for each in self.blocks)
        if len(time_s) > 2 * columns:
            starts = np.searchsorted(time_s, np.append(-np.inf, np.linspace(start_s, end_s, columns + 1)))
            starts = starts[np.diff(starts, append=len(time_s)) > 0]
            pairs = np.column_stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)])
            falling = lows[starts] > lows[np.append(starts[1:], len(lows)) - 1]
            pairs[falling] = pairs[falling, ::-1]
            time_s, lows, gap_s = time_s[starts].repeat(2), pairs.ravel(), gap_s + 2 * (end_s - start_s) / columns
        breaks = np.flatnonzero(np.diff(time_s) > gap_s) + 1
        return np.insert(time_s, breaks, time_s[breaks]), np.insert(lows, breaks, np.nan)


class Plot(NamedTuple):
    title: str
    curves: tuple[Curve, ...]
    low: float
    high: float
    log_sha256: str = ""
    note: str = ""
    unit: str = ""

    @property
    def heading(self) -> str:
        return f"{self.title} (raw)" if self.log_sha256 and not self.unit else self.title

    def fitting(self, start_s: float, end_s: float) -> Range:
        points = [curve.points(start_s, end_s, _SAMPLES_FOR_RANGE) for curve in self.curves]
        return Range.fitting(np.concatenate([values[(at_s >= start_s) & (at_s <= end_s)] for at_s, values in points]))


@dataclass(frozen=True, eq=False)
class Marks:
    """A log's column of words, as runs of the same word."""

    title: str
    labels: tuple[str, ...]
    start_s: Floats
    end_s: Floats
    codes: NDArray[np.int32]  # places among the labels
    log_sha256: str

    def between(self, start_s: float, end_s: float) -> slice:
        return slice(int(self.end_s.searchsorted(start_s)), int(self.start_s.searchsorted(end_s, "right")))


def angle_plots(document: Document) -> list[Plot]:
    angles_deg = document.proposal.angles_deg
    curves = tuple(
        Curve(joint.capitalize(), document.clock.time_s, angles_deg[joint], style)
        for style, joint in enumerate(("hip", "knee", "ankle"))
        if np.isfinite(angles_deg[joint]).any()
    )
    if not curves:
        return []
    title = f"{document.side.capitalize()} angles (°)" if len(document.legs) > 1 else "Angles (°)"
    return [Plot(title, curves, *Range.fitting(np.concatenate([curve.values for curve in curves])), unit="°")]


def shown_clock(synced: SyncedLog) -> sync.Clock:
    """A log that is not aligned is shown at its best guess, or from the video's start, to be dragged from there."""
    alignment = synced.alignment
    guess = alignment.candidates[0].clock if alignment.candidates else sync.Clock(float(synced.log.time_s[0]))
    return alignment.clock or guess


def default_channels(log: sync.SensorLog, side: str) -> list[str]:
    """The most telling channels of that leg's foot or, if the log has nothing of it, of the other's."""
    measuring = [channel for channel in log.channels if channel.role != "other"] or list(log.channels)
    near = [channel for channel in measuring if channel.side in (None, side)] or measuring
    for roles in (FORCE_ROLES[:4], FORCE_ROLES, ("gyroscope",), ("acceleration",), sync.ROLES):
        if names := [channel.name for channel in near if channel.role in roles]:
            return names[:: -(-len(names) // _MOST_BY_DEFAULT)]
    return []


def log_rows(synced: SyncedLog, chosen: Sequence[str], *, tracking: bool, two_legs: bool) -> list[Marks | Plot]:
    """Its columns of words, then a plot for each foot, kind of sensor and unit among the chosen channels."""
    log = synced.log
    time_s = shown_clock(synced).to_reference(log.time_s)
    worn_on = synced.sides[0] if two_legs and len(synced.sides) == 1 else None
    lanes: dict[tuple[str, str], list[Curve]] = {}
    for column, channel in enumerate(log.channels):
        if channel.name in chosen:
            title = " ".join(filter(None, (channel.side or worn_on, _LANE_TITLES.get(channel.role, "Sensor"))))
            curves = lanes.setdefault((title.capitalize(), channel.unit), [])
            curves.append(_sensor_curve(channel.name, time_s, log.values[:, column], len(curves), log.rate_hz))
    note = "It is aligned once tracking ends" if tracking else "Not aligned with the video: see the Sensors tab"
    note = "" if synced.alignment.clock else note
    plots = [
        Plot(f"{title} ({unit})" if unit else title, tuple(curves), *_usual_range(curves), synced.sha256, note, unit)
        for (title, unit), curves in lanes.items()
    ]
    changing = (text for text in log.texts if np.ptp(text.codes) > 0)
    return [*(_marks(text, time_s, log.rate_hz, synced.sha256) for text in changing), *plots]


def _sensor_curve(name: str, time_s: Floats, values: Floats, style: int, rate_hz: float) -> Curve:
    """A channel that is slower than its log has empty cells between its samples, which are no gaps."""
    known, period_s = np.isfinite(values), 1 / rate_hz
    if not known.all() and known.sum() > 1:
        time_s, values = time_s[known], values[known]
        period_s = max(period_s, float(np.median(np.diff(time_s[:_SAMPLES_FOR_RANGE]))))
    return Curve(name, time_s, values, style, _GAP_SAMPLES * period_s)


def _usual_range(curves: Sequence[Curve]) -> Range:
    sample = np.concatenate([curve.values[:: len(curve.values) // _SAMPLES_FOR_RANGE + 1] for curve in curves])
    sample = sample[np.isfinite(sample)]
    extremes = np.concatenate([each for curve in curves for each in curve.blocks[1:]])
    low, high = np.percentile(sample, [0.2, 99.8]).tolist() if len(sample) else (0.0, 0.0)
    if reach := _WILD_SPREADS * (high - low):
        extremes = np.append(extremes[(extremes > low - reach) & (extremes < high + reach)], [low, high])
    return Range.fitting(extremes)


def _marks(text: sync.TextChannel, time_s: Floats, rate_hz: float, log_sha256: str) -> Marks:
    starts = np.flatnonzero(np.diff(text.codes, prepend=-2) | (np.diff(time_s, prepend=0) > _GAP_SAMPLES / rate_hz))
    lasts = np.append(starts[1:], len(time_s)) - 1
    said = text.codes[starts] >= 0
    starts, lasts = starts[said], lasts[said]
    end_s = time_s[lasts] + np.where(lasts > starts, 1 / rate_hz, 0)
    return Marks(text.name, text.labels, time_s[starts], np.maximum.accumulate(end_s), text.codes[starts], log_sha256)


def _rows_between(time_s: Floats, start_s: float, end_s: float) -> slice:
    """With one more at each end, so that a line runs out of the picture."""
    first, last = np.searchsorted(time_s, [start_s, end_s]).tolist()
    return slice(max(first - 1, 0), last + 1)
