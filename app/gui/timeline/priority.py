"""After a jump the picture is painted before the timeline, whose new page takes longer to draw."""

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from app.gui.models.session import Session

_LONGEST_WAIT_MS = 30


class PictureFirst(QObject):
    def __init__(self, session: Session, timeline: QWidget) -> None:
        super().__init__(timeline)
        self._session, self._timeline = session, timeline
        self._waiting = QTimer(self, singleShot=True)
        self._waiting.timeout.connect(self._release)
        session.scrolled.connect(self._hold)
        session.picture_painted.connect(self._end_the_wait)

    def _hold(self) -> None:
        pictures = self._session.pictures
        if pictures and not (self._session.playing or self._waiting.isActive() or pictures.picture()):
            self._timeline.setUpdatesEnabled(False)
            self._waiting.start(_LONGEST_WAIT_MS)

    def _end_the_wait(self) -> None:
        if self._waiting.isActive():
            self._waiting.start(0)  # once the picture has reached the screen

    def _release(self) -> None:
        self._timeline.setUpdatesEnabled(True)
