"""What the window shows with no trial open."""

import os
from pathlib import Path

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QLabel, QWidget

from app.gui.jobs.runner import Jobs
from app.gui.shell import theme
from app.gui.shell.commands import Actions
from app.gui.shell.preferences import Recent
from app.gui.widgets import drawing
from app.gui.widgets.controls import button, column, frame, label, row, tip
from app.gui.widgets.job_view import JobView

_WIDTH = 640
_RECENT_SHOWN = 5
_INVITATION = (
    "Add its shoe or IMU log too, if you have one. The markers and phases are found for you.\n"
    "Points from a laboratory or a pose tool work as well."
)


class _RecentButton(QAbstractButton):
    def __init__(self, recent: Recent) -> None:
        super().__init__()
        self._folder = str(Path(recent.path).parent)
        self.setText(recent.title)
        self.setToolTip(tip(recent.path))
        self.setShortcut("")  # an ampersand in the title is not one
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH, self.fontMetrics().height() + 16)

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, box = theme.current(), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.underMouse() or self.hasFocus():
                drawing.rounded(painter, box, colors.tint, 6)
            half = int(box.width() / 2) - 14
            drawing.text(painter, QRectF(10, 0, half, box.height()), self.text(), colors.accent)
            folder = self.fontMetrics().elidedText(self._folder, Qt.TextElideMode.ElideLeft, half - 2)
            drawing.text(
                painter, QRectF(box.right() - half - 10, 0, half, box.height()), folder, colors.muted, drawing.RIGHT
            )


class StartScreen(QWidget):
    chosen = Signal(object)  # a recent trial's path

    def __init__(self, actions: Actions, jobs: Jobs) -> None:
        super().__init__()
        logo, self._arrow = QLabel(), QLabel()
        logo.setPixmap(theme.pixmap("markertrack", "", 48))
        heading = column(label("MarkerTrack", "title"), label("Gait phases from a side-view video", "muted"), spacing=0)
        self.invitation = label(_INVITATION, "muted", wrap=True)
        self.choose = button(
            "Choose a video…", actions["open"].trigger, "Or a trial made earlier (Ctrl+O)", primary=True
        )
        self.folder = button("Open a folder…", actions["open_folder"].trigger, "A day's recordings, as a study")
        self.demo = button("Try the demo", actions["demo"].trigger, "The whole job on a synthetic walk")
        self._buttons = frame(row(None, self.choose, self.folder, self.demo, None))
        self.job = JobView(jobs, self)
        words = (self._arrow, label("Drop a walking video here, or a folder of them", "headline"), self.invitation)
        for each in words:
            each.setAlignment(drawing.CENTRE)
        self._zone = frame(
            column(None, *words, self._buttons, row(None, self.job, None), None, margin=20, spacing=12), "drop"
        )
        self._zone.setFixedHeight(270)
        self._recent_title = label("Recent", "section")
        self._recent = column(spacing=0)
        self.recent: list[QAbstractButton] = []
        page = frame(
            column(row(logo, heading, None, spacing=14), self._zone, self._recent_title, self._recent, spacing=14)
        )
        page.setFixedWidth(_WIDTH)
        self.setLayout(column(None, row(None, page, None), None, margin=12))
        jobs.changed.connect(lambda: self._buttons.setVisible(not any(job.title for job in jobs.running)))

    def paint_icons(self) -> None:
        self._arrow.setPixmap(theme.pixmap("drop", theme.current().accent, 52))

    def show_recent(self, trials: list[Recent]) -> None:
        for old in self.recent:
            old.hide()
            old.deleteLater()
        present = [recent for recent in trials if os.path.exists(recent.path)][:_RECENT_SHOWN]
        self.recent = [_RecentButton(recent) for recent in present]
        for recent, each in zip(present, self.recent, strict=True):
            each.clicked.connect(lambda _=False, path=recent.path: self.chosen.emit(Path(path)))
            self._recent.addWidget(each)
        self._recent_title.setVisible(bool(present))

    def show_waiting_logs(self, logs: list[Path]) -> None:
        names = ", ".join(log.name for log in logs)
        self.invitation.setText(f"Got the log {names}. Now drop the video that goes with it." if logs else _INVITATION)

    def highlight(self, active: bool) -> None:
        self._zone.setProperty("active", active)
        self._zone.style().polish(self._zone)
        self._zone.update()
