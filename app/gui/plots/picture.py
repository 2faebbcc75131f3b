"""A plot with its title and key, in a widget or in a file, and the menu items that every plot has."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter
from PySide6.QtWidgets import QMenu, QWidget

from app.gui.dialogs.basic import choose_files, report
from app.gui.plots import key
from app.gui.plots.figure import AXIS_HEIGHT, AXIS_WIDTH, Chart, Figure
from app.gui.shell import theme
from app.gui.widgets import drawing
from markertrack.base.files import staged_file
from markertrack.errors import InputError

ZOOM_STEP = 1.5
_SAVED_PIXELS_TO_ONE = 2
_MARGIN = 4
_DEGREES_WIDTH = 36


class Picture(NamedTuple):
    title: str
    entries: Sequence[key.Entry]
    chart: Chart
    x_title: str = ""

    def title_box(self, box: QRectF, font: QFont) -> QRectF:
        height = QFontMetrics(drawing.scaled_font(font, 0.9, bold=True)).height() + 2
        return QRectF(box.left() + _MARGIN, box.top(), box.width() - 2 * _MARGIN, height)

    def reading_box(self, box: QRectF, font: QFont) -> QRectF:
        """What the title leaves of its line."""
        taken = QFontMetrics(drawing.scaled_font(font, 0.9, bold=True)).horizontalAdvance(self.title)
        return self.title_box(box, font).adjusted(taken + _MARGIN, 0, 0, 0)

    def area(self, box: QRectF, font: QFont) -> QRectF:
        """What is left of `box` for the curves."""
        top = [self.title_box(box, font), *self._key_boxes(box, font)][-1].bottom() + 7
        left = _DEGREES_WIDTH if self.chart.y_suffix == "°" else AXIS_WIDTH
        bottom = AXIS_HEIGHT * (2 if self.x_title else 1)
        area = QRectF(QPointF(box.left() + left, top), box.bottomRight() - QPointF(18, bottom))
        return QRectF(area.topLeft(), area.size().expandedTo(QSize(1, 1)))

    def draw(self, painter: QPainter, figure: Figure, box: QRectF) -> None:
        font = figure.font()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(drawing.scaled_font(font, 0.9, bold=True))
        drawing.text(painter, self.title_box(box, font), self.title, theme.current().text)
        painter.setFont(drawing.scaled_font(font, 0.85))
        for entry, place in zip(self.entries, self._key_boxes(box, font), strict=True):
            key.draw_entry(painter, place, entry)
        area = self.area(box, font)
        figure.draw(painter, area, self.chart)
        foot = QRectF(area.left(), area.bottom() + AXIS_HEIGHT, area.width(), AXIS_HEIGHT)
        drawing.text(painter, foot, self.x_title, theme.current().muted, drawing.CENTRE)

    def _key_boxes(self, box: QRectF, font: QFont) -> list[QRectF]:
        title = self.title_box(box, font)
        return key.flowed(
            QFontMetrics(drawing.scaled_font(font, 0.85)), self.entries, title.bottomLeft(), title.width()
        )


def add_plot_items(
    menu: QMenu, zoom: Callable[[float], None], fit: Callable[[], None], save: Callable[[], None]
) -> None:
    menu.addAction("Zoom in vertically", lambda: zoom(ZOOM_STEP))
    menu.addAction("Zoom out vertically", lambda: zoom(1 / ZOOM_STEP))
    menu.addAction("Fit vertically", fit)
    menu.addAction("Save as picture…", save)


def menu_of(parent: QWidget) -> QMenu:
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def save_pictures(figure: Figure, pictures: Sequence[Picture], each: QSize, suggested: Path) -> None:
    """Asks where, and writes them side by side as one PNG file."""

    def save(paths: list[Path]) -> None:
        image = QImage(
            QSize(each.width() * len(pictures), each.height()) * _SAVED_PIXELS_TO_ONE, QImage.Format.Format_RGB32
        )
        image.setDevicePixelRatio(_SAVED_PIXELS_TO_ONE)
        image.fill(QColor(theme.current().surface))
        with QPainter(image) as painter:
            for place, picture in enumerate(pictures):
                box = QRectF(QPointF(place * each.width(), 0), each.toSizeF())
                picture.draw(painter, figure, box.adjusted(10, 10, -10, -10))
        encoded = QBuffer()
        image.save(encoded, "PNG")  # type: ignore[call-overload]
        try:
            if paths[0].suffix.lower() != ".png":  # nor can a slip then overwrite a trial
                raise InputError(f"{paths[0]}: a picture is written as PNG. Give a file name that ends in .png.")
            with staged_file(paths[0]) as staged:
                staged.write_bytes(encoded.data().data())
        except InputError as error:
            report(figure, error, "The picture could not be saved")

    choose_files(figure, "Save as picture", suggested, save, mode="new", kind="Pictures", suffixes=(".png",))
