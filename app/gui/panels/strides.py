"""The Strides tab: the cycles overlaid, and a table to sort."""

import math

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, QTimer
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QSizePolicy, QTableView

from app.gui.models.session import Session
from app.gui.models.wording import counted
from app.gui.panels.cycle_plot import CyclePlot
from app.gui.panels.panel import Panel
from app.gui.panels.queue_list import Index
from app.gui.widgets import drawing
from app.gui.widgets.controls import Choice, label, quiet_table, row
from markertrack import gait
from markertrack.base.arrays import Floats
from markertrack.results.tables import strides_table

_ROOT = QModelIndex()
_REFRESH_AFTER_MS = 150  # the timeline answers an edit first
# By the name in strides.csv: the heading and the number of decimals.
_COLUMNS = {
    "stride": ("No.", 0),
    "state": ("Review", 0),
    "stride_time_s": ("Time\n(s)", 2),
    "stance_pct": ("Stance\n(%)", 1),
    "knee_max_deg": ("Knee\npeak (°)", 1),
    "hip_range_deg": ("Hip\nrange (°)", 1),
    "ankle_range_deg": ("Ankle\nrange (°)", 1),
    "stride_length_m": ("Length\n(m)", 2),
    "start_s": ("Starts\n(s)", 2),
}
_STATES = ("⚠ check", "–", "✓ done")


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.values: Floats = np.empty((0, len(_COLUMNS)))  # in the order shown
        self._sorting = (0, Qt.SortOrder.AscendingOrder)

    def fill(self, values: Floats) -> None:
        column, order = self._sorting
        keys = values[:, column] * (1 if order == Qt.SortOrder.AscendingOrder else -1)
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
        name, value = list(_COLUMNS)[index.column()], float(self.values[index.row(), index.column()])
        if name == "state":
            return _STATES[int(value)]
        return f"{value:.{_COLUMNS[name][1]}f}" if math.isfinite(value) else "–"


class StridesPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.summary = label(wrap=True)
        self.joint = Choice(((joint.capitalize(), joint) for joint in gait.JOINTS), lambda _: self._show_cycles())
        self.joint.choose("knee")
        self.cycles, self.cyclogram = CyclePlot(), CyclePlot()
        self.table = QTableView()
        self._model = _Model(self.table)
        self.table.setModel(self._model)
        quiet_table(self.table, drawing.CENTRE)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSortingEnabled(True)
        self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.table.setMinimumHeight(120)
        self.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for place, (heading, _) in enumerate(_COLUMNS.values()):
            longest = max(map(self.fontMetrics().horizontalAdvance, (*heading.split("\n"), _STATES[0] * (place == 1))))
            header.resizeSection(place, longest + 14)
        self.table.pressed.connect(lambda index: self._go_to(int(self._model.values[index.row(), 0]) - 1))
        for plot in (self.cycles, self.cyclogram):
            plot.picked.connect(self._go_to)
        top = row(self.summary, self.joint)
        top.setStretch(0, 1)
        self.hold(top, row(self.cycles, self.cyclogram), self.table, growing=self.table)
        self._later = QTimer(self, interval=_REFRESH_AFTER_MS, singleShot=True)
        self._later.timeout.connect(self.refresh)
        session.moved.connect(self._mark_current)

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self._later.start()

    def refresh(self) -> None:
        table = strides_table(self.session.document)
        table["state"] = np.where(table["needs_review"], 0, 1 + table["reviewed"])
        self._model.fill(table[list(_COLUMNS)].to_numpy(dtype=float))
        for place in range(len(_COLUMNS)):
            self.table.setColumnHidden(place, len(table) > 0 and not np.isfinite(self._model.values[:, place]).any())
        if len(table):
            cadence, stance = table["cadence_steps_per_min"].mean(), table["stance_pct"].mean()
            self.summary.setText(f"{counted(len(table), 'stride')}, {cadence:.0f} steps a minute, stance {stance:.0f}%")
        else:
            self.summary.setText("There is no whole stride yet.")
        self._show_cycles()

    def _show_cycles(self) -> None:
        document, joint = self.session.document, self.joint.currentData()

        def curves(name: str) -> Floats:
            return gait.cycle_curves(document.labelling, document.clock.time_s, document.proposal.angles_deg[name])

        self.cycles.show_strides(f"{joint.capitalize()}: mean ± SD", None, curves(joint), gait.JOINTS.index(joint))
        self.cyclogram.show_strides("Knee (up) against hip", curves("hip"), curves("knee"), 3)
        self._mark_current()

    def _mark_current(self) -> None:
        if not self.isVisible():
            return
        stride = self.session.labels.stride_at(self.session.time_s)
        for plot in (self.cycles, self.cyclogram):
            plot.mark(stride.number - 1 if stride else None)
        rows = np.flatnonzero(self._model.values[:, 0] == (stride.number if stride else 0)).tolist()
        if not rows:
            self.table.clearSelection()
        elif not self.table.selectionModel().isRowSelected(rows[0]):
            self.table.selectRow(rows[0])

    def _go_to(self, place: int) -> None:
        strides = self.session.document.strides
        if place < len(strides):
            self.session.select(strides[place].events["initial_contact"])
