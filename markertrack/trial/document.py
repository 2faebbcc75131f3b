"""A trial at one moment: the machine's layer, the operator's steps, and all that follows from the two."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import msgspec

from markertrack import gait, sensors
from markertrack.base.progress import Progress, no_progress
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side, Tracks
from markertrack.gait.model import Blank, Event, Phase, Proposal, Stride
from markertrack.trial.contents import AttachedLog, Contents, Settings, time_scale
from markertrack.trial.edited_events import EditedEvents, apply_event_edits
from markertrack.trial.edited_tracks import apply_point_edits
from markertrack.trial.edits import (
    Edit,
    EventEdit,
    PointEdit,
    RetrackedPoints,
    RoleEdit,
    SettingEdit,
    SpanEdit,
    Step,
    SyncEdit,
    latest,
)
from markertrack.trial.frame_clock import FrameClock
from markertrack.trial.proposing import propose_within
from markertrack.trial.results import Results, digest
from markertrack.trial.synced_log import SyncedLog, manual_alignment

PointEdits = tuple[PointEdit | RetrackedPoints, ...]


class Span(NamedTuple):
    key: str
    name: str
    start_s: float
    end_s: float
    excluded: bool


@dataclass(frozen=True, eq=False)
class Document:
    """Immutable, so any thread may read it. Times are real seconds on the video's clock.

    Everything is worked out on first use. That takes milliseconds when `is_analysed`; otherwise `analyse` does the
    slow part, with progress.
    """

    contents: Contents
    steps: tuple[Step, ...] = ()
    results: Results = field(default_factory=Results)
    origin: str = ""  # its file, for messages

    def overlaps(self, other: "Document") -> bool:
        """Whether the two label the same stretch of the same leg in one recording."""
        shared = min(self.frames.stop, other.frames.stop) - max(self.frames.start, other.frames.start)
        same_recording = self.contents.source.fingerprint == other.contents.source.fingerprint
        return same_recording and shared > 1 and self.side == other.side

    @cached_property
    def edits(self) -> tuple[Edit, ...]:
        return tuple(edit for step in self.steps if not step.undone for edit in step.edits)

    @cached_property
    def settings(self) -> Settings:
        changed = {name: edit.value for name, edit in latest(self.edits, SettingEdit).items()}
        return msgspec.convert(msgspec.to_builtins(self.contents.settings) | changed, Settings)

    @cached_property
    def time_scale(self) -> float:
        return time_scale(self.contents.source.nominal_fps, self.settings.capture_fps)

    @cached_property
    def clock(self) -> FrameClock:
        return self.contents.clock_at(self.settings.capture_fps)

    @property
    def frames(self) -> slice:
        """The frames that were asked for: all, unless a start or an end was given."""
        return slice(self.contents.tracking.start_frame, self.contents.tracking.stop_frame)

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
    def spans(self) -> tuple[Span, ...]:
        spans = (
            Span(key, edit.name, self.clock.time_at(edit.start), self.clock.time_at(edit.end), edit.excluded)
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
    def labelling(self) -> gait.Labelling:
        events = list(self.edited_events.events)
        for synced in () if self.settings.blind else self.logs:
            key = f"loads/{digest(self._log_key(synced.sha256), self.side)}"
            loads = self.results.get(key, partial(sensors.load_events, synced.log, synced.alignment, self.side))
            for index, reason in sensors.sensor_doubts(loads, events).items():
                events[index] = events[index]._replace(reasons=(*events[index].reasons, reason))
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
        return tuple(self._synced(attached, no_progress) for attached in self.contents.logs)

    @property
    def is_analysed(self) -> bool:
        keys = [self._proposal_key(self._point_edits), *(self._log_key(log.sha256) for log in self.contents.logs)]
        return all(key in self.results for key in keys)

    def analyse(self, progress: Progress = no_progress) -> "Document":
        # Not through the cached properties: before Python 3.12 each holds one lock for all documents.
        progress("Finding gait events", 0)
        self._proposal_with(self._point_edits)
        for attached in self.contents.logs:
            self._synced(attached, progress)
        return self

    def stored_results(self) -> dict[str, Any]:
        """What the file keeps, so that the trial opens at once and with the same labels in a later release."""
        found: dict[str, Any] = {self._proposal_key(self._point_edits): self.proposal}
        for synced in self.logs:
            if synced.alignment.status != "manual":
                found[self._alignment_key(synced.sha256)] = synced.alignment
        return found

    @cached_property
    def _point_edits(self) -> PointEdits:
        return tuple(edit for edit in self.edits if isinstance(edit, PointEdit | RetrackedPoints))

    def _tracks_with(self, edits: PointEdits) -> Tracks:
        def compute() -> Tracks:
            return apply_point_edits(replace(self.contents.tracks, time_s=self.clock.time_s), edits)

        return self.results.get(f"tracks/{digest(self.contents.tracks_digest, self.time_scale, edits)}", compute)

    def _proposal_key(self, edits: PointEdits) -> str:
        return f"proposal/{digest(self.contents.tracks_digest, self.time_scale, self.settings.neutral_s, edits)}"

    def _proposal_with(self, edits: PointEdits) -> Proposal:
        def compute() -> Proposal:
            imported = self.contents.imported_events
            if imported is not None:
                imported = tuple(event._replace(time_s=event.time_s * self.time_scale) for event in imported)
            return propose_within(self._tracks_with(edits), self.frames, self.settings.neutral_s, imported)

        return self.results.get(self._proposal_key(edits), compute)

    def _roles(self, sha256: str) -> dict[str, str]:
        edits = (edit for edit in self.edits if isinstance(edit, RoleEdit))
        return {edit.channel: edit.role for edit in edits if edit.log_sha256 == sha256}

    def _alignment_key(self, sha256: str) -> str:
        attached = self.contents.log_with(sha256)
        inputs = (self.contents.tracks_digest, self.time_scale, self.settings.side, self._roles(sha256))
        return f"alignment/{digest(attached.reading_digest, *inputs)}"

    def _log_key(self, sha256: str) -> str:
        manual = (self.contents.log_with(sha256).given_clock, latest(self.edits, SyncEdit).get(sha256))
        return f"log/{digest(self._alignment_key(sha256), manual)}"

    def _synced(self, attached: AttachedLog, progress: Progress) -> SyncedLog:
        def align(log: sync.SensorLog) -> sync.Alignment:
            # Without the operator's points, so that dragging a marker never moves the log.
            proposal = self._proposal_with(())
            side = self.settings.side or proposal.facing
            return sensors.align_log(log, self._tracks_with(()), proposal, side, progress)

        def compute() -> SyncedLog:
            names = {channel.name for channel in attached.log.channels}
            roles = {name: role for name, role in self._roles(attached.sha256).items() if name in names}
            log = sync.with_roles(attached.log, roles) if roles else attached.log
            alignment = manual_alignment(attached, latest(self.edits, SyncEdit).get(attached.sha256), self.clock)
            alignment = alignment or self.results.get(self._alignment_key(attached.sha256), partial(align, log))
            return SyncedLog(attached.name, attached.sha256, log, alignment)

        return self.results.get(self._log_key(attached.sha256), compute)
