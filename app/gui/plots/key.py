"""Which line is which, and what it reads."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from app.gui.plots.figure import THIN, Stroke
from app.gui.shell import theme
from app.gui.widgets import drawing

SAMPLE_WIDTH = 21
_GAP = 10
_WIDEST_CARD = 340


class Entry(NamedTuple):
    sample: Stroke | QColor | None  # a line, a band, or nothing
    name: str
    reading: str = ""


def reading(value: float, unit: str = "") -> str:
    if not math.isfinite(value):
        return "–"
    size = abs(value)
    decimals = 1 if unit == "°" else 0 if size >= 100 or not size else 1 if size >= 10 else 2 if size >= 1 else 3
    number = f"{value:z.{decimals}f}" if unit == "°" or not size or 1e-2 <= size < 1e7 else f"{value:.2g}"
    return number.replace("-", "−") + (unit if unit in ("°", "%", "") else f" {unit}")


def draw_entry(painter: QPainter, box: QRectF, entry: Entry) -> None:
    """The name gives way to the reading."""
    colors, middle = theme.current(), box.center().y()
    if isinstance(entry.sample, Stroke):
        stroke = entry.sample._replace(width=1.01 if entry.sample.width == THIN else 1.6)
        painter.setPen(stroke.pen(painter.device().devicePixelRatioF()))
        painter.drawLine(QPointF(box.left(), middle), QPointF(box.left() + SAMPLE_WIDTH - 4, middle))
    elif entry.sample is not None:
        painter.fillRect(QRectF(box.left(), middle - 4, SAMPLE_WIDTH - 4, 8), entry.sample)
    box = box.adjusted(0 if entry.sample is None else SAMPLE_WIDTH, 0, 0, 0)
    if entry.reading:
        drawing.text(painter, box, entry.reading, colors.text, drawing.RIGHT if entry.name else drawing.LEFT)
        box.setWidth(box.width() - painter.fontMetrics().horizontalAdvance(entry.reading) - 4)
    if entry.name:
        drawing.text(painter, box, entry.name, colors.muted, cut=Qt.TextElideMode.ElideMiddle)


def flowed(metrics: QFontMetrics, entries: Sequence[Entry], top_left: QPointF, width: float) -> list[QRectF]:
    """A box for each entry, side by side in as many lines as they need."""
    boxes, x, y = [], 0.0, top_left.y()
    for entry in entries:
        wanted = min(_width_of(metrics, entry), width)
        if x + wanted > width:
            x, y = 0.0, y + metrics.height() + 1
        boxes.append(QRectF(top_left.x() + x, y, wanted, metrics.height() + 1))
        x += wanted + _GAP
    return boxes


def draw_card(painter: QPainter, entries: Sequence[Entry], at: QPointF, within: QRectF) -> None:
    """Readings beside the mouse."""
    colors, metrics = theme.current(), painter.fontMetrics()
    line = metrics.height() + 1
    entries = entries[: max(int((within.height() - 10) // line), 1)]
    width = min(max(_width_of(metrics, entry) for entry in entries) + 14, _WIDEST_CARD, within.width() - 2)
    height = line * len(entries) + 8
    left = at.x() + 14 if at.x() + 14 + width < within.right() else max(at.x() - 14 - width, within.left() + 1)
    top = max(min(at.y() + 12, within.bottom() - height - 1), within.top() + 1)
    painter.setPen(drawing.pen(colors.faint))
    painter.setBrush(theme.color(colors.surface, 0.94))
    painter.drawRoundedRect(QRectF(left, top, width, height), 4, 4)
    for place, entry in enumerate(entries):
        draw_entry(painter, QRectF(left + 7, top + 4 + place * line, width - 14, line), entry)


def _width_of(metrics: QFontMetrics, entry: Entry) -> float:
    words = metrics.horizontalAdvance(entry.name) + (metrics.horizontalAdvance(entry.reading) + 10) * bool(
        entry.reading
    )
    return SAMPLE_WIDTH * (entry.sample is not None) + words + 2
