"""The video with its overlay: zoom, pan, and clicks and drags on markers."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QWidget

from app.gui.frames.pictures import Look, Picture
from app.gui.jobs import tracking_jobs
from app.gui.models.session import Session
from app.gui.models.tools import DrawRegion, Guide, PlaceMarker
from app.gui.shell import theme
from app.gui.video import overlay
from app.gui.video.viewport import Viewport
from app.gui.widgets import drawing
from markertrack import tracking
from markertrack.base.arrays import Bytes
from markertrack.base.tracks import Status

_GRAB_RADIUS = 12.0
_LEAST_DRAG = 3.0
_LEAST_REGION_PX = 32


class VideoView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session: Session = session
        self.viewport = Viewport.of(session.document.contents.source, session.tracks)
        self.picture: Picture | None = None
        self.painted_frame: int | None = None
        self._pressed: QPointF | None = None
        self._pointer = QPointF()
        self._held: tuple[str, int, QPointF] | None = None  # marker, frame, its centre from the pointer
        self._hovered: str | None = None
        self._dragging = False
        self.setAccessibleName("Video")
        self.setMinimumSize(320, 160)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        session.moved.connect(self._take_picture)
        session.pictures_ready.connect(self._take_picture)
        session.changed.connect(self.update)
        session.tool_changed.connect(self._choose_cursor)
        session.display_changed.connect(self._ask_for_pictures)
        session.video_changed.connect(self._ask_for_pictures)

    @property
    def frame(self) -> int | None:
        """The frame on show, which can lag the playhead. All that is drawn or clicked belongs to this one."""
        if self._session.pictures is None:
            return self._session.frame
        return self.picture.frame if self.picture and self.picture.frame < self._session.frame_count else None

    @property
    def _aims(self) -> bool:
        """The pointer is about to say where a marker is."""
        return self._held is not None or isinstance(self._session.tool, Guide | PlaceMarker)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        about = QRectF(self.rect()).center() if about is None else about
        self.viewport.zoom_by(factor, about.x(), about.y())
        self._ask_for_pictures()

    def fit(self) -> None:
        self.zoom_by(0.0)

    def _take_picture(self) -> None:
        pictures = self._session.pictures
        if pictures is None:
            self.picture = None
        elif (ready := pictures.picture()) is None or ready is self.picture:
            return
        else:
            before, self.picture = self.frame, ready
            if before is not None and self.frame is not None and self._pressed is None:
                self.viewport.follow(*self._session.tracks.xy_px[[before, self.frame], :, 0])
        self.update()

    def _ask_for_pictures(self) -> None:
        session = self._session
        if session.pictures:
            marker, retouch = session.display.masked_marker, None
            profile = marker and (session.display.profile or tracking_jobs.learned_profile(session.document))
            if marker and profile:
                retouch = partial(_masked, profile, marker)
            width = math.inf if self._aims else self.viewport.box[2] * self.devicePixelRatioF()
            session.pictures.set_look(Look(max(round(min(width, self.viewport.width_px)), 16), retouch))
        self._take_picture()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.viewport.screen_width, self.viewport.screen_height = self.width(), self.height()
        self.viewport.pan(0, 0)
        self._ask_for_pictures()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.STAGE))
            if self.picture and self._session.pictures:
                self._draw_picture(painter, self.picture)
            elif self._session.pictures or not self._session.tracks.markers:
                words = "Opening the video…" if self._session.pictures else "No video"
                drawing.text(painter, QRectF(self.rect()), words, theme.DARK.muted, drawing.CENTRE)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.frame is not None:
                self._draw_overlay(painter, self.frame)
            if self.picture and self._aims and self.underMouse():
                at = self._pointer + self._held[2] if self._held else self._pointer
                image = drawing.image_of(self.picture.bgra)
                overlay.draw_loupe(painter, image, QRectF(*self.viewport.box), at, QRectF(self.rect()))
        self.painted_frame = self.frame
        if self._session.pictures and self.frame == self._session.frame:
            QTimer.singleShot(0, self, self._session.pictures.painted)  # after the other views too

    def _draw_picture(self, painter: QPainter, picture: Picture) -> None:
        box, image, ratio = QRectF(*self.viewport.box), drawing.image_of(picture.bgra), self.devicePixelRatioF()
        if abs(box.width() * ratio - image.width()) <= 0.5:
            box.setSize(image.size().toSizeF() / ratio)  # made to measure: a plain copy
        else:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(box, image)

    def _draw_overlay(self, painter: QPainter, frame: int) -> None:
        session, display = self._session, self._session.display
        self._draw_region(painter)
        if isinstance(session.tool, Guide):
            for click in session.tool.clicks:
                if click.frame == frame:
                    self._draw_named(painter, QPointF(*self.viewport.to_screen(click.x_px, click.y_px)), click.marker)
            return
        points = overlay.points_at(session.tracks, frame, self.viewport)
        if self._held and self._dragging and self._held[1] == frame:
            points[self._held[0]] = (self._pointer + self._held[2], Status.MANUAL)
        if display.trails:
            overlay.draw_trails(painter, session.tracks, frame, self.viewport)
        if display.angles and not display.masked_marker and not (self._held and self._dragging):
            proposal = session.document.proposal
            angles_deg = {joint: float(values[frame]) for joint, values in proposal.angles_deg.items()}
            overlay.draw_angles(painter, points, angles_deg, proposal.facing)
        if display.skeleton:
            overlay.draw_skeleton(painter, points, min(max(self.viewport.box[3] / 70, 5.0), 16.0))
            overlay.draw_unseen(painter, session.tracks, frame, QPointF(12, self.height() - 22))
            if self._hovered in points and not self._dragging:
                hint = f"{self._hovered.capitalize()}: drag to correct"
                drawing.pill(painter, points[self._hovered][0] + QPointF(14, 22), hint, overlay.WHITE, overlay.SHADE)
        if display.masked_marker:
            words = f"Yellow: all that has the {display.masked_marker} marker's colour"
            drawing.pill(painter, QPointF(12, 52), words, overlay.WHITE, overlay.SHADE)
        elif not session.playing:
            overlay.draw_events(painter, session.labels, frame, QPointF(12, 52))
        painter.setFont(drawing.scaled_font(self.font(), 1.1, bold=True))
        overlay.draw_phase(painter, session.labels, float(session.document.clock.time_s[frame]), QPointF(12, 24))

    def _draw_named(self, painter: QPainter, at: QPointF, marker: str) -> None:
        overlay.draw_point(painter, at, Status.MANUAL)
        drawing.pill(painter, at + QPointF(14, 0), marker.capitalize(), overlay.WHITE, overlay.SHADE)

    def _draw_region(self, painter: QPainter) -> None:
        session = self._session
        if isinstance(session.tool, DrawRegion) and self._pressed is not None:
            box = QRectF(self._pressed, self._pointer).normalized()
        elif session.display.region and session.display.shows_region:
            x, y, width, height = session.display.region
            corners = (
                self.viewport.to_screen(x - 0.5, y - 0.5),
                self.viewport.to_screen(x + width - 0.5, y + height - 0.5),
            )
            box = QRectF(QPointF(*corners[0]), QPointF(*corners[1]))
        else:
            return
        outside = QPainterPath()
        outside.addRect(QRectF(self.rect()))
        outside.addRect(box)
        painter.fillPath(outside, theme.color(theme.STAGE, 0.55))
        painter.strokePath(outside, drawing.pen(overlay.WHITE, 1, Qt.PenStyle.DashLine))

    def _marker_at(self, at: QPointF) -> tuple[str, QPointF] | None:
        session = self._session
        if self.frame is None or session.tool or session.playing or not session.display.skeleton:
            return None
        points = overlay.points_at(session.tracks, self.frame, self.viewport)
        near = [(_length(point - at), name) for name, (point, _) in points.items()]
        distance, name = min(near, default=(math.inf, ""))
        return (name, points[name][0] - at) if distance <= _GRAB_RADIUS else None

    def _choose_cursor(self) -> None:
        if isinstance(self._session.tool, Guide | PlaceMarker | DrawRegion) or self._hovered:
            self.setCursor(Qt.CursorShape.CrossCursor)
        else:
            self.setCursor(Qt.CursorShape.OpenHandCursor if self.viewport.zoom > 1 else Qt.CursorShape.ArrowCursor)
        self._ask_for_pictures()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = self._pointer = event.position()
            found = self._marker_at(event.position())
            self._held = (found[0], self.frame, found[1]) if found and self.frame is not None else None
            self._ask_for_pictures()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            self._pointer = event.position()
            if self._aims:
                self.update()
            found = self._marker_at(event.position())
            if (hovered := found[0] if found else None) != self._hovered:
                self._hovered = hovered
                self._choose_cursor()
            return
        self._dragging |= _length(event.position() - self._pressed) >= _LEAST_DRAG
        if self._dragging:
            if not self._held and not isinstance(self._session.tool, DrawRegion):
                moved = event.position() - self._pointer
                self.viewport.pan(moved.x(), moved.y())
            self._pointer = event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._pressed is None:
            return
        pressed, held, dragged = self._pressed, self._held, self._dragging
        self._pressed, self._held, self._dragging = None, None, False
        if held and dragged:
            xy_px = self.viewport.clamped(*self._in_picture(event.position() + held[2]))
            tracking_jobs.correct_marker(self._session, held[0], held[1], xy_px)
        elif isinstance(self._session.tool, DrawRegion):
            self._set_region(pressed, event.position())
        elif self.viewport.zoom == 1 or not dragged:
            self._click(*self._in_picture(event.position()))
        self._choose_cursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._session.tool is None:
            self.fit()
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.25 ** (event.angleDelta().y() / 120), event.position())
        self._choose_cursor()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        session, frame, xy_px = self._session, self.frame, self._in_picture(QPointF(event.pos()))
        if frame is None or session.tool:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        correct = partial(tracking_jobs.correct_marker, session)
        if found := self._marker_at(QPointF(event.pos())):
            menu.addAction(f"The {found[0]} marker cannot be seen here", partial(correct, found[0], frame, None))
        elif self.viewport.holds(*xy_px):
            for marker in session.tracks.markers:
                menu.addAction(f"The {marker} marker is here", partial(correct, marker, frame, xy_px))
        menu.addSeparator()
        menu.addAction("Fit the picture", self.fit)
        menu.popup(event.globalPos())

    def _in_picture(self, at: QPointF) -> tuple[float, float]:
        return self.viewport.to_picture(at.x(), at.y())

    def _click(self, x_px: float, y_px: float) -> None:
        session, tool, frame = self._session, self._session.tool, self.frame
        if frame is None or not self.viewport.holds(x_px, y_px):
            return
        if isinstance(tool, Guide) and tool.marker:
            tracking_jobs.answer_guide(session, tool, tracking.Click(tool.marker, x_px, y_px, frame))
        elif isinstance(tool, PlaceMarker):
            session.use_tool(None)
            tracking_jobs.correct_marker(session, tool.marker, frame, (x_px, y_px))

    def _set_region(self, *corners: QPointF) -> None:
        corners_px = np.rint([self.viewport.clamped(*self._in_picture(corner)) for corner in corners]).astype(int)
        size_px = np.ptp(corners_px, axis=0) + 1
        if size_px.min() >= _LEAST_REGION_PX:
            self._session.use_tool(None)
            self._session.change_display(region=(*corners_px.min(axis=0).tolist(), *size_px.tolist()))


def _length(vector: QPointF) -> float:
    return math.hypot(vector.x(), vector.y())


def _masked(profile: tracking.Profile, marker: str, rgb: Bytes) -> Bytes:
    """What passes as the marker's colour is bright, and all else is dim."""
    shown = rgb // 4
    shown[tracking.color_mask(rgb, profile, marker)] = (255, 240, 60)
    return shown
