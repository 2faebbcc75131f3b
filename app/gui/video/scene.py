"""All that is drawn over one camera's picture: the walker's legs, or the marks of the tool in hand."""

from contextlib import suppress

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from app.gui.models.cameras import Camera
from app.gui.models.session import Session
from app.gui.models.tools import Guide, PlacePlane
from app.gui.shell import theme
from app.gui.video import overlay
from app.gui.video.overlay import AMBER, CYAN, SHADE, WHITE
from app.gui.video.viewport import Viewport
from app.gui.widgets import drawing
from markertrack.base.tracks import Status
from markertrack.camera import Plane, lens_for, plane_grid
from markertrack.errors import InputError

_LEG_INKS = {"left": theme.DARK.left, "right": theme.DARK.right}  # the stage is dark in both themes
_CORNERS = ("Top left", "Top right", "Bottom right", "Bottom left")


def draw_walker(
    painter: QPainter,
    session: Session,
    camera: Camera,
    frame: int,
    viewport: Viewport,
    held: tuple[str, QPointF] | None,
    hovered: str | None,
) -> None:
    """`held` is a marker that is being dragged, and where to."""
    display, labels = session.display, camera.labels
    masked = display.masked_marker if camera is session.camera else None
    radius, two_legs = min(max(viewport.box[3] / 70, 5.0), 16.0), len(session.legs) > 1
    if display.shows_plane and camera.settings.plane:
        _draw_grid(painter, camera.settings.plane, camera, viewport)
    if camera.behind and display.skeleton:
        behind = camera.behind.document
        painter.setOpacity(0.6)
        points = overlay.points_at(behind.tracks, frame, viewport)
        overlay.draw_skeleton(painter, points, 0.6 * radius, _LEG_INKS[behind.side])
        painter.setOpacity(1)
    points = overlay.points_at(camera.tracks, frame, viewport)
    if held:
        points[held[0]] = (held[1], Status.MANUAL)
    if display.trails:
        overlay.draw_trails(painter, camera.tracks, frame, viewport)
    if labels and display.angles and not masked and not held:
        proposal = labels.document.proposal
        angles_deg = {joint: float(values[frame]) for joint, values in proposal.angles_deg.items()}
        overlay.draw_angles(painter, points, angles_deg, proposal.facing)
    if display.skeleton:
        overlay.draw_skeleton(
            painter, points, radius, _LEG_INKS[labels.document.side] if labels and two_legs else WHITE
        )
        unfinished = camera.contents.tracking.unfinished
        if not (unfinished and any(start <= frame < stop for start, stop in unfinished.untracked)):
            overlay.draw_unseen(painter, camera.tracks, frame, QPointF(12, viewport.screen_height - 22))
        if hovered in points:
            hint = f"{hovered.capitalize()}: drag to correct"
            drawing.pill(painter, points[hovered][0] + QPointF(14, 22), hint, WHITE, SHADE)
    if masked:
        drawing.pill(painter, QPointF(12, 52), f"Yellow: all that has the {masked} marker's colour", WHITE, SHADE)
    elif labels and not session.playing:
        overlay.draw_events(painter, labels, frame, QPointF(12, 52))
    if labels is None:
        words = "Second camera" if session.document.other_camera and session.document.opposite else "Not aligned yet"
        drawing.pill(painter, QPointF(12, 24), words, WHITE, SHADE)
        return
    if two_legs:
        _draw_leg_name(painter, labels.document.side, viewport, is_active=labels is session.labels)
    painter.setFont(drawing.scaled_font(painter.font(), 1.1, bold=True))
    overlay.draw_phase(painter, labels, float(camera.clock.time_s[frame]), QPointF(12, 24))


def _draw_leg_name(painter: QPainter, side: str, viewport: Viewport, *, is_active: bool) -> None:
    words, color = f"{side.capitalize()} leg", _LEG_INKS[side]
    width = painter.fontMetrics().horizontalAdvance(words) + 26
    ink, fill = (theme.ink_on(color), QColor(color)) if is_active else (color, SHADE)
    drawing.pill(painter, QPointF(viewport.screen_width - width, viewport.screen_height - 22), words, ink, fill)


