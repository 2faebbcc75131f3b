"""A row of curves: its chart, its range of values, and its readings."""

import html

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from app.gui.models.axis import Range
from app.gui.models.curves import Curve, Plot
from app.gui.plots import figure, key
from app.gui.plots.canvas import Layer
from app.gui.plots.figure import AXIS_WIDTH, Chart, Figure, Line, Stroke
from app.gui.plots.picture import Picture
from app.gui.shell import theme
from app.gui.timeline.scale import GUTTER, Scale
from app.gui.widgets import drawing

KEY_WIDTH = GUTTER - AXIS_WIDTH
TITLE_HEIGHT = 17
_INSET = 5  # room for half of the axis's top and bottom numbers
_DASHES = (figure.DASHED, figure.SOLID, figure.DOTTED, figure.DASH_DOT)
_CROWDED_PX_PER_S = 40  # strides are a few pixels wide, and dashes would only be noise
_HINT = (
    "Scroll over the axis, or with Ctrl, to zoom vertically. Drag the axis to shift it.",
    "Double-click it to fit. Drag the line under the row to make it taller.",
)


class PlotRow:
    def __init__(self, plot: Plot) -> None:
        self.plot = plot
        self.shown = Range(plot.low, plot.high)
        self._suffix = "°" if plot.unit == "°" else ""
        self._axis, self._curves = Layer(), Layer()
        self._reading_boxes: list[tuple[QRectF, int]] = []  # each with its alignment

    @staticmethod
    def area(row: QRectF, scale: Scale) -> QRectF:
        return QRectF(GUTTER, row.top() + _INSET + 1, scale.width, row.height() - 2 * _INSET - 1)

    def chart(self, scale: Scale) -> Chart:
        lines = []
        for curve in self.plot.curves:
            stroke = _stroke(curve, 0.5 if self.plot.note else 1.0)
            if scale.per_s < _CROWDED_PX_PER_S:
                stroke = Stroke(stroke.ink, figure.THIN)
            lines.append(Line(*curve.points(scale.start_s, scale.end_s, int(scale.width)), stroke))
        return Chart(Range(scale.start_s, scale.end_s), self.shown, lines)

    def picture(self, scale: Scale) -> Picture:
        entries = [key.Entry(_stroke(curve), curve.name) for curve in self.plot.curves]
        title = ". ".join(filter(None, (self.plot.heading, self.plot.note.partition(":")[0])))
        return Picture(
            title,
            entries,
            self.chart(scale)._replace(x_suffix=" s", y_suffix=self._suffix),
            "Time on the video's clock",
        )

    def draw(self, painter: QPainter, drawer: Figure, scale: Scale, row: QRectF) -> None:
        """All but the readings. Scrolling redraws no axis, and an edit redraws nothing."""
        area = self.area(row.translated(-row.topLeft()), scale)
        axis = Chart(Range(0, 1), self.shown, (), y_suffix=self._suffix)
        self._axis.draw(painter, row, self.shown, lambda own: drawer.draw(own, area, axis))
        self._curves.draw(painter, row, (self.shown, scale), lambda own: drawer.draw(own, area, self.chart(scale)))
        self._draw_key(painter, row)
        if self.plot.note:
            colors, at = theme.current(), QPointF(GUTTER + 8, row.top() + 14)
            drawing.pill(painter, at, self.plot.note, colors.warning, QColor(colors.warning_tint))

    def entries(self, time_s: float) -> list[key.Entry]:
        plot = self.plot
        return [key.Entry(_stroke(each), each.name, key.reading(each.at(time_s), plot.unit)) for each in plot.curves]

    def draw_readings(self, painter: QPainter, time_s: float) -> None:
        """Into the key, where the title gives their unit."""
        painter.setPen(QColor(theme.current().text))
        for curve, (box, align) in zip(self.plot.curves, self._reading_boxes, strict=False):
            painter.drawText(box, align, key.reading(curve.at(time_s), self._suffix))

    def _draw_key(self, painter: QPainter, row: QRectF) -> None:
        """Each curve's line and name. A low row has two to a line and no names, which the tooltip gives."""
        entries = [key.Entry(_stroke(curve), curve.name) for curve in self.plot.curves]
        height, reading_width = painter.fontMetrics().height(), painter.fontMetrics().horizontalAdvance("−000.0°")
        lines = max(int((row.height() - TITLE_HEIGHT - 1) // height), 1)
        across = 1 if len(entries) <= lines else 2
        if len(entries) > across * lines:
            entries[across * lines - 1 :] = [key.Entry(None, f"{len(entries) - across * lines + 1} more")]
        width = (KEY_WIDTH - 12) / across
        self._reading_boxes = []
        for place, entry in enumerate(entries):
            left, top = 12 + place % across * width, row.top() + TITLE_HEIGHT + place // across * height
            box = QRectF(left, top, width - 4, height)
            if entry.sample is not None and across == 1:
                self._reading_boxes.append((box, drawing.RIGHT.value))
                box = box.adjusted(0, 0, -reading_width, 0)
            elif entry.sample is not None:
                self._reading_boxes.append((box.adjusted(key.SAMPLE_WIDTH, 0, 0, 0), drawing.LEFT.value))
                entry = entry._replace(name="")
            key.draw_entry(painter, box, entry)


def readings(plot: Plot, time_s: float) -> str:
    """A tooltip with each curve's colour, name and value, and what can be done to the row."""
    lines = [f"<b>{html.escape(plot.heading)}</b>"]
    for curve in plot.curves:
        words = html.escape(f"{curve.name}: {key.reading(curve.at(time_s), plot.unit)}")
        lines.append(f'<span style="color: {_stroke(curve).ink.name()}">━</span> {words}')
    return f"<qt style='white-space: pre'>{'<br>'.join([*lines, *_HINT])}</qt>"


def _stroke(curve: Curve, alpha: float = 1.0) -> Stroke:
    ink = theme.color(curve.ink, alpha) if curve.ink else drawing.curve_color(curve.style, alpha)
    return Stroke(ink, figure.BOLD, _DASHES[curve.style % len(_DASHES)])
