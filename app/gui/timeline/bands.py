"""Drawing the ruler and the rows of labels: phases with their events, a detector's phases, a log's marks, and spans."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from app.gui.models.axis import ticks
from app.gui.models.curves import Marks
from app.gui.models.detection import Comparison, Detection
from app.gui.models.labels import Labels
from app.gui.models.wording import BLANK_TITLES
from app.gui.shell import theme
from app.gui.timeline.scale import GUTTER, Scale
from app.gui.widgets import drawing
from markertrack.gait.model import Event, Scheme, SchemePhase
from markertrack.results.colors import EVENT_COLORS
from markertrack.trial import Span

HANDLE_ROW = 17  # above the bands
_LEAST_PX_PER_EVENT = 7
_LEAST_PX_PER_PHASE = 2.5
_LEAST_WHISKER_PX = 1.5
_LEAST_PX_PER_WORD = 12
_ZOOM_IN = "Walking. Zoom in (+) to see the phases."


def draw_ruler(painter: QPainter, scale: Scale, row: QRectF) -> None:
    colors = theme.current()
    for time_s in ticks(scale.start_s, scale.end_s, scale.width / 70):
        x, words = round(scale.x(time_s)), f"{time_s:.10g} s"
        painter.fillRect(QRectF(x, row.bottom() - 6, 1, 6), QColor(colors.faint))
        if x + 4 + painter.fontMetrics().horizontalAdvance(words) <= GUTTER + scale.width:
            drawing.text(painter, QRectF(x + 4, row.top(), 80, row.height()), words, colors.muted)


def draw_phases(painter: QPainter, labels: Labels, scale: Scale, row: QRectF) -> None:
    top, height = row.top() + HANDLE_ROW, row.height() - HANDLE_ROW - 2
    phases = labels.phases_between(scale.start_s, scale.end_s)
    for blank in labels.document.labelling.blanks:
        if blank.end_s > scale.start_s and blank.start_s < scale.end_s:
            _draw_hatched(painter, scale.box(blank.start_s, blank.end_s, top, height), BLANK_TITLES[blank.reason])
    if len(phases) * _LEAST_PX_PER_PHASE > scale.width:
        _draw_walking(painter, labels, scale, top, height)
        phases = []
    swing = _swing_kinds(labels.scheme)
    for phase in phases:
        box, named = scale.box(phase.start_s, phase.end_s, top, height), labels.scheme_phases[phase.name]
        _draw_band(painter, box, named, lifted=named.event in swing, reviewed=phase.reviewed)
    events = labels.events_between(scale.start_s, scale.end_s)
    plain = [event for event in events if not event.needs_review] if events_have_room(events, scale) else []
    for event in (*plain, *(event for event in events if event.reasons and event.needs_review)):
        _draw_whisker(painter, event, scale, row)
        draw_event(painter, event, scale.x(event.time_s), row)


def _draw_whisker(painter: QPainter, event: Event, scale: Scale, row: QRectF) -> None:
    """Under the event's sign, as far as the true event may lie to either side."""
    reach = (event.uncertainty_s or 0.0) * scale.per_s
    if reach >= _LEAST_WHISKER_PX:
        x, y, ink = scale.x(event.time_s), row.top() + HANDLE_ROW + 3, QColor(theme.current().text)
        painter.fillRect(QRectF(x - reach, y, 2 * reach, 1), ink)
        for end in (x - reach, x + reach):
            painter.fillRect(QRectF(end - 0.5, y - 2, 1, 5), ink)


def _draw_walking(painter: QPainter, labels: Labels, scale: Scale, top: float, height: float) -> None:
    """In place of phases that would be narrower than a line."""
    colors = theme.current()
    for spans_s, fill, words in ((labels.walking_s, colors.tint, _ZOOM_IN), (labels.reviewed_s, colors.good, "")):
        for start_s, end_s in spans_s:
            if end_s > scale.start_s and start_s < scale.end_s:
                box = scale.box(start_s, end_s, top, height)
                painter.fillRect(box if words else box.adjusted(0, height - 5, 0, 0), QColor(fill))
                if words and painter.fontMetrics().horizontalAdvance(words) + 14 < box.width():
                    drawing.text(painter, box, words, colors.muted, drawing.CENTRE)


