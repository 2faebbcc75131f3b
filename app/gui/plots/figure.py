"""A chart as plain data, and the pyqtgraph scene that draws it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform
from PySide6.QtWidgets import QGraphicsPathItem, QWidget

from app.gui.models.axis import Range, ticks
from app.gui.shell import theme
from app.gui.widgets import drawing
from markertrack.base.arrays import Floats

AXIS_WIDTH, AXIS_HEIGHT = 42, 18
SOLID, DASHED, DOTTED, DASH_DOT = DASHES = ((), (7, 3), (2, 2), (8, 3, 2, 3))
THIN, BOLD = 0.0, 1.5  # quick however long the line is; any other width is for short lines only
_SMOOTH_UP_TO_POINTS = 30_000
_FURTHEST_OUTSIDE = 1000  # in heights of the chart; Qt drops a line that runs much further


class Stroke(NamedTuple):
    ink: QColor
    width: float = BOLD
    dashes: tuple[int, ...] = SOLID

    def pen(self, ratio: float) -> QPen:
        """`ratio` is the device's pixels to one of the window's."""
        width = 1.0 if self.width in (THIN, BOLD) else self.width * ratio
        ink = QColor(self.ink)
        if self.width == THIN:  # on finer pixels a hairline is fainter
            ink.setAlphaF(min(ink.alphaF() * ratio, 1.0))
        pen = QPen(ink, width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
        pen.setCosmetic(True)
        if self.dashes:
            pen.setDashPattern([length * ratio * max(self.width / BOLD, 1) / width for length in self.dashes])
        return pen


class Line(NamedTuple):
    x: Floats
    y: Floats  # it breaks at NaN
    stroke: Stroke


class Band(NamedTuple):
    x: Floats
    low: Floats
    high: Floats
    fill: QColor


class Note(NamedTuple):
    """Words at the chart's foot, right of a place."""

    x: float
    words: str


class Chart(NamedTuple):
    x_range: Range
    y_range: Range
    lines: Sequence[Line]
    bands: Sequence[Band] = ()
    x_suffix: str | None = None  # after each number on the axis; None: no axis
    y_suffix: str | None = None
    notes: Sequence[Note] = ()

    def on_screen(self, area: QRectF, x: Any, y: Any) -> tuple[Any, Any]:
        across, up = self.x_range.share_of(x), self.y_range.share_of(y)
        return area.left() + across * area.width(), area.bottom() - up * area.height()

    def values_at(self, area: QRectF, at: QPointF) -> tuple[float, float]:
        across, up = (at.x() - area.left()) / area.width(), (area.bottom() - at.y()) / area.height()
        return self.x_range.at(across), self.y_range.at(up)


class _Curve(pg.PlotCurveItem):  # type: ignore[misc]
    is_bold = False

    def paint(self, painter: QPainter, *rest: object) -> None:
        """Qt strokes hairlines many times faster than wide lines, so a bold line is three of them."""
        place = painter.transform()
        for shift in ((-0.3, -0.3), (0.3, -0.2), (0.0, 0.3)) if self.is_bold else ((0.0, 0.0),):
            painter.setTransform(place * QTransform.fromTranslate(*shift))
            super().paint(painter, *rest)


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def boundingRect(self) -> QRectF:
        """With room for the numbers at its very ends, which pyqtgraph would leave out."""
        bounds: QRectF = super().boundingRect()
        return bounds.adjusted(-AXIS_WIDTH, -AXIS_HEIGHT, AXIS_WIDTH, AXIS_HEIGHT)


