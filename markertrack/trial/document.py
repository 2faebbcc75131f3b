"""A trial at one moment: the machine's layer, the operator's steps, and all that follows from the two."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import msgspec
import numpy as np

from markertrack import gait, sensors
from markertrack.base.arrays import Bools
from markertrack.base.progress import Progress, no_progress
from markertrack.base.siblings import sync
from markertrack.base.tracks import OPPOSITE, Side, Tracks
from markertrack.camera import Straightened
from markertrack.gait.model import Blank, Event, Phase, Proposal, Stride
from markertrack.sensors.other_camera import align_other_camera
from markertrack.trial.contents import OF_ONE_CAMERA, Contents, Settings, time_scale
from markertrack.trial.edited_events import EditedEvents, apply_event_edits
from markertrack.trial.edited_tracks import apply_point_edits
from markertrack.trial.edits import (
    OTHER_CAMERA,
    Edit,
    EventEdit,
    PointEdit,
    RetrackedPoints,
    SettingEdit,
    SpanEdit,
    Step,
    SyncEdit,
    latest,
)
from markertrack.trial.frame_clock import FrameClock
from markertrack.trial.log_clocks import alignment_keys, log_key, synced_log
from markertrack.trial.opposite import borrowed_events, with_borrowed
from markertrack.trial.proposing import Passes, in_plane, propose_within
from markertrack.trial.results import Results, digest
from markertrack.trial.synced_log import SyncedLog

PointEdits = tuple[PointEdit | RetrackedPoints, ...]


class Span(NamedTuple):
    key: str
    name: str
    start_s: float
    end_s: float
    excluded: bool


@dataclass(frozen=True, eq=False)
class Document:
    """One leg of a trial. Immutable, so any thread may read it. Times are real seconds on the main video's clock.

    Everything is worked out on first use. That takes milliseconds when `is_analysed`; otherwise `analyse` does the
    slow part, with progress. A trial's file holds the main leg's document, and `legs` leads to the other's.
    """

    contents: Contents
    steps: tuple[Step, ...] = ()
    results: Results = field(default_factory=Results)
    origin: str = ""  # its file, for messages
    main_leg: "Document | None" = None  # in the other leg's document

    @property
    def main(self) -> "Document":
        return self.main_leg or self

    @property
    def is_other_leg(self) -> bool:
        return self.main_leg is not None

    @property
    def opposite(self) -> "Document | None":
        return self.main_leg or self._other

    @property
    def known_legs(self) -> tuple["Document", ...]:
        main = self.main
        return (main, main._other) if main._other else (main,)

    @property
    def legs(self) -> tuple["Document", ...]:
        """Those that are labelled, the main one first."""
        return self.known_legs if self.settings.both_legs else (self.main,)

    @property
    def has_own_camera(self) -> bool:
        return self.is_other_leg and self.main.contents.has_second_camera

    @property
    def in_turn(self) -> bool:
        """Whether the legs take turns in one set of tracks, as the walker goes out and back."""
        return self.settings.both_legs and self.main.contents.other is None

    def has_leg_edits(self, *, other_leg: bool | None = None) -> bool:
        """Of labels or points; of either leg, unless one is named."""
        standing = (edit for step in self.steps if not step.undone for edit in step.edits)
        return any(other_leg in (None, edit.other_leg) for edit in standing if hasattr(edit, "other_leg"))

    def overlaps(self, other: "Document") -> bool:
        """Whether the two label the same stretch of the same leg in one recording."""
        shared = min(self.frames.stop, other.frames.stop) - max(self.frames.start, other.frames.start)
        same_recording = self.contents.source.fingerprint == other.contents.source.fingerprint
        return same_recording and shared > 1 and any(a.side == b.side for a in self.legs for b in other.legs)

    @cached_property
    def edits(self) -> tuple[Edit, ...]:
        """This leg's, and those of the whole trial."""
        standing = (edit for step in self.steps if not step.undone for edit in step.edits)
        return tuple(edit for edit in standing if getattr(edit, "other_leg", self.is_other_leg) == self.is_other_leg)

    @cached_property
    def settings(self) -> Settings:
        if main := self.main_leg:
            settings = replace(main.settings, side=OPPOSITE[main.side])
            own = {name: getattr(self.contents.settings, name) for name in OF_ONE_CAMERA}
            return replace(settings, **own) if self.has_own_camera else settings
        changed = {name: edit.value for name, edit in latest(self.edits, SettingEdit).items()}
        return msgspec.convert(msgspec.to_builtins(self.contents.settings) | changed, Settings)

    @cached_property
    def time_scale(self) -> float:
        return time_scale(self.contents.source.nominal_fps, self.settings.capture_fps)

    @cached_property
    def clock(self) -> FrameClock:
        own, link = self.contents.clock_at(self.settings.capture_fps), self._camera_clock
        return own if link is None else replace(own, time_s=link.to_reference(own.time_s))

    @property
    def frames(self) -> slice:
        """The frames that were asked for: all, unless a start or an end was given."""
        if self.has_own_camera:
            first_s, last_s = self.main.clock.time_s[self.main.frames][[0, -1]]
            return slice(*self.clock.frames_between(first_s, last_s))
        return slice(self.main.contents.tracking.start_frame, self.main.contents.tracking.stop_frame)

    @property
    def side(self) -> Side:
        return self.settings.side or self.proposal.facing

    @cached_property
    def tracks(self) -> Tracks:
        return self._tracks_with(self._point_edits)

    @cached_property
    def proposal(self) -> Proposal:
        return self._proposal_with(self._point_edits)

    @cached_property
    def in_plane(self) -> Straightened:
        """The points that angles, events and metres come from."""
        return in_plane(self.tracks, self.contents, self.settings)

    @cached_property
    def own_frames(self) -> Bools:
        """Where the markers are on this leg: not in the other leg's passes of a walk out and back."""
        has_knee = np.isfinite(self.proposal.angles_deg["knee"])
        if self.in_turn and self.opposite:
            return np.asarray(has_knee | np.isnan(self.opposite.proposal.angles_deg["knee"]))
        return np.ones_like(has_knee)

    def as_tracked(self) -> tuple[Tracks, Proposal]:
        """Without the operator's points, so that dragging a marker never moves a clock."""
        return in_plane(self._tracks_with(()), self.contents, self.settings).tracks, self._proposal_with(())

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        time_at = self.main.clock.time_at
        spans = (
            Span(key, edit.name, time_at(edit.start), time_at(edit.end), edit.excluded)
            for key, edit in latest(self.edits, SpanEdit).items()
            if not edit.deleted
        )
        return tuple(sorted(spans, key=lambda span: span.start_s))

    @cached_property
    def blanks(self) -> tuple[Blank, ...]:
        excluded = (Blank(span.start_s, span.end_s, "excluded") for span in self.spans if span.excluded)
        return tuple(sorted((*self.proposal.blanks, *excluded)))

    @cached_property
    def edited_events(self) -> EditedEvents:
        edits = list(latest(self.edits, EventEdit).values())
        return apply_event_edits(self.proposal.events, edits, self.clock)

    @cached_property
    def borrowed(self) -> dict[Event, Event]:
        """The opposite events that are the other leg's own, each with that event."""
        other = self.opposite
        return borrowed_events(other._own_events) if other and not self.in_turn else {}

    @cached_property
    def labelling(self) -> gait.Labelling:
        events = with_borrowed(self._own_events, list(self.borrowed)) if self.borrowed else self._own_events
        return gait.label(events, self.blanks)

    @property
    def events(self) -> tuple[Event, ...]:
        return self.labelling.events

    @property
    def strides(self) -> tuple[Stride, ...]:
        return self.labelling.strides

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        return gait.phases(self.labelling, self.settings.scheme)

    @cached_property
    def logs(self) -> tuple[SyncedLog, ...]:
        return tuple(synced_log(self.main, attached, no_progress) for attached in self.main.contents.logs)

    @cached_property
    def other_camera(self) -> sync.Alignment | None:
        """How a second camera's clock was found."""
        main, other = self.main, self.main.contents.other
        if other is None or not main.contents.has_second_camera:
            return None
        edit = latest(main.edits, SyncEdit).get(OTHER_CAMERA)
        if edit is not None and edit.anchors:
            anchors = [(main.clock.time_at(position), other_s) for position, other_s in edit.anchors]
            clock = sync.clock_from_anchors(anchors, drift_ppm=edit.drift_ppm)
            return sync.Alignment("manual", clock, method="the operator's anchors")
        if edit is None and main.contents.other_offset_s is not None:
            return sync.Alignment("manual", sync.Clock(main.contents.other_offset_s), method="a given offset")
        alone = Document(other, results=self.results)
        return self.results.get(main._cameras_key, lambda: align_other_camera(*main.as_tracked(), *alone.as_tracked()))

    @property
    def is_analysed(self) -> bool:
        main = self.main
        alone = main.contents.other is None and not main.in_turn
        found = main._proposal_key(main._point_edits) if alone else main._analysis_key
        return found in self.results and all(key in self.results for key in main._slow_keys())

    def analyse(self, progress: Progress = no_progress) -> "Document":
        # Not through the cached properties: before Python 3.12 each holds one lock for all documents.
        progress("Finding gait events", 0)
        main = self.main
        main._proposal_with(main._point_edits)
        for leg in main.known_legs:
            leg._proposal_with(leg._point_edits)
        for attached in main.contents.logs:
            synced_log(main, attached, progress)
        self.results.update({main._analysis_key: True})
        return self

    def stored_results(self) -> dict[str, Any]:
        """What the file keeps, so that the trial opens at once and with the same labels in a later release."""
        alignments = [key for attached in self.contents.logs for key in alignment_keys(self, attached)]
        keys = [*(leg._proposal_key(leg._point_edits) for leg in self.known_legs), self._cameras_key, *alignments]
        return self.results.among(keys)

    @cached_property
    def way_of_proposing(self) -> tuple[dict[str, Any], ...]:
        """For a result's key. Empty as in format 1, whose stored results are found by theirs."""
        way: dict[str, Any] = {name: getattr(self.settings, name) for name in ("all_steps", "plane", "lens")}
        way |= {"passes": self._passes != "main" and self._passes}
        way |= {"clock": self._camera_clock, "frames": self.is_other_leg and (self.frames.start, self.frames.stop)}
        return (chosen,) if (chosen := {name: value for name, value in way.items() if value}) else ()

    @cached_property
    def _other(self) -> "Document | None":
        contents = self.contents if self.in_turn else self.contents.other
        if self.is_other_leg or contents is None or (self.other_camera and self.other_camera.clock is None):
            return None
        other = Document(contents, self.steps, self.results, self.origin, self)
        if self.in_turn and not other.edited_events.events:
            return None
        return other if other.frames.stop - other.frames.start > 1 else None

    @property
    def _camera_clock(self) -> sync.Clock | None:
        return link.clock if self.has_own_camera and (link := self.other_camera) else None

    @property
    def _passes(self) -> Passes:
        if self.contents.points and self.contents.points.follows_one_leg:
            return "all"
        return OPPOSITE[self.main.proposal.facing] if self.is_other_leg and self.in_turn else "main"

    @cached_property
    def _own_events(self) -> list[Event]:
        events = list(self.edited_events.events)
        for attached, synced in () if self.settings.blind else zip(self.main.contents.logs, self.logs, strict=True):
            if self.side in synced.sides:
                key = f"loads/{digest(log_key(self.main, attached), self.side)}"
                loads = self.results.get(key, partial(sensors.load_events, synced.log, synced.alignment, self.side))
                for index, reason in sensors.sensor_doubts(loads, events).items():
                    events[index] = events[index]._replace(reasons=(*events[index].reasons, reason))
        return events

    @cached_property
    def _point_edits(self) -> PointEdits:
        edits = self.main.edits if self.in_turn else self.edits
        return tuple(edit for edit in edits if isinstance(edit, PointEdit | RetrackedPoints))

    @cached_property
    def _cameras_key(self) -> str:
        other = self.contents.other or self.contents
        inputs = (self.contents.tracks_digest, self.time_scale, other.tracks_digest, other.settings.capture_fps)
        return f"alignment/{digest(OTHER_CAMERA, *inputs, *self.way_of_proposing)}"

    @cached_property
    def _analysis_key(self) -> str:
        """Once this is known, finding the other leg takes no time."""
        manual = (self.contents.other_offset_s, latest(self.edits, SyncEdit).get(OTHER_CAMERA))
        return f"analysed/{digest(self._proposal_key(self._point_edits), self._cameras_key, self.in_turn, manual)}"

    def _slow_keys(self) -> Iterator[str]:
        yield from (leg._proposal_key(leg._point_edits) for leg in self.known_legs)
        yield from (log_key(self, attached) for attached in self.contents.logs)

    def _tracks_with(self, edits: PointEdits) -> Tracks:
        def compute() -> Tracks:
            return apply_point_edits(replace(self.contents.tracks, time_s=self.clock.time_s), edits)

        inputs = (self.contents.tracks_digest, self.time_scale, self._camera_clock, edits)
        return self.results.get(f"tracks/{digest(*inputs)}", compute)

    def _proposal_key(self, edits: PointEdits) -> str:
        inputs = (self.contents.tracks_digest, self.time_scale, self.settings.neutral_s, edits, *self.way_of_proposing)
        return f"proposal/{digest(*inputs)}"

    def _proposal_with(self, edits: PointEdits) -> Proposal:
        def compute() -> Proposal:
            imported = self.contents.imported_events
            if self.is_other_leg and self.in_turn and imported is not None:
                imported = ()
            if imported is not None:
                imported = tuple(event._replace(time_s=event.time_s * self.main.time_scale) for event in imported)
            return propose_within(
                self._tracks_with(edits), self.contents, self.settings, self.frames, self._passes, imported
            )

        return self.results.get(self._proposal_key(edits), compute)
