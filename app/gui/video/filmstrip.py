"""The foot, enlarged, in the frames round the selected event. A click only looks; a button then moves the event."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from app.gui.frames.pictures import Box
from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.models.wording import title_of
from app.gui.shell import theme
from app.gui.video.overlay import SHADE, WHITE
from app.gui.video.viewport import Viewport
from app.gui.widgets import drawing
from markertrack.base.arrays import Bytes
from markertrack.base.tracks import Tracks
from markertrack.gait.model import Event
from markertrack.results.colors import EVENT_COLORS

REACH = 3
_GAP = 5
_REST_MS = 120
_LEFT_BEHIND_S = 0.25
_FOOT = ("ankle", "heel", "toe")
_WIDTH_IN_SHANKS = 1.05


class Filmstrip(QWidget):
    """With no event selected, or once the playhead has left it, it shows the frames round the playhead."""

    def __init__(self, session: Session, viewport: Callable[[], Viewport]) -> None:
        super().__init__()
        self._session, self._active_viewport = session, viewport
        self.centre = 0
        self._event: Event | None = None  # the one in the middle
        self._hovered: int | None = None
        self._looked_at: int | None = None
        self._shank_of, self._shank_px = session.tracks, shank_px_of(session.tracks, viewport())
        self._box: Box = (0, 0, 0, 0)
        self._camera = session.camera
        self._crops: dict[int, Bytes] = {}  # by frame
        self._resting = QTimer(self, interval=_REST_MS, singleShot=True)
        self._resting.timeout.connect(self._aim)
        self.setAccessibleName("Filmstrip")
        self.setMinimumHeight(70)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        for signal in (session.selected, session.changed, session.video_changed):
            signal.connect(self._aim)
        session.moved.connect(self._follow)
        session.pictures_ready.connect(self._collect)

    @property
    def _viewport(self) -> Viewport:
        return self._active_viewport()

    @property
    def move_button(self) -> QRectF | None:
        """On the frame that is being looked at, if the event is in another."""
        offset = self._session.frame - self.centre
        if self._event is None or self._session.playing or not 0 < abs(offset) <= REACH:
            return None
        cell, height = self.cell(offset), self.fontMetrics().height() + 8
        return QRectF(cell.left() + 4, cell.bottom() - height - 4, cell.width() - 8, height)

    def cell(self, offset: int) -> QRectF:
        width = (self.width() - _GAP) / (2 * REACH + 1)
        return QRectF(_GAP + (offset + REACH) * width, _GAP, width - _GAP, self.height() - 2 * _GAP)

    def _follow(self) -> None:
        offset = self._session.frame - self.centre
        if (looked_at := offset if self._event and abs(offset) <= REACH else None) != self._looked_at:
            self._looked_at = looked_at
            self.update()
        if not self._session.playing and (self._event is None or self._near_event() is None):
            self._resting.start()  # once the playhead rests, so that stepping and scrubbing cost nothing here

    def _near_event(self) -> Event | None:
        session, event = self._session, self._session.selected_event
        reach_s = max(_LEFT_BEHIND_S, (REACH + 1) * session.document.clock.period_s)
        return event if event and abs(event.time_s - session.time_s) <= reach_s else None

    def _aim(self) -> None:
        session, event = self._session, self._near_event()
        self._event = event
        self._looked_at = None
        centre = session.document.clock.nearest_frame(event.time_s) if event else session.frame
        aspect = max(self.cell(0).width(), 1) / max(self.cell(0).height(), 1)
        if self._shank_of is not session.tracks:
            self._shank_of, self._shank_px = session.tracks, shank_px_of(session.tracks, self._viewport)
        box = foot_box(session.tracks, centre, session.document.proposal.facing, self._shank_px, self._viewport, aspect)
        if (centre, box, session.camera) != (self.centre, self._box, self._camera):
            self.centre, self._box, self._camera, self._crops = centre, box, session.camera, {}
        if session.pictures:
            frames = (centre + offset for offset in range(-REACH, REACH + 1))
            session.pictures.want_crops(tuple(frame for frame in frames if 0 <= frame < session.frame_count), box)
        self._collect()
        self.update()

    def _collect(self) -> None:
        pictures = self._session.pictures
        for frame in range(self.centre - REACH, self.centre + REACH + 1) if pictures else ():
            if pictures and frame not in self._crops and (crop := pictures.crop(frame)) is not None:
                self._crops[frame] = crop
                self.update(self.cell(frame - self.centre).toAlignedRect())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._aim()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.STAGE))
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.setFont(drawing.scaled_font(self.font(), 0.9))
            for offset in range(-REACH, REACH + 1):
                if not 0 <= self.centre + offset < self._session.frame_count:
                    painter.fillRect(self.cell(offset), QColor(theme.DARK.window))
                elif event.rect().intersects(self.cell(offset).toAlignedRect()):
                    self._draw_cell(painter, offset)

    def _draw_cell(self, painter: QPainter, offset: int) -> None:
        cell, event = self.cell(offset), self._event
        crop = self._crops.get(self.centre + offset)
        if crop is None or not crop.size:
            painter.fillRect(cell, QColor(theme.DARK.surface))
        else:
            painter.drawImage(cell, drawing.image_of(crop))
        words, ink, fill = f"{offset:+d}".replace("-", "−"), WHITE, SHADE
        if event is None:
            words = f"Frame {self.centre:,}" if offset == 0 else words
        elif offset == 0:
            background = EVENT_COLORS.get(event.kind, WHITE)
            words, ink, fill = title_of(event.kind), theme.ink_on(background), QColor(background)
        button = self.move_button if self.centre + offset == self._session.frame else None
        if button:
            drawing.rounded(painter, button, theme.DARK.accent, 5)
            title = (
                "Move it here (M)"
                if button.width() > painter.fontMetrics().horizontalAdvance("Move it here (M) ")
                else "Move"
            )
            drawing.text(painter, button, title, theme.DARK.on_accent, drawing.CENTRE)
        if button or offset in (0, self._hovered):
            painter.setPen(drawing.pen(fill if event and offset == 0 else WHITE, 2.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(cell.adjusted(1, 1, -1, -1))
        words = painter.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, int(cell.width()) - 20)
        drawing.pill(painter, cell.topLeft() + QPointF(3, 13), words, ink, fill)

    def _offset_at(self, at: QPointF) -> int | None:
        offset = next((offset for offset in range(-REACH, REACH + 1) if self.cell(offset).contains(at)), None)
        return offset if offset is not None and 0 <= self.centre + offset < self._session.frame_count else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (hovered := self._offset_at(event.position())) != self._hovered:
            self._hovered = hovered
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        session, offset = self._session, self._offset_at(event.position())
        if offset is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if (button := self.move_button) and button.contains(event.position()):
            editing.move_to_playhead(session)
        else:
            session.go_to(self.centre + offset)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The button may have appeared under the pointer, and a double click must not press it."""


