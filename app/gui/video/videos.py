"""A view for each of the trial's cameras, side by side."""

from PySide6.QtWidgets import QWidget

from app.gui.models.session import Session
from app.gui.video.view import VideoView
from app.gui.widgets.controls import row


class Videos(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.views: list[VideoView] = []
        self._row = row(spacing=1)
        self.setLayout(self._row)
        session.video_changed.connect(self._follow_cameras)
        self._follow_cameras()

    @property
    def active(self) -> VideoView:
        self._follow_cameras()
        return self.views[self._session.camera.is_second]

    def _follow_cameras(self) -> None:
        cameras = self._session.cameras
        if self.views and self.views[-1].camera not in cameras:
            gone = self.views.pop()
            gone.hide()
            gone.deleteLater()
        for camera in cameras[len(self.views) :]:
            self.views.append(VideoView(self._session, camera))
            self._row.addWidget(self.views[-1], 1)
