"""The machine's layer of a trial: its inputs, settings and tracks. A new run replaces it; edits lie elsewhere."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side, Tracks
from markertrack.camera import Lens, Plane, SpeedChange, retimed
from markertrack.gait.model import Event, Scheme
from markertrack.trial.frame_clock import FrameClock
from markertrack.trial.results import digest
from markertrack.version import __version__

Positive = Annotated[float, Meta(gt=0)]
OF_ONE_CAMERA = ("capture_fps", "plane", "lens")  # the settings that a second camera has for itself


@dataclass(frozen=True)
class Settings:
    """The operator can overrule each of these with an edit."""

    scheme: Scheme
    side: Side | None = None  # None: the leg nearest the camera, going by the facing direction
    subject: str = ""
    capture_fps: Positive | None = None  # None: the file's own clock is real time
    belt_speed_m_per_s: Positive | None = None
    thigh_length_m: Positive | None = None
    neutral_s: tuple[float, float] | None = None
    blind: bool = False
    both_legs: bool = False  # the tables hold the other leg too, where there is one
    all_steps: bool = False  # label also what was taken for hops or for walking backwards
    plane: Plane | None = None
    lens: Lens | None = None


@dataclass(frozen=True)
class Source:
    """What gives the trial its frames. Without a video or tracks, they are an even grid over the first log."""

    kind: Literal["video", "tracks", "log"]
    name: str
    path: str  # absolute, where it was last seen
    fingerprint: str
    nominal_fps: Positive
    width: int = 0
    height: int = 0
    continued_by: tuple[str, ...] = ()  # the further files of the recording, absolute


@dataclass(frozen=True)
class Unfinished:
    """Tracking that was stopped, or is still going on."""

    untracked: tuple[tuple[int, int], ...]  # runs of frames, each from its first to past its last
    given_profile_json: str | None = None  # to go on with

    @property
    def frame_count(self) -> int:
        return sum(stop - start for start, stop in self.untracked)


@dataclass(frozen=True)
class Tracking:
    """How the tracks were made."""

    start_frame: int
    stop_frame: int
    clicks: tuple[tuple[str, float, float, int], ...] = ()  # marker, x_px, y_px, frame
    color_space: Literal["hsv", "hsi"] = "hsv"
    roi: tuple[int, int, int, int] | None = None
    profile_json: str | None = None  # as learned from this video
    version: str = __version__
    by_operator: bool = False  # clicked or tuned in the window, so a later run starts from the same
    unfinished: Unfinished | None = None
    held_facing: Side | None = None  # in a walk out and back, the passes that were the main leg's when it was edited


@dataclass(frozen=True)
class ImportedPoints:
    name: str
    sha256: str
    format: str
    follows_one_leg: bool = False  # whichever way the walker faces; a camera's own tracks are of the nearer leg
    metres_per_px: Positive | None = None


@dataclass(frozen=True, eq=False)
class AttachedLog:
    """A log is copied into the trial, so that the trial exports without it."""

    name: str
    path: str
    sha256: str  # edits name their log by it
    log: sync.SensorLog
    given_clock: sync.Clock | None = None
    by_operator: bool = False  # added in the window, so a later run keeps it

    @cached_property
    def reading_digest(self) -> str:
        """Changes when the same file is read with another rate, time column or roles."""
        channels = [(channel.name, channel.role, channel.side) for channel in self.log.channels]
        return digest(self.name, self.sha256, self.log.time_s, channels)


@dataclass(frozen=True, eq=False)
class Contents:
    source: Source
    settings: Settings
    tracking: Tracking
    tracks: Tracks  # on the file's clock; no markers when nothing was tracked
    logs: tuple[AttachedLog, ...] = ()
    imported_events: tuple[Event, ...] | None = None  # on the file's clock; they stand in for the proposed ones
    warnings: tuple[Notice, ...] = ()
    points: ImportedPoints | None = None  # where the tracks were made by another tool
    other: "Contents | None" = None  # the other leg: in the same file, or from a camera of its own. It has no logs.
    other_offset_s: float | None = None  # what that camera's clock reads at frame 0, where that was given
    camera_motion: Floats | None = None  # of a camera that moves: (frames, 3, 3), from each frame to a steady view
    speed_changes: tuple[SpeedChange, ...] = ()  # of a clip that is slowed in part

    @property
    def has_second_camera(self) -> bool:
        return self.other is not None and self.other.source.fingerprint != self.source.fingerprint

    @cached_property
    def tracks_digest(self) -> str:
        """Of all in this layer that a proposal is made from."""
        frames = (self.tracking.start_frame, self.tracking.stop_frame)
        imported = self.imported_events and [event[:6] for event in self.imported_events]
        tracks = self.tracks
        # Left out where absent, so that what format 1 stored is found by its keys.
        further = (self.camera_motion, self.speed_changes or None, self.tracking.unfinished, self.tracking.held_facing)
        given = [part for part in further if part is not None]
        return digest(tracks.markers, tracks.time_s, tracks.xy_px, tracks.status, frames, imported, *given)

    def clock_at(self, capture_fps: float | None) -> FrameClock:
        if self.speed_changes and (real_s := retimed(self.tracks.time_s, self.speed_changes, capture_fps)) is not None:
            return FrameClock(real_s, float(np.diff(real_s).max()))
        scale = time_scale(self.source.nominal_fps, capture_fps)
        return FrameClock(self.tracks.time_s * scale, scale / self.source.nominal_fps)

    def log_with(self, sha256: str) -> AttachedLog:
        return next(attached for attached in self.logs if attached.sha256 == sha256)


def time_scale(nominal_fps: float, capture_fps: float | None) -> float:
    """Real seconds per second of the file's clock."""
    return nominal_fps / capture_fps if capture_fps else 1.0
