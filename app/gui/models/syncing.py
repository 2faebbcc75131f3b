"""What the operator does to sensor logs."""

from collections.abc import Callable
from dataclasses import replace

from app.gui.models.curves import shown_clock
from app.gui.models.session import Session
from markertrack.base.siblings import sync
from markertrack.errors import InputError
from markertrack.trial import AttachedLog, Contents, Document, SyncedLog, actions
from markertrack.trial.edits import Edit, SyncEdit, latest

_SAME_ANCHOR_S = 3.0  # anchors closer than this would give a wild drift, so the newer replaces the older


def log_of(document: Document, sha256: str) -> SyncedLog | None:
    return next((synced for synced in document.logs if synced.sha256 == sha256), None)


def attach(session: Session, attached: AttachedLog) -> None:
    """A log that is already in the trial is replaced by this reading of it, and keeps its edits."""

    def with_log(contents: Contents) -> Contents:
        known = {log.sha256: log for log in contents.logs}
        earlier = known.get(attached.sha256)
        known[attached.sha256] = replace(attached, given_clock=earlier.given_clock) if earlier else attached
        return replace(contents, logs=tuple(known.values()))

    _update(session, with_log)


def detach(session: Session, sha256: str) -> None:
    _update(session, lambda contents: replace(contents, logs=tuple(a for a in contents.logs if a.sha256 != sha256)))


def choose_clock(session: Session, sha256: str, clock: sync.Clock) -> None:
    session.apply("Choose an alignment", lambda document: actions.set_clock(document, sha256, clock))


def slide(session: Session, synced: SyncedLog, later_s: float) -> None:
    clock = shown_clock(synced)
    moved = replace(clock, offset_s=clock.offset_s - later_s * (1 + clock.drift_ppm * 1e-6))
    session.apply("Slide the sensor trace", lambda document: actions.set_clock(document, synced.sha256, moved))


def anchors_s(document: Document, sha256: str) -> list[tuple[float, float]]:
    """Pairs of the video's time and the log's."""
    edit = latest(document.edits, SyncEdit).get(sha256)
    return [(document.clock.time_at(position), log_s) for position, log_s in edit.anchors] if edit else []


def add_anchor(session: Session, synced: SyncedLog, shown_at_s: float) -> None:
    """The moment of the trace that is drawn at `shown_at_s` happened at the playhead."""
    clock, video_s = shown_clock(synced), session.time_s
    log_s = clock.offset_s + shown_at_s * (1 + clock.drift_ppm * 1e-6)

    def make(document: Document) -> list[Edit]:
        # A dragged or chosen clock is stored as an anchor at time zero, which nobody has matched to a moment.
        kept = [a for a in anchors_s(document, synced.sha256) if a[0] != 0 and abs(a[0] - video_s) > _SAME_ANCHOR_S]
        return actions.set_anchors(document, synced.sha256, [*kept, (video_s, log_s)], clock.drift_ppm)

    session.apply("Anchor the log", make)


def align_automatically(session: Session, sha256: str) -> None:
    session.apply("Align the log automatically", lambda document: actions.set_anchors(document, sha256, []))


def set_role(session: Session, sha256: str, channel: str, role: str) -> None:
    session.apply("Change a channel's role", lambda document: actions.set_role(document, sha256, channel, role))


def _update(session: Session, change: Callable[[Contents], Contents]) -> None:
    try:
        session.file.update_contents(change)
    except InputError as error:
        session.failed.emit(error)
    session.catch_up()
