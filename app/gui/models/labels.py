"""A document's labels, arranged for looking up by time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from operator import attrgetter

from msgspec import structs

from markertrack.gait.model import Blank, Event, Phase, SchemePhase, Stride
from markertrack.gait.spans import merged
from markertrack.trial import Document, ReviewItem, review_items
from markertrack.trial.edits import EventEdit, GapChecked, SignedOff, SpanEdit, Step

Subject = Event | Blank
_TIME = attrgetter("time_s")


class Labels:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.scheme = document.settings.scheme
        self.scheme_phases: dict[str, SchemePhase] = {phase.name: phase for phase in self.scheme.phases}
        kinds = {"toe_off", *(phase.event for phase in self.scheme.phases)}
        self.events = [event for event in document.events if event.kind in kinds or event.reasons]
        self._phases = document.phases

    @cached_property
    def queue(self) -> list[ReviewItem]:
        return review_items(self.document)

    @cached_property
    def to_review(self) -> list[ReviewItem]:
        return [item for item in self.queue if not item.done]

    @cached_property
    def walking_s(self) -> list[list[float]]:
        """Runs of strides, each as its start and end."""
        return _runs_of(self.document.strides)

    @cached_property
    def reviewed_s(self) -> list[list[float]]:
        return _runs_of(stride for stride in self.document.strides if stride.reviewed)

    def events_between(self, start_s: float, end_s: float) -> list[Event]:
        return self.events[bisect_left(self.events, start_s, key=_TIME) : bisect_right(self.events, end_s, key=_TIME)]

    def phases_between(self, start_s: float, end_s: float) -> list[Phase]:
        first = bisect_right(self._phases, start_s, key=lambda phase: phase.end_s)
        last = bisect_right(self._phases, end_s, key=lambda phase: phase.start_s)
        return [phase for phase in self._phases[first:last] if phase.end_s > phase.start_s]

    def phase_at(self, time_s: float) -> Phase | None:
        return next(iter(self.phases_between(time_s, time_s)), None)

    def blank_at(self, time_s: float) -> Blank | None:
        return next((b for b in self.document.labelling.blanks if b.start_s <= time_s < b.end_s), None)

    def stride_at(self, time_s: float) -> Stride | None:
        """With half a frame's grace, since a stride's first contact is shown at its nearest frame."""
        time_s += self.document.clock.period_s / 2
        strides = self.document.strides
        index = bisect_right(strides, time_s, key=lambda stride: stride.start_s) - 1
        return strides[index] if index >= 0 and time_s < strides[index].end_s else None

    def find(self, kind: str, time_s: float, within_s: float) -> Event | None:
        near = (event for event in self.events_between(time_s - within_s, time_s + within_s) if event.kind == kind)
        return min(near, key=lambda event: abs(event.time_s - time_s), default=None)

    def beside(self, place: Event | float, direction: int) -> Event | None:
        """The next or the previous event. Events at the same time are each visited."""
        if isinstance(place, Event):
            index = self.events.index(place, bisect_left(self.events, place.time_s, key=_TIME)) + direction
        elif direction > 0:
            index = bisect_left(self.events, place, key=_TIME)
        else:
            index = bisect_right(self.events, place, key=_TIME) - 1
        return self.events[index] if 0 <= index < len(self.events) else None


def _runs_of(strides: Iterable[Stride]) -> list[list[float]]:
    spans_s: list[list[float]] = merged((stride.start_s, stride.end_s) for stride in strides).tolist()
    return spans_s


def time_of(subject: Subject) -> float:
    return subject.time_s if isinstance(subject, Event) else subject.start_s


def with_quick_edits(analysed: Document, latest: Document) -> Document:
    """What to show while `latest` is analysed: the last analysis, under the newest events and spans."""

    def keeping(document: Document, *, quick: bool) -> list[Step]:
        kinds = (EventEdit, SpanEdit, GapChecked, SignedOff)
        return [
            structs.replace(step, edits=tuple(edit for edit in step.edits if isinstance(edit, kinds) == quick))
            for step in document.steps
            if not step.undone
        ]

    steps = [step for step in (*keeping(analysed, quick=False), *keeping(latest, quick=True)) if step.edits]
    return replace(analysed, steps=tuple(steps))
