"""Take in labels made elsewhere: a tier of an ELAN file, or a table of events."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.gui.dialogs.basic import Dialog
from app.gui.dialogs.log import READING
from app.gui.models.merging import import_edits, plan_import
from app.gui.models.session import Session
from app.gui.models.wording import counted, shown
from app.gui.widgets.controls import Choice, check_box, form, label, say
from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.formats.elan.tiers import read_tiers
from markertrack.formats.events import ByLeg, read_events_by_leg

_Reading = tuple[ByLeg, tuple[Notice, ...]]


def import_labels(parent: QWidget, session: Session, path: Path) -> None:
    session.jobs.start(
        f"Reading {path.name}",
        lambda _: list(read_tiers(path).annotations) if path.suffix.lower() == ".eaf" else [],
        lambda tiers: LabelsDialog(parent, session, path, tiers),
        lane=READING,
    )


class LabelsDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, path: Path, tiers: list[str]) -> None:
        super().__init__(parent, "Import labels")
        self._session, self._path = session, path
        self._events: ByLeg = {}
        self._attempt = 0  # a reading that a later one has overtaken is dropped
        self.tier = Choice([("The one that was edited", None), *((name, name) for name in tiers)], self._read).narrow()
        self.changes, self.caution = label(wrap=True), label(role="warning", wrap=True)
        self.reviewed = check_box("A person has checked them all: count them as reviewed")
        self.accepted.connect(self._keep)
        self.finished.connect(self._drop_readings)
        self.caution.hide()
        self._read()
        choice = [form(("Tier", self.tier))] if tiers else []
        parts = (label(path.name, "muted", wrap=True), *choice, self.changes, self.caution, self.reviewed, None)
        self.present(*parts, ok="Import", width=500)

    def _drop_readings(self) -> None:
        self._attempt += 1

    def _read(self, tier: str | None = None) -> None:
        self._drop_readings()
        attempt, document, path = self._attempt, self._session.document, self._path
        self.ok.setEnabled(False)
        self.changes.setText("Reading…")

        def work(_: object) -> _Reading:
            return read_events_by_leg(path, document.settings.scheme, tier, document.main.time_scale)

        def arrived(outcome: _Reading | Exception) -> None:
            if attempt == self._attempt:
                self._show(outcome)

        self._session.jobs.start("", work, arrived, lane=READING, failed=arrived)

    def _show(self, outcome: _Reading | Exception) -> None:
        try:
            if isinstance(outcome, Exception):
                raise outcome
            plan = plan_import(self._session.document, outcome[0])
            merge = plan.whole
        except InputError as error:
            say(self.changes, "")
            say(self.caution, shown(error).replace(str(self._path), self._path.name))
            return
        self._events, notices = outcome
        counts = f"{len(merge.moved):,} to move, {len(merge.added):,} to add, {len(merge.removed):,} to remove"
        say(self.changes, f"Events: {counts}, {len(merge.same):,} the same. Ctrl+Z undoes the whole import.")
        cautions = {
            "None of its events is as in this trial: check that it is of this video.": merge.moved and not merge.same,
            f"This changes {counted(merge.overruled, 'event')} that you have reviewed here.": merge.overruled,
            f"It leaves out {counted(merge.outside, 'event')} outside this trial.": merge.outside,
            f"It leaves out the {plan.left_out} leg, which this trial does not label.": plan.left_out,
            **{shown(notice.text): True for notice in notices},
        }
        say(self.caution, " ".join(words for words, count in cautions.items() if count))
        self.ok.setEnabled(True)

    def _keep(self) -> None:
        session, reviewed, name = self._session, self.reviewed.isChecked(), self._path.name
        if session.apply(
            f"Import {name}", lambda now: import_edits(now, plan_import(now, self._events), reviewed=reviewed)
        ):
            session.noticed.emit(f"Imported the labels of {name}.")
