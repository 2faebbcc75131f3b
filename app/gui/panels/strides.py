"""The Strides tab: the cycles overlaid, and a table to sort."""

import math

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QSize, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from app.gui.models.session import Session
from app.gui.models.wording import counted
from app.gui.panels.panel import Panel
from app.gui.panels.queue_list import Index
from app.gui.plots.cycle_plot import CyclePlot
from app.gui.plots.cycles import Cycles
from app.gui.plots.stride_plots import Following
from app.gui.widgets import drawing
from app.gui.widgets.controls import Choice, button, column, label, quiet_table, row, tip
from markertrack import gait
from markertrack.base.arrays import Floats

_ROOT = QModelIndex()
_LEAST_TABLE_HEIGHT = 100
# By the name in strides.csv: the heading, and the number of decimals or the words that the values stand for.
_COLUMNS: dict[str, tuple[str, int | tuple[str, ...]]] = {
    "stride": ("No.", 0),
    "state": ("Review", ("⚠ check", "–", "✓ done")),
    "stride_time_s": ("Time\n(s)", 2),
    "side": ("Leg", ("Left", "Right")),
    "gait": ("Gait", ("walking", "running")),
    "stance_pct": ("Stance\n(%)", 1),
    "step_time_s": ("Step\n(s)", 2),
    "double_support_pct": ("Double\nsupport (%)", 1),
    "flight_pct": ("Flight\n(%)", 1),
    "knee_max_deg": ("Knee\npeak (°)", 1),
    "hip_range_deg": ("Hip\nrange (°)", 1),
    "ankle_range_deg": ("Ankle\nrange (°)", 1),
    "stride_length_m": ("Length\n(m)", 2),
    "step_length_m": ("Step\n(m)", 2),
    "start_s": ("Starts\n(s)", 2),
}
_NAMES = list(_COLUMNS)


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.values: Floats = np.empty((0, len(_COLUMNS) + 1))  # in the order shown; the last is the place of its leg
        self._sorting = (0, Qt.SortOrder.AscendingOrder)

    def fill(self, values: Floats) -> None:
        """Strides are numbered leg by leg, so sorting by number sorts by time."""
        column, order = self._sorting
        keys = values[:, column or _NAMES.index("start_s")] * (1 if order == Qt.SortOrder.AscendingOrder else -1)
        self.beginResetModel()
        self.values = values[np.argsort(keys, kind="stable")]
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order)
        self.fill(self.values)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.values)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        is_heading = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return list(_COLUMNS.values())[section][0] if is_heading else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role != Qt.ItemDataRole.DisplayRole:
            return drawing.CENTRE if role == Qt.ItemDataRole.TextAlignmentRole else None
        written, value = _COLUMNS[_NAMES[index.column()]][1], float(self.values[index.row(), index.column()])
        if not math.isfinite(value):
            return "–"
        return f"{value:.{written}f}" if isinstance(written, int) else written[int(value)]


class _Table(QTableView):
    def sizeHint(self) -> QSize:
        """Or its panel would scroll before the table had shrunk."""
        return QSize(super().sizeHint().width(), _LEAST_TABLE_HEIGHT)


class StridesPanel(Panel):
    enlarge_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.summary = label(wrap=True)
        self.joint = Choice(((joint.capitalize(), joint) for joint in gait.JOINTS), self._show_joint)
        self.joint.choose("knee")
        self.cycles, self.cyclogram = CyclePlot("knee"), CyclePlot("knee", "hip")
        self.following = Following(session, self, (self.cycles, self.cyclogram))
        self.following.measured.connect(self._show_table)
        self.following.marked.connect(self._mark_current)
        self.table = _Table()
        self._model = _Model(self.table)
        self.table.setModel(self._model)
        quiet_table(self.table, drawing.CENTRE)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSortingEnabled(True)
        self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.table.setMinimumHeight(_LEAST_TABLE_HEIGHT)
        self.table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.moveSection(_NAMES.index("side"), 0)
        for place, (heading, written) in enumerate(_COLUMNS.values()):
            words = (
                *heading.split("\n"),
                *(("000" if place == 0 else "000.0",) if isinstance(written, int) else written),
            )
            header.resizeSection(place, max(map(self.fontMetrics().horizontalAdvance, words)) + 14)
        self.table.pressed.connect(self._go_to)
        self.enlarge = button("Enlarge", self.enlarge_wanted.emit, "Fill the window with the stride plots (P)")
        top = row(self.summary, self.joint, self.enlarge, spacing=6)
        top.setStretch(0, 1)
        parts = column(top, row(self.cycles, self.cyclogram, spacing=0), self.table)
        for place in (1, 2):
            parts.setStretch(place, 1)
        self.hold(parts)

    def refresh_if_shown(self) -> None:
        """Its plots wait for the timeline, and the table follows them."""

    def refresh(self) -> None:
        self.following.refresh()

    def _show_joint(self, joint: str) -> None:
        self.cycles.show_strides(self.following.legs.cycles, self.following.legs.band, joint)
        self.following.mark()

    def _show_table(self) -> None:
        legs = self.following.legs
        values = np.vstack([_values_of(cycles, group) for group, cycles in enumerate(legs.cycles)])
        self._model.fill(values)
        for place, name in enumerate(_NAMES):
            is_empty = len(values) > 0 and not np.isfinite(values[:, place]).any()
            self.table.setColumnHidden(place, len(legs.cycles) < 2 if name == "side" else is_empty)
        self.summary.setText("\n".join(_summary_of(cycles, named=len(legs.cycles) > 1) for cycles in legs.cycles))
        self.summary.setToolTip(tip(f"Strides to check are left out of the means.\n{legs.about_band}"))

    def _mark_current(self) -> None:
        (group, place), values = self.following.current or (-1, -1), self._model.values
        rows = np.flatnonzero((values[:, -1] == group) & (values[:, 0] == place + 1)).tolist()
        if not rows:
            self.table.clearSelection()
        elif not self.table.selectionModel().isRowSelected(rows[0]):
            across = self.table.horizontalScrollBar().value()
            self.table.selectRow(rows[0])
            self.table.scrollTo(self._model.index(rows[0], 0), QAbstractItemView.ScrollHint.PositionAtTop)
            self.table.horizontalScrollBar().setValue(across)

    def _go_to(self, index: QModelIndex) -> None:
        number, *_, group = self._model.values[index.row()].tolist()
        self.following.go_to(int(group), int(number) - 1)


def _values_of(cycles: Cycles, group: int) -> Floats:
    table = cycles.measures.all_strides
    as_numbers = table.assign(
        state=np.where(table["needs_review"], 0, 1 + table["reviewed"]),
        side=cycles.measures.side == "right",
        gait=table["gait"] == "running",
        group=group,
    )
    return as_numbers.reindex(columns=[*_NAMES, "group"]).to_numpy(dtype=float)


def _summary_of(cycles: Cycles, *, named: bool) -> str:
    measures, start = cycles.measures, f"{cycles.name}: " * named
    if not len(measures.all_strides):
        return f"{start}no whole stride yet" if named else "There is no whole stride yet."
    cadence, stance = measures.mean("cadence_steps_per_min"), measures.mean("stance_pct")
    if cadence is None or stance is None:
        return f"{start}{counted(measures.flagged, 'stride')} to check, and so no mean"
    left_out = f" ({measures.flagged:,} more to check)" if measures.flagged else ""
    return f"{start}{counted(measures.count, 'stride')}{left_out}, {cadence:.0f} steps a minute, stance {stance:.0f}%"
