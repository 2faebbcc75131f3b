"""Slow work on other threads, with progress and cancelling."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from markertrack.base.progress import Progress
from markertrack.errors import Cancelled

Result = TypeVar("Result")


@dataclass(eq=False)
class Job:
    title: str
    lane: str
    can_cancel: bool
    stage: str = ""
    share_done: float = 0.0
    cancelled: bool = False


class Jobs(QObject):
    """Jobs in one lane run in turn; lanes run side by side. Outcomes arrive on the window's thread."""

    changed = Signal()  # one began or ended
    ended = Signal()
    progressed = Signal()
    failed = Signal(Exception)
    _finished = Signal(object, object)
    _called = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        self._lanes: dict[str, ThreadPoolExecutor] = {}
        self._closed = False
        self._finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self._called.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        title: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object],
        *,
        lane: str,
        failed: Callable[[Exception], object] | None = None,
        can_cancel: bool = True,
    ) -> None:
        if self._closed:  # a timer of a closed trial may still fire
            return
        job = Job(title, lane, can_cancel)
        self.running.append(job)
        if lane not in self._lanes:
            self._lanes[lane] = ThreadPoolExecutor(1, thread_name_prefix=lane)
        self._lanes[lane].submit(self._run, job, work, done, failed or self.failed.emit)
        self.changed.emit()

    def meanwhile(self, act: Callable[[], object]) -> None:
        """For a job that has something to show before it ends."""
        self._called.emit(act)

    def in_lane(self, lane: str) -> Job | None:
        return next((job for job in self.running if job.lane == lane and not job.cancelled), None)

    def cancel(self, lane: str, title: str | None = None) -> None:
        for job in self.running:
            job.cancelled |= job.lane == lane and title in (None, job.title)
        self.changed.emit()

    def close(self) -> None:
        """Stop all work and wait for it. No outcome is delivered after this."""
        self._closed = True
        for job in self.running:
            job.cancelled = True
        for lane in self._lanes.values():
            lane.shutdown()
        self.running.clear()

    def _run(
        self, job: Job, work: Callable[[Progress], Any], done: Callable[[Any], object], failed: Callable[[Any], object]
    ) -> None:
        outcome = None
        try:
            self._report(job, "", 0.0)
            outcome = partial(done, work(partial(self._report, job)))
        except Cancelled:
            pass
        except Exception as error:
            outcome = partial(failed, error)
        self._finished.emit(job, outcome)

    def _report(self, job: Job, stage: str, share_done: float) -> None:
        if job.cancelled:
            raise Cancelled
        if stage != job.stage or abs(share_done - job.share_done) >= 0.01:
            job.stage, job.share_done = stage, share_done
            self.progressed.emit()

    def _call(self, act: Callable[[], object]) -> None:
        if not self._closed:
            act()

    def _finish(self, job: Job, outcome: Callable[[], object] | None) -> None:
        if not self._closed:
            self.running.remove(job)
            if outcome and not job.cancelled:
                outcome()
            self.ended.emit()
            self.changed.emit()
