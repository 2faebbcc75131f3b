"""The window: the start screen, a study or one trial; and dropping and closing."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt, QTimer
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
from app.gui.dialogs.lists import show_keys
from app.gui.jobs.runner import Jobs
from app.gui.models.session import Session
from app.gui.opening.opener import Opener
from app.gui.opening.trials import Opened, is_synthetic, open_copy, open_demo, title_of_trial
from app.gui.shell import file_commands, theme
from app.gui.shell.commands import Actions
from app.gui.shell.preferences import Preferences, own_folders
from app.gui.shell.start_screen import StartScreen
from app.gui.shell.status_bar import StatusBar
from app.gui.shell.workspace import Workspace
from app.gui.study.model import PROCESSING
from app.gui.study.visit import Visit
from markertrack.errors import InputError
from markertrack.run.tracks import load_what_labelling_needs
from markertrack.trial import SaveError, TrialFile
from markertrack.version import __version__

_IDLE_AFTER_MS = 200
_THEMES = ("system", "light", "dark")
_ABOUT = "Gait phase labels from a side-view video. Its angles are 2D measurements, and it is no medical device."


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        theme.apply(self.preferences.text("theme", "system"))
        self.commands = Actions(self)
        file_commands.keep_pictures(self, self.preferences.text("cache") != "off")
        self.jobs = Jobs(self)
        self.workspace: Workspace | None = None
        self.visit: Visit | None = None  # the open study, which stays behind a trial
        self.opener = Opener(self)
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
        QTimer.singleShot(_IDLE_AFTER_MS, self, self._use_the_wait)

    def _use_the_wait(self) -> None:
        if self.workspace is None and not self.jobs.running:
            self.jobs.start("", lambda _: load_what_labelling_needs(), lambda _: None, lane="loading")

    @property
    def session(self) -> Session | None:
        return self.workspace.session if self.workspace else None

    def spare_folders(self) -> list[Path]:
        return own_folders()

    def open_paths(self, paths: Sequence[Path]) -> None:
        self.opener.open_paths(paths)

    def open_demo(self, folder: Path | None = None) -> None:
        self.close_trial()
        self.opener.forget_waiting()
        self.opener.open("Making a synthetic walk", partial(open_demo, folder or own_folders()[0] / "demo"))

    def open_study(self, folder: Path) -> None:
        self.opener.forget_waiting()
        self._close_study()
        self.visit = Visit(self, folder)
        self.visit.view.commands_changed.connect(self._refresh)
        self._pages.addWidget(self.visit.view)
        self.preferences.add_recent(folder, f"{folder.resolve().name} (study)")
        self.preferences.set("folder", str(folder.absolute()))
        self.close_trial()

    def close_trial(self) -> None:
        if workspace := self.workspace:
            workspace.video.setFocus()  # so that what is being typed is kept
            for dialog in self.findChildren(QDialog):
                dialog.reject()
            self.workspace = None
            workspace.playback.pause()
            workspace.remember_layout()
            workspace.session.close()
            self._remember(workspace.session.file)
            self._pages.removeWidget(workspace)
            workspace.deleteLater()
            if self.visit:
                self.visit.study.refresh()
        self.start.show_recent(self.preferences.recent())
        self._pages.setCurrentWidget(self.visit.view if self.visit else self.start)
        if self.visit:
            self.visit.view.table.setFocus()
        self.status.follow(None, in_study=self.visit is not None)
        self._refresh()

    def _close_study(self) -> None:
        if visit := self.visit:
            self.visit = None
            visit.study.close()
            self._pages.removeWidget(visit.view)
            visit.view.deleteLater()

    def _leave_study(self) -> None:
        self._close_study()
        self.close_trial()

    def _remember(self, file: TrialFile) -> None:
        self.preferences.add_known_trial(file.path, file.document.contents.source.fingerprint)
        if not (self.visit and self.visit.holds(file.path)):
            self.preferences.add_recent(file.path, title_of_trial(file.document))

    def unless_exporting(self, leave: Callable[[], object]) -> None:
        if self.session and self.session.jobs.in_lane(EXPORT):
            ask(self, "An export is still running", "Leaving now stops it. The labels are saved.", "Leave", leave)
        else:
            leave()

    @property
    def _study_is_busy(self) -> bool:
        return self.visit is not None and any(map(self.visit.study.jobs.in_lane, (PROCESSING, EXPORT)))

    def unless_busy(self, leave: Callable[[], object]) -> None:
        """For leaving the study as well as the trial."""
        if self._study_is_busy:
            ask(self, "The study is still at work", "Leaving now stops that. Finished trials are kept.", "Leave", leave)
        else:
            self.unless_exporting(leave)

    def show_trial(self, opened: Opened, frame: int | None = None) -> Session:
        self.close_trial()
        opened.file.operator = self.preferences.text("operator") or opened.file.operator
        session = Session(opened.file, opened.video, self)
        workspace = self.workspace = Workspace(
            session, self.commands, self.preferences, in_study=self.visit is not None
        )
        session.setParent(workspace)
        session.failed.connect(self._report)
        session.changed.connect(self._refresh)
        session.video_changed.connect(self._refresh)
        self._pages.addWidget(workspace)
        self._pages.setCurrentWidget(workspace)
        workspace.video.setFocus()
        session.go_to(session.frame if frame is None else frame)
        self.status.follow(session)
        self._remember(opened.file)
        if not is_synthetic(session.document):
            self.preferences.set("folder", str((opened.video or opened.file.path).absolute().parent))
        self._refresh()
        if opened.notice:
            self.status.tell(opened.notice)
        if self.visit:
            self.visit.arrived(session)
        return session

    def _refresh(self) -> None:
        handlers: dict[str, Callable[[], object]] = {
            **file_commands.handlers(self),
            "demo": partial(self.unless_exporting, self.open_demo),
            "quit": partial(self.unless_busy, self.close),
            "keys": partial(show_keys, self),
            "about": partial(Message, self, f"MarkerTrack {__version__}", _ABOUT),
            **{f"theme_{name}": partial(self._choose_theme, name) for name in _THEMES},
        }
        shown = ""
        if workspace := self.workspace:
            handlers |= {"copy_trial": self._copy_trial, **workspace.handlers()}
            handlers["close"] = partial(self.unless_exporting, self.close_trial)
            onward = self.visit and self.visit.onward_from(workspace.session)
            if onward:
                handlers["review_next"] = onward
            workspace.review.offer_next_trial(bool(onward))
            workspace.title_actions()
            shown = title_of_trial(workspace.session.document)
        elif self.visit:
            handlers |= {"close": partial(self.unless_busy, self._leave_study), **self.visit.view.handlers()}
            shown = self.visit.study.folder.name
        self.commands.handle_with(handlers)
        self.setWindowTitle(" – ".join(filter(None, (shown, "MarkerTrack"))).replace("[*]", "[*][*]"))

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
                    self.show_trial(open_copy(file, session.cameras[0].video), session.cameras[0].frame)

        if self.session:
            start = Path.home() / f"{Path(self.session.file.document.contents.source.name).stem}.mtrk"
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
            elif event.type() == QEvent.Type.KeyPress and typed and self.visit:
                self.visit.view.table.setFocus()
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
        if event.spontaneous() and (self._study_is_busy or (self.session and self.session.jobs.in_lane(EXPORT))):
            self.unless_busy(self.close)
            event.ignore()
            return
        self.preferences.set("geometry", self.saveGeometry())
        self.jobs.close()
        self._leave_study()
