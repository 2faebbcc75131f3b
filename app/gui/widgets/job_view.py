"""The progress of background work, with a way to stop it."""

from PySide6.QtWidgets import QWidget

from app.gui.jobs.runner import Job, Jobs
from app.gui.widgets.controls import ProgressBar, button, label, row


class JobView(QWidget):
    """Hidden while there is nothing to tell. Jobs without a title are never told."""

    def __init__(self, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._job: Job | None = None
        self.words, self.bar = label(), ProgressBar()
        self.bar.setFixedWidth(180)
        self.cancel = button("Cancel", self._cancel)
        self.cancel.setStyleSheet("padding: 1px 10px")
        self.setLayout(row(self.words, self.bar, self.cancel, spacing=10))
        jobs.changed.connect(self._refresh)
        jobs.progressed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        told = [job for job in self._jobs.running if job.title and not job.cancelled]
        job = self._job = next((job for job in told if job.can_cancel), told[0] if told else None)
        if job:
            self.words.setText(f"{job.stage or job.title}…")
            self.bar.show_share(job.share_done or None)
            self.cancel.setVisible(job.can_cancel)
        self.setVisible(job is not None)

    def _cancel(self) -> None:
        if self._job:
            self._jobs.cancel(self._job.lane)
