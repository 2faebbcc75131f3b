"""Every stride on top of the others, with their mean and spread: one angle over the cycle, or hip against knee."""

import warnings

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from app.gui.models.axis import ticks
from app.gui.shell import theme
from app.gui.timeline.canvas import Canvas
from app.gui.widgets import drawing
from markertrack.base.arrays import Floats

_MOST_DRAWN = 40  # more lines add nothing that the spread does not show
_PICK_PX = 14


class CyclePlot(Canvas):
    picked = Signal(int)  # the stride's place among the strides

    def __init__(self) -> None:
        super().__init__()
        self._x = self._y = np.empty((0, 0))
        self._title, self._x_unit = "", ""
        self._style = 0
        self._current: int | None = None
        self._limits = (0.0, 1.0, 0.0, 1.0)
        self.setFixedHeight(170)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_strides(self, title: str, x: Floats | None, y: Floats, style: int) -> None:
        """Rows are strides. With no `x`, the angle is shown over the cycle."""
        self._title, self._style, self._x_unit = title, style, "%" if x is None else "°"
        self._x, self._y = np.broadcast_to(np.linspace(0, 100, y.shape[1]), y.shape) if x is None else x, y
        self._current = None
        if self._has_data:
            self._limits = (*((0.0, 100.0) if x is None else _padded(x)), *_padded(y))
        self.setAccessibleName(title)
        self.redraw()

    def mark(self, place: int | None) -> None:
        if place != self._current:
            self._current = place
            self.update()

    def on_screen(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        box, (left, right, low, high) = self._box, self._limits
        across, up = (x - left) / (right - left), (y - low) / (high - low)
        return box.left() + across * box.width(), box.bottom() - up * box.height()

    @property
    def _box(self) -> QRectF:
        return QRectF(self.rect()).adjusted(30, 20, -14, -17)

    @property
    def _has_data(self) -> bool:
        return bool(np.isfinite(self._x + self._y).any())

    def playhead_x(self) -> float:
        return 0.0

    def draw_still(self, painter: QPainter) -> None:
        colors = theme.current()
        painter.setFont(drawing.scaled_font(self.font(), 0.85))
        drawing.text(painter, QRectF(0, 0, self.width(), 16), self._title, colors.muted)
        if not self._has_data:
            drawing.text(painter, self._box, "Not measured", colors.faint, drawing.CENTRE)
            return
        self._draw_axes(painter)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a point that no stride has
            mean_x, mean_y = np.nanmean(self._x, axis=0), np.nanmean(self._y, axis=0)
            spread = np.nanstd(self._y, axis=0)
        if self._x_unit == "%" and np.isfinite(mean_y).all():
            outline = self.on_screen(
                np.append(mean_x, mean_x[::-1]), np.append(mean_y + spread, (mean_y - spread)[::-1])
            )
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(drawing.curve_color(self._style, 0.25))
            painter.drawPolygon(drawing.polygon(*outline))
        every = len(self._y) // _MOST_DRAWN + 1
        for x, y in zip(*self.on_screen(self._x[::every], self._y[::every]), strict=True):
            drawing.curve(painter, x, y, theme.color(colors.faint, 0.3), bold=False)
        drawing.curve(painter, *self.on_screen(mean_x, mean_y), drawing.curve_color(self._style), width=2)

    def _draw_axes(self, painter: QPainter) -> None:
        colors, box, (left, right, low, high) = theme.current(), self._box, self._limits
        across, up = np.array(ticks(left, right, box.width() / 40)), np.array(ticks(low, high, box.height() / 24))
        xs, ys = self.on_screen(across, up)
        for value, x in zip(across.tolist(), xs.round().tolist(), strict=True):
            painter.fillRect(QRectF(x, box.top(), 1, box.height()), theme.color(colors.line, 0.6))
            words = f"{value:g}{self._x_unit}".replace("-", "−")
            drawing.text(painter, QRectF(x - 22, box.bottom() + 2, 44, 14), words, colors.muted, drawing.CENTRE)
        for value, y in zip(up.tolist(), ys.round().tolist(), strict=True):
            painter.fillRect(QRectF(box.left(), y, box.width(), 1), theme.color(colors.line, 0.6))
            words = f"{value:g}°".replace("-", "−")
            drawing.text(painter, QRectF(-4, y - 7, box.left() + 2, 14), words, colors.muted, drawing.RIGHT)

    def draw_moving(self, painter: QPainter) -> None:
        if self._current is not None and self._current < len(self._y) and self._has_data:
            x, y = self.on_screen(self._x[self._current], self._y[self._current])
            drawing.curve(painter, x, y, QColor(theme.current().text), style=2, width=1.4)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._has_data:
            at: QPointF = event.position()
            x, y = self.on_screen(self._x, self._y)
            distances = np.nan_to_num(np.hypot(x - at.x(), y - at.y()), nan=np.inf).min(axis=1)
            if distances.min() <= _PICK_PX:
                self.picked.emit(int(distances.argmin()))


def _padded(values: Floats) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = 0.06 * (high - low) or 1.0
    return low - margin, high + margin
