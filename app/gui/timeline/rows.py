"""Which rows the timeline has, where they lie, and the picture of all in them that does not move."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Literal, NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.models import curves
from app.gui.models.curves import Marks, Plot
from app.gui.models.labels import Labels
from app.gui.models.session import Session
from app.gui.plots.figure import Figure
from app.gui.shell import theme
from app.gui.timeline import bands
from app.gui.timeline.plots import KEY_WIDTH, TITLE_HEIGHT, PlotRow
from app.gui.timeline.scale import GUTTER, Scale
from app.gui.widgets import drawing

# "phases" is the active leg's row.
Kind = Literal["ruler", "phases", "other_leg", "detector", "spans", "marks", "plot"]
_HEIGHTS: dict[Kind, int] = {"ruler": 18, "phases": 48, "detector": 32, "spans": 22, "marks": 20}
_ONE_OF_TWO_LEGS_HEIGHT = 41
_TITLES = {"phases": "Phases", "detector": "Detector", "spans": "Spans"}
LEAST_PLOT_HEIGHT = 46
_LOW_SCREEN = 700


class Row(NamedTuple):
    kind: Kind
    box: QRectF
    labels: Labels | None = None
    marks: Marks | None = None
    curves: PlotRow | None = None

    @property
    def log_sha256(self) -> str:
        return self.curves.plot.log_sha256 if self.curves else self.marks.log_sha256 if self.marks else ""


class Rows:
    """The rows of labels stay in place. Those of marks and curves lie under them, and scroll when they do not fit."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._made: dict[Hashable, list[Marks | PlotRow]] = {}
        self._heights: dict[tuple[str, str], float] = {}  # those that the operator has dragged
        self.scrolled_px = 0
        self.refresh()

    def refresh(self) -> None:
        """Follow the document and the display."""
        session, document = self._session, self._session.document
        self.tracking = session.jobs.in_lane(TRACKING) is not None
        self.detection = None if document.settings.blind else session.display.detection
        self.comparison = self.detection.compare(document) if self.detection else None
        self._legs = session.legs
        two_legs = len(self._legs) > 1
        # Moving an event changes no curve, and curves are what takes long to make and to draw.
        makers: dict[Hashable, Callable[[], Sequence[Marks | Plot]]] = {
            (document.proposal, two_legs and document.side): partial(curves.angle_plots, document)
        }
        for synced in () if document.settings.blind else document.logs:
            names = tuple(session.channels_of(synced))
            make = partial(curves.log_rows, synced, names, tracking=self.tracking, two_legs=two_legs)
            makers[synced, names, self.tracking, two_legs] = make
        if detection := self.detection:
            makers[detection] = lambda: detection.plots
        self._made = {
            source: self._made.get(source) or [PlotRow(each) if isinstance(each, Plot) else each for each in make()]
            for source, make in makers.items()
        }
        made = [each for group in self._made.values() for each in group]
        self.marks = [each for each in made if isinstance(each, Marks)]
        self.plot_rows = [each for each in made if isinstance(each, PlotRow)]

    @property
    def plots(self) -> list[Plot]:
        return [row.plot for row in self.plot_rows]

    @property
    def fixed_height(self) -> int:
        return int(self._fixed(0)[-1].box.bottom())

    def least_height(self, screen_height: int) -> int:
        """With room for three rows of curves or, on a low screen, for one."""
        wanted = _HEIGHTS["marks"] * len(self.marks) + LEAST_PLOT_HEIGHT * len(self.plot_rows)
        return self.fixed_height + min(wanted, LEAST_PLOT_HEIGHT * (1 if screen_height < _LOW_SCREEN else 3))

    def scrolling_height(self, height: float) -> int:
        return int(_HEIGHTS["marks"] * len(self.marks) + sum(self._plot_heights(height)))

    def laid_out(self, width: float, height: float) -> list[Row]:
        rows = self._fixed(width)
        top = rows[-1].box.bottom() - self.scrolled_px
        for marks in self.marks:
            rows.append(Row("marks", QRectF(0, top, width, _HEIGHTS["marks"]), marks=marks))
            top += _HEIGHTS["marks"]
        for plot_row, each in zip(self.plot_rows, self._plot_heights(height), strict=True):
            rows.append(Row("plot", QRectF(0, top, width, each), curves=plot_row))
            top += each
        return rows

    def resize(self, plot_row: PlotRow, wanted: float, height: float) -> None:
        """The rows above it stay as they are, so that its lower edge follows the mouse."""
        for other, each in zip(self.plot_rows, self._plot_heights(height), strict=True):
            self._heights[_name_of(other.plot)] = max(round(wanted), LEAST_PLOT_HEIGHT) if other is plot_row else each
            if other is plot_row:
                break

    def share_height_evenly(self) -> None:
        self._heights.clear()

    def _fixed(self, width: float) -> list[Row]:
        active = self._session.document.side
        wanted: list[tuple[Kind, Labels | None]] = [("ruler", None)]
        wanted += [("phases" if leg.document.side == active else "other_leg", leg) for leg in self._legs]
        wanted += [("detector", None)] if self.detection else []
        wanted.append(("spans", None))
        rows, top = [], 0.0
        for kind, labels in wanted:
            height = _ONE_OF_TWO_LEGS_HEIGHT if labels and len(self._legs) > 1 else _HEIGHTS[kind]
            rows.append(Row(kind, QRectF(0, top, width, height), labels))
            top += height
        return rows

    def _plot_heights(self, height: float) -> list[float]:
        """Those that were not dragged share what the others leave, and the last takes any rest."""
        room = height - self.fixed_height - _HEIGHTS["marks"] * len(self.marks)
        dragged = [self._heights.get(_name_of(row.plot), 0.0) for row in self.plot_rows]
        share = max((room - sum(dragged)) // max(dragged.count(0.0), 1), LEAST_PLOT_HEIGHT)
        heights = [each or share for each in dragged]
        if heights:
            heights[-1] += max(room - sum(heights), 0)
        return heights

    def visible(self, rows: list[Row], height: float) -> list[tuple[Row, QRectF]]:
        """Each with the part of it that is not scrolled away."""
        below = QRectF(0, self.fixed_height, rows[0].box.width(), height - self.fixed_height)
        parts = ((row, row.box.intersected(below) if row.kind in ("marks", "plot") else row.box) for row in rows)
        return [(row, part) for row, part in parts if not part.isEmpty()]

    def draw(self, painter: QPainter, figure: Figure, scale: Scale, height: float, slid: tuple[str, float]) -> None:
        """`slid` is a log that is being dragged, and how much later it is drawn."""
        colors, labels, font = theme.current(), self._session.labels, figure.font()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        events = labels.events_between(scale.start_s, scale.end_s)
        contacts_s = [event.time_s for event in events if event.kind == "initial_contact"]
        for row, part in self.visible(self.laid_out(scale.widget_width, height), height):
            box, later_s = row.box, slid[1] if row.log_sha256 == slid[0] else 0.0
            own_scale = scale._replace(start_s=scale.start_s - later_s, end_s=scale.end_s - later_s)
            painter.setClipRect(part)
            painter.setFont(drawing.scaled_font(font, 0.9, bold=row.kind != "other_leg"))
            self._draw_title(painter, row)
            painter.setFont(drawing.scaled_font(font, 0.9 if row.labels else 0.85))
            if row.kind not in ("ruler", "detector", "spans"):
                painter.fillRect(QRectF(0, box.top(), box.width(), 1), QColor(colors.line))
            if row.curves:
                for time_s in contacts_s if len(contacts_s) < scale.width / 25 else ():
                    painter.fillRect(QRectF(round(scale.x(time_s)), box.top(), 1, box.height()), QColor(colors.line))
                row.curves.draw(painter, figure, own_scale, box)
            else:
                painter.setClipRect(QRectF(GUTTER, part.top(), scale.width, part.height()))
                self._draw_bands(painter, row, own_scale)

    def _draw_title(self, painter: QPainter, row: Row) -> None:
        colors, box = theme.current(), row.box.adjusted(12, 0, GUTTER - 4 - row.box.width(), 0)
        title, ink = row.marks.title if row.marks else _TITLES.get(row.kind, ""), colors.text
        if row.curves:
            title, box = row.curves.plot.heading, QRectF(12, box.top() + 1, KEY_WIDTH - 4, TITLE_HEIGHT)
        elif row.labels and len(self._legs) > 1:
            side, is_active = row.labels.document.side, row.kind == "phases"
            if is_active:
                painter.fillRect(QRectF(0, box.top(), GUTTER - 9, box.height()), QColor(colors.tint))
            painter.fillRect(QRectF(0, box.top(), 5 if is_active else 2, box.height()), QColor(theme.leg_color(side)))
            title = f"{side.capitalize()} leg{' (active)' * is_active}"
            ink = colors.text if is_active else colors.muted
        elif row.labels:
            box.setTop(box.top() + bands.HANDLE_ROW)
        drawing.text(painter, box, title, ink, cut=Qt.TextElideMode.ElideMiddle)

    def _draw_bands(self, painter: QPainter, row: Row, scale: Scale) -> None:
        if labels := row.labels:
            bands.draw_phases(painter, labels, scale, row.box)
            if row.kind == "phases" and not (labels.events or labels.document.labelling.blanks or self.tracking):
                bands.draw_digit_keys(painter, labels, row.box)
        elif row.marks:
            bands.draw_marks(painter, row.marks, scale, row.box)
        elif row.kind == "ruler":
            bands.draw_ruler(painter, scale, row.box)
        elif row.kind == "spans":
            bands.draw_spans(painter, self._session.document.spans, scale, row.box)
        elif self.detection and self.comparison:
            bands.draw_detection(painter, self.detection, self.comparison, scale, row.box)


def _name_of(plot: Plot) -> tuple[str, str]:
    """The same for either leg's, so that a row keeps its height when the other leg becomes active."""
    return plot.log_sha256, plot.title.lower().removeprefix("left ").removeprefix("right ")
