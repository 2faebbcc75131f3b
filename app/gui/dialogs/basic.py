"""The common frame of a dialog, messages, and choosing files."""

import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QPlainTextEdit, QPushButton, QWidget

from app.gui.models.wording import shown
from app.gui.widgets.controls import Part, button, column, label
from markertrack.errors import InputError

Offer = tuple[str, Callable[[], object]]


class Dialog(QDialog):
    cancelled = Signal()  # left with no answer at all

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.buttons = QDialogButtonBox()
        self.ok = button("", self.accept, primary=True)
        self.rejected.connect(self.cancelled)

    def present(self, *parts: Part, ok: str, cancel: str = "Cancel", width: int = 440) -> None:
        self.ok.setText(ok)
        self.buttons.addButton(self.ok, QDialogButtonBox.ButtonRole.AcceptRole)
        self.ok.setDefault(True)
        if cancel:
            self.buttons.addButton(button(cancel, self.reject), QDialogButtonBox.ButtonRole.RejectRole)
        self.setLayout(column(label(self.windowTitle(), "headline"), *parts, self.buttons, margin=18, spacing=12))
        self.setMinimumWidth(width)
        self._fit(width)
        self.open()

    def _fit(self, width: int, least_height: int = 0) -> None:
        height = self.heightForWidth(width) if self.hasHeightForWidth() else self.sizeHint().height()
        self.resize(width, max(height, least_height))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:  # Qt does not make room for wrapped text that has grown
            self._fit(self.width(), self.height())
        return super().event(event)

    def offer(self, text: str, act: Callable[[], object]) -> QPushButton:
        """Another way out of the dialog."""

        def leave() -> None:
            self.rejected.disconnect(self.cancelled)
            self.reject()
            act()

        offered = button(text, leave)
        self.buttons.addButton(offered, QDialogButtonBox.ButtonRole.ActionRole)
        return offered


class Message(Dialog):
    def __init__(self, parent: QWidget, title: str, text: str, offer: Offer | None = None, details: str = "") -> None:
        super().__init__(parent, title)
        self.text = shown(text)
        words = label(_breakable(self.text), wrap=True)
        words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        if offer:
            self.offer(*offer)
        more = [QPlainTextEdit(details, readOnly=True)] if details else []
        self.present(words, *more, ok="OK", cancel="", width=480)
        self.ok.setFocus()


def report(parent: QWidget, error: BaseException, title: str = "That could not be done") -> None:
    if any(message.text == shown(error) for message in parent.window().findChildren(Message) if message.isVisible()):
        return
    if isinstance(error, InputError):
        Message(parent, title, shown(error))
    elif not any(message.isVisible() for message in parent.window().findChildren(Message)):
        text = "MarkerTrack met a fault of its own. Every edit so far is saved. Please report it with these details."
        Message(parent, "Something went wrong", text, details="".join(traceback.format_exception(error)))


def ask(parent: QWidget, title: str, text: str, ok: str, act: Callable[[], object]) -> None:
    dialog = Dialog(parent, title)
    dialog.accepted.connect(act)
    dialog.present(label(text, wrap=True), ok=ok)


def choose_files(
    parent: QWidget,
    title: str,
    start: Path,
    act: Callable[[list[Path]], object],
    *,
    mode: Literal["one", "many", "new", "folder"] = "one",
    kind: str = "",
    suffixes: Sequence[str] = (),
) -> None:
    """For a new file, `start` is the suggested path."""
    dialog = QFileDialog(parent.window(), title, str(start.parent if mode == "new" else start))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    modes = QFileDialog.FileMode
    dialog.setFileMode(
        {"one": modes.ExistingFile, "many": modes.ExistingFiles, "new": modes.AnyFile, "folder": modes.Directory}[mode]
    )
    if suffixes:
        dialog.setNameFilters([f"{kind} ({' '.join(f'*{suffix}' for suffix in suffixes)})", "All files (*)"])
        dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    if mode == "new":
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(start.suffix)
        dialog.selectFile(start.name)
    dialog.accepted.connect(lambda: act([Path(name) for name in dialog.selectedFiles()]))
    dialog.open()


def _breakable(text: str) -> str:
    """Let a long Windows path wrap at its backslashes, as others do at their slashes."""
    return text.replace("\\", "\\\u200b")
