"""An open study: its rows, kept current, and the work that runs on them."""

import time
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.gui.jobs.runner import Jobs
from markertrack.base.progress import Progress
from markertrack.batch import study
from markertrack.batch.study import Row

PROCESSING = "processing"
_LISTING = "listing"
_SHOW_EVERY_S = 0.5


class Study(QObject):
    changed = Signal()
    failed = Signal(Exception)
    _listed = Signal(object)
    _outdated = Signal()

    def __init__(self, folder: Path, parent: QObject) -> None:
        super().__init__(parent)
        self.folder = folder.resolve()
        self.rows: list[Row] = []
        self.is_listed = False
        self.queued: set[Path | None] = set()  # the videos that are being processed
        self.jobs = Jobs(self)
        self.jobs.failed.connect(self.failed)
        self.jobs.ended.connect(self._after_a_job)
        self._soon = QTimer(self, interval=round(1000 * _SHOW_EVERY_S), singleShot=True)
        self._soon.timeout.connect(self.refresh)
        self._listed.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._outdated.connect(self._soon.start, Qt.ConnectionType.QueuedConnection)
        self.refresh()

    def close(self) -> None:
        self._soon.stop()
        self.jobs.close()

    def name_of(self, trial: Path) -> str:
        return next((row.name for row in self.rows if row.trial == trial), trial.parent.name)

    def refresh(self) -> None:
        """The list first; then what takes reading videos, and loading the trials that have changed."""
        earlier, is_first = self.rows, not self.is_listed

        def work(progress: Progress) -> list[Row]:
            if is_first:
                self._listed.emit(study.list_study(self.folder, progress=progress, by_content=False))
            rows, shown_s = study.list_study(self.folder, earlier, progress), time.monotonic()
            for number, row in enumerate(rows):
                progress("Counting the strides", number / len(rows))
                rows[number] = study.with_figures(row)
                if time.monotonic() > shown_s + _SHOW_EVERY_S:
                    self._listed.emit(list(rows))
                    shown_s = time.monotonic()
            return rows

        self.jobs.cancel(_LISTING)
        self.jobs.start("Reading the folder", work, self._show, lane=_LISTING, can_cancel=False)

    def process(self, rows: Sequence[Row], profile: Path | None, *, subject_from_folder: bool) -> None:
        def work(progress: Progress) -> None:
            study.process(
                self.folder,
                rows,
                profile=profile,
                subject_from_folder=subject_from_folder,
                progress=progress,
                on_outcome=lambda _: self._outdated.emit(),
            )

        self.queued = {row.video for row in rows}
        self.jobs.start("Processing", work, lambda _: None, lane=PROCESSING)
        self.changed.emit()

    def _after_a_job(self) -> None:
        if self.queued and not any(job.lane == PROCESSING for job in self.jobs.running):
            self.queued = set()
            self._soon.stop()
            self.refresh()

    def _show(self, rows: list[Row]) -> None:
        self.rows, self.is_listed = rows, True
        self.changed.emit()
