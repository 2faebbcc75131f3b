"""The study's page: the table, and processing, reviewing, comparing and exporting from it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QTableView, QWidget

from app.gui.dialogs.export import ExportDialog
from app.gui.models.wording import counted
from app.gui.shell.commands import Actions, Handlers
from app.gui.shell.preferences import Preferences
from app.gui.study.model import PROCESSING, Study
from app.gui.study.processing import ProcessDialog
from app.gui.study.table import FILTERS, HEADINGS, StudyTable, is_reviewed
from app.gui.widgets.controls import Choice, button, column, label, quiet_table, row, tip
from app.gui.widgets.job_view import JobView
from markertrack.batch.study import Row

_WIDEST_COLUMN_PX = 300


class StudyView(QWidget):
    opened = Signal(object, bool)  # a row, and whether to go straight to its queue
    compared = Signal(object)  # trials' paths
    commands_changed = Signal()

    def __init__(self, study: Study, actions: Actions, preferences: Preferences) -> None:
        super().__init__()
        self.study, self._preferences = study, preferences
        study.setParent(self)
        self._kept: set[str] = set()  # the selection, by name, while the table is filled anew
        title = label(study.folder.name, "title", wrap=True)
        title.setToolTip(tip(str(study.folder)))
        self.summary = label(role="muted", wrap=True)
        self.search = QLineEdit(placeholderText="Filter by name, subject, date or warning", clearButtonEnabled=True)
        self.kind = Choice(((name, name) for name in FILTERS), self._filter)
        self.search.textChanged.connect(self._filter)
        self.process = button("", self._process, "Track and label the new videos in the background")
        self.review = button("", actions["review_next"].trigger, "Go through every trial's things to check")
        self.compare = button("Compare…", actions["compare"].trigger, "Select two or more trials first")
        self.export = button("", actions["export"].trigger, "Tables, reports and other formats (Ctrl+E)")
        self.model, self.table = StudyTable(study, self), QTableView()
        self._set_up_table()
        tools = row(self.search, self.kind, None, self.process, self.review, self.compare, self.export)
        tools.setStretch(0, 2)
        head = row(column(title, self.summary, spacing=2), JobView(study.jobs, self))
        head.setStretch(0, 1)
        self.setLayout(column(head, tools, self.table, margin=16, spacing=10))
        study.changed.connect(self.model.refill)
        study.jobs.changed.connect(self._show_state)
        self._show_state()

    def _set_up_table(self) -> None:
        table = self.table
        table.setModel(self.model)
        table.setAccessibleName("Recordings")
        quiet_table(table)
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 14)
        table.setAlternatingRowColors(True)
        table.setTabKeyNavigation(False)
        table.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setResizeContentsPrecision(40)
        table.setSortingEnabled(True)
        table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        table.doubleClicked.connect(lambda index: self.opened.emit(self.model.rows[index.row()], False))
        table.selectionModel().selectionChanged.connect(self._show_state)
        self.model.modelAboutToBeReset.connect(self._keep_selection)
        self.model.modelReset.connect(self._refilled)

    @property
    def selected(self) -> list[Row]:
        rows = self.model.rows
        return [rows[place] for place in sorted(index.row() for index in self.table.selectionModel().selectedRows())]

    @property
    def chosen(self) -> list[Row]:
        return self.selected or self.model.rows

    def next_to_review(self, after: Path | None = None) -> Row | None:
        """In the table's order and round again, but never the trial `after` itself."""
        rows = self.model.rows
        start = next((place + 1 for place, each in enumerate(rows) if after and each.trial == after), 0)
        return next((each for each in rows[start:] + rows[:start] if each.to_review and each.trial != after), None)

    def handlers(self) -> Handlers:
        handlers: dict[str, Callable[[], object]] = {"escape": self.table.clearSelection, "refresh": self.study.refresh}
        if first := next((each for each in self.selected if each.to_review), None) or self.next_to_review():
            handlers["review_next"] = lambda: self.opened.emit(first, True)
        if selected := self.selected:
            handlers["confirm"] = lambda: self.opened.emit(selected[0], False)
        if len(_trials_of(selected)) > 1:
            oldest_first = sorted(selected, key=lambda each: each.recorded_at or 0)
            handlers["compare"] = lambda: self.compared.emit(_trials_of(oldest_first))
        if trials := _trials_of(self.chosen):
            handlers["export"] = lambda: ExportDialog(self, self.study, self._preferences, trials)
        return handlers

    def _filter(self) -> None:
        self.model.filter(self.search.text(), self.kind.currentData())

    def _keep_selection(self) -> None:
        self._kept = {each.name for each in self.selected}

    def _refilled(self) -> None:
        selection = QItemSelection()
        for place, each in enumerate(self.model.rows):
            if each.name in self._kept:
                selection.select(self.model.index(place, 0), self.model.index(place, len(HEADINGS) - 1))
        self.table.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.Select)
        header = self.table.horizontalHeader()
        for number in range(len(HEADINGS) - 1):
            wanted = max(self.table.sizeHintForColumn(number), header.sectionSizeHint(number)) + 18
            header.resizeSection(number, min(wanted, _WIDEST_COLUMN_PX))
        self._show_state()

    @property
    def _unprocessed(self) -> list[Row]:
        """One that has failed is tried again only when it is selected."""
        return [each for each in self.chosen if each.trial is None and (not each.fault or self.selected)]

    def _show_state(self) -> None:
        rows, handlers, new = self.study.rows, self.handlers(), len(self._unprocessed)
        counts = {
            "new": sum(each.trial is None and not each.fault for each in rows),
            "failed": sum(bool(each.fault) for each in rows),
            "with things to check": sum(each.to_review > 0 for each in rows),
            "signed off": sum(map(is_reviewed, rows)),
        }
        parts = ", ".join(f"{count:,} {words}" for words, count in counts.items() if count)
        empty = "There is no video or trial in or under this folder." if self.study.is_listed else "Reading the folder…"
        self.summary.setText(f"{counted(len(rows), 'recording')}{': ' * bool(parts)}{parts}." if rows else empty)
        self.process.setText(f"Process {counted(new, 'video')}…" if new else "Process…")
        self.process.setEnabled(bool(new) and not self.study.queued and not self.study.jobs.in_lane(PROCESSING))
        waiting, trials = sum(each.to_review for each in self.model.rows), len(_trials_of(self.chosen))
        self.review.setText(f"Check {counted(waiting, 'thing')} (N)" if waiting else "Nothing to check")
        self.export.setText(f"Export {counted(trials, 'trial')}…" if trials else "Export…")
        for each, name in ((self.review, "review_next"), (self.compare, "compare"), (self.export, "export")):
            each.setEnabled(name in handlers)
        next_step = next((each for each in (self.process, self.review, self.export) if each.isEnabled()), None)
        for each in (self.process, self.review, self.export):
            each.setProperty("role", "primary" if each is next_step else "")
            each.style().polish(each)
        self.commands_changed.emit()

    def _process(self) -> None:
        ProcessDialog(self, self.study, self._unprocessed, self._preferences)


def _trials_of(rows: list[Row]) -> list[Path]:
    return [each.trial for each in rows if each.trial and not each.fault]
