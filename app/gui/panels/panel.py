"""What the tabs share."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from app.gui.models.session import Session
from app.gui.widgets.controls import Part, column, frame


class Panel(QScrollArea):
    """A hidden panel does no work: it catches up when it is shown."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        session.changed.connect(self.refresh_if_shown)

    def hold(self, *parts: Part, growing: QWidget | None = None) -> None:
        layout = column(*parts, margin=12)
        if growing:
            layout.setStretchFactor(growing, 1)
        self.setWidget(frame(layout, "page"))

    def refresh(self) -> None:
        raise NotImplementedError

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()
