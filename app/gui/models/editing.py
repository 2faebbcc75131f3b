"""What the operator does to labels. Each function makes at most one undoable step, and asks nothing."""

from collections.abc import Callable

import numpy as np

from app.gui.models.labels import Labels
from app.gui.models.session import Session
from app.gui.models.wording import counted, milliseconds, title_of
from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.gait.model import Blank, Event
from markertrack.trial import Document, Span, actions
from markertrack.trial.edits import Edit, EventEdit, GapChecked, PointEdit, SpanEdit, Step

_SELECT_FIRST = "Select an event first: click its mark on the timeline, or press Ctrl+Right."
_MOVED_ELSEWHERE_S = 0.3


def select_beside(session: Session, direction: int) -> None:
    selected, place = session.selected_event, session.time_s
    at_it = selected is not None and session.document.clock.nearest_frame(selected.time_s) == session.frame
    if event := session.labels.beside(selected if selected and at_it else place, direction):
        session.select(event)
    else:
        session.noticed.emit(f"There is no {'later' if direction > 0 else 'earlier'} event.")


def review_next(session: Session, direction: int = 1) -> None:
    if item := session.queue.after(session.document.side, session.selection, direction):
        session.review(item)
    else:
        session.noticed.emit("Nothing is left to review.")


def switch_leg(session: Session, side: Side) -> None:
    """In a walk out and back, this goes to that leg's nearest pass."""
    session.use_leg(side)
    own = np.flatnonzero(np.isfinite(session.document.proposal.angles_deg["knee"]))
    if len(own) and not session.document.own_frames[session.frame]:
        session.go_to(int(own[np.abs(own - session.frame).argmin()]))


def confirm_and_go_on(session: Session) -> None:
    """On through the queue if that is how the operator got here, otherwise to the next event."""
    subject = session.selection
    if subject is None:
        review_next(session)
        return
    if isinstance(subject, Blank):
        is_open = any(item.subject == subject for item in session.labels.to_review)
        if is_open and not session.apply("Check a gap", lambda document: actions.check_gap(document, subject)):
            return
    elif not subject.reviewed and not _change(session, "Confirm", subject, _confirming):
        return
    if session.in_queue or session.selected_event is None:
        _next_in_queue(session)
    elif following := session.labels.beside(session.selected_event, 1):
        session.select(following)


def confirm_stride(session: Session) -> None:
    stride = session.labels.stride_at(session.time_s)
    if stride is None:
        session.noticed.emit("The playhead is not in a whole stride.")
        return

    def confirm(document: Document) -> list[Edit]:
        events = Labels(document).events_between(stride.start_s, stride.end_s)
        return actions.confirm_events(document, [e for e in events if not e.reviewed and e.time_s < stride.end_s])

    session.apply(f"Confirm stride {stride.number}", confirm)
    session.select(session.labels.find("initial_contact", stride.end_s, _MOVED_ELSEWHERE_S))


def move_event(session: Session, event: Event, time_s: float) -> None:
    time_s = min(max(time_s, session.axis.first_s), session.axis.last_s)
    if _change(session, "Move", event, lambda document, found: actions.move_event(document, found, time_s), time_s):
        session.go_to_time(time_s)


def nudge(session: Session, frames: int) -> None:
    if event := _selected(session):
        clock = session.document.clock
        move_event(session, event, clock.time_at(clock.position_at(event.time_s) + frames))


def move_to_playhead(session: Session) -> None:
    if event := _selected(session):
        move_event(session, event, session.time_s)


def delete_selected(session: Session) -> None:
    if (event := _selected(session)) and _change(session, "Delete", event, actions.delete_event):
        session.select(None)
        session.noticed.emit(f"{title_of(event.kind)} deleted. Ctrl+Z brings it back.")


def add_event(session: Session, kind: str) -> None:
    time_s = session.time_s
    title = f"Set {title_of(kind).lower()}"
    if session.apply(title, lambda document: actions.add_event(document, kind, time_s), select=(kind, time_s)):
        session.select(session.selection, in_queue=session.in_queue, reveal=False)


def start_phase(session: Session, place: int) -> None:
    phases = session.labels.scheme.phases
    if place < len(phases):
        add_event(session, phases[place].event)


def apply_to_rest(session: Session) -> None:
    if (event := _selected(session)) is None:
        return
    name = title_of(event.kind).lower()
    if step := session.apply(f"Shift every other {name}", lambda document: actions.apply_to_rest(document, event.kind)):
        shift = milliseconds(actions.median_correction_s(session.document, event.kind) or 0.0)
        session.noticed.emit(f"{counted(len(step.edits), 'event')} shifted by {shift}. They still count as unreviewed.")


