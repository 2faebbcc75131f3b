"""A widget whose picture is drawn once and kept, so that moving the playhead costs only a copy."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from app.gui.shell import theme


class Canvas(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._still: QPixmap | None = None
        self._playhead_x = 0.0  # where it was last painted
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def playhead_x(self) -> float:
        return 0.0

    def draw_still(self, painter: QPainter) -> None:
        raise NotImplementedError

    def draw_moving(self, painter: QPainter) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        self._still = None
        self.update()

    def move_playhead(self) -> None:
        for x in (self._playhead_x, self.playhead_x()):
            self.update(QRect(round(min(max(x, -100), 100_000)) - 8, 0, 17, self.height()))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self.redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        if self._still is None or self._still.size() != self.size() * ratio:
            self._still = QPixmap(self.size() * ratio)
            self._still.setDevicePixelRatio(ratio)
            self._still.fill(QColor(theme.current().surface))
            with QPainter(self._still) as painter:
                self.draw_still(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._still)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw_moving(painter)
        self._playhead_x = self.playhead_x()


class Layer:
    """A clear picture that is kept for as long as it would be drawn the same."""

    def __init__(self) -> None:
        self._look: object = None
        self._picture = QPixmap()

    def draw(self, painter: QPainter, box: QRectF, look: object, fill: Callable[[QPainter], None]) -> None:
        """`look` is all that `fill` depends on, but for the size and the theme."""
        ratio = painter.device().devicePixelRatioF()
        look = (look, box.size(), ratio, theme.current())
        if look != self._look:
            self._look, self._picture = look, QPixmap((box.size() * ratio).toSize())
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(Qt.GlobalColor.transparent)
            with QPainter(self._picture) as own:
                fill(own)
        painter.drawPixmap(box.topLeft(), self._picture)
