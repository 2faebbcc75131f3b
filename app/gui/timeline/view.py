"""The timeline: scrubbing, and dragging events, spans and the sensor trace."""

from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QHelpEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QToolTip

from app.gui.models import editing, syncing
from app.gui.models.session import Session
from app.gui.models.tools import AnchorLog, SlideLog
from app.gui.models.wording import event_state, milliseconds, sentence, title_of
from app.gui.plots.picture import menu_of
from app.gui.shell import theme
from app.gui.timeline import bands, plots
from app.gui.timeline.dragging import GRAB_PX, LEAST_DRAG_PX, Drag, cursor_for, span_grab
from app.gui.timeline.scale import GUTTER
from app.gui.timeline.viewing import RowsView
from app.gui.widgets import drawing
from app.gui.widgets.controls import literal, tip
from markertrack.gait.model import Blank, Event
from markertrack.trial import Span, SyncedLog

_MOST_MARKS_TOLD = 4


class Timeline(RowsView):
    span_wanted = Signal(object)  # a Span to ask about; a new one has no key

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._drag: Drag | None = None
        self.setAccessibleName("Timeline")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        session.selected.connect(self.update)

    def let_go(self) -> bool:
        """Abandon a drag. True if there was one."""
        drag, self._drag = self._drag, None
        self.redraw()
        return drag is not None

    def draw_still(self, painter: QPainter) -> None:
        drag = self._drag
        slid = (drag.held.sha256, drag.to_s - drag.from_s) if drag and isinstance(drag.held, SyncedLog) else ("", 0.0)
        self.rows.draw(painter, self.figure, self.scale, self.height(), slid)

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
            span = drag.of_span(drag.held)
            painter.fillRect(scale.box(span.start_s, span.end_s, 0, self.height()), theme.color(colors.accent, 0.12))
            bands.draw_span(painter, span, scale, self.row("spans"))
        self.draw_readings(painter)

    def _activate_leg_at(self, at: QPointF) -> None:
        if (row := self.row_at(at)) and row.kind == "other_leg" and row.labels:
            if at.x() < GUTTER - GRAB_PX:
                editing.switch_leg(self._session, row.labels.document.side)
            else:
                self._session.use_leg(row.labels.document.side)

    def _event_at(self, at: QPointF) -> Event | None:
        """Of events that lie on top of each other, the selected one, then a flagged one, then the one on that side."""
        scale, row = self.scale, self.row_at(at)
        if row is None or (labels := row.labels) is None or at.x() < GUTTER - GRAB_PX:
            return None
        time_s, reach_s = scale.time_s(at.x()), GRAB_PX / scale.per_s
        near = labels.events_between(time_s - reach_s, time_s + reach_s)
        if not bands.events_have_room(labels.events_between(scale.start_s, scale.end_s), scale):
            near = [event for event in near if event.needs_review]

        def rank(event: Event) -> tuple[float, bool, bool]:
            return abs(event.time_s - time_s), event != self._session.selection, not event.needs_review

        return min(reversed(near) if near and time_s > near[0].time_s else near, key=rank, default=None)

    def _grab(self, at: QPointF) -> Drag | None:
        session, row, time_s = self._session, self.row_at(at), self.scale.time_s(at.x())
        if at.x() < GUTTER - GRAB_PX:
            return None
        if event := self._event_at(at):
            return Drag(event, time_s, event.time_s)
        if row and row.kind == "spans":
            if drag := span_grab(session.document.spans, time_s, GRAB_PX / self.scale.per_s):
                return drag
            frame_s = session.document.clock.time_at(session.document.clock.nearest_frame(time_s))
            return Drag(Span("", "", frame_s, frame_s, False), time_s, time_s, fixed_s=frame_s)
        tool = session.tool
        if row and isinstance(tool, SlideLog | AnchorLog) and row.log_sha256 == tool.sha256:
            return Drag(syncing.log_of(session.document, tool.sha256), time_s, time_s)
        return Drag(None, time_s, time_s)

    def _in_trial(self, time_s: float) -> float:
        return min(max(time_s, self._session.axis.first_s), self._session.axis.last_s)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self.press_on_plot(event.position()):
            return
        self._activate_leg_at(event.position())
        drag = self._drag = self._grab(event.position())
        if drag and isinstance(drag.held, Event):
            self._session.select(drag.held, in_queue=drag.held.needs_review, reveal=False)
        elif drag and drag.held is None:
            self._session.scrub_to(drag.to_s, 1 / self.scale.per_s)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        drag, session, time_s = self._drag, self._session, self.scale.time_s(event.position().x())
        if drag is None:
            if not self.move_on_plot(event.position()):
                self.setCursor(cursor_for(self._grab(event.position()), anchoring=isinstance(session.tool, AnchorLog)))
            return
        drag.moved |= abs(time_s - drag.from_s) * self.scale.per_s >= LEAST_DRAG_PX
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
        super().mouseReleaseEvent(event)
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

    def _drop_span(self, drag: Drag, held: Span) -> None:
        span = drag.of_span(held)
        if not drag.moved and held.key:
            self.span_wanted.emit(held)
        elif not drag.moved:
            self._session.go_to_time(drag.from_s, reveal=False)
        elif span.end_s > span.start_s and held.key:
            editing.set_span(self._session, span)
        elif span.end_s > span.start_s:
            self.span_wanted.emit(span)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        session, menu, at = self._session, menu_of(self), QPointF(event.pos())
        self._activate_leg_at(at)
        if found := self._event_at(at):
            session.select(found, reveal=False)
            menu.addAction("Confirm and go on", partial(editing.confirm_and_go_on, session))
            menu.addAction("Delete", partial(editing.delete_selected, session))
        elif at.x() >= GUTTER:
            session.go_to_time(self.scale.time_s(at.x()), reveal=False)
            for place, phase in enumerate(session.labels.scheme.phases):
                menu.addAction(f"{literal(phase.title)} starts here", partial(editing.start_phase, session, place))
            menu.addSeparator()
            menu.addAction("Confirm this stride", partial(editing.confirm_stride, session))
            menu.addAction("Exclude this stride", partial(editing.exclude_stride, session))
        if (row := self.row_at(at)) and row.curves:
            menu.addSeparator()
            self.add_plot_items(menu, row.curves)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(event.globalPos())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.tip_at(QPointF(event.pos())), self)
            return True
        return super().event(event)

    def tip_at(self, at: QPointF) -> str:
        row, time_s = self.row_at(at), self.scale.time_s(at.x())
        if row is None:
            return ""
        if row.curves:
            return plots.readings(row.curves.plot, self._session.time_s) if at.x() < GUTTER else ""
        lines = []
        if event := self._event_at(at):
            lines = [f"{title_of(event.kind)} at {event.time_s:.3f} s, {event_state(event)}"]
            lines += [*map(sentence, event.reasons), "Drag to move it; with Shift, between frames."]
            lines += ["Nine in ten true events lie within the whisker."] if event.uncertainty_s else []
        elif row.labels and at.x() >= GUTTER and (phase := row.labels.phase_at(time_s)):
            title, state = row.labels.scheme_phases[phase.name].title, "reviewed" if phase.reviewed else "not reviewed"
            lines = [f"{title}, {1000 * (phase.end_s - phase.start_s):.0f} ms, {state}"]
        elif row.kind == "detector":
            lines = ["The detector's phases. A bar above them marks where they differ from the labels."]
        elif marks := row.marks:
            reach_s = GRAB_PX / self.scale.per_s
            near = marks.between(time_s - reach_s, time_s + reach_s) if at.x() >= GUTTER else slice(0)
            found = zip(marks.codes[near][:_MOST_MARKS_TOLD], marks.start_s[near], strict=False)
            lines = [f"The log's own column {marks.title}"]
            lines += [f"{marks.labels[code]} at {start_s:.3f} s" for code, start_s in found]
        return tip("\n".join(lines + ["Click to work on this leg."] * (row.kind == "other_leg")))
