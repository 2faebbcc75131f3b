"""Which rows the timeline has, where they lie, and the picture of all in them that does not move."""

from typing import Literal, NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont, QPainter

from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.models import curves
from app.gui.models.curves import Plot
from app.gui.models.session import Session
from app.gui.shell import theme
from app.gui.timeline import bands, plots
from app.gui.timeline.scale import GUTTER, Scale
from app.gui.widgets import drawing

Kind = Literal["ruler", "phases", "detector", "spans", "plot"]
_HEIGHTS: dict[Kind, int] = {"ruler": 18, "phases": 48, "detector": 32, "spans": 22}
_TITLES = {"phases": "Phases", "detector": "Detector", "spans": "Spans"}
LEAST_PLOT_HEIGHT = 30


class Row(NamedTuple):
    kind: Kind
    box: QRectF
    plot: Plot | None = None


class Rows:
    """Made anew when the document or the display changes."""

    def __init__(self, session: Session, earlier: "Rows | None" = None) -> None:
        document = session.document
        self._session = session
        self.tracking = session.jobs.in_lane(TRACKING) is not None
        self.detection = None if document.settings.blind else session.display.detection
        self.comparison = self.detection.compare(document) if self.detection else None
        self._kinds: list[Kind] = [kind for kind in _HEIGHTS if kind != "detector" or self.detection]
        channels = {synced: session.channels_of(synced) for synced in document.logs if not document.settings.blind}
        # Moving an event changes no curve, and curves are what takes long to draw.
        self._made_from = (id(document.proposal), list(channels.items()), self.detection, self.tracking)
        self._proposal = document.proposal  # held, so that its id is not used again
        if earlier and earlier._made_from == self._made_from:
            self.plots: list[Plot] = earlier.plots
            self._curves: plots.CurvePictures = earlier._curves
            return
        self.plots, self._curves = curves.angle_plots(document), plots.CurvePictures()
        for synced, names in channels.items():
            self.plots += curves.sensor_plots(synced, names, tracking=self.tracking)
        self.plots += self.detection.plots if self.detection else ()

    @property
    def least_height(self) -> int:
        return sum(_HEIGHTS[kind] for kind in self._kinds) + LEAST_PLOT_HEIGHT * min(len(self.plots), 5)

    def laid_out(self, width: float, height: float) -> list[Row]:
        rows, top = [], 0.0
        for kind in self._kinds:
            rows.append(Row(kind, QRectF(0, top, width, _HEIGHTS[kind])))
            top += _HEIGHTS[kind]
        each = (height - top) // max(len(self.plots), 1)
        return rows + [Row("plot", QRectF(0, top + n * each, width, each), plot) for n, plot in enumerate(self.plots)]

    def draw(self, painter: QPainter, rows: list[Row], scale: Scale, font: QFont, slid: tuple[str, float]) -> None:
        """`slid` is a log that is being dragged, and how much later it is drawn."""
        colors, labels = theme.current(), self._session.labels
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        contacts_s = [
            e.time_s for e in labels.events_between(scale.start_s, scale.end_s) if e.kind == "initial_contact"
        ]
        for kind, box, plot in rows:
            painter.setClipping(False)
            painter.setFont(drawing.scaled_font(font, 0.9, bold=True))
            top = box.top() + (bands.HANDLE_ROW if kind == "phases" else 0)
            name_box = QRectF(12, top, GUTTER - 16, 17 if plot else box.bottom() - top)
            drawing.text(painter, name_box, plot.title if plot else _TITLES.get(kind, ""), colors.text)
            painter.setFont(drawing.scaled_font(font, 0.85))
            if plot or kind == "phases":
                painter.fillRect(QRectF(0, box.top(), box.width(), 1), QColor(colors.line))
            painter.setClipRect(QRectF(GUTTER, box.top(), scale.width, box.height()))
            if plot:
                for time_s in contacts_s if len(contacts_s) < scale.width / 25 else ():
                    painter.fillRect(QRectF(round(scale.x(time_s)), box.top(), 1, box.height()), QColor(colors.line))
                painter.setClipping(False)
                self._curves.draw(painter, plot, scale, box, slid[1] if plot.log_sha256 == slid[0] else 0.0)
            elif kind == "ruler":
                plots.draw_ruler(painter, scale, box)
            elif kind == "phases":
                painter.setFont(drawing.scaled_font(font, 0.9))
                bands.draw_phases(painter, labels, scale, box)
                if not (labels.events or labels.document.labelling.blanks or self.tracking):
                    bands.draw_digit_keys(painter, labels, box)
            elif kind == "spans":
                bands.draw_spans(painter, labels.document.spans, scale, box)
            elif self.detection and self.comparison:
                bands.draw_detection(painter, self.detection, self.comparison, scale, box)
