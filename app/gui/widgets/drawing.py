"""Small pieces of QPainter work that several views share."""

from pyqtgraph import arrayToQPath
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen

from app.gui.shell import theme
from markertrack.base.arrays import Bytes, Floats

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_ONE_LINE = Qt.TextFlag.TextDontClip.value | Qt.TextFlag.TextSingleLine.value


def pen(ink: str | QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(ink), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def scaled_font(font: QFont, factor: float, *, bold: bool = False) -> QFont:
    result = QFont(font)
    result.setPointSizeF(max(font.pointSizeF(), 9.0) * factor)
    result.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return result


def text(
    painter: QPainter,
    box: QRectF,
    words: str,
    ink: str,
    align: Qt.AlignmentFlag = LEFT,
    cut: Qt.TextElideMode = Qt.TextElideMode.ElideRight,
) -> None:
    """One line, cut short with an ellipsis where it does not fit."""
    painter.setPen(QColor(ink))
    painter.drawText(
        box,
        align.value | _ONE_LINE,
        painter.fontMetrics().elidedText(words, cut, max(int(box.width()), 0)),
    )


def pill(painter: QPainter, left: QPointF, words: str, ink: str, fill: QColor) -> QRectF:
    """Words on a rounded patch whose left edge has its middle at `left`."""
    metrics = painter.fontMetrics()
    height = metrics.height() + 6
    box = QRectF(left.x(), left.y() - height / 2, metrics.horizontalAdvance(words) + 14, height)
    rounded(painter, box, fill, 5)
    text(painter, box, words, ink, CENTRE)
    return box


def rounded(painter: QPainter, box: QRectF, fill: str | QColor, radius: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(fill))
    painter.drawRoundedRect(box, radius, radius)


def image_of(bgra: Bytes) -> QImage:
    """It shares the array's memory, so it must not outlive the array."""
    return QImage(bgra.data, bgra.shape[1], bgra.shape[0], bgra.strides[0], QImage.Format.Format_RGB32)


def curve(painter: QPainter, x: Floats, y: Floats, ink: QColor, *, bold: bool = True) -> None:
    """A short line over the video, which breaks at NaN."""
    painter.strokePath(arrayToQPath(x, y, connect="finite"), pen(ink, 1.6 if bold else 1.0))


def curve_color(style: int, alpha: float = 1.0) -> QColor:
    colors = theme.current().curves
    return theme.color(colors[style % len(colors)], alpha)


def flag(painter: QPainter, centre: QPointF, size: float) -> None:
    """The sign for 'check this': a triangle with an exclamation mark."""
    colors = theme.current()
    painter.setPen(pen(colors.warning, 1.5))
    painter.setBrush(QColor(colors.warning))
    painter.drawPolygon([centre + QPointF(x * size, y * size) for x, y in ((0, -0.9), (1, 0.8), (-1, 0.8))])
    if size >= 5:
        painter.setPen(pen(colors.surface, 1.5))
        painter.drawLine(centre + QPointF(0, -0.3 * size), centre + QPointF(0, 0.15 * size))
        painter.drawPoint(centre + QPointF(0, 0.55 * size))


def tick(painter: QPainter, centre: QPointF, size: float, ink: str) -> None:
    painter.setPen(pen(ink, 1.8))
    painter.drawPolyline([centre + QPointF(x * size, y * size) for x, y in ((-0.8, 0.05), (-0.25, 0.6), (0.8, -0.6))])
