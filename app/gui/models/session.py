"""One open trial: its document, playhead and selection. Views read it and repaint on its signals."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.gui.frames.pictures import Pictures
from app.gui.jobs.runner import Jobs
from app.gui.models.axis import TimeAxis
from app.gui.models.curves import default_channels
from app.gui.models.display import Display
from app.gui.models.labels import Labels, Subject, time_of, with_quick_edits
from app.gui.models.tools import Tool
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.gait.model import Blank, Event
from markertrack.trial import Document, SyncedLog, TrialFile
from markertrack.trial.edits import Edit, Step

ANALYSIS = "analysis"
_OTHER_WINDOWS_POLL_MS = 1500
_AFTER_PAINTING_MS = 30
_SAME_EVENT_S = 0.3
_COARSE_PIXEL_FRAMES = 2


class Session(QObject):
    """`document` is always analysed, so reading it never takes long. The file may be ahead of it for a moment."""

    changed = Signal()
    moved = Signal()
    selected = Signal()
    scrolled = Signal()
    display_changed = Signal()
    tool_changed = Signal()
    video_changed = Signal()
    pictures_ready = Signal()
    noticed = Signal(str)
    failed = Signal(Exception)
    _decoded = Signal()
    _undecodable = Signal(str)

    def __init__(self, file: TrialFile, video: Path | None, parent: QObject) -> None:
        super().__init__(parent)
        self.file = file
        self.document = self._latest = file.document
        self.labels = Labels(self.document)
        self.tracks = self.document.tracks
        self.frame: int = self.document.frames.start
        self.playing = False
        self.selection: Subject | None = None
        self.in_queue = False  # the selection was reached as a thing to review
        self.display = Display(region=self.document.contents.tracking.roi)
        self.tool: Tool | None = None
        self.axis = TimeAxis(*self._extent_s())
        self.axis.show(self.time_s)
        self.video: Path | None = None
        self.video_fault = ""
        self.pictures: Pictures | None = None
        self.jobs = Jobs(self)
        self.jobs.failed.connect(self.failed)
        self.jobs.ended.connect(self.catch_up)  # even a cancelled job may have got as far as writing
        self._decoded.connect(self.pictures_ready, Qt.ConnectionType.QueuedConnection)
        self._undecodable.connect(self._lose_video, Qt.ConnectionType.QueuedConnection)
        self._poll = QTimer(self, interval=_OTHER_WINDOWS_POLL_MS)
        self._poll.timeout.connect(self._take_in_other_windows)
        self._poll.start()
        self._ahead = QTimer(self, interval=_AFTER_PAINTING_MS, singleShot=True)
        self._ahead.timeout.connect(self._expect_jumps)
        self.use_video(video)

    def close(self) -> None:
        self._poll.stop()
        self.jobs.close()
        self._close_pictures()

    @property
    def time_s(self) -> float:
        return float(self.document.clock.time_s[self.frame])

    @property
    def frame_count(self) -> int:
        return len(self.document.clock.time_s)

    @property
    def selected_event(self) -> Event | None:
        return self.selection if isinstance(self.selection, Event) else None

    def channels_of(self, synced: SyncedLog) -> list[str]:
        chosen = self.display.channels.get(synced.sha256)
        return default_channels(synced.log, self.document.side) if chosen is None else chosen

    def use_video(self, video: Path | None) -> None:
        self._close_pictures()
        self.video, self.video_fault = video, ""
        if video:
            self.pictures = Pictures(video, self.frame_count, self._decoded.emit, self._undecodable.emit)
            self.pictures.look_at(self.frame)
            self._expect_jumps()
        self.video_changed.emit()

    def go_to(self, frame: int, *, reveal: bool = True) -> None:
        self.frame = min(max(frame, 0), self.frame_count - 1)
        if self.pictures:
            self.pictures.look_at(self.frame, playing=self.playing)
        if reveal and self.axis.reveal(self.time_s):
            self.scrolled.emit()
        self.moved.emit()

    def go_to_time(self, time_s: float, *, reveal: bool = True) -> None:
        self.go_to(self.document.clock.nearest_frame(time_s), reveal=reveal)

    def scrub_to(self, time_s: float, pixel_s: float) -> None:
        """A pointer aims no finer than a pixel, so within one go to a frame that can be shown at once."""
        clock = self.document.clock
        frame = clock.nearest_frame(time_s)
        reach = int(pixel_s / clock.period_s + 0.5) if pixel_s >= _COARSE_PIXEL_FRAMES * clock.period_s else 0
        self.go_to(self.pictures.quickest_near(frame, reach) if self.pictures else frame, reveal=False)

    def select(self, subject: Subject | None, *, in_queue: bool = False, reveal: bool = True) -> None:
        self.selection, self.in_queue = subject, in_queue
        if subject is not None:
            self.go_to_time(time_of(subject), reveal=reveal)
        self._ahead.start()
        self.selected.emit()

    def use_tool(self, tool: Tool | None) -> None:
        self.tool = tool
        self.tool_changed.emit()

    def change_display(self, **changes: object) -> None:
        vars(self.display).update(changes)
        self.display_changed.emit()

    def apply(
        self, title: str, make: Callable[[Document], Sequence[Edit]], *, select: tuple[str, float] | None = None
    ) -> Step | None:
        """One undoable step, on disk before this returns. `select` is the kind and time of an event to go on with."""
        step = None
        self.make_way()
        try:
            self.file.refresh()
            self.catch_up()
            if edits := make(self.document):
                step = self.file.apply(title, edits)
        except InputError as error:
            self.failed.emit(error)
        self.catch_up(select if step else None, repaint=True)
        return step

    def make_way(self) -> None:
        if self.pictures:
            self.pictures.make_way()

    def catch_up(self, select: tuple[str, float] | None = None, *, repaint: bool = False) -> None:
        """Show what the file holds now."""
        latest = self.file.document
        if latest is self._latest and not repaint:
            return
        self._latest = latest
        if latest.is_analysed:
            self._show(latest, select)
        else:
            self.jobs.cancel(ANALYSIS)
            self.jobs.start("Updating the labels", self._analyse, self._analysed, lane=ANALYSIS, can_cancel=False)
            self._show(with_quick_edits(self.document, latest), select)

    def _analyse(self, progress: Progress) -> None:
        self.file.document.analyse(progress)
        self.file.keep_results()

    def _analysed(self, _: None) -> None:
        self.catch_up(repaint=True)

    def _show(self, document: Document, select: tuple[str, float] | None) -> None:
        frame_count, before = self.frame_count, self.document
        self.document, self.labels = document, Labels(document)
        # A dragged marker stays where it was dropped while the labels catch up.
        self.tracks = (self._latest if self._latest.contents is document.contents else document).tracks
        self.frame = min(self.frame, self.frame_count - 1)
        if self.frame_count != frame_count:
            self.use_video(self.video)
        if self._extent_s() != (self.axis.first_s, self.axis.last_s):
            self.axis = TimeAxis(*self._extent_s())
            self.axis.show(self.time_s - self.axis.span_s / 2)
        if select is None and self.selected_event:
            select = (
                self.selected_event.kind,
                document.clock.time_at(before.clock.position_at(self.selected_event.time_s)),
            )
        if select:
            self.selection = self.labels.find(*select, _SAME_EVENT_S)
        elif isinstance(self.selection, Blank) and self.selection not in document.proposal.blanks:
            self.selection = None
        self._ahead.start()
        self.changed.emit()

    def _extent_s(self) -> tuple[float, float]:
        return float(self.document.clock.time_s[0]), float(self.document.clock.time_s[-1])

    def _expect_jumps(self) -> None:
        if self.pictures:
            place = self.time_s if self.selection is None else self.selection
            item, event = self.labels.next_to_review(place), self.labels.beside(self.selected_event or self.time_s, 1)
            targets = (item, event) if self.in_queue else (event, item)
            self.pictures.expect(self._frames_at([target.time_s for target in targets if target]))
            self.pictures.proxy.first = self._frames_at([item.time_s for item in self.labels.to_review])

    def _frames_at(self, times_s: list[float]) -> tuple[int, ...]:
        frames = self.document.clock.positions_at(times_s).round().clip(0, self.frame_count - 1)
        return tuple(dict.fromkeys(frames.astype(int).tolist()))

    def _take_in_other_windows(self) -> None:
        with suppress(InputError):  # the next edit reports a file that has gone
            if not self.jobs.running and self.file.refresh():
                self.catch_up()
                self.noticed.emit("This trial was changed in another window; the change is shown here too.")

    def _lose_video(self, message: str) -> None:
        self._close_pictures()
        self.video, self.video_fault = None, message
        self.video_changed.emit()

    def _close_pictures(self) -> None:
        if self.pictures:
            self.pictures.close()
        self.pictures = None
