"""A person at the window. Input goes to the top-level window, so Qt decides which widget, if any, receives it."""

import csv
import warnings

from PySide6.QtCore import QDeadlineTimer, QEvent, QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLineEdit, QScrollArea

from app.gui.dialogs.basic import Message
from app.gui.shell.main_window import MainWindow
from markertrack.trial import TrialFile

LEFT, RIGHT, PLAIN = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.KeyboardModifier.NoModifier
_PATIENCE_MS = 180_000


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wait(until):
    """Gives what `until` gave. Unlike QTest's waiting, this leaves Python's other threads free to run."""
    deadline, waker = QDeadlineTimer(_PATIENCE_MS), QTimer(interval=10)
    waker.start()
    while True:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if outcome := until():
            return outcome
        assert not deadline.hasExpired(), "the window never got there"
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


class User:
    def __init__(self):
        self.window = MainWindow()
        self.window.resize(1366, 740)
        self.window.show()

    def __getattr__(self, name):
        """The workspace's parts: session, video, timeline, review and so on."""
        return getattr(self.window.workspace, name)

    @property
    def document(self):
        return self.session.document

    @property
    def study(self):
        return self.window.visit.view

    @property
    def on_disk(self):
        return TrialFile(self.session.file.path).document

    @property
    def notice(self):
        return self.window.status.notice.text()

    @property
    def dialogs(self):
        return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]

    def settle(self):
        """Until no work is left and the playhead's frame is on the screen."""

        def is_still():
            session = self.window.session
            if self.window.jobs.running or session is None:
                return not self.window.jobs.running and not (self.window.visit and self.study.study.jobs.running)
            is_shown = all(view.painted_frame == view.camera.frame for view in self.videos.views)
            return not session.jobs.running and (session.playing or is_shown)

        wait(is_still)

    def drop(self, *paths, settle=True):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        for kind in (QDragEnterEvent, QDropEvent):
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # older Qts take only QPoint
                event = kind(QPoint(300, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
            QApplication.sendEvent(self.window.windowHandle(), event)
        if settle:
            self.settle()
        return self

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            front = self._front()
            QTest.keyClick(front.windowHandle(), combination.key(), combination.keyboardModifiers())
            QApplication.processEvents()

    def type(self, field, text):
        self._front()
        self.click(field)
        self.press("Ctrl+A", "Backspace")
        QTest.keyClicks(field, text)

    def click(self, widget, at=None, button=LEFT):
        if at is None:
            at = QPoint(8, widget.height() // 2) if isinstance(widget, QAbstractButton) else widget.rect().center()
        place = self._place(widget, at)
        QTest.mouseClick(widget.window().windowHandle(), button, PLAIN, place)
        QApplication.processEvents()

    def push(self, title):
        buttons = self._front().findChildren(QAbstractButton)
        (button,) = [each for each in buttons if each.isVisible() and each.text().startswith(title)]
        self.click(button)

    def drag(self, widget, start, end, modifier=PLAIN, meanwhile=lambda: None):
        first = self._place(widget, start)
        last, handle = first + QPointF(end - start).toPoint(), widget.window().windowHandle()
        QTest.mousePress(handle, LEFT, modifier, first)
        for share in (0.3, 0.7, 1.0):
            QTest.mouseEvent(QTest.MouseAction.MouseMove, handle, LEFT, modifier, first + (last - first) * share)
        meanwhile()
        QTest.mouseRelease(handle, LEFT, modifier, last)
        QApplication.processEvents()

    def scroll(self, widget, at, notches):
        turned, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(at, widget.mapToGlobal(at), QPoint(), turned, Qt.MouseButton.NoButton, PLAIN, phase, False)
        QApplication.sendEvent(widget, event)

    def choose(self, choice, title):
        self._front()  # a window that becomes active later would close the list
        self.click(choice)
        self.press(
            "Home", *["Down"] * [choice.itemText(n).startswith(title) for n in range(choice.count())].index(True)
        )
        self.press("Return")

    def pick(self, title):
        """From the menu that is open."""
        menu = wait(QApplication.activePopupWidget)
        (action,) = [action for action in menu.actions() if action.text().startswith(title)]
        assert action.isEnabled()
        menu.setActiveAction(action)
        self.press("Return")

    def menu(self, name, title):
        bar = self.window.menuBar()
        self.click(bar, bar.actionGeometry(next(a for a in bar.actions() if a.text() == f"&{name}")).center())
        self.pick(title)

    def tab(self, title):
        bar = self.tabs.tabBar()
        self.click(bar, bar.tabRect([bar.tabText(n) for n in range(bar.count())].index(title)).center())

    def dialog(self, kind=QDialog):
        return wait(lambda: next((each for each in reversed(self.dialogs) if isinstance(each, kind)), None))

    def give_file(self, path):
        self.type(self.dialog(QFileDialog).findChild(QLineEdit, "fileNameEdit"), str(path))
        while popup := QApplication.activePopupWidget():  # the list of completions
            popup.close()
        self.press("Return")
        self.settle()

    def read_message(self):
        message = self.dialog(Message)
        words = f"{message.windowTitle()}: {message.text}"
        self.press("Return")
        return words

    def on_timeline(self, time_s, kind="phases"):
        """Where that time lies in a row; of the plots, the last."""
        box = [row.box for row in self.timeline.laid_out() if row.kind == kind][-1]
        return QPointF(self.timeline.scale.x(time_s), box.top() + 9)

    def on_video(self, xy_px):
        return QPointF(*self.video.viewport.to_screen(*map(float, xy_px)))

    def go_to(self, frame):
        self.click(self.overview, QPointF(self.overview.scale.x(float(self.document.clock.time_s[frame])), 16))
        away = frame - self.session.frame
        self.press(*["Right" if away > 0 else "Left"] * abs(away))
        self.settle()

    def select(self, kind, number):
        event = [event for event in self.document.events if event.kind == kind][number]
        self.go_to(self.document.clock.nearest_frame(event.time_s))
        self.click(self.timeline, self.on_timeline(event.time_s))
        assert self.session.selection == event
        return event

    def export(self, title="Data set"):
        self.press("Ctrl+E")
        self.push(title)
        self.press("Return")
        assert (words := self.read_message()).startswith("Exported"), words
        return self.session.file.path.parent / "export"

    def _front(self):
        if popup := QApplication.activePopupWidget():
            return popup
        front = QApplication.activeModalWidget() if self.dialogs else self.window
        if not front.isActiveWindow():  # as a window manager would
            front.activateWindow()
            wait(front.isActiveWindow)
        return front

    def _place(self, widget, at):
        QApplication.processEvents()
        assert widget.isVisible() and widget.isEnabled()
        for area in widget.window().findChildren(QScrollArea):
            if area.isAncestorOf(widget):
                area.ensureWidgetVisible(widget)
        return widget.mapTo(widget.window(), QPointF(at).toPoint())
