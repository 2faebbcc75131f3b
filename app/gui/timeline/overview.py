"""The whole trial in one strip: what is labelled, reviewed, lost and flagged, and which part is shown above."""

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter

from app.gui.models.session import Session
from app.gui.plots.canvas import Canvas
from app.gui.shell import theme
from app.gui.timeline.scale import GUTTER, Scale
from app.gui.widgets import drawing
from app.gui.widgets.controls import tip

_REDRAW_AFTER_MS = 80  # the timeline answers an edit first
_HINT = "The whole trial. Thin: labelled. Thick: reviewed. Hatched: no labels. Triangles: to check. Click to go."


class Overview(Canvas):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setFixedHeight(32)
        self.setAccessibleName("Overview")
        self.setToolTip(tip(_HINT))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._later = QTimer(self, interval=_REDRAW_AFTER_MS, singleShot=True)
        self._later.timeout.connect(self.redraw)
        session.changed.connect(self._redraw_soon)
        session.scrolled.connect(self.update)
        session.moved.connect(self.move_playhead)

    def _redraw_soon(self) -> None:
        if not self._later.isActive():
            self._later.start()

    @property
    def scale(self) -> Scale:
        return Scale(self._session.axis.first_s, self._session.axis.last_s, self.width())

    def playhead_x(self) -> float:
        return self.scale.x(self._session.time_s)

    def draw_still(self, painter: QPainter) -> None:
        colors, labels, scale = theme.current(), self._session.labels, self.scale
        painter.fillRect(self.rect(), QColor(colors.window))
        painter.fillRect(QRectF(0, 0, self.width(), 1), QColor(colors.line))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(drawing.scaled_font(self.font(), 0.9, bold=True))
        drawing.text(painter, QRectF(12, 0, GUTTER - 16, self.height()), "Whole trial", colors.text)
        painter.fillRect(QRectF(GUTTER, 20, scale.width, 1), QColor(colors.line))
        for start_s, end_s in labels.walking_s:
            painter.fillRect(scale.box(start_s, end_s, 18, 5), QColor(colors.faint))
        for start_s, end_s in labels.reviewed_s:
            painter.fillRect(scale.box(start_s, end_s, 15, 11), QColor(colors.good))
        for blank in labels.document.labelling.blanks:
            if blank.reason != "not_walking":
                ink = QColor(colors.muted if blank.reason in ("excluded", "untracked") else colors.warning)
                box = scale.box(blank.start_s, min(blank.end_s, scale.end_s), 15.5, 10).adjusted(0, 0, 1, 0)
                painter.setPen(drawing.pen(ink))
                painter.setBrush(QBrush(ink, Qt.BrushStyle.BDiagPattern))
                painter.drawRect(box)
        for x in {round(scale.x(item.time_s)) for item in self._session.queue.waiting}:
            drawing.flag(painter, QPointF(x, 10), 3)

    def draw_moving(self, painter: QPainter) -> None:
        colors, axis = theme.current(), self._session.axis
        painter.setPen(drawing.pen(colors.accent, 1.2))
        painter.setBrush(theme.color(colors.accent, 0.12))
        painter.drawRoundedRect(self.scale.box(axis.start_s, axis.end_s, 3.5, self.height() - 6), 3, 3)
        painter.fillRect(QRectF(self.playhead_x() - 0.75, 4, 1.5, self.height() - 7), QColor(colors.text))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.position().x() >= GUTTER - 8:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        session, time_s = self._session, self.scale.time_s(event.position().x())
        session.axis.show(time_s - session.axis.span_s / 2)
        session.scrub_to(time_s, 1 / self.scale.per_s)
        session.scrolled.emit()