def set_span(session: Session, span: Span) -> None:
    """A span with no key is a new one."""
    session.apply(
        "Exclude a span" if span.excluded else "Name a span",
        lambda document: actions.set_span(
            document, span.name, span.start_s, span.end_s, excluded=span.excluded, replacing=span if span.key else None
        ),
    )


def delete_span(session: Session, span: Span) -> None:
    session.apply("Remove a span", lambda document: actions.delete_span(document, span))


def span_at_playhead(session: Session) -> Span:
    """The stride there or, outside any, the next second."""
    stride = session.labels.stride_at(session.time_s)
    end_s = min(session.time_s + 1, session.axis.last_s)
    return Span("", "", *((stride.start_s, stride.end_s) if stride else (min(session.time_s, end_s - 1), end_s)), False)


def exclude_stride(session: Session) -> None:
    if session.labels.stride_at(session.time_s):
        set_span(session, span_at_playhead(session)._replace(excluded=True))
    else:
        session.noticed.emit("The playhead is not in a whole stride. Drag along the Spans row to exclude any stretch.")


def change_setting(session: Session, title: str, **changes: object) -> None:
    if any(getattr(session.file.document.settings, name) != value for name, value in changes.items()):
        session.apply(title, lambda document: actions.change_settings(document, **changes))


def sign_off(session: Session) -> None:
    if session.apply("Sign off the trial", actions.sign_off):
        session.select(None)
        session.noticed.emit("Signed off. Every stride now counts as reviewed; Ctrl+Z takes it back.")


def propose_anew(session: Session) -> None:
    def done(_: None) -> None:
        session.noticed.emit("The labels were proposed anew. Every edit of yours was kept.")

    session.jobs.start("Proposing the labels anew", session.file.propose_anew, done, lane="proposing")


def undo(session: Session) -> None:
    _travel(session, session.file.undo, "Undone")


def redo(session: Session) -> None:
    _travel(session, session.file.redo, "Redone")


def _travel(session: Session, toggle: Callable[[], Step | None], verb: str) -> None:
    session.make_way()
    try:
        step = toggle()
    except InputError as error:
        step = None
        session.failed.emit(error)
    session.catch_up()
    if step:
        _show_step(session, step)
        session.noticed.emit(f"{verb}: {step.title}")


def _show_step(session: Session, step: Step) -> None:
    """Go to what changed: an undo that cannot be seen is as bad as none."""
    edit = step.edits[0] if step.edits else None
    if isinstance(edit, EventEdit | GapChecked | PointEdit) and len(session.legs) > edit.other_leg:
        session.use_leg(session.legs[edit.other_leg].document.side)
    clock = session.document.clock
    if isinstance(edit, EventEdit) and len(step.edits) == 1:
        times_s = [clock.time_at(place) for place in (edit.position, edit.origin) if place is not None]
        found = (session.labels.find(edit.kind, time_s, _MOVED_ELSEWHERE_S) for time_s in times_s)
        session.go_to_time(times_s[0])
        session.select(next(filter(None, found), None), in_queue=session.in_queue)
    elif isinstance(edit, PointEdit):
        session.go_to(edit.frame)
    elif isinstance(edit, GapChecked):
        session.go_to(round(edit.start))
    elif isinstance(edit, SpanEdit):
        session.go_to_time(session.document.main.clock.time_at(edit.start))


def _next_in_queue(session: Session) -> None:
    if item := session.queue.after(session.document.side, session.selection):
        session.review(item)
    else:
        session.select(None)
        session.noticed.emit("Everything flagged has been checked.")


def _selected(session: Session) -> Event | None:
    if session.selected_event is None:
        session.noticed.emit(_SELECT_FIRST)
    return session.selected_event


def _confirming(document: Document, event: Event) -> list[Edit]:
    return actions.confirm_events(document, [event])


def _change(
    session: Session,
    verb: str,
    event: Event,
    make: Callable[[Document, Event], list[Edit]],
    time_s: float | None = None,
) -> Step | None:
    def make_if_unchanged(document: Document) -> list[Edit]:
        found = session.labels.find(event.kind, event.time_s, 0.0)
        if found is None:
            raise InputError("That event has just been changed, perhaps in another window. Look at it and try again.")
        return make(document, found)

    select = (event.kind, event.time_s if time_s is None else time_s)
    return session.apply(f"{verb} {title_of(event.kind).lower()}", make_if_unchanged, select=select)
