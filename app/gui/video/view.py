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
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QWidget

from app.gui.frames.pictures import Look, Picture
from app.gui.jobs import tracking_jobs
from app.gui.models.cameras import Camera
from app.gui.models.session import Session
from app.gui.models.tools import DrawRegion, Guide, PlaceMarker, PlacePlane, Tool
from app.gui.shell import theme
from app.gui.video import overlay, scene
from app.gui.video.viewport import Viewport
from app.gui.widgets import drawing
from markertrack import tracking
from markertrack.base.arrays import Bytes

_GRAB_RADIUS = 12.0
_LEAST_DRAG = 3.0
_LEAST_REGION_PX = 32
_OVERDUE_MS = 150


class VideoView(QWidget):
    def __init__(self, session: Session, camera: Camera) -> None:
        super().__init__()
        self._session: Session = session
        self.camera = camera
        self.viewport = Viewport.of(
            camera.contents.source, camera.tracks, *(leg.document.tracks for leg in [camera.behind] if leg)
        )
        self.picture: Picture | None = None
        self.stand_in: Picture | None = None  # of another frame: it is veiled, and nothing is drawn or clicked on it
        self.painted_frame: int | None = None
        self.painted_stand_in: Picture | None = None
        self._overdue = QTimer(self, interval=_OVERDUE_MS, singleShot=True)
        self._overdue.timeout.connect(self._veil)
        self._pressed: QPointF | None = None
        self._pointer = QPointF()
        self._held: tuple[str, int, QPointF] | None = None  # marker, frame, its centre from the pointer
        self._corner: int | None = None  # of the plane, while it is dragged
        self._hovered: str | None = None
        self._dragging = False
        self.setAccessibleName("Second video" if camera.is_second else "Video")
        self.setMinimumSize(200, 120)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        session.moved.connect(self._take_picture)
        session.moved.connect(self._name_the_frame)
        session.pictures_ready.connect(self._take_picture)
        session.changed.connect(self._take_picture)
        session.changed.connect(self.update)
        session.tool_changed.connect(self._choose_cursor)
        session.display_changed.connect(self._ask_for_pictures)
        session.video_changed.connect(self._ask_for_pictures)

    @property
    def frame(self) -> int | None:
        """The frame on show, which can lag the playhead. All that is drawn or clicked belongs to this one."""
        if self.camera.pictures is None:
            return self.camera.frame
        picture = None if self.stand_in else self.picture
        return picture.frame if picture and picture.frame < self.camera.frame_count else None

    @property
    def _tool(self) -> Tool | None:
        """The session's, if it is meant for this camera."""
        tool = self._session.tool
        is_second = tool.second_camera if isinstance(tool, Guide) else self._session.camera.is_second
        return tool if is_second == self.camera.is_second else None

    @property
    def _aims(self) -> bool:
        """The pointer is about to say where a marker is."""
        return self._held is not None or isinstance(self._tool, Guide | PlaceMarker | PlacePlane)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        about = QRectF(self.rect()).center() if about is None else about
        self.viewport.zoom_by(factor, about.x(), about.y())
        self._ask_for_pictures()

    def fit(self) -> None:
        self.zoom_by(0.0)

    def _take_picture(self) -> None:
        pictures, shown = self.camera.pictures, (self.picture, self.stand_in)
        if pictures is None:
            self.picture = self.stand_in = None
        elif ready := pictures.picture():
            self._overdue.stop()
            self.picture, self.stand_in = ready, None
            frames = [picture.frame for picture in (shown[0], ready) if picture]
            if ready is not shown[0] and shown[0] and max(frames) < self.camera.frame_count and self._pressed is None:
                self.viewport.follow(*self.camera.tracks.xy_px[frames, :, 0])
        else:
            self.stand_in = pictures.stand_in() or self.stand_in
            if not self._overdue.isActive():
                self._overdue.start()
        if pictures is None or self.picture is not shown[0] or self.stand_in is not shown[1]:
            self.update()

    def _name_the_frame(self) -> None:
        if self.stand_in:
            self.update()

    def _veil(self) -> None:
        """The playhead has left the picture behind, which could be taken for its frame."""
        if self.stand_in is None and not self._session.playing:
            self.stand_in = self.picture
            self.update()

    def _ask_for_pictures(self) -> None:
        session, camera = self._session, self.camera
        if camera.pictures:
            marker, retouch = camera is session.camera and session.display.masked_marker, None
            profile = marker and (session.display.profile or tracking_jobs.learned_profile(camera.contents))
            if marker and profile:
                retouch = partial(_masked, profile, marker)
            width = math.inf if self._aims else self.viewport.box[2] * self.devicePixelRatioF()
            camera.pictures.set_look(Look(max(round(min(width, self.viewport.width_px)), 16), retouch))
        self._take_picture()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.viewport.screen_width, self.viewport.screen_height = self.width(), self.height()
        self.viewport.pan(0, 0)
        self._ask_for_pictures()

    def paintEvent(self, event: QPaintEvent) -> None:
        camera = self.camera
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.STAGE))
            if (picture := self.stand_in or self.picture) and camera.pictures:
                self._draw_picture(painter, picture)
            elif camera.pictures or not camera.tracks.markers:
                words = "Opening the video…" if camera.pictures else "No video"
                drawing.text(painter, QRectF(self.rect()), words, theme.DARK.muted, drawing.CENTRE)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.stand_in:
                scene.draw_veil(painter, QRectF(self.rect()), camera.frame)
            elif self.frame is not None:
                self._draw_overlay(painter, self.frame)
            if self.picture and not self.stand_in and self._aims and self.underMouse():
                at = self._pointer + self._held[2] if self._held else self._pointer
                image = drawing.image_of(self.picture.bgra)
                overlay.draw_loupe(painter, image, QRectF(*self.viewport.box), at, QRectF(self.rect()))
        self.painted_frame, self.painted_stand_in = self.frame, self.stand_in
        if camera.pictures and (self.frame == camera.frame or self.stand_in):
            QTimer.singleShot(0, self, camera.pictures.painted)  # after the other views too
            self._session.picture_painted.emit()

    def _draw_picture(self, painter: QPainter, picture: Picture) -> None:
        box, image, ratio = QRectF(*self.viewport.box), drawing.image_of(picture.bgra), self.devicePixelRatioF()
        if abs(box.width() * ratio - image.width()) <= 0.5:
            box.setSize(image.size().toSizeF() / ratio)  # made to measure: a plain copy
        else:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(box, image)

    def _draw_overlay(self, painter: QPainter, frame: int) -> None:
        session, camera, tool, box = self._session, self.camera, self._tool, QRectF(self.rect())
        if isinstance(tool, DrawRegion) and self._pressed is not None:
            scene.draw_region(painter, QRectF(self._pressed, self._pointer).normalized(), box)
        elif (region := session.display.region) and session.display.shows_region and camera is session.camera:
            scene.draw_region(painter, scene.box_of(region, self.viewport), box)
        if isinstance(tool, Guide):
            scene.draw_guide(painter, tool, frame, self.viewport)
        elif isinstance(tool, PlacePlane):
            scene.draw_plane_tool(painter, tool, camera, self.viewport)
        else:
            is_held = self._held and self._dragging and self._held[1] == frame
            held = (self._held[0], self._pointer + self._held[2]) if self._held and is_held else None
            hovered = None if self._dragging else self._hovered
            scene.draw_walker(painter, session, camera, frame, self.viewport, held, hovered)

    def _marker_at(self, at: QPointF) -> tuple[str, QPointF] | None:
        session = self._session
        is_editable = self.camera.labels is not None and session.display.skeleton
        if self.frame is None or session.tool or session.playing or not is_editable:
            return None
        points = overlay.points_at(self.camera.tracks, self.frame, self.viewport)
        near = [(_length(point - at), name) for name, (point, _) in points.items()]
        distance, name = min(near, default=(math.inf, ""))
        return (name, points[name][0] - at) if distance <= _GRAB_RADIUS else None

    def _corner_at(self, at: QPointF) -> int | None:
        corners_px = tool.corners_px if isinstance(tool := self._tool, PlacePlane) else []
        distances = [_length(QPointF(*self.viewport.to_screen(*corner)) - at) for corner in corners_px]
        return distances.index(min(distances)) if min(distances, default=math.inf) <= 2 * _GRAB_RADIUS else None

    def _activate(self) -> None:
        if self.camera.labels and self._session.tool is None:
            self._session.use_leg(self.camera.labels.document.side)

    def _choose_cursor(self) -> None:
        if isinstance(self._tool, Guide | PlaceMarker | DrawRegion | PlacePlane) or self._hovered:
            self.setCursor(Qt.CursorShape.CrossCursor)
        else:
            self.setCursor(Qt.CursorShape.OpenHandCursor if self.viewport.zoom > 1 else Qt.CursorShape.ArrowCursor)
        self._ask_for_pictures()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._activate()
            self._pressed = self._pointer = event.position()
            self._corner = self._corner_at(event.position())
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
            if self._corner is not None and isinstance(tool := self._tool, PlacePlane):
                tool.corners_px[self._corner] = self.viewport.clamped(*self._in_picture(event.position()))
            elif not self._held and not isinstance(self._tool, DrawRegion):
                moved = event.position() - self._pointer
                self.viewport.pan(moved.x(), moved.y())
            self._pointer = event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._pressed is None:
            return
        pressed, held, dragged = self._pressed, self._held, self._dragging
        self._pressed, self._held, self._corner, self._dragging = None, None, None, False
        if held and dragged:
            xy_px = self.viewport.clamped(*self._in_picture(event.position() + held[2]))
            tracking_jobs.correct_marker(self._session, held[0], held[1], xy_px)
        elif isinstance(self._tool, DrawRegion):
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
        if frame is None or session.tool or self.camera.labels is None:
            return
        self._activate()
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
        session, tool, frame = self._session, self._tool, self.frame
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
