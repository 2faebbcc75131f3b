"""Lay the operator's event edits over the proposed events."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from markertrack.gait.model import Event
from markertrack.trial.edits import EventEdit
from markertrack.trial.frame_clock import FrameClock

NEARBY_SHARE_OF_STRIDE = 0.3  # well short of half-way to the next event of that kind
DELETED_SHARE_OF_STRIDE = 0.1  # tighter: a deleted false event must not hide the true one beside it
USUAL_STRIDE_S = 1.1
ORPHAN_REASON = "it was shifted from a proposal that is no longer made"


class EditedEvents(NamedTuple):
    events: tuple[Event, ...]  # in time order
    edit_of: dict[tuple[str, float], EventEdit]  # by the event's kind and time


def typical_stride_s(events: Sequence[Event]) -> float:
    contacts_s = [event.time_s for event in events if event.kind == "initial_contact"]
    return float(np.median(np.diff(contacts_s))) if len(contacts_s) > 2 else USUAL_STRIDE_S


def apply_event_edits(proposed: Sequence[Event], edits: Sequence[EventEdit], clock: FrameClock) -> EditedEvents:
    times_s = clock.times_at([edit.position for edit in edits]).tolist()
    origins_s = clock.times_at([edit.position if edit.origin is None else edit.origin for edit in edits]).tolist()
    hides = _match(proposed, edits, origins_s, times_s)
    hidden = set(hides.values())
    events = [event for index, event in enumerate(proposed) if index not in hidden]
    edit_of = {}
    for number, (edit, time_s) in enumerate(zip(edits, times_s, strict=True)):
        if edit.deleted:
            continue
        proposed_s: float | None
        if number in hides:
            replaced = proposed[hides[number]]
            reasons, proposed_s = replaced.reasons, replaced.time_s
            # An event that was moved is no longer the proposal that the uncertainty describes.
            uncertainty_s = None if edit.source == "edited" else replaced.uncertainty_s
        else:
            reasons = () if edit.reviewed or edit.source == "imported" else (ORPHAN_REASON,)
            proposed_s, uncertainty_s = None if edit.origin is None else origins_s[number], None
        events.append(Event(edit.kind, time_s, edit.source, reasons, proposed_s, edit.reviewed, uncertainty_s))
        edit_of[edit.kind, time_s] = edit
    events.sort(key=attrgetter("time_s"))
    return EditedEvents(tuple(events), edit_of)


def _match(
    proposed: Sequence[Event], edits: Sequence[EventEdit], origins_s: list[float], times_s: list[float]
) -> dict[int, int]:
    """Which proposal each edit hides: the one it came from or, failing that, one where it now stands."""
    if not edits:
        return {}
    stride_s = typical_stride_s(proposed)
    indices_of: dict[str, list[int]] = defaultdict(list)
    for index, event in enumerate(proposed):
        indices_of[event.kind].append(index)
    times_of = {kind: [proposed[index].time_s for index in indices] for kind, indices in indices_of.items()}

    hides: dict[int, int] = {}
    hidden: set[int] = set()
    for places_s in (origins_s, times_s):
        pairs = []
        for number, (edit, place_s) in enumerate(zip(edits, places_s, strict=True)):
            if number in hides or edit.kind not in times_of:
                continue
            reach_s = stride_s * (DELETED_SHARE_OF_STRIDE if edit.deleted else NEARBY_SHARE_OF_STRIDE)
            after = bisect_left(times_of[edit.kind], place_s)
            for index in indices_of[edit.kind][max(after - 1, 0) : after + 1]:
                if (distance_s := abs(proposed[index].time_s - place_s)) <= reach_s:
                    pairs.append((distance_s, number, index))
        for _, number, index in sorted(pairs):
            if number not in hides and index not in hidden:
                hides[number] = index
                hidden.add(index)
    return hides
