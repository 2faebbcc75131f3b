"""Walks with a log whose true clock is known, and ways to make them harder."""

import json
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from markertrack import gait
from markertrack.base.siblings import sync
from markertrack.base.tracks import Tracks
from markertrack.formats.tracks import read_points
from markertrack.sensors.signals import reference_from
from markertrack.synthetic import make_walk, write_shoe_log

SENSORS = {
    "all": sync.ROLES,
    "gyroscope": ("gyroscope",),
    "angle": ("angle",),
    "force": ("heel", "metatarsal", "toe"),
    "acceleration": ("acceleration",),
}


@dataclass(frozen=True)
class Case:
    walk: str
    side: str
    tracks: Tracks
    log: sync.SensorLog
    clock: sync.Clock

    def reference(self) -> sync.Reference:
        return reference_from(self.tracks, gait.propose(self.tracks), self.side)

    def with_sensors(self, kind: str) -> "Case | None":
        kept = [n for n, channel in enumerate(self.log.channels) if channel.role in SENSORS[kind]]
        log = replace(self.log, values=self.log.values[:, kept], channels=tuple(self.log.channels[n] for n in kept))
        return replace(self, log=log) if kept else None

    def with_markers(self, markers: tuple[str, ...]) -> "Case":
        tracks = self.tracks
        kept = [n for n, marker in enumerate(tracks.markers) if marker in markers]
        names = tuple(tracks.markers[n] for n in kept)
        return replace(self, tracks=Tracks(tracks.time_s, names, tracks.xy_px[:, kept], tracks.status[:, kept]))

    def filmed(self, start_s: float, end_s: float) -> "Case":
        tracks = self.tracks
        rows = (tracks.time_s >= start_s) & (tracks.time_s < end_s)
        return replace(
            self, tracks=Tracks(tracks.time_s[rows], tracks.markers, tracks.xy_px[rows], tracks.status[rows])
        )

    def logged(self, start_s: float, end_s: float) -> "Case":
        time_s = self.clock.to_reference(self.log.time_s)
        rows = (time_s >= start_s) & (time_s < end_s)
        return replace(self, log=replace(self.log, time_s=self.log.time_s[rows], values=self.log.values[rows]))

    def on_clock(self, clock: sync.Clock) -> "Case":
        return replace(
            self, log=replace(self.log, time_s=clock.to_log(self.clock.to_reference(self.log.time_s))), clock=clock
        )

    def error_s(self, alignment: sync.Alignment) -> float:
        """The worst while both record."""
        ends_s = np.clip(self.clock.to_reference(self.log.time_s[[0, -1]]), *self.tracks.time_s[[0, -1]])
        return float(np.abs(alignment.clock.to_reference(self.clock.to_log(ends_s)) - ends_s).max())


def with_noise(tracks: Tracks, noise_px: float, seed: int = 0) -> Tracks:
    return replace(tracks, xy_px=tracks.xy_px + np.random.default_rng(seed).normal(0, noise_px, tracks.xy_px.shape))


def reference_case(folder: Path) -> Case:
    """A filmed walk is taken from its true markers, with a tracker's noise added."""
    facts = json.loads((folder / "case.json").read_text(encoding="utf-8"))
    filmed = not (folder / "tracks.csv").exists()
    (tracks,) = read_points(folder / ("true_markers.csv" if filmed else "tracks.csv")).legs.values()
    clock = sync.Clock(facts["shoe_clock"]["seconds_at_first_frame"], facts["shoe_clock"]["drift_ppm"])
    return Case(
        facts["walk"], facts["side"], with_noise(tracks, 0.3 * filmed), sync.read_log(folder / "shoe.csv"), clock
    )


def generated_case(seed: int, duration_s: float = 30.0, fps: float = 60.0, rate_hz: float = 100.0, **style) -> Case:
    rng = np.random.default_rng(seed)
    walk = make_walk(duration_s, fps, seed=seed, **style)
    clock = sync.Clock(float(rng.uniform(5, 2000)), float(rng.uniform(-2000, 2000)))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "shoe.csv"
        write_shoe_log(path, walk, offset_s=clock.offset_s, drift_ppm=clock.drift_ppm, rate_hz=rate_hz, seed=seed)
        return Case(f"seed {seed}", walk.facing, with_noise(walk.tracks, 0.3, seed), sync.read_log(path), clock)


def gaitmap_pair(logs: Path, side: str) -> tuple[sync.Reference, sync.SensorLog]:
    """One foot's pitch from motion capture, and both feet's real gyroscopes. They were recorded on one clock."""
    capture = sync.read_log(logs / "gaitmap" / "mocap_sample.csv", rate_hz=100)
    names = [channel.name for channel in capture.channels]
    toe, heel = (
        capture.values[:, [names.index(f"{side[0].upper()}_{marker} {axis}") for axis in "xyz"]]
        for marker in ("TOE", "FCC")
    )
    x, y, up = (toe - heel).T
    pitch_deg = np.degrees(np.arctan2(up, np.hypot(x, y)))
    log = sync.read_log(logs / "gaitmap" / "imu_sample.csv", rate_hz=204.8)
    return sync.Reference(capture.time_s, {"foot": pitch_deg}, side=side), log
