"""One leg's strides, less the doubtful ones: what every mean, curve and band rests on."""

import warnings
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from markertrack import gait
from markertrack.base.arrays import Bools, Floats
from markertrack.base.tracks import Side
from markertrack.gait.model import JOINTS, Scheme
from markertrack.results.tables import strides_table
from markertrack.trial import Document

if TYPE_CHECKING:
    import pandas as pd

CYCLE_POINTS = 101
Gait = Literal["walking", "running", "mixed"]
HipAgainst = Literal["trunk", "vertical"]
_LEAST_COVERAGE = 0.95  # of a stride must have an angle for its curve to count
_ONE_GAIT = 0.9  # of the strides


@dataclass(frozen=True, eq=False)
class Measures:
    document: Document  # of this leg
    all_strides: "pd.DataFrame"  # with the shares of Perry's phases
    kept: Bools

    @property
    def side(self) -> Side:
        return self.document.side

    @property
    def count(self) -> int:
        return int(self.kept.sum())

    @property
    def flagged(self) -> int:
        return int(self.all_strides["needs_review"].sum())

    def values(self, column: str) -> Floats:
        """Of the kept strides that have one, in time order."""
        return self._known(self.all_strides, column)

    def mean(self, column: str) -> float | None:
        values = self.values(column)
        return float(values.mean()) if len(values) else None

    def shares_pct(self, scheme: Scheme) -> list[Floats]:
        table = strides_table(self.document, scheme)
        return [self._known(table, f"phase_{phase.name}_pct") for phase in scheme.phases]

    @cached_property
    def curves_deg(self) -> dict[str, Floats]:
        """By joint: (kept strides, 101), NaN throughout for a stride that lacks the angle."""
        leg, found = self.document, {}
        for joint in JOINTS:
            curves = gait.cycle_curves(leg.labelling, leg.clock.time_s, leg.proposal.angles_deg[joint], CYCLE_POINTS)
            curves[np.isfinite(curves).mean(axis=1) < _LEAST_COVERAGE] = np.nan
            found[joint] = curves[self.kept]
        return found

    def curve_count(self, joint: str) -> int:
        return int(np.isfinite(self.curves_deg[joint]).any(axis=1).sum())

    def mean_deg(self, joint: str) -> Floats:
        return mean_and_sd(self.curves_deg[joint])[0]

    def sd_deg(self, joint: str) -> Floats:
        return mean_and_sd(self.curves_deg[joint])[1]

    @cached_property
    def gait(self) -> Gait:
        gaits = self.all_strides["gait"].to_numpy(dtype=object)
        running = (gaits[self.kept] if self.count else gaits) == "running"
        if not running.any() or running.mean() <= 1 - _ONE_GAIT:
            return "walking"
        return "running" if running.mean() >= _ONE_GAIT else "mixed"

    @property
    def hip_against(self) -> HipAgainst:
        """A shoulder marker that was mostly hidden is in the tracks, but in no angle."""
        definition = self.document.proposal.facts.get("conventions", {}).get("hip") or ""
        return "trunk" if "shoulder" in definition else "vertical"

    @property
    def neutral_deg(self) -> dict[str, float]:
        """What quiet standing took off each angle that it zeroed."""
        offsets = self.document.proposal.facts.get("neutral_offsets_deg") or {}
        return {joint: offset for joint, offset in offsets.items() if offset is not None}

    @cached_property
    def speed_legs_per_s(self) -> float | None:
        """A leg is the thigh plus the shank. Any picture gives this speed, with a scale or without."""
        speeds = self._known(self._in_legs, "speed_m_per_s")
        return float(speeds.mean()) if len(speeds) and speeds.mean() > 0 else None

    @cached_property
    def leg_length_m(self) -> float | None:
        speed_m_per_s = self.mean("speed_m_per_s")
        return speed_m_per_s / self.speed_legs_per_s if speed_m_per_s and self.speed_legs_per_s else None

    @cached_property
    def _in_legs(self) -> "pd.DataFrame":
        leg, thigh_legs = self.document, None
        tracks = leg.in_plane.tracks
        if {"hip", "knee", "ankle"} <= set(tracks.markers):
            thigh, shank = (np.hypot(*(tracks.xy_of(end) - tracks.xy_of("knee")).T) for end in ("hip", "ankle"))
            if (seen := (thigh > 0) & (shank > 0)).any():
                thigh_legs = float(np.median(thigh[seen] / (thigh + shank)[seen]))
        scheme = gait.load_scheme("stance-swing")
        return gait.stride_table(leg.labelling, scheme, tracks, leg.proposal, thigh_length_m=thigh_legs)

    def _known(self, table: "pd.DataFrame", column: str) -> Floats:
        values = table[column].to_numpy(dtype=float)[self.kept] if column in table else np.empty(0)
        return np.asarray(values[np.isfinite(values)])


def measure(leg: Document, only_strides: Container[int] | None = None) -> Measures:
    """A stride that is flagged, and that nobody has reviewed, is never kept."""
    table = strides_table(leg, gait.load_scheme("perry"))
    wanted = np.array([only_strides is None or number in only_strides for number in table["stride"]], dtype=bool)
    return Measures(leg, table, wanted & (table["needs_review"].to_numpy() == 0))


def left_first(document: Document) -> list[Document]:
    return sorted(document.legs, key=lambda leg: leg.side)


def mean_and_sd(curves: Floats) -> tuple[Floats, Floats]:
    """Over the rows that have a value; NaN where too few do."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.nanmean(curves, axis=0), np.nanstd(curves, axis=0, ddof=1)
