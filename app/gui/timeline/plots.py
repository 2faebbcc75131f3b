"""Drawing the ruler and the rows of curves."""

import html

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from app.gui.models.axis import ticks
from app.gui.models.curves import Curve, Plot, visible_points
from app.gui.shell import theme
from app.gui.timeline.scale import GUTTER, Scale
from app.gui.widgets import drawing

_MOST_LINES = 6
_SCALE_WIDTH = 32


def draw_ruler(painter: QPainter, scale: Scale, row: QRectF) -> None:
    colors = theme.current()
    for time_s in ticks(scale.start_s, scale.end_s, scale.width / 70):
        x = round(scale.x(time_s))
        painter.fillRect(QRectF(x, row.bottom() - 6, 1, 6), QColor(colors.faint))
        drawing.text(painter, QRectF(x + 4, row.top(), 80, row.height()), f"{time_s:.10g} s", colors.muted)


class CurvePictures:
    """The last picture of each row of curves, kept for as long as it would be drawn the same."""

    def __init__(self) -> None:
        self._kept: dict[int, tuple[object, QPixmap]] = {}

    def draw(self, painter: QPainter, plot: Plot, scale: Scale, row: QRectF, later_s: float) -> None:
        ratio = painter.device().devicePixelRatioF()
        look = (scale, row.height(), later_s, ratio, theme.current())
        kept_look, picture = self._kept.get(id(plot), (None, QPixmap()))
        if kept_look != look:
            picture = QPixmap((row.size() * ratio).toSize())
            picture.setDevicePixelRatio(ratio)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as own:
                own.setRenderHint(QPainter.RenderHint.Antialiasing)
                own.setFont(painter.font())
                box = row.translated(-row.topLeft())
                _draw_key(own, plot, box)
                own.setClipRect(QRectF(GUTTER, 0, scale.width, box.height()))
                _draw_curves(own, plot, scale, box, later_s)
            self._kept[id(plot)] = (look, picture)
        painter.drawPixmap(row.topLeft(), picture)


def _draw_curves(painter: QPainter, plot: Plot, scale: Scale, row: QRectF, later_s: float) -> None:
    colors, inner = theme.current(), row.adjusted(0, 2, 0, -2)
    per_unit = inner.height() / (plot.high - plot.low)
    for value, y in _levels(plot, row):
        painter.fillRect(QRectF(GUTTER, y, scale.width, 1), theme.color(colors.line, 1.0 if value == 0 else 0.45))
    for curve in plot.curves:
        time_s, values = visible_points(curve, scale.start_s - later_s, scale.end_s - later_s, int(scale.width))
        ys = (inner.bottom() - (values - plot.low) * per_unit).clip(row.top() - 4, row.bottom() + 4)
        x = scale.x(time_s + later_s).clip(-1e5, 1e5)
        crowded = scale.per_s < 40  # strides are a few pixels wide, and dashes would only be noise
        ink = _ink(curve, 0.5 if plot.note else 1.0)
        drawing.curve(painter, x, ys, ink, style=1 if crowded else curve.style, bold=not crowded)
    if plot.note:
        at = QPointF(GUTTER + 8, row.top() + 14)
        drawing.pill(painter, at, plot.note, colors.warning, QColor(colors.warning_tint))


def _draw_key(painter: QPainter, plot: Plot, row: QRectF) -> None:
    """Under the row's name, each curve's line and name. In a low row only the lines fit, and the tooltip names them."""
    height, muted = painter.fontMetrics().height() - 1, theme.current().muted
    named = (1 + len(plot.curves)) * height + 4 <= row.height()
    for place, curve in enumerate(plot.curves if named else plot.curves[:_MOST_LINES]):
        left, top = (12.0, row.top() + 5 + (1 + place) * height) if named else (12.0 + 16 * place, row.top() + 17)
        line = (np.array([left, left + (16 if named else 12)]), np.full(2, top + height / 2))
        drawing.curve(painter, *line, _ink(curve), style=curve.style)
        if named:
            drawing.text(painter, QRectF(33, top, GUTTER - 33 - _SCALE_WIDTH, height + 1), curve.name, muted)
    for value, y in _levels(plot, row):
        box = QRectF(GUTTER - _SCALE_WIDTH - 4, min(max(y - 6, row.top()), row.bottom() - 12), _SCALE_WIDTH, 12)
        drawing.text(painter, box, _short(value), muted, drawing.RIGHT)


def readings(plot: Plot, time_s: float) -> str:
    """A tooltip with each curve's colour, name and value."""
    lines = []
    for curve in plot.curves:
        row = int(np.searchsorted(curve.time_s, time_s))
        value = curve.values[row] if 0 < row < len(curve.values) else np.nan
        sample = f'<span style="color: {_ink(curve).name()}">━</span>'
        lines.append(f"{sample} {html.escape(curve.name)}{f': {value:.4g}' if np.isfinite(value) else ''}")
    return f"<qt style='white-space: pre'>{'<br>'.join(lines)}</qt>"


def _ink(curve: Curve, alpha: float = 1.0) -> QColor:
    return theme.color(curve.ink, alpha) if curve.ink else drawing.curve_color(curve.style, alpha)


def _levels(plot: Plot, row: QRectF) -> list[tuple[float, int]]:
    """Round values and their heights on the screen."""
    inner = row.adjusted(0, 2, 0, -2)
    per_unit = inner.height() / (plot.high - plot.low)
    values = ticks(plot.low, plot.high, inner.height() / 14)
    return [(value, round(inner.bottom() - (value - plot.low) * per_unit)) for value in values]


def _short(value: float) -> str:
    return (f"{value / 1000:g}k" if abs(value) >= 1000 else f"{value:g}").replace("-", "−")
