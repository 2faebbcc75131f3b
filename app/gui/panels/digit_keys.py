"""The digit keys, each with its phase, for labelling by hand."""

from PySide6.QtWidgets import QFrame, QGridLayout

from app.gui.models.session import Session
from app.gui.shell.commands import PHASE_KEYS, Actions
from app.gui.widgets.controls import button, column, label, literal

_HOW = "Go to the frame where a phase starts, then press its digit."


class DigitKeys(QFrame):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._buttons = [button("", actions[f"phase_{digit}"].trigger) for digit in range(1, PHASE_KEYS + 1)]
        grid = QGridLayout()
        grid.setSpacing(4)
        for place, each in enumerate(self._buttons):
            each.setProperty("role", "digit")
            grid.addWidget(each, *divmod(place, 2))
        self.setLayout(column(label(_HOW, wrap=True), grid, spacing=6))
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        phases = self._session.labels.scheme.phases
        for place, each in enumerate(self._buttons):
            each.setVisible(place < len(phases))
            each.setText(f"{place + 1}   {literal(phases[place].title)}" if place < len(phases) else "")
