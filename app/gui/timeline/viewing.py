"""The timeline's rows on the screen, and all that changes only how they are seen: zoom, heights and readings."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QMenu, QScrollBar

from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.models.axis import Range
from app.gui.models.session import Session
from app.gui.plots import key, picture
from app.gui.plots.canvas import Canvas
from app.gui.plots.figure import Figure
from app.gui.shell import theme
from app.gui.timeline.dragging import GRAB_PX
from app.gui.timeline.plots import KEY_WIDTH, PlotRow
from app.gui.timeline.priority import PictureFirst
from app.gui.timeline.rows import Kind, Row, Rows
from app.gui.timeline.scale import GUTTER, RIGHT_MARGIN, Scale
from app.gui.widgets import drawing
from markertrack.results.naming import safe_name

_EDGE_PX = 3
_SCROLL_STEP_PX = 24
_SAVED_SIZE = QSize(1200, 400)


class _Held(NamedTuple):
    """A row of curves, by its lower edge or by its axis, as it was when the mouse took it."""

    curves: PlotRow
    box: QRectF
    shown: Range
    y: float
    by_edge: bool


class RowsView(Canvas):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._held: _Held | None = None
        self._pointer: QPointF | None = None  # over curves, to be read out
        self.figure = Figure(self)
        self.bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.bar.setSingleStep(_SCROLL_STEP_PX)
        self.bar.setCursor(Qt.CursorShape.ArrowCursor)
        self.bar.valueChanged.connect(self._arrange)
        self.setMouseTracking(True)
        self.rows = Rows(session)
        self._arrange()
        session.changed.connect(self._refresh)
        session.display_changed.connect(self._refresh)
        PictureFirst(session, self)  # before the redrawing is asked for
        session.scrolled.connect(self.redraw)
        session.jobs.changed.connect(self._follow_tracking)
        session.moved.connect(self.move_playhead)

    @property
    def scale(self) -> Scale:
        return Scale(self._session.axis.start_s, self._session.axis.end_s, self.width())

    def row(self, kind: Kind) -> QRectF:
        return next(row.box for row in self.laid_out() if row.kind == kind)

    def laid_out(self) -> list[Row]:
        return self.rows.laid_out(self.width(), self.height())

    def row_at(self, at: QPointF) -> Row | None:
        return next((row for row, part in self._visible() if part.contains(at)), None)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        self._session.axis.zoom(factor, self._session.time_s if about_s is None else about_s)
        self._session.scrolled.emit()

    def fit_curves(self, only: PlotRow | None = None) -> None:
        """To the stretch of time that is shown."""
        for row in [only] if only else self.rows.plot_rows:
            row.shown = row.plot.fitting(self.scale.start_s, self.scale.end_s)
        self.redraw()

    def playhead_x(self) -> float:
        return self.scale.x(self._session.time_s)

    def move_playhead(self) -> None:
        super().move_playhead()
        self.update(QRect(0, self.rows.fixed_height, KEY_WIDTH, self.height()))

    def draw_readings(self, painter: QPainter) -> None:
        painter.setFont(drawing.scaled_font(self.font(), 0.85))
        for row, part in self._visible():
            if row.curves:
                painter.setClipRect(part)
                row.curves.draw_readings(painter, self._session.time_s)
        painter.setClipping(False)
        if (at := self._pointer) is not None and (under := self.row_at(at)) and under.curves:
            time_s, line = self.scale.time_s(at.x()), QRectF(at.x(), under.box.top(), 1, under.box.height())
            painter.fillRect(line, theme.color(theme.current().text, 0.45))
            entries = [key.Entry(None, f"{time_s:.3f} s"), *under.curves.entries(time_s)]
            key.draw_card(painter, entries, at, QRectF(self.rect()))

    def add_plot_items(self, menu: QMenu, row: PlotRow) -> None:
        fit, save = partial(self.fit_curves, row), partial(self._save, row)
        picture.add_plot_items(menu, partial(self._zoom_values, row), fit, save)
        menu.addAction("Make the rows equally tall", self._share_height_evenly)

    def press_on_plot(self, at: QPointF) -> bool:
        """True if that takes a row's edge or axis."""
        self._point_at(None)
        self._held = self._handle_at(at)
        return self._held is not None

    def move_on_plot(self, at: QPointF) -> bool:
        """True if the mouse holds a row's edge or axis, or is over one."""
        if held := self._held:
            moved_px = at.y() - held.y
            if held.by_edge:
                self.rows.resize(held.curves, held.box.height() + moved_px, self.height())
            else:
                held.curves.shown = held.shown.shifted(moved_px / PlotRow.area(held.box, self.scale).height())
            self._arrange()
            return True
        handle, row = self._handle_at(at), self.row_at(at)
        self._point_at(at if row and row.curves and not handle and 0 <= at.x() - GUTTER <= self.scale.width else None)
        if handle:
            self.setCursor(Qt.CursorShape.SplitVCursor if handle.by_edge else Qt.CursorShape.SizeVerCursor)
        return handle is not None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        handle = self._handle_at(event.position())
        if handle is None:
            self.mousePressEvent(event)
        elif handle.by_edge:
            self._share_height_evenly()
        else:
            self.fit_curves(handle.curves)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turned, axis, at = event.angleDelta(), self._session.axis, event.position()
        row, notches = self.row_at(at), turned.y() / 120
        if abs(turned.x()) > abs(turned.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            axis.show(axis.start_s - 0.1 * axis.span_s * (turned.x() or turned.y()) / 120)
            self._session.scrolled.emit()
        elif at.x() < KEY_WIDTH:
            self.bar.setValue(self.bar.value() - round(_SCROLL_STEP_PX * notches))
        elif row and row.curves and (at.x() < GUTTER or event.modifiers() & Qt.KeyboardModifier.ControlModifier):
            area = PlotRow.area(row.box, self.scale)
            self._zoom_values(row.curves, 1.25**notches, (area.bottom() - at.y()) / area.height())
        else:
            self.zoom(1.25**notches, self.scale.time_s(at.x()))

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _visible(self) -> list[tuple[Row, QRectF]]:
        return self.rows.visible(self.laid_out(), self.height())

    def _handle_at(self, at: QPointF) -> _Held | None:
        for row, part in self._visible():
            by_edge = abs(at.y() - row.box.bottom()) <= _EDGE_PX
            if row.curves and (by_edge or (part.contains(at) and KEY_WIDTH <= at.x() < GUTTER - GRAB_PX)):
                return _Held(row.curves, row.box, row.curves.shown, at.y(), by_edge)
        return None

    def _point_at(self, at: QPointF | None) -> None:
        if at is not None or self._pointer is not None:
            self._pointer = at
            self.update()

    def _zoom_values(self, row: PlotRow, factor: float, about_share: float = 0.5) -> None:
        row.shown = row.shown.zoomed(factor, about_share)
        self.redraw()

    def _share_height_evenly(self) -> None:
        self.rows.share_height_evenly()
        self._arrange()

    def _save(self, row: PlotRow) -> None:
        name = safe_name(row.plot.title.partition(" (")[0].lower())
        suggested = self._session.file.path.absolute().with_name(f"{name}.png")
        picture.save_pictures(self.figure, [row.picture(self.scale)], _SAVED_SIZE, suggested)

    def _refresh(self) -> None:
        self.rows.refresh()
        self._arrange()

    def _follow_tracking(self) -> None:
        if self.rows.tracking != (self._session.jobs.in_lane(TRACKING) is not None):
            self._refresh()

    def _arrange(self) -> None:
        top = self.rows.fixed_height
        room = self.height() - top
        self.setMinimumHeight(self.rows.least_height(self.screen().size().height()))
        self.bar.setGeometry(self.width() - RIGHT_MARGIN + 1, top, RIGHT_MARGIN - 1, room)
        self.bar.setPageStep(room)
        self.bar.setMaximum(max(self.rows.scrolling_height(self.height()) - room, 0))
        self.bar.setVisible(self.bar.maximum() > 0)
        self.rows.scrolled_px = self.bar.value()
        self.redraw()
