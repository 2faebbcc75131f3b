"""Name a stretch of the walk, or exclude it."""

from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.dialogs.basic import Dialog
from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.widgets.controls import Number, check_box, form
from markertrack.trial import Span

_USUAL_NAMES = ("level", "stairs up", "stairs down", "slope up", "slope down", "turn")
_LONGEST_NAME = 200


class SpanDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, span: Span) -> None:
        super().__init__(parent, "Change this span" if span.key else "Name or exclude this span")
        self._session, self._span = session, span
        self.name = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        used = [other.name for other in session.document.spans if other.name]
        self.name.addItems(list(dict.fromkeys([*used, *_USUAL_NAMES])))
        self.name.setCompleter(None)  # type: ignore[arg-type]
        self.name.setCurrentText(span.name)
        if field := self.name.lineEdit():
            field.setMaxLength(_LONGEST_NAME)
            field.setPlaceholderText("level, stairs up, stumble…")
        self.excluded = check_box("E&xclude it from the labels and the exports")
        self.excluded.setChecked(span.excluded)
        self.start, self.end = (Number("s", session.axis.last_s, 3, least=session.axis.first_s) for _ in range(2))
        self.start.setValue(span.start_s)
        self.end.setValue(span.end_s)
        self._shown_s = (self.start.value(), self.end.value())
        for signal in (self.name.currentTextChanged, self.excluded.toggled):
            signal.connect(self._check)
        self._check()
        if span.key:
            self.offer("Remove", lambda: editing.delete_span(session, span))
        self.accepted.connect(self._keep)
        self.present(form(("Name", self.name), ("From", self.start), ("To", self.end)), self.excluded, ok="OK")
        self.name.setFocus()

    def _check(self) -> None:
        self.ok.setEnabled(bool(self.name.currentText().strip()) or self.excluded.isChecked())

    def _keep(self) -> None:
        span = self._span._replace(name=self.name.currentText().strip(), excluded=self.excluded.isChecked())
        # The boxes round to a millisecond, which would clip the stride beside an untouched end.
        if self.start.value() != self._shown_s[0]:
            span = span._replace(start_s=self.start.value())
        if self.end.value() != self._shown_s[1]:
            span = span._replace(end_s=self.end.value())
        if span != self._span:
            editing.set_span(self._session, span)
