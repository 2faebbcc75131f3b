"""What an operator does, as edits. Each function reads a document; `TrialFile.apply` makes its result a step."""

import uuid
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median

import msgspec
import numpy as np
from msgspec import structs

from markertrack.base.siblings import sync
from markertrack.base.tracks import Status, Tracks
from markertrack.errors import InputError
from markertrack.gait.model import Blank, Event, Source
from markertrack.trial.contents import Settings
from markertrack.trial.document import Document, Span
from markertrack.trial.edited_events import NEARBY_SHARE_OF_STRIDE, typical_stride_s
from markertrack.trial.edits import (
    OTHER_CAMERA,
    Edit,
    EventEdit,
    GapChecked,
    PointEdit,
    RetrackedPoints,
    RoleEdit,
    SettingEdit,
    SignedOff,
    SpanEdit,
    SyncEdit,
)
from markertrack.trial.results import to_json
from markertrack.trial.review import is_all_tracked, review_items


def move_event(document: Document, event: Event, time_s: float) -> list[Edit]:
    return [*_event_edits(document, [event], [time_s], "edited", reviewed=True)]


def add_event(document: Document, kind: str, time_s: float) -> list[Edit]:
    """An event of that kind close by is moved here instead."""
    same_kind = (event for event in document.events if event.kind == kind)
    nearest = min(same_kind, key=lambda event: abs(event.time_s - time_s), default=None)
    reach_s = NEARBY_SHARE_OF_STRIDE * typical_stride_s(document.proposal.events or document.events)
    if nearest is not None and abs(nearest.time_s - time_s) <= reach_s:
        return move_event(document, nearest, time_s)
    return new_event(document, kind, time_s)


def new_event(document: Document, kind: str, time_s: float) -> list[Edit]:
    return [
        EventEdit(
            _new_key(), kind, _positions(document, [time_s])[0], None, "edited", True, other_leg=document.is_other_leg
        )
    ]


def confirm_events(document: Document, events: Sequence[Event]) -> list[Edit]:
    """Confirming a stride vouches for none of the other leg's events."""
    own = [event for event in events if event not in document.borrowed]
    return [*_event_edits(document, own or events, None, None, reviewed=True)]


def delete_event(document: Document, event: Event) -> list[Edit]:
    return [structs.replace(edit, deleted=True) for edit in _event_edits(document, [event], None, None, reviewed=True)]


def median_correction_s(document: Document, kind: str) -> float | None:
    """How far the operator has moved events of this kind; None if they have moved none."""
    moved = (event for event in document.events if event.kind == kind and event.source == "edited")
    shifts_s = [event.time_s - event.proposed_time_s for event in moved if event.proposed_time_s is not None]
    return median(shifts_s) if shifts_s else None


def apply_to_rest(document: Document, kind: str) -> list[Edit]:
    """Shift the unreviewed events of a kind from their proposals, so that doing it twice does not add up."""
    shift_s = median_correction_s(document, kind)
    if shift_s is None:
        raise InputError(f"Correct at least one {kind.replace('_', ' ')} first: the rest are shifted as far as it was.")
    rest = [event for event in document.events if event.kind == kind and not event.reviewed]
    times_s = [(event.time_s if event.proposed_time_s is None else event.proposed_time_s) + shift_s for event in rest]
    return [*_event_edits(document, rest, times_s, "shifted", reviewed=False)]


def set_span(
    document: Document, name: str, start_s: float, end_s: float, *, excluded: bool, replacing: Span | None = None
) -> list[Edit]:
    start, end = sorted(document.main.clock.positions_at([start_s, end_s]).tolist())
    if not start < end:
        raise InputError("A span must end after it starts.")
    return [SpanEdit(replacing.key if replacing else _new_key(), name, start, end, excluded)]


def delete_span(document: Document, span: Span) -> list[Edit]:
    start, end = document.main.clock.positions_at([span.start_s, span.end_s]).tolist()
    return [SpanEdit(span.key, span.name, start, end, span.excluded, deleted=True)]


def check_gap(document: Document, gap: Blank) -> list[Edit]:
    start, end = document.clock.positions_at([gap.start_s, gap.end_s]).tolist()
    return [GapChecked(start, end, document.is_other_leg)]


def set_point(marker: str, frame: int, xy_px: tuple[float, float] | None, leg: Document | None = None) -> list[Edit]:
    """Of the main leg, unless `leg` is the other's document."""
    return [PointEdit(marker, frame, xy_px, _has_own_points(leg))]


