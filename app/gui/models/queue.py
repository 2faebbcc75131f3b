"""The things to review in both legs, the most doubtful first."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from app.gui.models.labels import Labels, Subject
from markertrack.base.tracks import Side
from markertrack.gait.model import Blank
from markertrack.trial import Document


class QueueItem(NamedTuple):
    time_s: float
    subject: Subject
    reason: str
    done: bool
    side: Side


class Queue:
    def __init__(self, legs: Sequence[Labels]) -> None:
        self._legs = legs

    @cached_property
    def items(self) -> list[QueueItem]:
        ranked = [
            (-_doubt_s(item.subject, leg.document), QueueItem(*item, leg.document.side))
            for leg in self._legs
            for item in leg.queue
        ]
        return [item for _, item in sorted(ranked, key=lambda pair: (pair[0], pair[1].time_s))]

    @cached_property
    def waiting(self) -> list[QueueItem]:
        return [item for item in self.items if not item.done]

    def place_of(self, side: Side, subject: Subject | None) -> int | None:
        return next((n for n, item in enumerate(self.items) if item.subject == subject and item.side == side), None)

    def after(self, side: Side, subject: Subject | None, direction: int = 1) -> QueueItem | None:
        """The next that is not done. The queue goes round, and starts at its head for what is not in it."""
        place, count = self.place_of(side, subject), len(self.items)
        if place is None:
            place = -1 if direction > 0 else 0
        in_turn = (self.items[(place + direction * step) % count] for step in range(1, count + 1))
        return next((item for item in in_turn if not item.done), None)


def _doubt_s(subject: Subject, leg: Document) -> float:
    """How much time is in question. A moved event goes by its proposal, so that it keeps its place in the list."""
    if isinstance(subject, Blank):
        return subject.end_s - subject.start_s
    if subject.uncertainty_s is None and subject.proposed_time_s is not None:
        proposed = leg.proposal.events
        first = bisect_left(proposed, subject.proposed_time_s, key=lambda event: event.time_s)
        subject = next((event for event in proposed[first : first + 3] if event.kind == subject.kind), subject)
    return subject.uncertainty_s or 0.0
