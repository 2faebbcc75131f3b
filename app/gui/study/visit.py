"""Going from a study's table into its trials, and from one trial's queue to the next."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from app.gui.dialogs.basic import report
from app.gui.dialogs.comparison import compare_trials
from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.opening.trials import Wanted
from app.gui.study.model import Study
from app.gui.study.view import StudyView
from markertrack.batch.study import Row, trial_path_for
from markertrack.run.request import Request

if TYPE_CHECKING:
    from app.gui.shell.main_window import MainWindow


class Visit:
    def __init__(self, window: "MainWindow", folder: Path) -> None:
        self._window = window
        self._to_review: Path | None = None  # the trial being opened for its queue
        self.study = Study(folder, window)
        self.study.failed.connect(partial(report, window))
        self.view = StudyView(self.study, window.commands, window.preferences)
        self.view.opened.connect(self._open)
        self.view.compared.connect(partial(compare_trials, window))

    def holds(self, trial: Path) -> bool:
        return trial.resolve().is_relative_to(self.study.folder)

    def onward_from(self, session: Session) -> Callable[[], object] | None:
        """What N does once this trial's queue is empty."""
        if session.queue.waiting or not self.holds(session.file.path):
            return None
        row = self.view.next_to_review(session.file.path.resolve())
        return partial(self._window.unless_exporting, partial(self._open, row, True)) if row else None

    def arrived(self, session: Session) -> None:
        if session.file.path == self._to_review:
            editing.review_next(session)
            session.noticed.emit(f"Now in {self.study.name_of(session.file.path)}.")
        self._to_review = None

    def _open(self, row: Row, to_review: bool) -> None:
        opener = self._window.opener
        self._to_review = row.trial if to_review else None
        if row.trial:
            opener.open_trial(row.trial, near=row.video)
        elif row.video in self.study.queued and not row.fault:
            self._window.status.tell(f"{row.name} is being processed. It can be opened once that is done.")
        else:
            opener.open_recording(
                Wanted(Request(row.video), trial_path=partial(trial_path_for, self.study.folder, row))
            )
