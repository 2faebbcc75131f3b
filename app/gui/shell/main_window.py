"""The window: the start screen or one trial, and opening, dropping and closing files."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent, QGuiApplication, QIcon, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QDialog,
    QLineEdit,
    QMainWindow,
    QStackedWidget,
)

from app.gui.dialogs.basic import Message, ask, choose_files, report
from app.gui.dialogs.export import EXPORT
from app.gui.dialogs.labels import import_labels
from app.gui.dialogs.lists import show_keys
from app.gui.dialogs.log import add_log
from app.gui.jobs import tracking_jobs
from app.gui.jobs.runner import Jobs
from app.gui.models.opening import Opened, is_synthetic, open_copy, open_demo, open_file, title_of_trial
from app.gui.models.places import LOG_SUFFIXES, kind_of
from app.gui.models.session import Session
from app.gui.shell import theme
from app.gui.shell.commands import Actions
from app.gui.shell.preferences import Preferences, own_folders
from app.gui.shell.start_screen import StartScreen
from app.gui.shell.status_bar import StatusBar
from app.gui.shell.workspace import Workspace
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.trial import SaveError, TrialFile, relink_video
from markertrack.version import __version__
from markertrack.video import VIDEO_SUFFIXES

_THEMES = ("system", "light", "dark")
_OPENING = "opening"
_ONE_AT_A_TIME = "Drop one video with its logs. For a whole folder there is the command markertrack batch."
_ABOUT = "Gait phase labels from a side-view video. Its angles are 2D measurements, and it is no medical device."


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        theme.apply(self.preferences.text("theme", "system"))
        self.commands = Actions(self)
        self.jobs = Jobs(self)
        self.workspace: Workspace | None = None
        self._waiting_logs: list[Path] = []
        self.start = StartScreen(self.commands, self.jobs)
        self.start.chosen.connect(lambda path: self.open_paths([path]))
        self.status = StatusBar()
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(theme.pixmap("markertrack", "", 64)))
        if not self.restoreGeometry(self.preferences.layout("geometry")):
            self.resize(QSize(1560, 960).boundedTo(self.screen().availableSize() - QSize(0, 30)))
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self._apply_theme()
        self.close_trial()

    @property
    def session(self) -> Session | None:
        return self.workspace.session if self.workspace else None

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Logs join the video or trial that comes with them or, failing that, the one that is open or comes next."""
        logs = [path for path in paths if kind_of(path) == "log"]
        others = [path for path in paths if path not in logs]
        if len(others) > 1:
            Message(self, "One video at a time", _ONE_AT_A_TIME)
        elif others and kind_of(others[0]) == "labels":
            self._import_labels(others)
        elif others and self._lacks_video() and kind_of(others[0]) == "video" and self._relink(others, quietly=True):
            self.open_paths(logs)
        elif others:
            self._unless_exporting(partial(self._open_file, others[0], logs))
        elif self.session and not self.jobs.in_lane(_OPENING):
            self._add_logs(logs)
        else:
            self._waiting_logs = list(dict.fromkeys([*self._waiting_logs, *logs]))
            self.start.show_waiting_logs(self._waiting_logs)

    def open_demo(self, folder: Path | None = None) -> None:
        self.close_trial()
        self._waiting_logs.clear()
        self._open("Making a synthetic walk", partial(open_demo, folder or own_folders()[0] / "demo"))

    def close_trial(self) -> None:
        if workspace := self.workspace:
            workspace.video.setFocus()  # so that what is being typed is kept
            for dialog in self.findChildren(QDialog):
                dialog.reject()
            self.workspace = None
            workspace.playback.pause()
            workspace.remember_layout()
            workspace.session.close()
            self.preferences.add_recent(workspace.session.file.path, title_of_trial(workspace.session.file.document))
            self._pages.removeWidget(workspace)
            workspace.deleteLater()
        self.start.show_recent(self.preferences.recent())
        self.start.show_waiting_logs(self._waiting_logs)
        self.status.follow(None)
        self._refresh()

    def _unless_exporting(self, leave: Callable[[], object]) -> None:
        if self.session and self.session.jobs.in_lane(EXPORT):
            ask(self, "An export is still running", "Leaving now stops it. The labels are saved.", "Leave", leave)
        else:
            leave()

    def _open_file(self, path: Path, logs: list[Path]) -> None:
        # With a trial open, logs can only be waiting for an opening that this one overtakes.
        self._waiting_logs = logs if self.session else [*self._waiting_logs, *logs]
        self._open(f"Opening {path.name}", partial(open_file, path, own_folders()))

    def _open(self, title: str, work: Callable[[Progress], Opened]) -> None:
        self.jobs.cancel(_OPENING)
        self.status.tell(f"{title}…")
        self.jobs.start(title, work, self._show, lane=_OPENING, failed=self._cannot_open)

    def _cannot_open(self, error: Exception) -> None:
        self._waiting_logs.clear()  # they must not join some other walk later
        self.start.show_waiting_logs([])
        report(self, error, "That file cannot be opened")

    def _show(self, opened: Opened, frame: int | None = None) -> None:
        logs, self._waiting_logs = self._waiting_logs, []
        self.close_trial()
        opened.file.operator = self.preferences.text("operator") or opened.file.operator
        session = Session(opened.file, opened.video, self)
        workspace = self.workspace = Workspace(session, self.commands, self.preferences)
        session.setParent(workspace)
        session.failed.connect(self._report)
        session.changed.connect(self._refresh)
        session.video_changed.connect(self._refresh)
        self._pages.addWidget(workspace)
        self._pages.setCurrentWidget(workspace)
        workspace.video.setFocus()
        session.go_to(session.frame if frame is None else frame)
        self.status.follow(session)
        self.preferences.add_recent(opened.file.path, title_of_trial(session.document))
        if not is_synthetic(session.document):
            self.preferences.set("folder", str((opened.video or opened.file.path).absolute().parent))
        self._refresh()
        if opened.notice:
            self.status.tell(opened.notice)
        if opened.wants_tracking:
            tracking_jobs.track(session)
        self._add_logs(logs)

    def _refresh(self) -> None:
        handlers: dict[str, Callable[[], object]] = {
            "open": partial(self._choose, "Open", "Videos, trials and logs", (*VIDEO_SUFFIXES, ".mtrk", *LOG_SUFFIXES)),
            "demo": partial(self._unless_exporting, self.open_demo),
            "quit": partial(self._unless_exporting, self.close),
            "keys": partial(show_keys, self),
            "about": partial(Message, self, f"MarkerTrack {__version__}", _ABOUT),
            **{f"theme_{name}": partial(self._choose_theme, name) for name in _THEMES},
        }
        if self.workspace:
            handlers |= {"copy_trial": self._copy_trial, **self.workspace.handlers()}
            handlers["close"] = partial(self._unless_exporting, self.close_trial)
            handlers["add_log"] = partial(self._choose, "Add a sensor log", "Logs", LOG_SUFFIXES, self._add_logs)
            handlers["import_labels"] = partial(
                self._choose, "Import labels", "ELAN files and tables", (".eaf", ".csv"), self._import_labels
            )
            if self._lacks_video():
                handlers["locate_video"] = partial(
                    self._choose, "Locate the video", "Videos", VIDEO_SUFFIXES, self._relink
                )
            self.workspace.title_actions()
        self.commands.handle_with(handlers)
        title = f"{title_of_trial(self.session.document)} – MarkerTrack" if self.session else "MarkerTrack"
        self.setWindowTitle(title.replace("[*]", "[*][*]"))

    def _choose(
        self, title: str, kind: str, suffixes: Sequence[str], act: Callable[[list[Path]], object] | None = None
    ) -> None:
        start = Path(self.preferences.text("folder") or Path.home())
        choose_files(self, title, start, act or self.open_paths, mode="many", kind=kind, suffixes=suffixes)

    def _add_logs(self, paths: list[Path]) -> None:
        for path in paths:
            if self.session:
                add_log(self, self.session, path)

    def _import_labels(self, paths: list[Path]) -> None:
        if self.session:
            import_labels(self, self.session, paths[0])
        else:
            Message(
                self, "Open the video first", f"{paths[0].name} holds labels. Open their video, then drop it again."
            )

    def _lacks_video(self) -> bool:
        session = self.session
        return session is not None and session.video is None and session.document.contents.source.kind == "video"

    def _relink(self, paths: Sequence[Path], *, quietly: bool = False) -> bool:
        if (session := self.session) is None:
            return False
        try:
            relink_video(session.file, paths[0])
        except SaveError:
            pass  # it is the right video; only its new place cannot be noted
        except InputError as error:
            if not quietly:
                report(self, error, "That is another video")
            return False
        session.catch_up()
        session.use_video(paths[0])
        return True

    def _report(self, error: Exception) -> None:
        if not isinstance(error, SaveError):
            report(self, error)
        elif not any(message.isVisible() for message in self.findChildren(Message)):
            self.status.tell_unsaved()
            Message(self, "That change could not be saved", str(error), ("Continue in a copy…", self._copy_trial))

    def _copy_trial(self) -> None:
        def copy(paths: list[Path]) -> None:
            if session := self.session:
                try:
                    file = TrialFile.create(paths[0], session.file.document, session.file.operator)
                except InputError as error:
                    report(self, error)
                else:
                    self._show(open_copy(file, session.video), session.frame)

        if self.session:
            start = Path.home() / f"{Path(self.session.document.contents.source.name).stem}.mtrk"
            choose_files(self, "Continue in a copy", start, copy, mode="new", kind="Trials", suffixes=(".mtrk",))

    def _choose_theme(self, name: str) -> None:
        self.preferences.set("theme", name)
        self._apply_theme()

    def _apply_theme(self) -> None:
        chosen = self.preferences.text("theme", "system")
        theme.apply(chosen)
        self.commands.paint_icons()
        self.start.paint_icons()
        for name in _THEMES:
            self.commands[f"theme_{name}"].setChecked(name == chosen)
        if self.workspace:
            self.workspace.transport.show_playback()

    def event(self, event: QEvent) -> bool:
        """Enter in a box ends the typing, and Space on a button presses it: neither may reach the labels."""
        if isinstance(event, QKeyEvent):
            focused, ends = self.focusWidget(), event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)
            typed = ends and isinstance(focused, QLineEdit | QAbstractSpinBox)
            presses = event.key() == Qt.Key.Key_Space and isinstance(focused, QAbstractButton | QComboBox)
            if event.type() == QEvent.Type.ShortcutOverride and (typed or presses):
                event.accept()
                return True
            if event.type() == QEvent.Type.KeyPress and typed and self.workspace:
                self.workspace.video.setFocus()
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.start.highlight(True)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.start.highlight(False)

    def dropEvent(self, event: QDropEvent) -> None:
        self.start.highlight(False)
        event.setDropAction(Qt.DropAction.CopyAction)  # a move would let the file manager delete the video
        event.accept()
        self.open_paths([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.session and self.session.jobs.in_lane(EXPORT) and event.spontaneous():
            self._unless_exporting(self.close)
            event.ignore()
            return
        self.preferences.set("geometry", self.saveGeometry())
        self.jobs.close()
        self.close_trial()
