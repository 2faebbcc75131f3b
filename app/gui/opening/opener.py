"""Send each dropped file where it belongs, and ask what only the user knows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from app.gui.dialogs.basic import Dialog, Message, report
from app.gui.dialogs.labels import import_labels
from app.gui.dialogs.log import add_log
from app.gui.dialogs.opening import DetailsDialog, lacking
from app.gui.jobs import camera_jobs, tracking_jobs
from app.gui.models.wording import shown
from app.gui.opening.dropped import Dropped, sort_dropped
from app.gui.opening.places import Places
from app.gui.opening.trials import EarlierWork, NotOneRecording, Opened, Wanted, open_recording, open_trial
from app.gui.widgets.controls import label
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.run.request import Request
from markertrack.trial import SaveError, relink_video

if TYPE_CHECKING:
    from app.gui.shell.main_window import MainWindow

OPENING = "opening"
_ONE_AT_A_TIME = "Drop one walk's files together. To work through many, drop their folder."


class Opener:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._waiting = Dropped()  # logs, points, labels and a second camera, for the trial that opens next

    def open_paths(self, paths: Sequence[Path]) -> None:
        self._window.jobs.start("", lambda _: sort_dropped(paths), self._route, lane="sorting", failed=self._refuse)

    def open(
        self, title: str, work: Callable[[Progress], Opened], failed: Callable[[Exception], object] | None = None
    ) -> None:
        window = self._window
        window.jobs.cancel(OPENING)
        window.status.tell(f"{title}…")
        window.jobs.start(title, work, self._arrived, lane=OPENING, failed=failed or self._refuse)

    def open_trial(self, path: Path, near: Path | None = None) -> None:
        self.open(f"Opening {(near or path).name}", partial(open_trial, path, video=near))

    def open_recording(self, wanted: Wanted) -> None:
        places = Places(self._window.spare_folders(), self._window.preferences.known_trials())
        name = wanted.request.input.name if wanted.request.input else ""
        self.open(f"Opening {name}", partial(open_recording, wanted, places), partial(self._ask_or_refuse, wanted))

    def forget_waiting(self) -> None:
        """They must not join some other walk later."""
        self._waiting = Dropped()
        self._window.start.show_waiting_logs([])

    def add(self, dropped: Dropped) -> None:
        """To the open trial."""
        window, session = self._window, self._window.session
        if session is None:
            return
        for path in dropped.points[:1]:
            camera_jobs.lay_points(session, path, partial(self._cannot_lay, path))
        for path in dropped.videos[:1]:
            camera_jobs.add_second_camera(session, path)
        for path in dropped.logs:
            add_log(window, session, path)
        for path in dropped.labels[:1]:
            import_labels(window, session, path)

    def relink(self, paths: Sequence[Path], *, quietly: bool = False) -> bool:
        session = self._window.session
        if session is None or not any(camera.lacks_video for camera in session.cameras):
            return False
        try:
            relink_video(session.file, paths[0])
        except SaveError:
            pass  # it is the right video; only its new place cannot be noted
        except InputError as error:
            if not quietly:
                report(self._window, error, "That is another video")
            return False
        session.catch_up()
        session.use_video(paths[0], next(camera for camera in session.cameras if camera.is_of(paths[0])))
        return True

    def _route(self, dropped: Dropped) -> None:
        """Logs and points join the video or trial that comes with them or, failing that, the open one or the next."""
        window, session = self._window, self._window.session
        is_open = session is not None and not window.jobs.in_lane(OPENING)
        extras = Dropped(logs=dropped.logs, points=dropped.points, labels=dropped.labels)
        if len(dropped.trials + dropped.studies + dropped.videos[:1]) > 1 or len(dropped.points) > 1:
            Message(window, "One walk at a time", _ONE_AT_A_TIME)
        elif dropped.studies:
            window.unless_busy(partial(window.open_study, dropped.studies[0]))
        elif dropped.trials:
            self._start(extras, partial(self.open_trial, dropped.trials[0]))
        elif dropped.videos and self.relink(dropped.videos, quietly=True):
            self.add(extras)
        elif dropped.videos:
            request = Request(dropped.videos[0], continued_by=tuple(dropped.videos[1:]))
            self._start(extras, partial(self.open_recording, Wanted(request)))
        elif dropped.points and not (session and is_open and session.camera.contents.source.kind == "video"):
            self._open_points(dropped.points[0], replace(extras, points=[]))
        elif is_open:
            self.add(extras)
        elif dropped.labels:
            name = dropped.labels[0].name
            Message(window, "Open the video first", f"{name} holds labels. Open their video, then drop it again.")
        else:
            self._waiting.logs = list(dict.fromkeys([*self._waiting.logs, *dropped.logs]))
            window.start.show_waiting_logs(self._waiting.logs)
            window.status.tell("Now drop the video that goes with that log.")

    def _start(self, extras: Dropped, begin: Callable[[], object]) -> None:
        def start() -> None:
            # With a trial open, logs can only be waiting for an opening that this one overtakes.
            earlier = [] if self._window.session else self._waiting.logs
            self._waiting = replace(extras, logs=list(dict.fromkeys([*earlier, *extras.logs])))
            begin()

        self._window.unless_exporting(start)

    def _open_points(self, path: Path, extras: Dropped) -> None:
        self._start(extras, partial(self.open_recording, Wanted(Request(path), is_points=True)))

    def _arrived(self, opened: Opened) -> None:
        extras = self._waiting
        self.forget_waiting()
        session = self._window.show_trial(opened)
        session.change_display(log_beside=None if extras.logs else opened.log_beside)
        if opened.wants_tracking and not extras.points:
            tracking_jobs.track(session)
        elif not extras.points:
            tracking_jobs.go_on(session)
        self.add(replace(extras, videos=[] if len(session.cameras) > 1 else extras.videos))

    def _ask_or_refuse(self, wanted: Wanted, error: Exception) -> None:
        def with_request(request: Request) -> None:
            self.open_recording(wanted._replace(request=request))

        dialog: Dialog
        if isinstance(error, EarlierWork):
            dialog = self._ask_about_earlier_work(wanted, error)
        elif isinstance(error, NotOneRecording):
            dialog = self._ask_about_parts(wanted, error)
        elif missing := lacking(error, wanted.request):
            dialog = DetailsDialog(self._window, wanted.request, missing, with_request)
        else:
            self._refuse(error)
            return
        dialog.cancelled.connect(self.forget_waiting)

    def _ask_about_earlier_work(self, wanted: Wanted, earlier: EarlierWork) -> Dialog:
        dialog = Dialog(self._window, "This recording has been worked on")
        dialog.offer("Start a new trial", partial(self.open_recording, wanted._replace(anew=True)))
        dialog.accepted.connect(partial(self.open_trial, earlier.trial, wanted.request.input))
        words = f"It is the same recording as {earlier.name}, whose labels and edits are in {earlier.trial.parent}."
        dialog.present(label(words, wrap=True), ok="Continue that work", width=520)
        return dialog

    def _ask_about_parts(self, wanted: Wanted, error: NotOneRecording) -> Dialog:
        request = wanted.request

        def as_two_cameras() -> None:
            self._waiting.videos = list(request.continued_by)
            self.open_recording(Wanted(Request(request.input)))

        dialog = Dialog(self._window, "How do these videos belong together?")
        joined = partial(self.open_recording, wanted._replace(joined=True))
        is_pair = len(request.continued_by) == 1
        if is_pair:
            dialog.offer("One recording", joined)
        dialog.accepted.connect(as_two_cameras if is_pair else joined)
        words = (
            f"They do not look like one recording in parts. {shown(error)}\n\nFor separate walks, drop their folder."
        )
        dialog.present(label(words, wrap=True), ok="A camera on each leg" if is_pair else "One recording", width=520)
        return dialog

    def _cannot_lay(self, path: Path, error: Exception) -> None:
        if isinstance(error, InputError):
            alone = ("Open the points alone", partial(self._open_points, path, Dropped()))
            Message(self._window, "Those points cannot lie on this video", shown(error), alone)
        else:
            report(self._window, error)

    def _refuse(self, error: Exception) -> None:
        self.forget_waiting()
        report(self._window, error, "That file cannot be opened")
