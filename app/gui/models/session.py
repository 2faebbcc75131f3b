"""One open trial: its document, playhead and selection. Views read it and repaint on its signals."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.gui.frames.pictures import Pictures
from app.gui.jobs.runner import Jobs
from app.gui.models.axis import TimeAxis
from app.gui.models.cameras import Camera
from app.gui.models.curves import default_channels
from app.gui.models.display import Display
from app.gui.models.labels import Labels, Subject, time_of, with_quick_edits
from app.gui.models.queue import Queue, QueueItem
from app.gui.models.tools import DrawRegion, PlaceMarker, PlacePlane, Tool
from markertrack.base.progress import Progress
from markertrack.base.tracks import Side, Tracks
from markertrack.errors import InputError
from markertrack.gait.model import Blank, Event
from markertrack.trial import Document, SyncedLog, TrialFile, find_video
from markertrack.trial.edits import Edit, Step

ANALYSIS = "analysis"
_OTHER_WINDOWS_POLL_MS = 1500
_AFTER_PAINTING_MS = 30
_SAME_EVENT_S = 0.3
_LEFT_BEHIND_S = 1.0
_COARSE_PIXEL_FRAMES = 2


class Session(QObject):
    """`document` is always analysed, so reading it never takes long. The file may be ahead of it for a moment.

    The document, the labels, the frame and the selection are those of the active leg.
    """

    changed = Signal()
    moved = Signal()
    selected = Signal()
    scrolled = Signal()
    picture_painted = Signal()  # the playhead's, or a stand-in
    display_changed = Signal()
    tool_changed = Signal()
    video_changed = Signal()
    pictures_ready = Signal()
    noticed = Signal(str)
    failed = Signal(Exception)
    _decoded = Signal()
    _undecodable = Signal(object, str)

    def __init__(self, file: TrialFile, video: Path | None, parent: QObject) -> None:
        super().__init__(parent)
        self.file = file
        self._latest = file.document
        self.playing = False
        self.cameras = [self._new_camera(is_second=False)]
        self._take(file.document, other_leg=False)
        self.camera.frame = self.document.frames.start
        self.selection: Subject | None = None
        self.in_queue = False  # the selection was reached as a thing to review
        self.display = Display(region=self.document.contents.tracking.roi)
        self.tool: Tool | None = None
        self.axis = TimeAxis(*self._extent_s())
        self.axis.show(self.time_s)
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
        self._keep_cameras_in_step()
        self._open_second_camera()
        self.use_video(video)

    def close(self) -> None:
        self._poll.stop()
        self.jobs.close()
        for camera in self.cameras:
            camera.close()

    @property
    def camera(self) -> Camera:
        """The one that sees the active leg."""
        return self.cameras[self.document.has_own_camera]

    @property
    def frame(self) -> int:
        return self.camera.frame

    @property
    def tracks(self) -> Tracks:
        return self.camera.tracks

    @property
    def video(self) -> Path | None:
        return self.camera.video

    @property
    def pictures(self) -> Pictures | None:
        return self.camera.pictures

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

    def use_video(self, video: Path | None, camera: Camera | None = None) -> None:
        (camera or self.cameras[0]).use_video(video)
        self._expect_jumps()
        self.video_changed.emit()

    def use_leg(self, side: Side) -> None:
        """The playhead stays at its time."""
        if side == self.document.side or len(self.legs) < 2:
            return
        camera = self.camera
        self._activate(self.legs[not self.document.is_other_leg])
        self.selection, self.in_queue = None, False
        if self.camera is not camera:
            if isinstance(self.tool, DrawRegion | PlaceMarker | PlacePlane):
                self.use_tool(None)
            self.change_display(profile=None, masked_marker=None, region=self.camera.contents.tracking.roi)
            self.video_changed.emit()
        for signal in (self.changed, self.selected, self.moved):
            signal.emit()

    def go_to(self, frame: int, *, reveal: bool = True) -> None:
        frames = self.document.frames if self.document.has_own_camera else slice(0, self.frame_count)
        self.camera.look_at(min(max(frame, frames.start), frames.stop - 1), playing=self.playing)
        self._keep_cameras_in_step()
        self._follow_the_turn()
        if reveal and self.axis.reveal(self.time_s):
            self.scrolled.emit()
        self.moved.emit()

    def _keep_cameras_in_step(self) -> None:
        for camera in self.cameras:
            if camera is not self.camera:
                camera.look_at(camera.clock.nearest_frame(self.time_s), playing=self.playing)

    def _follow_the_turn(self) -> None:
        """In a walk out and back, the leg to work on is the one that the camera sees."""
        document = self.document
        if len(self.legs) > 1 and document.in_turn and not document.own_frames[self.frame]:
            at_work = self.selection is not None and abs(time_of(self.selection) - self.time_s) < _LEFT_BEHIND_S
            if not at_work:
                self.use_leg(self.legs[not document.is_other_leg].document.side)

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

    def review(self, item: QueueItem) -> None:
        self.use_leg(item.side)
        self.select(item.subject, in_queue=True)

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
        for camera in self.cameras:
            if camera.pictures:
                camera.pictures.make_way()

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
            self._show(with_quick_edits(self.document.main, latest), select)

    def _analyse(self, progress: Progress) -> None:
        self.file.document.analyse(progress)
        self.file.keep_results()

    def _analysed(self, _: None) -> None:
        self.catch_up(repaint=True)

    def _show(self, main: Document, select: tuple[str, float] | None) -> None:
        before, frame_counts = self.document, {camera: camera.frame_count for camera in self.cameras}
        self._take(main, other_leg=before.is_other_leg)
        document = self.document
        self.camera.frame = min(self.frame, self.frame_count - 1)
        self._keep_cameras_in_step()
        for camera in self.cameras:
            if frame_counts.get(camera, camera.frame_count) != camera.frame_count:
                self.use_video(camera.video, camera)
        if self.cameras != list(frame_counts) or document.has_own_camera != before.has_own_camera:
            self._open_second_camera()
            self.video_changed.emit()
        if self._extent_s() != (self.axis.first_s, self.axis.last_s):
            self.axis = TimeAxis(*self._extent_s())
            self.axis.show(self.time_s - self.axis.span_s / 2)
        if document.is_other_leg != before.is_other_leg:
            self.selection = select = None
        if select is None and self.selected_event:
            select = (
                self.selected_event.kind,
                document.clock.time_at(before.clock.position_at(self.selected_event.time_s)),
            )
        if select:
            self.selection = self.labels.find(*select, _SAME_EVENT_S)
        elif isinstance(self.selection, Blank) and self.queue.place_of(document.side, self.selection) is None:
            self.selection = None
        self._ahead.start()
        self.changed.emit()

    def _take(self, main: Document, *, other_leg: bool) -> None:
        self.legs = tuple(map(Labels, main.legs))
        self.queue = Queue(self.legs)
        second = main.contents.other if main.contents.has_second_camera else None
        if self.cameras[1:] and (
            not second or self.cameras[1].contents.source.fingerprint != second.source.fingerprint
        ):
            self.cameras.pop().close()
        if second and not self.cameras[1:]:
            self.cameras.append(self._new_camera(is_second=True))
        self._activate(self.legs[-1 if other_leg else 0])

    def _activate(self, labels: Labels) -> None:
        self.labels, self.document = labels, labels.document
        for camera in self.cameras:
            camera.follow(labels, self.legs, self._latest)

    def _new_camera(self, *, is_second: bool) -> Camera:
        return Camera(is_second, self._decoded.emit, self._undecodable.emit)

    def _open_second_camera(self) -> None:
        for camera in self.cameras[1:]:
            if camera.video is None:
                camera.use_video(find_video(self.file.path, camera.contents.source))

    def _extent_s(self) -> tuple[float, float]:
        time_s = self.document.main.clock.time_s
        return float(time_s[0]), float(time_s[-1])

    def _expect_jumps(self) -> None:
        item = self.queue.after(self.document.side, self.selection)
        event = self.labels.beside(self.selected_event or self.time_s, 1)
        times_s = [target.time_s for target in ((item, event) if self.in_queue else (event, item)) if target]
        for camera in self.cameras:
            if camera.pictures:
                camera.pictures.expect(camera.frames_at(times_s))
                camera.pictures.proxy.first = camera.frames_at([item.time_s for item in self.queue.waiting])

    def _take_in_other_windows(self) -> None:
        with suppress(InputError):  # the next edit reports a file that has gone
            if not self.jobs.running and self.file.refresh():
                self.catch_up()
                self.noticed.emit("This trial was changed in another window; the change is shown here too.")

    def _lose_video(self, camera: Camera, message: str) -> None:
        camera.use_video(None, message)
        self.video_changed.emit()
