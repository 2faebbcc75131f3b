"""The skeleton, angles, trails and phase of one frame."""

import math
from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath

from app.gui.models.labels import Labels
from app.gui.models.wording import BLANK_TITLES, title_of
from app.gui.shell import theme
from app.gui.video.viewport import Viewport
from app.gui.widgets import drawing
from markertrack.base.tracks import BONES, Status, Tracks
from markertrack.results.colors import EVENT_COLORS

WHITE, AMBER, CYAN = "#ffffff", "#ffc24b", "#6fd6ff"
SHADE = QColor(12, 15, 20, 190)
Points = Mapping[str, tuple[QPointF, Status]]
_JOINT_ENDS = {"hip": ("shoulder", "knee"), "knee": ("hip", "ankle"), "ankle": ("knee", "toe")}
_UNSEEN = {Status.MISSING: "Missing", Status.FILLED: "Hidden, filled in", Status.REPAIRED: "Taken from the other leg"}
_TRAIL_S = 0.7
_LOUPE_PX, _LOUPE_ZOOM = 140, 4


def points_at(tracks: Tracks, frame: int, viewport: Viewport) -> dict[str, tuple[QPointF, Status]]:
    """On the screen. A missing marker has no place and is left out."""
    rows = zip(tracks.markers, tracks.xy_px[frame].tolist(), tracks.status[frame].tolist(), strict=True)
    return {name: (QPointF(*viewport.to_screen(*xy)), Status(status)) for name, xy, status in rows if status}


def draw_point(painter: QPainter, at: QPointF, status: Status, radius: float = 7.0) -> None:
    """Told apart by shape as well as colour: a ring, a dashed ring, a square, a diamond, a cross."""
    ink = {Status.SEEN: WHITE, Status.MANUAL: CYAN}.get(status, AMBER)
    box = QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius)
    stroke = drawing.pen(ink, 1.8)
    if status == Status.FILLED:
        stroke.setDashPattern([0.7, 2.3])
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for each in (drawing.pen(SHADE, 3.6), stroke):
        painter.setPen(each)
        if status == Status.MISSING:
            inner = box.adjusted(2, 2, -2, -2)
            painter.drawLines([inner.topLeft(), inner.bottomRight(), inner.topRight(), inner.bottomLeft()])
        elif status == Status.MANUAL:
            painter.drawRect(box.adjusted(1, 1, -1, -1))
        elif status == Status.REPAIRED:
            painter.drawPolygon([at + QPointF(x, y) * radius for x, y in ((0, -1), (1, 0), (0, 1), (-1, 0))])
        else:
            painter.drawEllipse(box)


def draw_skeleton(painter: QPainter, points: Points, radius: float, ink: str = WHITE) -> None:
    for start, end in BONES:
        if start in points and end in points:
            (first, first_status), (last, last_status) = points[start], points[end]
            length = math.dist(first.toTuple(), last.toTuple())
            if length > 2 * radius:
                inset = (last - first) * (radius / length)  # the marker itself stays in plain view
                style = Qt.PenStyle.DashLine if Status.FILLED in (first_status, last_status) else Qt.PenStyle.SolidLine
                for stroke in (
                    drawing.pen(QColor(12, 15, 20, 120), 3.4),
                    drawing.pen(ink, 1.6 if ink == WHITE else 2.2, style),
                ):
                    painter.setPen(stroke)
                    painter.drawLine(first + inset, last - inset)
    for at, status in points.values():
        draw_point(painter, at, status, radius)


