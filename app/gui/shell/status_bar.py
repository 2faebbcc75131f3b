"""The window's last line: notices, background work, and that all is saved."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from app.gui.models.session import Session
from app.gui.opening.trials import is_synthetic
from app.gui.widgets.controls import label
from app.gui.widgets.job_view import JobView

_NOTICE_MS = 8000
_HINT = "Space plays · ← → step · N next to check · Enter confirms · F1 all keys"
_STUDY_HINT = "Double-click a row to open it · with none selected, the buttons act on all that are shown"


class StatusBar(QStatusBar):
    def __init__(self) -> None:
        super().__init__(sizeGripEnabled=False)
        self.notice = label(role="muted")
        self.notice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.notice.setMinimumHeight(self.fontMetrics().height() + 6)
        self.synthetic, self.blind = label("Synthetic walk", "badge"), label("Blind mode", "badge")
        self.saved = label(role="muted")
        self.job: JobView | None = None
        self._session: Session | None = None
        self._saved_steps: object = None  # the steps when an edit last failed to be saved
        self._hint = _HINT
        self._fade = QTimer(self, interval=_NOTICE_MS, singleShot=True)
        self._fade.timeout.connect(lambda: self.notice.setText(self._hint))
        self.setContentsMargins(8, 0, 8, 0)
        self.addWidget(self.notice, 1)
        for each in (self.synthetic, self.blind, self.saved):
            self.addPermanentWidget(each)

    def follow(self, session: Session | None, *, in_study: bool = False) -> None:
        if self.job:
            self.removeWidget(self.job)
            self.job.deleteLater()
        self._session, self._saved_steps, self.job = session, None, None
        self.setVisible(session is not None or in_study)
        self._hint = _HINT if session else _STUDY_HINT
        self.notice.setText(self._hint)
        for each in (self.synthetic, self.blind, self.saved):
            each.setVisible(session is not None)
        if session:
            self.job = JobView(session.jobs, self)
            self.insertPermanentWidget(1, self.job)
            session.noticed.connect(self.tell)
            session.changed.connect(self._refresh)
            self._refresh()

    def tell(self, text: str) -> None:
        self.notice.setText(text)
        self._fade.start()

    def tell_unsaved(self) -> None:
        self._saved_steps = self._session and self._session.file.document.steps
        self._refresh()

    def _refresh(self) -> None:
        if self._session:
            document = self._session.file.document
            self.synthetic.setVisible(is_synthetic(document))
            self.blind.setVisible(document.settings.blind)
            failing = self._saved_steps is not None and self._saved_steps == document.steps
            self.saved.setText("⚠ The last change could not be saved" if failing else "✓ All changes saved")