def draw_veil(painter: QPainter, view: QRectF, wanted_frame: int) -> None:
    """Over a picture that is not of the playhead's frame."""
    painter.fillRect(view, theme.color(theme.STAGE, 0.5))
    words = f"Finding frame {wanted_frame:,}…"
    width = painter.fontMetrics().horizontalAdvance(words)
    drawing.pill(painter, view.center() - QPointF(width / 2 + 7, 0), words, WHITE, SHADE)


def draw_guide(painter: QPainter, guide: Guide, frame: int, viewport: Viewport) -> None:
    open_guesses = [click for click in guide.guess if click.marker not in guide.answered]
    for clicks, status, mark in ((open_guesses, Status.FILLED, "?"), (guide.clicks, Status.MANUAL, "")):
        for click in clicks:
            if click.frame == frame:
                at = QPointF(*viewport.to_screen(click.x_px, click.y_px))
                overlay.draw_point(painter, at, status)
                ink = AMBER if click.marker == guide.marker else WHITE
                words = click.marker.capitalize() + mark
                left = -painter.fontMetrics().horizontalAdvance(words) - 28 if click.marker == "heel" else 14
                drawing.pill(painter, at + QPointF(left, -12 * (click.marker == "ankle")), words, ink, SHADE)


def draw_plane_tool(painter: QPainter, tool: PlacePlane, camera: Camera, viewport: Viewport) -> None:
    corners = [QPointF(*viewport.to_screen(*corner)) for corner in tool.corners_px]
    if _is_convex(tool.corners_px):
        size_m = (tool.width_m, tool.height_m) if tool.width_m and tool.height_m else (1.0, 1.0)
        _draw_grid(painter, Plane(tuple(tool.corners_px), *size_m), camera, viewport)
    else:
        painter.setPen(drawing.pen(AMBER, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPolygon(corners)
    for at, name in zip(corners, _CORNERS, strict=True):
        overlay.draw_point(painter, at, Status.MANUAL, 9)
        left = -painter.fontMetrics().horizontalAdvance(name) - 28 if name.endswith("left") else 14
        drawing.pill(painter, at + QPointF(left, 0), name, WHITE, SHADE)


def _is_convex(corners_px: list[tuple[float, float]]) -> bool:
    sides = (np.roll(corners_px, -1, axis=0) - corners_px) @ [1, 1j]
    return bool(((np.roll(sides, -1) * sides.conj()).imag > 1).all())


def _draw_grid(painter: QPainter, plane: Plane, camera: Camera, viewport: Viewport) -> None:
    source, lens = camera.contents.source, camera.settings.lens
    with suppress(InputError):  # a corner is beyond the lens; saving the plane says so
        for number, line in enumerate(plane_grid(plane, lens and lens_for(lens, (source.width, source.height)))):
            points = [QPointF(*viewport.to_screen(x, y)) for x, y in line.tolist()]
            painter.setPen(drawing.pen(theme.color(CYAN, 0.55 if number else 1), 1 if number else 2))
            painter.drawPolyline(points)


def box_of(region: tuple[int, int, int, int], viewport: Viewport) -> QRectF:
    x, y, width, height = region
    corners = viewport.to_screen(x - 0.5, y - 0.5), viewport.to_screen(x + width - 0.5, y + height - 0.5)
    return QRectF(QPointF(*corners[0]), QPointF(*corners[1]))


def draw_region(painter: QPainter, box: QRectF, view: QRectF) -> None:
    outside = QPainterPath()
    outside.addRect(view)
    outside.addRect(box)
    painter.fillPath(outside, theme.color(theme.STAGE, 0.55))
    painter.strokePath(outside, drawing.pen(WHITE, 1, Qt.PenStyle.DashLine))