def draw_angles(painter: QPainter, points: Points, angles_deg: Mapping[str, float], facing: str) -> None:
    """Each arc runs from where the lower segment would lie at zero to where it is."""
    forward = 1 if facing == "right" else -1
    for joint, (_, lower) in _JOINT_ENDS.items():
        angle_deg = angles_deg[joint]
        if joint not in points or lower not in points or not math.isfinite(angle_deg):
            continue
        centre = points[joint][0]
        along = points[lower][0] - centre
        radius = min(0.45 * math.hypot(along.x(), along.y()), 48.0)
        sweep_deg = angle_deg * forward * (1 if joint == "knee" else -1)
        start_deg = math.degrees(math.atan2(-along.y(), along.x()))
        painter.setPen(drawing.pen(AMBER, 1.2))
        painter.setBrush(theme.color(AMBER, 0.4))
        box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
        painter.drawPie(box, round(16 * start_deg), round(16 * sweep_deg))
        words = f"{joint.capitalize()} {round(angle_deg)}°".replace("-", "−")
        width = painter.fontMetrics().horizontalAdvance(words) + 14
        left = QPointF(26 if (forward > 0) != (joint == "ankle") else -26 - width, -14 if joint == "ankle" else -4)
        drawing.pill(painter, centre + left, words, WHITE, SHADE)


def draw_trails(painter: QPainter, tracks: Tracks, frame: int, viewport: Viewport) -> None:
    first = int(np.searchsorted(tracks.time_s, tracks.time_s[frame] - _TRAIL_S))
    for column in range(len(tracks.markers)):
        x_px, y_px = tracks.xy_px[first : frame + 1, column].T
        x, y = viewport.to_screen(x_px, y_px)
        drawing.curve(painter, x + 1, y + 1, SHADE, bold=False)
        drawing.curve(painter, x, y, QColor(CYAN))


def draw_phase(painter: QPainter, labels: Labels, time_s: float, corner: QPointF) -> None:
    phase, blank = labels.phase_at(time_s), labels.blank_at(time_s)
    if phase:
        named = labels.scheme_phases[phase.name]
        fill = EVENT_COLORS[named.event]
        box = drawing.pill(painter, corner, named.title, theme.ink_on(fill), QColor(fill))
        if phase.stride:
            drawing.pill(painter, QPointF(box.right() + 6, corner.y()), f"Stride {phase.stride}", WHITE, SHADE)
    elif blank:
        drawing.pill(painter, corner, BLANK_TITLES[blank.reason], WHITE, SHADE)


def draw_events(painter: QPainter, labels: Labels, frame: int, corner: QPointF) -> None:
    """Name the events to which this is the nearest frame. Their phase may begin just after it."""
    for event in labels.events_between(*labels.document.clock.times_at([frame - 0.5, frame + 0.5]).tolist()):
        box = drawing.pill(painter, corner, f"◆ {title_of(event.kind)}", WHITE, SHADE)
        corner = corner + QPointF(0, box.height() + 4)


def draw_loupe(painter: QPainter, image: QImage, box: QRectF, at: QPointF, view: QRectF) -> None:
    """The picture round `at`, enlarged, in a corner away from it. `box` is the whole picture on the screen."""
    lens = QRectF(view.right() - _LOUPE_PX - 10, view.top() + 10, _LOUPE_PX, _LOUPE_PX)
    if lens.adjusted(-30, -30, 30, 30).contains(at):
        lens.moveLeft(view.left() + 10)
    centre, rim = lens.center(), QPainterPath()
    rim.addRoundedRect(lens, 10, 10)
    painter.save()
    painter.setClipPath(rim)
    painter.fillRect(lens, QColor(theme.STAGE))
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(QRectF(centre + (box.topLeft() - at) * _LOUPE_ZOOM, box.size() * _LOUPE_ZOOM), image)
    painter.restore()
    for stroke in (drawing.pen(SHADE, 3), drawing.pen(WHITE, 1.2)):
        painter.strokePath(rim, stroke)
        painter.setPen(stroke)
        for way in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
            painter.drawLine(centre + way * 5, centre + way * 20)


def draw_unseen(painter: QPainter, tracks: Tracks, frame: int, corner: QPointF) -> None:
    """Name the markers that were not seen in this frame, upwards from the corner."""
    for status, words in _UNSEEN.items():
        if names := [name for name, now in zip(tracks.markers, tracks.status[frame], strict=True) if now == status]:
            box = drawing.pill(painter, corner, f"      {words}: {', '.join(names)}", WHITE, SHADE)
            draw_point(painter, QPointF(box.left() + 14, corner.y()), status, 6)
            corner = corner - QPointF(0, box.height() + 4)
