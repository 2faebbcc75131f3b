"""The other leg's contacts and toe-offs as this leg's opposite events."""

from collections.abc import Sequence

import numpy as np

from markertrack.gait.model import Event
from markertrack.trial.edited_events import typical_stride_s

AS_OPPOSITE = {"initial_contact": "opposite_contact", "toe_off": "opposite_toe_off"}


def borrowed_events(other: Sequence[Event]) -> dict[Event, Event]:
    """Each with the event of the other leg that it stands for."""
    return {event._replace(kind=AS_OPPOSITE[event.kind]): event for event in other if event.kind in AS_OPPOSITE}


def with_borrowed(own: Sequence[Event], borrowed: Sequence[Event]) -> list[Event]:
    """An event that was placed half a stride after this leg's stays only where the other leg has none."""
    reach_s = typical_stride_s(own) / 2
    real_s = {
        kind: np.array([e.time_s for e in borrowed if e.kind == kind] + [np.inf]) for kind in AS_OPPOSITE.values()
    }

    def is_replaced(event: Event) -> bool:
        times_s = real_s.get(event.kind)
        return times_s is not None and times_s[times_s.searchsorted(event.time_s - reach_s)] < event.time_s + reach_s

    return sorted([*(event for event in own if not is_replaced(event)), *borrowed], key=lambda event: event.time_s)