def draw_digit_keys(painter: QPainter, labels: Labels, row: QRectF) -> None:
    colors, words = theme.current(), "To label by hand, press a digit where its phase starts:"
    at = QPointF(GUTTER, row.top() + (row.height() + HANDLE_ROW) / 2)
    at.setX(drawing.pill(painter, at, words, colors.muted, QColor(colors.surface)).right())
    for digit, phase in enumerate(labels.scheme.phases, 1):
        fill = theme.color(EVENT_COLORS[phase.event], 0.36)
        at.setX(drawing.pill(painter, at, f"{digit}  {phase.title}", colors.text, fill).right() + 5)


def events_have_room(events: list[Event], scale: Scale) -> bool:
    return len(events) * _LEAST_PX_PER_EVENT <= scale.width


def draw_event(painter: QPainter, event: Event, x: float, row: QRectF, *, selected: bool = False) -> None:
    """A warning sign if flagged, a filled diamond once reviewed, a hollow one until then."""
    colors, centre = theme.current(), QPointF(x, row.top() + HANDLE_ROW / 2 + 1)
    if selected:
        painter.setPen(drawing.pen(colors.accent, 1.5))
        painter.setBrush(QColor(colors.tint))
        painter.drawEllipse(centre, 9, 9)
        painter.setPen(drawing.pen(colors.accent, 3))
        painter.drawLine(QPointF(x, centre.y() + 10), QPointF(x, row.bottom() - 3))
    if event.needs_review:
        drawing.flag(painter, centre, 5.5)
        return
    painter.setPen(drawing.pen(colors.text if event.reviewed else colors.muted, 1.2))
    painter.setBrush(QColor(colors.text if event.reviewed else colors.surface))
    painter.drawPolygon([centre + QPointF(*corner) for corner in ((0, -4.5), (4, 0), (0, 4.5), (-4, 0))])


def draw_detection(painter: QPainter, detection: Detection, comparison: Comparison, scale: Scale, row: QRectF) -> None:
    """Under the ground truth, with a bar between the two wherever they differ."""
    found = detection.bands(scale.start_s, scale.end_s)
    if len(found) * _LEAST_PX_PER_PHASE > scale.width:
        box = scale.box(scale.start_s, scale.end_s, row.top(), row.height())
        drawing.text(painter, box, "Zoom in (+) to see the detector's phases.", theme.current().muted, drawing.CENTRE)
        return
    swing = _swing_kinds(detection.scheme)
    for start_s, end_s, place in found:
        box, named = scale.box(start_s, end_s, row.top() + 7, row.height() - 9), detection.scheme.phases[place]
        _draw_band(painter, box, named, lifted=named.event in swing, reviewed=False)
    wrong_s = comparison.disagreements_s
    for start_s, end_s in wrong_s[(wrong_s[:, 1] >= scale.start_s) & (wrong_s[:, 0] <= scale.end_s)].tolist():
        painter.fillRect(
            scale.box(start_s, end_s, row.top(), 5).adjusted(0, 0, 0.6, 0), QColor(theme.current().warning)
        )


