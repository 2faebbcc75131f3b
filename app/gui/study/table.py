"""A study's rows as a table that sorts and filters."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt
from PySide6.QtGui import QColor

from app.gui.models.wording import shown
from app.gui.panels.queue_list import Index
from app.gui.shell import theme
from app.gui.study.model import Study
from app.gui.widgets import drawing
from app.gui.widgets.controls import tip
from markertrack.batch.study import Row

_ROOT = QModelIndex()
_SYNC = {"locked": "✓ aligned", "manual": "✓ by hand", "ambiguous": "⚠ choose", "none": "⚠ not aligned"}
HEADINGS = ("Recording", "Subject", "Date", "Leg", "Strides", "Review", "Sync", "Warnings")
FILTERS: dict[str, Callable[[Row], bool]] = {
    "All": lambda row: True,
    "Not processed": lambda row: row.trial is None,
    "To check": lambda row: row.to_review > 0,
    "Not signed off": lambda row: row.trial is not None and not is_reviewed(row),
    "Signed off": lambda row: is_reviewed(row),
    "With warnings": lambda row: bool(row.fault or (row.figures and row.figures["warnings"])),
}


class Cell(NamedTuple):
    text: str
    key: Any  # to sort by
    ink: str = "text"  # a colour of the theme


def is_reviewed(row: Row) -> bool:
    return (
        row.figures is not None and 0 < row.figures["strides"] == row.figures["strides_reviewed"] and not row.to_review
    )


def cells_of(row: Row, is_queued: bool) -> tuple[Cell, ...]:
    figures = row.figures or {}
    when = datetime.fromtimestamp(row.recorded_at).astimezone().strftime("%Y-%m-%d %H:%M") if row.recorded_at else ""
    statuses = filter(None, figures.get("sync_status", "").split("; "))
    sync = ", ".join(_SYNC.get(status, status) for status in statuses) or ("has a log" if row.log else "")
    warnings = shown(row.fault or figures.get("warnings", ""))
    if row.video:
        warnings = warnings.replace(str(row.video), row.video.name)
    return (
        Cell(row.name, row.name.casefold()),
        Cell(row.subject, row.subject.casefold()),
        Cell(when, row.recorded_at or 0.0),
        Cell(figures.get("side", ""), figures.get("side", "")),
        Cell(str(figures.get("strides", "")), figures.get("strides", -1)),
        _state(row, is_queued),
        Cell(sync, sync, "warning" if "⚠" in sync else "text" if figures else "muted"),
        Cell(warnings, warnings, "warning" if row.fault else "muted"),
    )


def _state(row: Row, is_queued: bool) -> Cell:
    """What needs most work sorts first."""
    if row.fault:
        return Cell("⚠ Failed" if row.trial is None else "⚠ Cannot be read", (0, 0), "warning")
    if row.trial is None:
        return Cell("Processing…" if is_queued else "New", (1, 0), "accent")
    if row.figures is None:
        return Cell("…", (6, 0), "muted")
    if row.to_review:
        return Cell(f"⚠ {row.to_review:,} to check", (2, -row.to_review), "warning")
    if not row.figures["strides"]:
        return Cell("⚠ No strides", (3, 0), "warning")
    return Cell("✓ Signed off", (5, 0), "good") if is_reviewed(row) else Cell("To sign off", (4, 0))


class StudyTable(QAbstractTableModel):
    def __init__(self, study: Study, parent: QObject) -> None:
        super().__init__(parent)
        self._study = study
        self._shown: list[tuple[Row, tuple[Cell, ...]]] = []
        self._sorting = (0, Qt.SortOrder.AscendingOrder)
        self._words: list[str] = []
        self._kind = "All"

    @property
    def rows(self) -> list[Row]:
        return [row for row, _ in self._shown]

    def filter(self, text: str, kind: str) -> None:
        self._words, self._kind = text.casefold().split(), kind
        self.refill()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order)
        self.refill()

    def refill(self) -> None:
        def matches(cells: tuple[Cell, ...]) -> bool:
            text = " ".join(cell.text for cell in cells).casefold()
            return all(word in text for word in self._words)

        study, (column, order) = self._study, self._sorting
        rows = ((row, cells_of(row, row.video in study.queued)) for row in study.rows if FILTERS[self._kind](row))
        self.beginResetModel()
        self._shown = [(row, cells) for row, cells in rows if matches(cells)]
        self._shown.sort(key=lambda pair: pair[1][column].key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self._shown)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        is_heading = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return HEADINGS[section] if is_heading else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        cell = self._shown[index.row()][1][index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return cell.text
        if role == Qt.ItemDataRole.ForegroundRole:
            return QColor(getattr(theme.current(), cell.ink))
        if role == Qt.ItemDataRole.ToolTipRole:
            return tip(cell.text)
        return drawing.LEFT if role == Qt.ItemDataRole.TextAlignmentRole else None
