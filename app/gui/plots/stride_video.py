"""One stride of a trial's video, held at a point of the cycle, to be set beside another trial's."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.gui.frames.pictures import Look, Picture, Pictures
from app.gui.plots.cycles import Cycles
from app.gui.shell import theme
from app.gui.video import overlay
from app.gui.video.viewport import MOST_ZOOM, Viewport
from app.gui.widgets import drawing

_ROOM_ROUND_MARKERS = 1.4  # the head lies above the highest, and the other leg swings beyond them
_MARKER_RADIUS_PX = 4


class StrideVideo(QWidget):
    """With no video it shows the markers alone."""

    _decoded = Signal()
    _undecodable = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.cycles: Cycles | None = None
        self.place = 0  # among the leg's strides
        self.frame = 0
        self.painted_frame: int | None = None
        self._video: Path | None = None
        self._pictures: Pictures | None = None
        self._picture: Picture | None = None
        self._viewport = Viewport(0, 0, 16, 9)
        self._decoded.connect(self._take_picture, Qt.ConnectionType.QueuedConnection)
        self._undecodable.connect(self._lose, Qt.ConnectionType.QueuedConnection)
        self.setMinimumSize(160, 110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_stride(self, cycles: Cycles, place: int, video: Path | None) -> None:
        leg = cycles.measures.document
        if video != self._video:
            self.close_video()
        if video and not self._pictures:
            failed = partial(self._undecodable.emit, video)
            self._pictures = Pictures(video, len(leg.clock.time_s), self._decoded.emit, failed, leg.contents.source)
            self._pictures.spare_the_processor = True  # no small copy of the whole video is needed here
        self.cycles, self.place, self._video = cycles, place, video
        self.setAccessibleName(f"Video of {cycles.name}")
        self._aim()

    def go_to(self, cycle_pct: float) -> None:
        if self.cycles:
            leg = self.cycles.measures.document
            stride = leg.strides[self.place]
            self.frame = leg.clock.nearest_frame(stride.start_s + cycle_pct / 100 * (stride.end_s - stride.start_s))
            if self._pictures:
                self._pictures.look_at(self.frame)
            self._take_picture()

    @property
    def is_ready(self) -> bool:
        return self.painted_frame == self.frame

    def close_video(self) -> None:
        if self._pictures:
            self._pictures.close()
        self._pictures = self._picture = self.painted_frame = None

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._aim()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.STAGE))
            if self.cycles is None:
                return
            if self._pictures and not self._picture:
                drawing.text(painter, QRectF(self.rect()), "Opening the video…", theme.DARK.muted, drawing.CENTRE)
                return
            leg, frame = self.cycles.measures.document, self._picture.frame if self._picture else self.frame
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            if self._picture:
                painter.drawImage(QRectF(*self._viewport.box), drawing.image_of(self._picture.bgra))
            overlay.draw_skeleton(painter, overlay.points_at(leg.tracks, frame, self._viewport), _MARKER_RADIUS_PX)
            painter.setFont(drawing.scaled_font(self.font(), 0.9))
            words = f"Stride {leg.strides[self.place].number}, {leg.clock.time_s[frame]:.2f} s"
            if not self._picture:
                words += ". The video cannot be found or read" if leg.contents.source.kind == "video" else ". No video"
            drawing.pill(painter, QPointF(6, 16), words, overlay.WHITE, overlay.SHADE)
        self.painted_frame = frame
        if self._pictures and frame == self.frame:
            QTimer.singleShot(0, self, self._pictures.painted)

    def _aim(self) -> None:
        """At all that the markers do in the stride."""
        if self.cycles is None:
            return
        leg = self.cycles.measures.document
        stride, view = leg.strides[self.place], Viewport.of(leg.contents.source, leg.tracks)
        view.screen_width, view.screen_height = self.width(), self.height()
        xy_px = leg.tracks.xy_px[slice(*leg.clock.frames_between(stride.start_s, stride.end_s))].reshape(-1, 2)
        if len(xy_px := xy_px[np.isfinite(xy_px).all(axis=1)]):
            size_px = _ROOM_ROUND_MARKERS * np.maximum(np.ptp(xy_px, axis=0), 1e-9)
            view.zoom = float(np.clip(min((self.width(), self.height()) / size_px) / view.scale, 1, MOST_ZOOM))
            x, y = view.to_screen(*((xy_px.min(axis=0) + xy_px.max(axis=0)) / 2).tolist())
            view.pan(self.width() / 2 - x, self.height() / 2 - y)
        self._viewport = view
        if self._pictures:
            self._pictures.set_look(Look(max(round(view.box[2] * self.devicePixelRatioF()), 16)))
        self.update()

    def _take_picture(self) -> None:
        self._picture = (self._pictures and self._pictures.picture()) or self._picture
        self.update()

    def _lose(self, video: Path, message: str) -> None:
        if video == self._video:
            self.close_video()
            self.update()