def draw_marks(painter: QPainter, marks: Marks, scale: Scale, row: QRectF) -> None:
    """A word that lasts is a band, and one that does not is a line. Of those that share a pixel, one is drawn."""
    shown = marks.between(scale.start_s, scale.end_s)
    firsts = np.searchsorted(marks.start_s[shown], np.linspace(scale.start_s, scale.end_s, int(scale.width / 2)))
    places = shown.start + np.unique(np.append(0, firsts))
    places = places[places < shown.stop]
    lefts = np.maximum(scale.x(marks.start_s[places]), GUTTER - 2).tolist()
    rights = np.minimum(scale.x(marks.end_s[places]), GUTTER + scale.width).tolist()
    inks = [
        (drawing.curve_color(style), drawing.curve_color(style, 0.2)) for style in range(len(theme.current().curves))
    ]
    top, height = row.top() + 3, row.height() - 5
    nexts = [*lefts[1:], GUTTER + scale.width]
    for code, left, right, next_left in zip(marks.codes[places].tolist(), lefts, rights, nexts, strict=False):
        ink, tint = inks[code % len(inks)]
        if right - left > 2:
            painter.fillRect(QRectF(left, top, right - left, height), tint)
        painter.fillRect(QRectF(left - 0.5, top, 1.5, height), ink)
        if next_left - left > _LEAST_PX_PER_WORD + 5:
            box = QRectF(left + 5, top, next_left - left - 6, height)
            drawing.text(painter, box, marks.labels[code], theme.current().text)


def draw_spans(painter: QPainter, spans: tuple[Span, ...], scale: Scale, row: QRectF) -> None:
    colors = theme.current()
    if not spans:
        box = QRectF(GUTTER + 6, row.top(), scale.width, row.height())
        drawing.text(painter, box, "Drag here to name or exclude a stretch", colors.muted)
    for span in spans:
        if span.end_s > scale.start_s and span.start_s < scale.end_s:
            draw_span(painter, span, scale, row)


def draw_span(painter: QPainter, span: Span, scale: Scale, row: QRectF) -> None:
    colors, box = theme.current(), scale.box(span.start_s, span.end_s, row.top() + 2, row.height() - 4)
    painter.setPen(drawing.pen(colors.muted if span.excluded else colors.accent))
    painter.setBrush(QColor(colors.hover if span.excluded else colors.tint))
    painter.drawRoundedRect(box, 4, 4)
    words = ": ".join(filter(None, ("Excluded" * span.excluded, span.name)))
    drawing.text(painter, box.adjusted(max(GUTTER - box.left(), 0) + 6, 0, -4, 0), words, colors.text)


def _swing_kinds(scheme: Scheme) -> tuple[str, ...]:
    return ("toe_off", *scheme.swing_kinds())


def _draw_band(painter: QPainter, box: QRectF, phase: SchemePhase, *, lifted: bool, reviewed: bool) -> None:
    """Stance stands on the row's floor and swing is lifted off it. Reviewed is solid and ticked; the rest is pale."""
    fill = EVENT_COLORS[phase.event]
    if lifted:
        box = box.adjusted(0, 0, 0, -box.height() / 6)
    if box.width() < 6:
        painter.fillRect(box, theme.color(fill, 1.0 if reviewed else 0.55))
        return
    box = box.adjusted(0.5, 0, -0.5, 0)
    painter.fillRect(box, theme.color(fill, 1.0 if reviewed else 0.36))
    painter.fillRect(QRectF(box.left(), box.top(), 2, box.height()), QColor(fill))
    ink = theme.ink_on(fill) if reviewed else theme.current().text
    box.setLeft(max(box.left(), GUTTER) + 2)
    if reviewed and box.width() > 44:
        drawing.tick(painter, QPointF(box.right() - 8, box.center().y()), 4, ink)
        box.setRight(box.right() - 13)
    short = phase.title.split(" (")[0]
    for words in (phase.title, short, "".join(word[0].upper() for word in short.replace("-", " ").split())):
        if painter.fontMetrics().horizontalAdvance(words) + 3 <= box.width():
            drawing.text(painter, box, words, ink, drawing.CENTRE)
            break


def _draw_hatched(painter: QPainter, box: QRectF, words: str) -> None:
    colors = theme.current()
    painter.fillRect(box, QBrush(theme.color(colors.faint, 0.7), Qt.BrushStyle.BDiagPattern))
    width = painter.fontMetrics().horizontalAdvance(words) + 14
    if width < box.width():
        drawing.pill(painter, box.center() - QPointF(width / 2, 0), words, colors.muted, QColor(colors.surface))
