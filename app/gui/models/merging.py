"""Labels made elsewhere, as edits to a trial's own, so that they can be undone and outlast a new tracking."""

from bisect import bisect_left
from collections.abc import Sequence
from operator import add
from typing import NamedTuple

from msgspec import structs

from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.formats.events import ByLeg
from markertrack.gait.model import Event
from markertrack.results.warnings import side_is_unknown
from markertrack.trial import Document, actions
from markertrack.trial.edited_events import NEARBY_SHARE_OF_STRIDE, typical_stride_s
from markertrack.trial.edits import Edit, EventEdit
from markertrack.trial.opposite import AS_OPPOSITE

_ROUNDING_S = 0.0011  # ELAN keeps whole milliseconds


class Merge(NamedTuple):
    moved: list[tuple[Event, float]]  # the trial's event and its new time
    added: list[Event]
    removed: list[Event]
    same: list[Event]
    outside: int

    @property
    def overruled(self) -> int:
        """How many of the events that would change the operator has already reviewed."""
        return sum(event.reviewed for event in (*(event for event, _ in self.moved), *self.removed))


class Import(NamedTuple):
    merges: list[tuple[Document, Merge]]  # for each leg
    left_out: Side | None  # a leg of the file that the trial does not label
    names_side: Side | None  # the file's one leg, where nothing else tells the trial's

    @property
    def whole(self) -> Merge:
        first, *others = (merge for _, merge in self.merges)
        return Merge(*map(add, first, others[0])) if others else first


def plan_import(active: Document, by_leg: ByLeg) -> Import:
    """Events that name no leg go to the active one."""
    named = [side for side in by_leg if side]
    names_side = named[0] if len(named) == 1 and side_is_unknown(active.main) and not active.opposite else None
    merges, sides = [], [names_side or leg.side for leg in active.legs]
    for leg, side in zip(active.legs, sides, strict=True):
        events = {*by_leg.get(side, ()), *(by_leg.get(None, ()) if leg.side == active.side else ())}
        # Opposite events that are the other leg's own are changed through that leg alone.
        own = [event for event in events if not (leg.borrowed and event.kind in AS_OPPOSITE.values())]
        if own:
            merges.append((leg, plan_merge(leg, sorted(own, key=lambda event: event.time_s))))
    if not merges:
        raise InputError(f"It holds no events of the {active.side} leg. Check the file and ⟦side⟧.")
    return Import(merges, next((side for side in named if side not in sides), None), names_side)


def import_edits(active: Document, plan: Import, *, reviewed: bool) -> list[Edit]:
    edits = [edit for leg, merge in plan.merges for edit in merge_edits(leg, merge, reviewed=reviewed)]
    return edits + (actions.change_settings(active, side=plan.names_side) if plan.names_side else [])


def plan_merge(document: Document, imported: Sequence[Event]) -> Merge:
    """Only the kinds of event and the stretches that the file labels are touched. `imported` is in time order."""
    first_s, last_s = document.main.clock.time_s[[0, -1]].tolist()
    inside = [event for event in imported if first_s - _ROUNDING_S <= event.time_s <= last_s + _ROUNDING_S]
    if len(inside) < len(imported) / 2:
        raise InputError(
            f"Its labels run from {imported[0].time_s:g} to {imported[-1].time_s:g} s, but this trial runs from "
            f"{first_s:g} to {last_s:g} s. Check that they belong to it."
        )
    stride_s = typical_stride_s(inside)
    merge = Merge([], [], [], [], len(imported) - len(inside))
    for kind in dict.fromkeys(event.kind for event in inside):
        ours, theirs = ([event for event in events if event.kind == kind] for events in (document.events, inside))
        pairs = _pairs(ours, theirs, NEARBY_SHARE_OF_STRIDE * stride_s)
        for own, other in pairs.items():
            if abs(own.time_s - other.time_s) <= _ROUNDING_S * document.time_scale:
                merge.same.append(own)
            else:
                merge.moved.append((own, other.time_s))
        paired = set(pairs.values())
        merge.added.extend(event for event in theirs if event not in paired)
        merge.removed.extend(e for e in ours if e not in pairs and _is_labelled(e.time_s, inside, stride_s))
    return merge


def merge_edits(document: Document, merge: Merge, *, reviewed: bool) -> list[Edit]:
    placed = [edit for event, time_s in merge.moved for edit in actions.move_event(document, event, time_s)]
    placed += [edit for event in merge.added for edit in actions.new_event(document, event.kind, event.time_s)]
    return [
        *(structs.replace(e, source="imported", reviewed=reviewed) for e in placed if isinstance(e, EventEdit)),
        *(edit for event in merge.removed for edit in actions.delete_event(document, event)),
        *actions.confirm_events(document, [event for event in merge.same if reviewed and not event.reviewed]),
    ]


def _pairs(ours: list[Event], theirs: list[Event], reach_s: float) -> dict[Event, Event]:
    """The closest first, and each event in one pair at most."""
    near = []
    for other in theirs:
        after = bisect_left(ours, other.time_s, key=lambda event: event.time_s)
        near += [(abs(own.time_s - other.time_s), own, other) for own in ours[max(after - 1, 0) : after + 1]]
    pairs: dict[Event, Event] = {}
    taken: set[Event] = set()
    for distance_s, own, other in sorted(near, key=lambda pair: pair[0]):
        if distance_s <= reach_s and own not in pairs and other not in taken:
            pairs[own] = other
            taken.add(other)
    return pairs


def _is_labelled(time_s: float, events: Sequence[Event], stride_s: float) -> bool:
    """It lies within one of their phases, and not in a stretch that they leave out."""
    after = bisect_left(events, time_s, key=lambda event: event.time_s)
    if not 0 < after < len(events):
        return False
    start, end = events[after - 1], events[after]
    return start.kind != end.kind and end.time_s - start.time_s < stride_s
