"""A row of curves: its chart, its range of values, and its readings."""

import html

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPixmap

from app.gui.models.axis import Range
from app.gui.models.curves import Curve, Plot
from app.gui.plots import figure, key
from app.gui.plots.canvas import clear_picture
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
        self._look: object = None
        self._picture = QPixmap()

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
        return Chart(Range(scale.start_s, scale.end_s), self.shown, lines, y_suffix="°" * (self.plot.unit == "°"))

    def picture(self, scale: Scale) -> Picture:
        entries = [key.Entry(_stroke(curve), curve.name) for curve in self.plot.curves]
        title = ". ".join(filter(None, (self.plot.heading, self.plot.note.partition(":")[0])))
        return Picture(title, entries, self.chart(scale)._replace(x_suffix=" s"), "Time on the video's clock")

    def draw(self, painter: QPainter, drawer: Figure, scale: Scale, row: QRectF) -> None:
        """From its last picture, for as long as it would be drawn the same."""
        colors, ratio = theme.current(), painter.device().devicePixelRatioF()
        look = (scale, row.height(), self.shown, ratio, colors)
        if look != self._look:
            self._look, self._picture = look, clear_picture(row.size(), ratio)
            with QPainter(self._picture) as own:
                drawer.draw(own, self.area(row.translated(-row.topLeft()), scale), self.chart(scale))
        painter.drawPixmap(row.topLeft(), self._picture)
        if self.plot.note:
            at = QPointF(GUTTER + 8, row.top() + 14)
            drawing.pill(painter, at, self.plot.note, colors.warning, QColor(colors.warning_tint))

    def entries(self, time_s: float) -> list[key.Entry]:
        plot = self.plot
        return [key.Entry(_stroke(each), each.name, key.reading(each.at(time_s), plot.unit)) for each in plot.curves]

    def draw_key(self, painter: QPainter, row: QRectF, time_s: float) -> None:
        """Each curve's line, name and value. A low row has two to a line and no names, which the tooltip gives."""
        entries, height = self.entries(time_s), painter.fontMetrics().height()
        lines = max(int((row.height() - TITLE_HEIGHT - 1) // height), 1)
        across = 1 if len(entries) <= lines else 2
        if len(entries) > across * lines:
            entries[across * lines - 1 :] = [key.Entry(None, f"{len(entries) - across * lines + 1} more")]
        width = (KEY_WIDTH - 12) / across
        for place, entry in enumerate(entries):
            if across > 1 and entry.reading:
                entry = entry._replace(name="", reading=entry.reading.partition(" ")[0])
            left, top = 12 + place % across * width, row.top() + TITLE_HEIGHT + place // across * height
            key.draw_entry(painter, QRectF(left, top, width - 2, height), entry)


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
