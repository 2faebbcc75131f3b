"""A recording as the window shows it: its pictures, its frame at the playhead, and the legs that it sees."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.gui.frames.pictures import Pictures
from app.gui.models.labels import Labels
from markertrack.base.siblings import sync
from markertrack.trial import Contents, Document, Settings, further_parts
from markertrack.trial.frame_clock import FrameClock
from markertrack.video import fingerprint


class Camera:
    """`on_ready` and `on_error` are called on other threads."""

    def __init__(
        self, is_second: bool, on_ready: Callable[[], None], on_error: Callable[["Camera", str], None]
    ) -> None:
        self.is_second = is_second
        self._on_ready, self._on_error = on_ready, partial(on_error, self)
        self.video: Path | None = None
        self.fault = ""
        self.pictures: Pictures | None = None
        self.frame = 0

    def follow(self, active: Labels, legs: Sequence[Labels], latest: Document) -> None:
        """`latest` may be ahead of the labels: a dragged marker stays where it was dropped while they catch up."""
        main = active.document.main
        seen = [leg for leg in legs if leg.document.has_own_camera == self.is_second]
        self.contents = contents_of(main.contents, self)
        self.settings: Settings = self.contents.settings if self.is_second else latest.settings
        self.labels = active if active in seen else next(iter(seen), None)  # None: a second camera with no clock yet
        self.behind = next((leg for leg in seen if leg is not self.labels and not leg.document.in_turn), None)
        if self.labels is None:
            self.clock, self.tracks = _guessed_clock(main, self.contents), self.contents.tracks
            return
        leg = self.labels.document
        self.clock = leg.clock
        if latest is not main and latest.contents is main.contents:
            leg = replace(leg, steps=latest.steps) if leg.is_other_leg and not leg.in_turn else latest
        self.tracks = leg.tracks

    @property
    def frame_count(self) -> int:
        return len(self.contents.tracks.time_s)

    @property
    def lacks_video(self) -> bool:
        return self.video is None and self.contents.source.kind == "video"

    def is_of(self, video: Path) -> bool:
        source = self.contents.source
        return fingerprint(video, further_parts(source, video)) == source.fingerprint

    def use_video(self, video: Path | None, fault: str = "") -> None:
        self.close()
        self.video, self.fault = video, fault
        if video:
            self.pictures = Pictures(video, self.frame_count, self._on_ready, self._on_error, self.contents.source)
            self.pictures.look_at(self.frame)

    def look_at(self, frame: int, *, playing: bool) -> None:
        self.frame = frame
        if self.pictures:
            self.pictures.look_at(frame, playing=playing)

    def frames_at(self, times_s: list[float]) -> tuple[int, ...]:
        frames = self.clock.positions_at(times_s).round().clip(0, self.frame_count - 1)
        return tuple(dict.fromkeys(frames.astype(int).tolist()))

    def close(self) -> None:
        if self.pictures:
            self.pictures.close()
        self.pictures = None


def contents_of(main: Contents, camera: Camera) -> Contents:
    return main.other if camera.is_second and main.other else main


def with_camera(main: Contents, camera: Camera, change: Callable[[Contents], Contents]) -> Contents:
    """The trial's contents with that camera's changed."""
    if not camera.is_second:
        return change(main)
    is_still_there = main.other is not None and main.other.source.fingerprint == camera.contents.source.fingerprint
    return replace(main, other=change(main.other)) if main.other and is_still_there else main


def _guessed_clock(main: Document, other: Contents) -> FrameClock:
    own, link = other.clock_at(other.settings.capture_fps), main.other_camera
    guess = link and (link.clock or next((candidate.clock for candidate in link.candidates), None))
    from_the_start = sync.Clock(float(own.time_s[0] - main.clock.time_s[0]))
    return replace(own, time_s=(guess or from_the_start).to_reference(own.time_s))