def retracked_points(before: Tracks, after: Tracks, marker: str, leg: Document | None = None) -> list[Edit]:
    """The outcome of `tracking.retrack_through`, to `TrialFile.amend` the manual point's step with."""
    xy_px, status = after.xy_of(marker), after.status_of(marker)
    moved = ~np.isclose(before.xy_of(marker), xy_px, rtol=0, equal_nan=True).all(axis=1)
    changed = (moved | (before.status_of(marker) != status)) & (status != Status.MANUAL)
    points = [
        (frame, None if status[frame] == Status.MISSING else xy_px[frame].tolist(), int(status[frame]))
        for frame in np.flatnonzero(changed).tolist()
    ]
    return [msgspec.convert({"marker": marker, "points": points, "other_leg": _has_own_points(leg)}, RetrackedPoints)]


def set_anchors(
    document: Document, log_sha256: str, anchors: Iterable[tuple[float, float]], drift_ppm: float = 0.0
) -> list[Edit]:
    """Anchors are pairs of the video's time and the log's. With none, the log is aligned automatically again."""
    anchors = list(anchors)
    if anchors:
        try:
            sync.clock_from_anchors(anchors, drift_ppm=drift_ppm)
        except sync.LogError as error:
            raise InputError(str(error)) from error
    placed = tuple((document.main.clock.position_at(video_s), log_s) for video_s, log_s in anchors)
    return [SyncEdit(log_sha256, placed, drift_ppm)]


def set_clock(document: Document, log_sha256: str, clock: sync.Clock) -> list[Edit]:
    """For a chosen candidate or a dragged trace."""
    return set_anchors(document, log_sha256, [(0.0, clock.offset_s)], clock.drift_ppm)


def set_other_offset(document: Document, offset_s: float | None) -> list[Edit]:
    """What the second camera's clock reads at the first frame. With None, it is aligned automatically again."""
    return set_anchors(document, OTHER_CAMERA, [] if offset_s is None else [(0.0, offset_s)])


def sign_off(document: Document) -> list[Edit]:
    """Accept every label of the trial as it stands, and record that this was done at one stroke."""
    if left := sum(not item.done for leg in document.legs for item in review_items(leg)):
        raise InputError(f"{left} of the flagged events and gaps are still to be checked. Check them first.")
    if not is_all_tracked(document):
        raise InputError("A part of the video is not tracked yet. Go on tracking, or exclude that part.")
    edits: list[Edit] = []
    for leg in document.legs:
        unseen = [event for event in leg.events if not event.reviewed and event not in leg.borrowed]
        edits += _event_edits(leg, unseen, None, None, reviewed=True)
    return [*edits, SignedOff()]


def set_role(document: Document, log_sha256: str, channel: str, role: str) -> list[Edit]:
    try:
        sync.with_roles(document.main.contents.log_with(log_sha256).log, {channel: role})
    except sync.LogError as error:
        raise InputError(str(error)) from error
    return [RoleEdit(log_sha256, channel, role)]


def change_settings(document: Document, **changes: object) -> list[Edit]:
    wanted = replace(document.main.settings, **changes)  # type: ignore[arg-type]
    stored = msgspec.json.decode(to_json(wanted))
    try:
        msgspec.convert(stored, Settings)
    except msgspec.ValidationError as error:
        raise InputError(f"That setting cannot be used: {error}.") from error
    return [SettingEdit(name, stored[name]) for name in changes]


def _event_edits(
    document: Document, events: Sequence[Event], times_s: list[float] | None, source: Source | None, *, reviewed: bool
) -> list[EventEdit]:
    if document.opposite and events and all(event in document.borrowed for event in events):
        # An opposite event is the other leg's own, so that is the one to change.
        document, events = document.opposite, [document.borrowed[event] for event in events]
    origins = document.clock.positions_at([event.time_s for event in events]).tolist()
    positions = origins if times_s is None else _positions(document, times_s)
    edits = []
    for event, origin, position in zip(events, origins, positions, strict=True):
        earlier = document.edited_events.edit_of.get((event.kind, event.time_s))
        key, origin = (earlier.key, earlier.origin) if earlier else (_new_key(), origin)
        edits.append(EventEdit(key, event.kind, position, origin, source or event.source, reviewed))
    return [structs.replace(edit, other_leg=True) for edit in edits] if document.is_other_leg else edits


def _has_own_points(leg: Document | None) -> bool:
    return leg is not None and leg.is_other_leg and not leg.in_turn


def _positions(document: Document, times_s: list[float]) -> list[float]:
    positions: list[float] = document.clock.positions_at(times_s).clip(0, len(document.clock.time_s) - 1).tolist()
    return positions


def _new_key() -> str:
    return uuid.uuid4().hex[:16]  # random, so that two windows never make the same one
