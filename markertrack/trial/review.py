"""What is left for an operator to look at."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from markertrack.base.tracks import REQUIRED_MARKERS, Status
from markertrack.gait.model import Blank, Event
from markertrack.gait.spans import merged, outside, runs
from markertrack.trial.document import Document
from markertrack.trial.edits import GapChecked, SignedOff


class ReviewItem(NamedTuple):
    time_s: float
    subject: Event | Blank
    reason: str
    done: bool


def review_items(document: Document) -> list[ReviewItem]:
    """One leg's flagged events and tracking gaps in time order, with those that are done, outside excluded spans."""
    excluded = [(blank.start_s, blank.end_s) for blank in document.blanks if blank.reason == "excluded"]
    checked = [
        tuple(document.clock.times_at([edit.start, edit.end]).tolist())
        for edit in document.edits
        if isinstance(edit, GapChecked)
    ]
    slack_s = document.clock.period_s

    def within(spans_s: list[tuple[float, float]], start_s: float, end_s: float) -> bool:
        return any(first_s - slack_s <= start_s and end_s <= last_s + slack_s for first_s, last_s in spans_s)

    items = [
        ReviewItem(event.time_s, event, "; ".join(event.reasons), event.reviewed)
        for event in document.events
        if event.reasons and event not in document.borrowed and not within(excluded, event.time_s, event.time_s)
    ]
    for gap, what in _gaps(document):
        if not within(excluded, gap.start_s, gap.end_s):
            reason = f"{what} lost for {gap.end_s - gap.start_s:.{1 if gap.end_s - gap.start_s > 0.1 else 2}f} s"
            items.append(ReviewItem(gap.start_s, gap, reason, within(checked, gap.start_s, gap.end_s)))
    return sorted(items, key=lambda item: item.time_s)


def is_all_tracked(document: Document) -> bool:
    """Or what is not, is excluded."""
    return not any(blank.reason == "untracked" for leg in document.known_legs for blank in leg.labelling.blanks)


def is_signed_off(document: Document) -> bool:
    """Whether a sign-off stands, and no label has come since that it did not cover."""
    signed = any(isinstance(edit, SignedOff) for edit in document.edits)
    return signed and all(event.reviewed or event in leg.borrowed for leg in document.legs for event in leg.events)


def _gaps(document: Document) -> Iterator[tuple[Blank, str]]:
    """Where there are no labels for want of markers, then where one that an angle needs is lost."""
    blanks, tracks = document.proposal.blanks, document.tracks
    yield from ((blank, "the markers were") for blank in blanks if blank.reason == "tracking_gap")
    needed = [marker for marker in tracks.markers if _is_needed(marker, document)]
    if not needed or document.contents.imported_events is not None:
        return
    unlabelled = merged(blank[:2] for blank in blanks if blank.reason != "unbounded")
    lost = np.column_stack([tracks.status_of(marker) == Status.MISSING for marker in needed])
    edges_s = np.append(tracks.time_s, tracks.time_s[-1] + document.clock.period_s)
    for first, past in runs(np.asarray(lost.any(axis=1))).tolist():
        for start_s, end_s in outside(edges_s.item(first), edges_s.item(past), unlabelled):
            frames = slice(*np.searchsorted(edges_s, [start_s, end_s]))
            if names := [marker for marker, own in zip(needed, lost[frames].T, strict=True) if own.any()]:
                what = f"the {' and '.join(names)} marker{' was' if len(names) == 1 else 's were'}"
                yield Blank(start_s, end_s, "tracking_gap"), what


def _is_needed(marker: str, document: Document) -> bool:
    """A shoulder or a heel that is mostly hidden is used for no angle."""
    seen = {name: int(np.count_nonzero(document.tracks.status_of(name))) for name in document.tracks.markers}
    return marker in (*REQUIRED_MARKERS, "toe") or 2 * seen[marker] > seen.get(
        "hip" if marker == "shoulder" else "toe", np.inf
    )