def foot_box(tracks: Tracks, frame: int, facing: str, shank_px: float, viewport: Viewport, aspect: float) -> Box:
    """One box for all the frames, so that the foot's movement shows. With no foot to go by, low in the picture."""
    width_px, height_px = viewport.width_px, viewport.height_px
    near = tracks.xy_px[max(frame - REACH, 0) : frame + REACH + 1]
    foot = near[:, _columns(tracks, *_FOOT)].reshape(-1, 2)
    foot = foot[np.isfinite(foot).all(axis=1)]
    if len(foot):
        if "toe" not in tracks.markers:
            foot = np.vstack([foot, foot + shank_px * np.array([0.5 if facing == "right" else -0.5, 0.2])])
        size_px = np.ptp(foot, axis=0) + shank_px * 0.42
        width = max(_WIDTH_IN_SHANKS * shank_px, size_px[0], size_px[1] * aspect)
        x, y = (foot.min(axis=0) + foot.max(axis=0)) / 2 + (0, 0.04 * shank_px)
    elif viewport.zoom > 1:
        x, y = viewport.to_picture(viewport.screen_width / 2, viewport.screen_height / 2)
        width = min(viewport.screen_width, viewport.screen_height * aspect) / viewport.scale
    else:
        x, y, width = width_px / 2, height_px, 0.55 * height_px * aspect
    width = min(max(width, 16), width_px, height_px * aspect)
    height = width / aspect
    left, top = min(max(x - width / 2, 0), width_px - width), min(max(y - height / 2, 0), height_px - height)
    return max(int(left), 0), max(int(top), 0), int(left + width), int(top + height)


def shank_px_of(tracks: Tracks, viewport: Viewport) -> float:
    ends_px = tracks.xy_px[:: len(tracks.xy_px) // 200 + 1, _columns(tracks, "knee", "ankle")]
    lengths_px = np.linalg.norm(np.diff(ends_px, axis=1), axis=2)
    return float(np.nanmedian(lengths_px)) if np.isfinite(lengths_px).any() else viewport.height_px / 5


def _columns(tracks: Tracks, *names: str) -> list[int]:
    return [column for column, name in enumerate(tracks.markers) if name in names]
