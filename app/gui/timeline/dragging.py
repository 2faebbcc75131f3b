"""What the mouse holds on the timeline, along time."""

from dataclasses import dataclass

from PySide6.QtCore import Qt

from markertrack.gait.model import Event
from markertrack.trial import Span, SyncedLog

GRAB_PX = 7
LEAST_DRAG_PX = 3


@dataclass
class Drag:
    held: Event | Span | SyncedLog | None  # None: the playhead
    from_s: float
    to_s: float
    moved: bool = False
    fixed_s: float | None = None  # a span's other end; None when its middle is held

    def of_span(self, span: Span) -> Span:
        """Where it has been dragged to."""
        if self.fixed_s is None:
            shift_s = self.to_s - self.from_s
            return span._replace(start_s=span.start_s + shift_s, end_s=span.end_s + shift_s)
        return span._replace(start_s=min(self.fixed_s, self.to_s), end_s=max(self.fixed_s, self.to_s))


def span_grab(spans: tuple[Span, ...], time_s: float, reach_s: float) -> Drag | None:
    for span in reversed(spans):
        for end_s, other_s in ((span.start_s, span.end_s), (span.end_s, span.start_s)):
            if abs(end_s - time_s) <= reach_s:
                return Drag(span, time_s, time_s, fixed_s=other_s)
        if span.start_s < time_s < span.end_s:
            return Drag(span, time_s, time_s)
    return None


def cursor_for(drag: Drag | None, *, anchoring: bool) -> Qt.CursorShape:
    if drag is None or drag.held is None:
        return Qt.CursorShape.ArrowCursor
    if isinstance(drag.held, SyncedLog):
        return Qt.CursorShape.CrossCursor if anchoring else Qt.CursorShape.OpenHandCursor
    if isinstance(drag.held, Span) and not drag.held.key:
        return Qt.CursorShape.IBeamCursor
    is_middle = isinstance(drag.held, Span) and drag.fixed_s is None
    return Qt.CursorShape.PointingHandCursor if is_middle else Qt.CursorShape.SizeHorCursor