class Figure(pg.GraphicsView):  # type: ignore[misc]
    """It is never shown itself. It draws into a picture that its owner keeps, so a moving playhead redraws no curve."""

    def __init__(self, owner: QWidget) -> None:
        super().__init__(owner, background=None)
        self.hide()
        self.resetTransform()
        self._view = pg.ViewBox(enableMouse=False, enableMenu=False)
        self._view.disableAutoRange()
        self._left, self._bottom = (_Axis(side, linkView=self._view) for side in ("left", "bottom"))
        self._left.setWidth(AXIS_WIDTH)
        self._bottom.setHeight(AXIS_HEIGHT)
        for axis in (self._left, self._bottom):
            axis.enableAutoSIPrefix(False)
            axis.setGrid(150)
            axis.setZValue(-1000)
            axis.setStyle(tickTextOffset=3)
        for item in (self._view, self._left, self._bottom):
            self.scene().addItem(item)
        self._curves: list[_Curve] = []
        self._bands: list[QGraphicsPathItem] = []

    def draw(self, painter: QPainter, area: QRectF, chart: Chart) -> None:
        """The curves fill `area`, and the axes lie left of it and below it."""
        self._view.setGeometry(area)
        self._view.setRange(xRange=chart.x_range, yRange=chart.y_range, padding=0)
        self._left.setGeometry(QRectF(area.left() - AXIS_WIDTH, area.top(), AXIS_WIDTH, area.height()))
        self._bottom.setGeometry(QRectF(area.left(), area.bottom(), area.width(), AXIS_HEIGHT))
        self._label(self._left, chart.y_range, area.height(), chart.y_suffix)
        self._label(self._bottom, chart.x_range, area.width() / 3, chart.x_suffix)
        self._set_bands(chart.bands)
        self._set_lines(chart, painter.device().devicePixelRatioF())
        whole = area.adjusted(-AXIS_WIDTH, -AXIS_HEIGHT, AXIS_WIDTH, AXIS_HEIGHT)
        self.scene().prepareForPaint()
        painter.setBrush(Qt.BrushStyle.NoBrush)  # pyqtgraph takes that for granted
        self.scene().render(painter, whole, whole)
        for x, words in chart.notes:
            at = QPointF(*chart.on_screen(area, x, chart.y_range.low))
            drawing.text(painter, QRectF(at + QPointF(5, -18), area.bottomRight()), words, theme.current().muted)

    def _label(self, axis: Any, shown: Range, length_px: float, suffix: str | None) -> None:
        axis.setVisible(suffix is not None)
        if suffix is not None:
            colors = theme.current()
            axis.setPen(colors.line)
            axis.setTextPen(colors.muted)
            axis.setTickFont(drawing.scaled_font(self.font(), 0.85))
            values = ticks(*shown, min(length_px / 13, 3 + length_px / 40))
            axis.setTicks([[(value, _short(value) + suffix) for value in values]])

    def _set_bands(self, bands: Sequence[Band]) -> None:
        while len(self._bands) < len(bands):
            self._bands.append(QGraphicsPathItem())
            self._bands[-1].setPen(Qt.PenStyle.NoPen)
            self._view.addItem(self._bands[-1], ignoreBounds=True)
        for place, item in enumerate(self._bands):
            item.setVisible(place < len(bands))
        for item, (x, low, high, fill) in zip(self._bands, bands, strict=False):
            known = np.isfinite(low + high)
            item.setPath(pg.arrayToQPath(np.append(x[known], x[known][::-1]), np.append(low[known], high[known][::-1])))
            item.setBrush(fill)

    def _set_lines(self, chart: Chart, ratio: float) -> None:
        while len(self._curves) < len(chart.lines):
            self._curves.append(_Curve())
            self._curves[-1].setZValue(len(self._curves))
            self._view.addItem(self._curves[-1], ignoreBounds=True)
        for place, item in enumerate(self._curves):
            item.setVisible(place < len(chart.lines))
        limits = chart.y_range.at(-_FURTHEST_OUTSIDE), chart.y_range.at(_FURTHEST_OUTSIDE)
        for item, (x, y, stroke) in zip(self._curves, chart.lines, strict=False):
            item.is_bold, smooth = stroke.width == BOLD, len(x) <= _SMOOTH_UP_TO_POINTS
            item.setData(x, y.clip(*limits), connect="finite", pen=stroke.pen(ratio), antialias=smooth)


def _short(value: float) -> str:
    size, prefix = next((each for each in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if abs(value) >= each[0]), (1, ""))
    return min(f"{value:.8g}", f"{value / size:.8g}{prefix}", key=len).replace("-", "−")
