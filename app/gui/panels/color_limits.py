"""Sliders for the colours that pass as one marker."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QLinearGradient, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from app.gui.shell import theme
from app.gui.widgets import drawing
from app.gui.widgets.controls import label, tip
from markertrack.tracking import MarkerLook

# For each field of a look: its title, its unit, and the slider's steps per unit and last step.
_FIELDS = {"hue_deg": ("Hue", "°", 1, 360), "saturation": ("Saturation", "%", 100, 100), "value": ("", "%", 100, 100)}
_HANDLE_RADIUS = 7.0


class RangeSlider(QWidget):
    """Two handles on a strip of colours, dim outside their range. One that wraps may run through its own ends."""

    slid = Signal(int, int)

    def __init__(self, last: int, *, wraps: bool) -> None:
        super().__init__()
        self._last, self._wraps = last, wraps
        self.limits = (0, last)
        self._colors: list[QColor] = []
        self._held = 0
        self.setMinimumSize(90, 20)
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        self.setToolTip(tip("Drag either handle. The picture shows what then matches."))

    def show_range(self, low: int, high: int, colors: list[QColor]) -> None:
        self.limits, self._colors = (low, high), colors
        self.update()

    def x_of(self, step: int) -> float:
        return _HANDLE_RADIUS + 1 + (self.width() - 2 * _HANDLE_RADIUS - 2) * step / self._last

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, middle = theme.current(), self.height() / 2
        first, low, high, last = map(self.x_of, (0, *self.limits, self._last))
        shades = QLinearGradient(first, 0, last, 0)
        for place, color in enumerate(self._colors):
            shades.setColorAt(place / (len(self._colors) - 1), color)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.35)
            painter.fillRect(QRectF(first, middle - 2, last - first, 4), shades)
            painter.setOpacity(1.0)
            painter.setPen(drawing.pen(colors.faint))
            painter.setBrush(shades)
            for left, right in ((low, high),) if low <= high else ((first, high), (low, last)):
                painter.drawRect(QRectF(left, middle - 4.5, right - left, 9))
            painter.setPen(drawing.pen(colors.muted, 1.4))
            painter.setBrush(QColor("white"))
            for x in (low, high):
                painter.drawEllipse(QPointF(x, middle), _HANDLE_RADIUS, _HANDLE_RADIUS)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x, (low, high) = event.position().x(), map(self.x_of, self.limits)
        self._held = int(x > high if low == high else abs(x - high) < abs(x - low))
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        share = (event.position().x() - self.x_of(0)) / (self.x_of(self._last) - self.x_of(0))
        limits = list(self.limits)
        limits[self._held] = round(min(max(share, 0), 1) * self._last)
        if limits[0] > limits[1] and not self._wraps:
            limits[1 - self._held] = limits[self._held]
        if tuple(limits) != self.limits:
            self.slid.emit(*limits)


class ColorLimits(QWidget):
    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._look: MarkerLook | None = None
        self._titles = {name: label(title) for name, (title, *_) in _FIELDS.items()}
        self._readings = {name: label(role="muted") for name in _FIELDS}
        self.sliders = {name: RangeSlider(last, wraps=name == "hue_deg") for name, (*_, last) in _FIELDS.items()}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        for place, (name, slider) in enumerate(self.sliders.items()):
            slider.slid.connect(partial(self._slid, name))
            self._readings[name].setFixedWidth(self.fontMetrics().horizontalAdvance("000 to 000%"))
            for number, part in enumerate((self._titles[name], slider, self._readings[name])):
                grid.addWidget(part, place, number)

    def show_look(self, look: MarkerLook, color_space: str) -> None:
        self._look = look
        self._titles["value"].setText("Intensity" if color_space == "hsi" else "Value")
        pure = QColor.fromHsvF(look.middle_hue_deg / 360, 1, 1)
        colors = {
            "hue_deg": [QColor.fromHsv(hue % 360, 255, 255) for hue in range(0, 361, 60)],
            "saturation": [QColor("white"), pure],
            "value": [QColor("black"), QColor("white") if look.is_white else pure],
        }
        for name, (_, unit, per_unit, _) in _FIELDS.items():
            low, high = (round(limit * per_unit) for limit in getattr(look, name))
            self.sliders[name].show_range(low, high, colors[name])
            self.sliders[name].setAccessibleName(self._titles[name].text())
            self._readings[name].setText(f"{low} to {high}{unit}")

    def _slid(self, name: str, *steps: int) -> None:
        if self._look is not None:
            limits = tuple(step / _FIELDS[name][2] for step in steps)
            self.edited.emit(replace(self._look, **{name: limits}))  # type: ignore[arg-type]
