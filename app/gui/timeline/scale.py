"""Between times and places across the timeline."""

from typing import NamedTuple

from PySide6.QtCore import QRectF

from app.gui.models.axis import Value

GUTTER = 196  # for the rows' names, keys and scales
RIGHT_MARGIN = 12


class Scale(NamedTuple):
    start_s: float
    end_s: float
    widget_width: float

    @property
    def width(self) -> float:
        return max(self.widget_width - GUTTER - RIGHT_MARGIN, 1)

    @property
    def per_s(self) -> float:
        return self.width / max(self.end_s - self.start_s, 1e-9)

    def x(self, time_s: Value) -> Value:
        return GUTTER + (time_s - self.start_s) * self.per_s

    def time_s(self, x: float) -> float:
        return self.start_s + (x - GUTTER) / self.per_s

    def box(self, start_s: float, end_s: float, top: float, height: float) -> QRectF:
        """Cut to a little more than what is shown."""
        left, right = max(self.x(start_s), GUTTER - 8), min(self.x(end_s), GUTTER + self.width + 8)
        return QRectF(left, top, right - left, height)
