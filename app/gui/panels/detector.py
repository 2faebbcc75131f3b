"""The Detector tab: train or load one, and see its phases under the labels."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from app.gui.dialogs.basic import choose_files
from app.gui.models import editing
from app.gui.models.curves import Curve, Plot
from app.gui.models.detection import Detection
from app.gui.models.session import Session
from app.gui.models.wording import scheme_title, shown, title_of
from app.gui.panels.panel import Panel
from app.gui.widgets.controls import Choice, button, check_box, column, frame, label, row, say
from markertrack import detectors
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.results.colors import EVENT_COLORS
from markertrack.trial import Document

DETECTING = "detecting"
_ABOUT = "See how well a shoe's own sensors can tell the phases. A detector never changes a label."
_BLIND = "Blind mode is on, so detectors are hidden along with the sensors."
_FLATTERED = "It learned from these very strides, which flatters it."
_LANES = {
    "membership": "membership",
    "abnormality": "abnormality",
    "out_of_order": "abnormality",
    "confidence": "confidence",
}
_GAP_S = 0.25


class DetectorPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.model: detectors.Model | None = None
        self._origin = ""
        self._inputs: tuple[object, ...] = ()  # what the detection on show was made from
        self.kind = Choice(((each.title, name) for name, each in detectors.DETECTORS.items()), lambda _: self.refresh())
        self.reviewed_only = check_box("Learn from reviewed strides only")
        self.run = button("", self._train, primary=True)
        self.agreement, self.details = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self.warnings = label(role="warning", wrap=True)
        self.next = button("Next difference", self._next_difference)
        buttons = row(self.next, button("Save…", self._save), button("Hide", self._hide), None, spacing=5)
        self.same_scheme = button("Show the labels in its scheme", self._switch_scheme)
        self.card = frame(column(self.agreement, self.details, buttons, self.same_scheme, margin=10, spacing=6), "card")
        self.note = label(role="muted", wrap=True)
        starts = row(self.run, button("Load a model…", self._load), None)
        self._body = frame(column(self.kind.narrow(), self.reviewed_only, starts, self.card, self.warnings))
        self.hold(self.note, self._body, None)
        self.warnings.hide()
        session.changed.connect(self._keep_up)
        session.display_changed.connect(self.refresh_if_shown)
        session.jobs.changed.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        document, detection = self.session.document, self.session.display.detection
        self.note.setText(_BLIND if document.settings.blind else _ABOUT)
        self._body.setVisible(not document.settings.blind)
        learns = detectors.DETECTORS[self.kind.currentData()].needs_training
        self.run.setText("Train on this trial" if learns else "Run on this trial")
        self.reviewed_only.setEnabled(learns)
        job = self.session.jobs.in_lane(DETECTING)
        self.run.setEnabled(job is None)
        if job:
            self.run.setText(f"{job.title}…")
        self.card.setVisible(detection is not None)
        if detection:
            share_pct = detection.compare(document).agreement_pct
            self.agreement.setText(
                "No labels to compare with"
                if share_pct is None
                else f"Agrees with {share_pct:.1f}% of the labelled samples"
            )
            other = detection.scheme.phases != document.settings.scheme.phases
            scheme = f" It is compared in its own scheme, {scheme_title(detection.scheme)}." * other
            self.same_scheme.setVisible(other)
            self.details.setText(f"{detection.title}. {self._origin}{scheme}")

    def _switch_scheme(self) -> None:
        if detection := self.session.display.detection:
            editing.change_setting(self.session, "Switch the scheme", scheme=detection.scheme)

    def _train(self) -> None:
        name, reviewed_only = self.kind.currentData(), self.reviewed_only.isChecked()
        if not detectors.DETECTORS[name].needs_training:
            self._start("Running the detector", lambda *_: name, "It needs no training.")
            return

        def train(document: Document, progress: Progress) -> detectors.Model:
            return detectors.train([document], name, reviewed_only=reviewed_only, progress=progress)

        def test(document: Document, progress: Progress) -> dict[str, Any]:
            return detectors.evaluate([document], name, reviewed_only=reviewed_only, progress=progress)

        def tested(result: dict[str, Any]) -> None:
            self._origin = (
                f"{_FLATTERED} Tested on strides that it had not seen, it gets {result['accuracy_pct']:.1f}%."
            )
            self.refresh()

        def trained(document: Document) -> None:
            title = "Testing"
            self.session.jobs.start(title, partial(test, document), tested, lane=DETECTING, failed=self._not_tested)

        self._start("Training", train, _FLATTERED, trained)

    def _not_tested(self, error: Exception) -> None:
        if isinstance(error, InputError):
            say(self.warnings, f"It could not be tested on unseen strides. {shown(error)}")
        else:
            self.session.failed.emit(error)

    def _load(self) -> None:
        def load(paths: list[Path]) -> None:
            origin = f"From {paths[0].name}. If it learned from this trial, the figure flatters it."
            self._start("Running the detector", lambda *_: detectors.load_model(paths[0]), origin)

        start = self.session.file.path.absolute().parent.parent
        choose_files(self, "Load a model", start, load, kind="Models", suffixes=(".json",))

    def _start(
        self,
        title: str,
        get_model: Callable[[Document, Progress], detectors.Model | str],
        origin: str,
        then: Callable[[Document], None] = lambda _: None,
    ) -> None:
        document = self.session.document

        def work(progress: Progress) -> detectors.Detection:
            model = get_model(document, progress)
            return detectors.detect(model, document, scheme=None if isinstance(model, str) else model.scheme)

        def done(found: detectors.Detection) -> None:
            self.model, self._origin, self._inputs = found.model, origin, _inputs_of(document)
            say(self.warnings, shown("\n\n".join(found.warnings)))
            self.session.change_display(detection=_for_showing(found))
            then(document)
            self._keep_up()

        self.session.jobs.cancel(DETECTING)
        self.session.jobs.start(title, work, done, lane=DETECTING)

    def _keep_up(self) -> None:
        """A log that has moved takes its detection with it."""
        model = self.model
        if model and _inputs_of(self.session.document) != self._inputs:
            self._hide()
            self._start("Running the detector", lambda *_: model, self._origin)

    def _hide(self) -> None:
        self.model = None
        self.session.jobs.cancel(DETECTING)
        self.warnings.hide()
        self.session.change_display(detection=None)

    def _next_difference(self) -> None:
        session = self.session
        if detection := session.display.detection:
            middles_s = detection.compare(session.document).disagreements_s.mean(axis=1)
            if len(middles_s):
                after = np.searchsorted(middles_s, session.time_s + session.document.clock.period_s)
                session.go_to_time(float(middles_s[after % len(middles_s)]))

    def _save(self) -> None:
        def save(paths: list[Path]) -> None:
            try:
                if self.model:
                    detectors.save_model(self.model, paths[0])
                    self.session.noticed.emit(f"Saved the model as {paths[0].name}.")
            except InputError as error:
                self.session.failed.emit(error)

        start = self.session.file.path.absolute().parent.parent / "model.json"
        choose_files(self, "Save the model", start, save, mode="new", kind="Models", suffixes=(".json",))


def _inputs_of(document: Document) -> tuple[object, ...]:
    return (document.proposal, *document.logs)


def _for_showing(found: detectors.Detection) -> Detection:
    inks = {phase.name: EVENT_COLORS[phase.event] for phase in found.scheme.phases}  # as in the band
    lanes: dict[str, list[Curve]] = {}
    for name, values in found.curves.items():
        if lane := next((lane for start, lane in _LANES.items() if name.startswith(start)), None):
            curves = lanes.setdefault(lane, [])
            name = name.removeprefix("membership_")
            curves.append(Curve(title_of(name), found.time_s, values, len(curves) + 1, _GAP_S, inks.get(name, "")))
    plots = tuple(Plot(title_of(lane), tuple(curves), -0.05, 1.1) for lane, curves in lanes.items())
    return Detection(detectors.DETECTORS[found.model.detector].title, found.scheme, found.time_s, found.phase, plots)
