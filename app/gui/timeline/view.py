"""The timeline: scrubbing, and dragging events, spans and the sensor trace."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QHelpEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QMenu, QToolTip

from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.models import editing, syncing
from app.gui.models.session import Session
from app.gui.models.tools import AnchorLog, SlideLog
from app.gui.models.wording import event_state, milliseconds, sentence, title_of
from app.gui.shell import theme
from app.gui.timeline import bands, plots
from app.gui.timeline.canvas import Canvas
from app.gui.timeline.rows import Kind, Row, Rows
from app.gui.timeline.scale import GUTTER, Scale
from app.gui.widgets import drawing
from app.gui.widgets.controls import literal, tip
from markertrack.gait.model import Blank, Event
from markertrack.trial import Span, SyncedLog

_GRAB_PX = 7
_LEAST_DRAG_PX = 3


@dataclass
class _Drag:
    held: Event | Span | SyncedLog | None  # None: the playhead
    from_s: float
    to_s: float
    moved: bool = False
    fixed_s: float | None = None  # a span's other end; None when its middle is held


class Timeline(Canvas):
    span_wanted = Signal(object)  # a Span to ask about; a new one has no key

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._drag: _Drag | None = None
        self.setAccessibleName("Timeline")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.rows = Rows(session)
        self._rebuild()
        session.changed.connect(self._rebuild)
        session.display_changed.connect(self._rebuild)
        session.scrolled.connect(self.redraw)
        session.selected.connect(self.update)
        session.jobs.changed.connect(self._follow_tracking)
        session.moved.connect(self.move_playhead)

    @property
    def scale(self) -> Scale:
        return Scale(self._session.axis.start_s, self._session.axis.end_s, self.width())

    def row(self, kind: Kind) -> QRectF:
        return next(row.box for row in self.laid_out() if row.kind == kind)

    def laid_out(self) -> list[Row]:
        return self.rows.laid_out(self.width(), self.height())

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        self._session.axis.zoom(factor, self._session.time_s if about_s is None else about_s)
        self._session.scrolled.emit()

    def let_go(self) -> bool:
        """Abandon a drag. True if there was one."""
        drag, self._drag = self._drag, None
        self.redraw()
        return drag is not None

    def _rebuild(self) -> None:
        self.rows = Rows(self._session, self.rows)
        self.setMinimumHeight(self.rows.least_height)
        self.redraw()

    def _follow_tracking(self) -> None:
        if self.rows.tracking != (self._session.jobs.in_lane(TRACKING) is not None):
            self._rebuild()

    def playhead_x(self) -> float:
        return self.scale.x(self._session.time_s)

    def draw_still(self, painter: QPainter) -> None:
        drag = self._drag
        slid = (drag.held.sha256, drag.to_s - drag.from_s) if drag and isinstance(drag.held, SyncedLog) else ("", 0.0)
        self.rows.draw(painter, self.laid_out(), self.scale, self.font(), slid)

    def draw_moving(self, painter: QPainter) -> None:
        colors, scale, drag, selection = theme.current(), self.scale, self._drag, self._session.selection
        painter.setClipRect(QRectF(GUTTER - 9, 0, scale.width + 18, self.height()))
        painter.setFont(drawing.scaled_font(self.font(), 0.9))
        x = self.playhead_x()
        painter.fillRect(QRectF(x - 0.6, 0, 1.2, self.height()), QColor(colors.text))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colors.text))
        painter.drawPolygon([QPointF(x - 5, 0), QPointF(x + 5, 0), QPointF(x, 8)])
        row = self.row("phases")
        if drag and drag.moved and isinstance(drag.held, Event):
            bands.draw_event(painter, drag.held, scale.x(drag.to_s), row, selected=True)
            words = f"{title_of(drag.held.kind)} {milliseconds(drag.to_s - drag.held.time_s)}"
            at = QPointF(scale.x(drag.to_s) + 14, row.top() + 4)
            drawing.pill(painter, at, words, colors.on_accent, QColor(colors.accent))
        elif isinstance(selection, Event):
            bands.draw_event(painter, selection, scale.x(selection.time_s), row, selected=True)
        elif isinstance(selection, Blank):
            painter.setPen(drawing.pen(colors.accent, 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(
                scale.box(
                    selection.start_s,
                    min(selection.end_s, self._session.axis.last_s),
                    row.top() + bands.HANDLE_ROW,
                    row.height() - bands.HANDLE_ROW - 2,
                )
            )
        if drag and drag.moved and isinstance(drag.held, Span):
            span = _dragged_span(drag, drag.held)
            painter.fillRect(scale.box(span.start_s, span.end_s, 0, self.height()), theme.color(colors.accent, 0.12))
            bands.draw_span(painter, span, scale, self.row("spans"))

    def _row_at(self, at: QPointF) -> Row | None:
        return next((row for row in self.laid_out() if row.box.contains(at) and at.x() >= GUTTER - _GRAB_PX), None)

    def _event_at(self, at: QPointF) -> Event | None:
        """Of events that lie on top of each other, the selected one, then a flagged one, then the one on that side."""
        scale, labels, row = self.scale, self._session.labels, self._row_at(at)
        if row is None or row.kind != "phases":
            return None
        time_s, reach_s = scale.time_s(at.x()), _GRAB_PX / scale.per_s
        near = labels.events_between(time_s - reach_s, time_s + reach_s)
        if not bands.events_have_room(labels.events_between(scale.start_s, scale.end_s), scale):
            near = [event for event in near if event.needs_review]

        def rank(event: Event) -> tuple[float, bool, bool]:
            return abs(event.time_s - time_s), event != self._session.selection, not event.needs_review

        return min(reversed(near) if near and time_s > near[0].time_s else near, key=rank, default=None)

    def _grab(self, at: QPointF) -> _Drag | None:
        session, row, time_s = self._session, self._row_at(at), self.scale.time_s(at.x())
        if at.x() < GUTTER - _GRAB_PX:
            return None
        if event := self._event_at(at):
            return _Drag(event, time_s, event.time_s)
        if row and row.kind == "spans":
            reach_s = _GRAB_PX / self.scale.per_s
            for span in reversed(session.document.spans):
                for end_s, other_s in ((span.start_s, span.end_s), (span.end_s, span.start_s)):
                    if abs(end_s - time_s) <= reach_s:
                        return _Drag(span, time_s, time_s, fixed_s=other_s)
                if span.start_s < time_s < span.end_s:
                    return _Drag(span, time_s, time_s)
            frame_s = session.document.clock.time_at(session.document.clock.nearest_frame(time_s))
            return _Drag(Span("", "", frame_s, frame_s, False), time_s, time_s, fixed_s=frame_s)
        tool = session.tool
        if row and row.plot and isinstance(tool, SlideLog | AnchorLog) and row.plot.log_sha256 == tool.sha256:
            return _Drag(syncing.log_of(session.document, tool.sha256), time_s, time_s)
        return _Drag(None, time_s, time_s)

    def _in_trial(self, time_s: float) -> float:
        return min(max(time_s, self._session.axis.first_s), self._session.axis.last_s)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        drag = self._drag = self._grab(event.position())
        if drag and isinstance(drag.held, Event):
            self._session.select(drag.held, in_queue=drag.held.needs_review, reveal=False)
        elif drag and drag.held is None:
            self._session.scrub_to(drag.to_s, 1 / self.scale.per_s)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        drag, session, time_s = self._drag, self._session, self.scale.time_s(event.position().x())
        if drag is None:
            self.setCursor(_cursor_for(self._grab(event.position()), anchoring=isinstance(session.tool, AnchorLog)))
            return
        drag.moved |= abs(time_s - drag.from_s) * self.scale.per_s >= _LEAST_DRAG_PX
        if isinstance(drag.held, SyncedLog):
            drag.to_s = time_s
            self.redraw()
        elif drag.moved and drag.held is None:
            session.scrub_to(time_s, 1 / self.scale.per_s)
        elif drag.moved:
            if isinstance(drag.held, Event):
                time_s += drag.held.time_s - drag.from_s
            session.go_to_time(time_s, reveal=False)
            between_frames = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            drag.to_s = self._in_trial(time_s) if between_frames else session.time_s
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, session = self._drag, self._session
        if drag is None or event.button() != Qt.MouseButton.LeftButton:
            return
        self._drag = None
        if isinstance(drag.held, Event) and drag.moved and drag.to_s != drag.held.time_s:
            editing.move_event(session, drag.held, drag.to_s)
        elif isinstance(drag.held, SyncedLog):
            if drag.moved:
                syncing.slide(session, drag.held, drag.to_s - drag.from_s)
            elif isinstance(session.tool, AnchorLog):
                syncing.add_anchor(session, drag.held, drag.from_s)
            self.redraw()
        elif isinstance(drag.held, Span):
            self._drop_span(drag, drag.held)
        elif drag.held is None:
            session.go_to(session.frame, reveal=not session.axis.start_s <= session.time_s <= session.axis.end_s)
        self.update()

    def _drop_span(self, drag: _Drag, held: Span) -> None:
        span = _dragged_span(drag, held)
        if not drag.moved and held.key:
            self.span_wanted.emit(held)
        elif not drag.moved:
            self._session.go_to_time(drag.from_s, reveal=False)
        elif span.end_s > span.start_s and held.key:
            editing.set_span(self._session, span)
        elif span.end_s > span.start_s:
            self.span_wanted.emit(span)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turned, axis = event.angleDelta(), self._session.axis
        if abs(turned.x()) > abs(turned.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            axis.show(axis.start_s - 0.1 * axis.span_s * (turned.x() or turned.y()) / 120)
            self._session.scrolled.emit()
        else:
            self.zoom(1.25 ** (turned.y() / 120), self.scale.time_s(event.position().x()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        session, menu = self._session, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if found := self._event_at(QPointF(event.pos())):
            session.select(found, reveal=False)
            menu.addAction("Confirm and go on", partial(editing.confirm_and_go_on, session))
            menu.addAction("Delete", partial(editing.delete_selected, session))
        else:
            session.go_to_time(self.scale.time_s(event.pos().x()), reveal=False)
            for place, phase in enumerate(session.labels.scheme.phases):
                menu.addAction(f"{literal(phase.title)} starts here", partial(editing.start_phase, session, place))
            menu.addSeparator()
            menu.addAction("Confirm this stride", partial(editing.confirm_stride, session))
            menu.addAction("Exclude this stride", partial(editing.exclude_stride, session))
        menu.popup(event.globalPos())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            at = QPointF(event.pos())
            plot = next((row.plot for row in self.laid_out() if row.box.contains(at)), None)
            words = plots.readings(plot, self.scale.time_s(at.x())) if plot else tip(self._described(at))
            QToolTip.showText(event.globalPos(), words, self)
            return True
        return super().event(event)

    def _described(self, at: QPointF) -> str:
        row, labels = self._row_at(at), self._session.labels
        if event := self._event_at(at):
            heading = f"{title_of(event.kind)} at {event.time_s:.3f} s, {event_state(event)}"
            return "\n".join([heading, *map(sentence, event.reasons), "Drag to move it; with Shift, between frames."])
        if row and row.kind == "phases" and (phase := labels.phase_at(self.scale.time_s(at.x()))):
            state = "reviewed" if phase.reviewed else "not reviewed"
            return f"{labels.scheme_phases[phase.name].title}, {1000 * (phase.end_s - phase.start_s):.0f} ms, {state}"
        if row and row.kind == "detector":
            return "The detector's phases. A bar above them marks where they differ from the labels."
        return ""


def _dragged_span(drag: _Drag, span: Span) -> Span:
    if drag.fixed_s is None:
        shift_s = drag.to_s - drag.from_s
        return span._replace(start_s=span.start_s + shift_s, end_s=span.end_s + shift_s)
    return span._replace(start_s=min(drag.fixed_s, drag.to_s), end_s=max(drag.fixed_s, drag.to_s))


def _cursor_for(drag: _Drag | None, *, anchoring: bool) -> Qt.CursorShape:
    if drag is None or drag.held is None:
        return Qt.CursorShape.ArrowCursor
    if isinstance(drag.held, SyncedLog):
        return Qt.CursorShape.CrossCursor if anchoring else Qt.CursorShape.OpenHandCursor
    if isinstance(drag.held, Span) and not drag.held.key:
        return Qt.CursorShape.IBeamCursor
    is_middle = isinstance(drag.held, Span) and drag.fixed_s is None
    return Qt.CursorShape.PointingHandCursor if is_middle else Qt.CursorShape.SizeHorCursor
