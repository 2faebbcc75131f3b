"""Every stride on top of the others, under their mean: one angle over the cycle, or against another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy

from app.gui.models.axis import Range
from app.gui.plots import key
from app.gui.plots.canvas import Canvas, Layer
from app.gui.plots.cycle_chart import Mark, Overlay
from app.gui.plots.cycles import CYCLE_PCT, Cycles
from app.gui.plots.figure import Chart, Figure, Line, Stroke
from app.gui.plots.picture import Picture, add_plot_items, menu_of, save_pictures
from app.gui.shell import theme
from app.gui.widgets import drawing
from markertrack.base.arrays import Floats
from markertrack.report.reference import Band

SAVED_SIZE = QSize(640, 480)
_ROOM_FOR_WORDS = QSize(270, 230)
_PICK_PX = 14
_LEAST_DRAG_PX = 4


class CyclePlot(Canvas):
    picked = Signal(int, int, float)  # a Mark's fields, and how far through its cycle the click was, in percent

    def __init__(self, joint: str, against: str | None = None) -> None:
        super().__init__()
        self.folder = Path()  # where a picture is offered to be saved
        self.overlay = Overlay(joint, against)
        self._zoomed: Range | None = None
        self._marks: tuple[Mark, ...] = ()
        self._cycle_pct: float | None = None
        self._pointer: QPointF | None = None
        self._pressed: tuple[QPointF, Range] | None = None
        self._is_dragged = False
        self._marked = Layer()
        self.setMouseTracking(True)
        self.setMinimumSize(120, 130)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_strides(self, groups: Sequence[Cycles], band: Band | None, joint: str | None = None) -> None:
        before = self.overlay
        self.overlay = replace(before, joint=joint or before.joint, groups=groups, band=band)
        self._zoomed = self._zoomed if self.overlay.joint == before.joint else None
        self._marks, self._cycle_pct = (), None
        self.setAccessibleName(self.overlay.title)
        self.redraw()

    def mark(self, marks: Sequence[Mark], cycle_pct: float | None) -> None:
        """The strides that the playhead is in, and how far through them it is."""
        if (tuple(marks), cycle_pct) != (self._marks, self._cycle_pct):
            self._marks, self._cycle_pct = tuple(marks), cycle_pct
            self.update()

    @cached_property
    def figure(self) -> Figure:
        """Made when first drawn: most of these plots are hidden when a trial opens."""
        return Figure(self)

    @cached_property
    def picture(self) -> Picture:
        return self.overlay.picture(self._zoomed)

    @cached_property
    def area(self) -> QRectF:
        return self.picture.area(QRectF(self.rect()), self.font())

    def on_screen(self, group: int) -> tuple[Floats, Floats]:
        """Each point of each of its strides."""
        return self.picture.chart.on_screen(self.area, *self.overlay.strides(self.overlay.groups[group]))

    def zoom(self, factor: float, about_share: float = 0.5) -> None:
        self._show(self.picture.chart.y_range.zoomed(factor, about_share))

    def fit(self) -> None:
        self._show(None)

    def save(self) -> None:
        name = "-against-".join(filter(None, (self.overlay.joint, self.overlay.against)))
        save_pictures(self.figure, [self.in_full()], SAVED_SIZE, self.folder / f"{name}.png")

    def in_full(self) -> Picture:
        return replace(self.overlay, is_small=False).picture(self._zoomed)

    def redraw(self) -> None:
        for name in ("picture", "area"):
            vars(self).pop(name, None)
        super().redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_small = self.size().boundedTo(_ROOM_FOR_WORDS) != _ROOM_FOR_WORDS
        self.overlay = replace(self.overlay, is_small=is_small)
        self.redraw()

    def draw_still(self, painter: QPainter) -> None:
        if self.overlay.has_data:
            self.picture.draw(painter, self.figure, QRectF(self.rect()))
        else:
            painter.setFont(drawing.scaled_font(self.font(), 0.9))
            words = f"{self.overlay.title.partition(' (')[0]}: not measured"
            drawing.text(painter, QRectF(self.rect()), words, theme.current().muted, drawing.CENTRE)

    def draw_moving(self, painter: QPainter) -> None:
        if not self.overlay.has_data:
            return
        colors, chart, area = theme.current(), self.picture.chart, self.area
        painter.setFont(drawing.scaled_font(self.font(), 0.85))
        painter.setClipRect(area.adjusted(-4, -4, 4, 4))
        look = (self.overlay, self._marks, chart.y_range)
        self._marked.draw(painter, QRectF(self.rect()), look, partial(self._draw_strides, self._marks, 1.2))
        for x, y in self._at_playhead():
            at = QPointF(*chart.on_screen(area, x, y))
            if not self.overlay.against:
                painter.fillRect(QRectF(at.x() - 0.5, area.top(), 1, area.height()), QColor(colors.text))
            if np.isfinite(x + y):
                drawing.rounded(painter, QRectF(at.x() - 3.5, at.y() - 3.5, 7, 7), colors.text, 3.5)
        painter.setClipping(False)
        drawing.text(
            painter,
            self.picture.reading_box(QRectF(self.rect()), self.font()),
            self.reading,
            colors.text,
            drawing.RIGHT,
        )
        if (pointer := self._pointer) is not None and area.contains(pointer):
            if near := self._nearest(pointer):
                self._draw_strides([near[0]], 2.0, painter)
            key.draw_card(painter, self.entries_at(pointer), pointer, QRectF(self.rect()))

    @property
    def reading(self) -> str:
        """At the playhead."""
        values = list(self._at_playhead())
        if not values:
            return ""
        ups = " and ".join(key.reading(y, "°") for _, y in values)
        across = key.reading(values[0][0], "°") if self.overlay.against else f"{values[0][0]:.0f}%"
        return ups if len(values) > 1 else f"{ups} at {across}"

    def entries_at(self, at: QPointF) -> list[key.Entry]:
        return self.overlay.entries_at(*self.picture.chart.values_at(self.area, at), self._nearest(at))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.overlay.has_data:
            self._pressed, self._is_dragged = (event.position(), self.picture.chart.y_range), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed:
            start, shown = self._pressed
            moved_px = event.position().y() - start.y()
            self._is_dragged |= abs(moved_px) >= _LEAST_DRAG_PX
            if self._is_dragged:
                self._pointer = None
                self._show(shown.shifted(moved_px / self.area.height()))
        elif self.overlay.has_data:
            self._pointer = event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed and not self._is_dragged and (near := self._nearest(pressed[0])):
            self.picked.emit(*near[0], near[1])

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.position().x() < self.area.left() or not self._nearest(event.position()):
            self.fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """A small one may be in a panel that scrolls, so it zooms only with Ctrl or over the axis."""
        area, at = self.area, event.position()
        if (
            self.overlay.is_small
            and at.x() >= area.left()
            and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        ):
            event.ignore()
        else:
            self.zoom(1.25 ** (event.angleDelta().y() / 120), (area.bottom() - at.y()) / area.height())

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.overlay.has_data:
            menu = menu_of(self)
            add_plot_items(menu, self.zoom, self.fit, self.save)
            menu.popup(event.globalPos())

    def _show(self, zoomed: Range | None) -> None:
        self._zoomed = zoomed
        self.redraw()

    def _at_playhead(self) -> Iterator[tuple[float, float]]:
        for group, place in self._marks if self._cycle_pct is not None else ():
            x, y = self.overlay.strides(self.overlay.groups[group])
            across, up = (float(np.interp(self._cycle_pct or 0.0, CYCLE_PCT, each[place])) for each in (x, y))
            yield across, up

    def _draw_strides(self, marks: Sequence[Mark], width: float, painter: QPainter) -> None:
        chart, stroke = self.picture.chart, Stroke(QColor(theme.current().text), width)
        strides = [(self.overlay.strides(self.overlay.groups[group]), place) for group, place in marks]
        lines = [Line(x[place], y[place], stroke) for (x, y), place in strides]
        self.figure.draw(painter, self.area, Chart(chart.x_range, chart.y_range, lines))

    def _nearest(self, at: QPointF) -> tuple[Mark, float] | None:
        """The stride whose line passes nearest, if any is in reach, and how far through its cycle it is there."""
        found, least_px = None, float(_PICK_PX)
        for group in range(len(self.overlay.groups)):
            x, y = self.on_screen(group)
            points = (x - at.x()) + 1j * (y - at.y())
            near = np.fmin(points.real[:, :-1], points.real[:, 1:]) <= _PICK_PX
            places, firsts = np.nonzero(near & (np.fmax(points.real[:, :-1], points.real[:, 1:]) >= -_PICK_PX))
            start, along = points[places, firsts], points[places, firsts + 1] - points[places, firsts]
            shares = (-(start * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-12)).clip(0, 1)
            distances_px = np.nan_to_num(np.abs(start + shares * along), nan=np.inf)
            if len(places) and distances_px[best := distances_px.argmin()] <= least_px:
                least_px = distances_px[best]
                found = Mark(group, int(places[best])), float((firsts[best] + shares[best]) * CYCLE_PCT[1])
        return found
