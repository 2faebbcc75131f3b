"""What each format's writer is given."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from markertrack import gait
from markertrack.base.progress import Progress
from markertrack.gait.model import Event, Scheme
from markertrack.results.tables import included
from markertrack.trial import Document


@dataclass(frozen=True, eq=False)
class Task:
    path: Path  # the trial file
    document: Document
    name: str  # unique in this export, and safe as a file name
    folder: Path  # where the files will lie in the end
    scheme: Scheme
    reviewed_only: bool
    progress: Progress
    warn: Callable[[str], None]
    reference: Path | None = None  # bands for the report, in place of the shipped ones

    @property  # not cached: holding itself, a task would keep its trial in memory until the next collection
    def legs(self) -> tuple["Task", ...]:
        """The same task for each labelled leg. The members below are of one leg."""
        return tuple(self if leg is self.document else replace(self, document=leg) for leg in self.document.legs)

    @cached_property
    def reviewed_strides(self) -> set[int]:
        """Their contact and toe-off are confirmed, and none of their other events is still flagged."""
        return {
            stride.number
            for stride in self.document.strides
            if stride.reviewed and not any(event.needs_review for event in stride.events.values())
        }

    def events(self) -> list[Event]:
        """The events outside excluded spans; with `reviewed_only`, those that frame or lie in a reviewed stride."""
        document = self.document
        if not self.reviewed_only:
            return included(document.events, document)
        reviewed = self.reviewed_strides
        ends_s = {stride.end_s for stride in document.strides if stride.number in reviewed}
        return [
            event
            for event, number in zip(document.events, gait.stride_numbers(document.labelling), strict=True)
            if number in reviewed or (event.kind == "initial_contact" and event.time_s in ends_s)
        ]
