"""A log's first rows, with the guessed time column, rate and roles for correcting."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QTableWidget, QTableWidgetItem, QWidget

from app.gui.dialogs.basic import Dialog, report
from app.gui.models import syncing
from app.gui.models.session import Session
from app.gui.models.wording import ROLE_OPTIONS, log_facts, shown
from app.gui.widgets.controls import Choice, Number, form, label, quiet_table, say
from markertrack.base.progress import Progress
from markertrack.base.siblings import sync
from markertrack.errors import InputError, text_of
from markertrack.run.logs import attach_log
from markertrack.run.request import LogRequest
from markertrack.trial import AttachedLog, actions
from markertrack.trial.edits import Edit

READING = "reading"
_MOST_COLUMNS = 200
_NO_COLUMN = ""


def add_log(parent: QWidget, session: Session, path: Path) -> None:
    """With no questions, unless the log cannot be read without answers."""

    def done(attached: AttachedLog) -> None:
        if any(log.sha256 == attached.sha256 for log in session.file.document.contents.logs):
            session.noticed.emit(f"{path.name} is already in this trial.")
        else:
            syncing.attach(session, attached)

    def failed(error: Exception) -> None:
        if isinstance(error, InputError):
            preview_log(parent, session, path, fault=text_of(error))
        else:
            session.failed.emit(error)

    work = partial(_read_log, LogRequest(path))
    session.jobs.start(f"Reading {path.name}", work, done, lane=READING, failed=failed)


def _read_log(request: LogRequest, _: Progress) -> AttachedLog:
    return attach_log(request, by_operator=True)


def preview_log(
    parent: QWidget, session: Session, path: Path, known: AttachedLog | None = None, fault: str = ""
) -> None:
    def failed(error: Exception) -> None:
        report(parent, InputError(str(error)) if isinstance(error, sync.LogError) else error, "That log cannot be read")

    def done(preview: sync.LogPreview) -> None:
        LogDialog(parent, session, path, preview, known, fault)

    session.jobs.start(f"Reading {path.name}", lambda _: sync.preview_log(path), done, lane=READING, failed=failed)


class LogDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        session: Session,
        path: Path,
        preview: sync.LogPreview,
        known: AttachedLog | None,
        fault: str,
    ) -> None:
        super().__init__(parent, "Check the sensor log")
        self._session, self._path, self._known = session, path, known
        self._columns = preview.columns[:_MOST_COLUMNS]
        self._reading: AttachedLog | None = None
        self._changed_roles: dict[str, str] = {}
        self._attempt = 0  # a reading that a later one has overtaken is dropped
        self._guessed_time = preview.time_column
        guess = f"As guessed ({preview.time_column or 'none'})"
        ignored = [("None: go by the sampling rate", _NO_COLUMN)] if preview.time_column else []
        self.time_column = Choice([(guess, None), *((name, name) for name in preview.columns), *ignored], self._read)
        self.rate = Number("Hz", 1e6, 3, unset="From the time column")
        self.rate.valueChanged.connect(self._read)
        self.table = QTableWidget(1 + len(preview.rows), len(self._columns))
        self.table.setHorizontalHeaderLabels(self._columns)
        quiet_table(self.table)
        self.table.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("Forefoot force") + 46)
        self.table.setMinimumHeight(250)
        self.table.setRowHeight(0, self.time_column.sizeHint().height() + 4)
        self.table.setProperty("role", "preview")
        for place, cells in enumerate(preview.rows, 1):
            for number, cell in enumerate(cells[:_MOST_COLUMNS]):
                self.table.setItem(place, number, QTableWidgetItem(cell))
        self.table.resizeColumnsToContents()
        self._facts, self._fault = label(wrap=True), label(role="warning", wrap=True)
        self._show(known, fault)
        self.accepted.connect(self._keep)
        self.finished.connect(self._drop_readings)
        timing = form(("Time column", self.time_column), ("Sampling rate", self.rate))
        about = label(f"{path.name}. Under each column's name is what it is taken to measure.", "muted", wrap=True)
        self.present(about, self._fault, self.table, timing, self._facts, ok="Use this log", width=900)
        (self.rate if fault else self.ok).setFocus()

    def _drop_readings(self) -> None:
        self._attempt += 1

    def _read(self, *_: object) -> None:
        self._drop_readings()
        attempt, time_column, rate_hz = self._attempt, self.time_column.currentData(), self.rate.value() or None
        roles = {time_column: "time"} if time_column else {}
        if time_column == _NO_COLUMN and self._guessed_time:
            roles = {self._guessed_time: "other"}
        self.ok.setEnabled(False)

        def arrived(outcome: AttachedLog | Exception) -> None:
            if attempt == self._attempt:
                self._show(*((None, str(outcome)) if isinstance(outcome, Exception) else (outcome, "")))

        work = partial(_read_log, LogRequest(self._path, rate_hz, roles=roles))
        self._session.jobs.start(f"Reading {self._path.name}", work, arrived, lane=READING, failed=arrived)

    def _show(self, reading: AttachedLog | None, fault: str) -> None:
        self._reading = reading
        self.ok.setEnabled(reading is not None)
        say(self._fault, shown(fault.replace(str(self._path), self._path.name)))
        log = reading.log if reading else None
        self._facts.setText(
            shown(" ".join([log_facts(log), f"Times: {log.time_from}.", *log.notes[:4]])) if log else ""
        )
        synced = syncing.log_of(self._session.document, reading.sha256) if reading else None
        roles = {channel.name: channel.role for channel in log.channels} if log else {}
        roles |= {
            c.name: c.role for c in (synced.log.channels if synced else ()) if c.name in roles and c.role_from == "user"
        }
        for number, name in enumerate(self._columns):
            if name in roles:
                choice = Choice(ROLE_OPTIONS, partial(self._changed_roles.__setitem__, name))
                choice.choose(self._changed_roles.get(name, roles[name]))
                self.table.setCellWidget(0, number, choice.narrow())
            else:
                is_time = name == (self.time_column.currentData() or self._guessed_time)
                words = " Time" if is_time else "" if log is None else " Not used"
                self.table.setCellWidget(0, number, label(words, "strong"))

    def _keep(self) -> None:
        session, reading = self._session, self._reading
        if reading is None:
            return
        if reading is not self._known:
            syncing.attach(session, reading)
        names = {channel.name for channel in reading.log.channels}

        def make(_: object) -> list[Edit]:
            document, changed = session.file.document, self._changed_roles
            if not any(log.sha256 == reading.sha256 for log in document.contents.logs):
                return []
            return [e for n in changed if n in names for e in actions.set_role(document, reading.sha256, n, changed[n])]

        session.apply("Change the channels' roles", make)
