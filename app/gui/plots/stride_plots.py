"""The open trial's strides, in plots that follow the playhead; and those plots filling the window."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QSplitter, QWidget

from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.plots import picture
from app.gui.plots.cycle_chart import Mark
from app.gui.plots.cycle_plot import SAVED_SIZE, CyclePlot
from app.gui.plots.cycles import JOINTS, Legs, legs_of, reference_path
from app.gui.widgets.controls import Choice, button, column, label, row

_REFRESH_AFTER_MS = 150  # the timeline answers an edit first
_HOW = "Click a curve to go to its stride. Scroll to zoom, drag to shift, double-click to fit."


class Following(QObject):
    """Keeps plots in step with the session for as long as `view` is shown."""

    measured = Signal()
    marked = Signal()

    def __init__(self, session: Session, view: QWidget, plots: Sequence[CyclePlot]) -> None:
        super().__init__(view)
        self._session, self._view, self._plots = session, view, plots
        self.legs = Legs((), None, "")
        self._inputs: object = None
        self.current: Mark | None = None  # the active leg's stride at the playhead
        self._later = QTimer(self, interval=_REFRESH_AFTER_MS, singleShot=True)
        self._later.timeout.connect(self.refresh)
        for plot in plots:
            plot.picked.connect(self.go_to)
        session.changed.connect(self._refresh_soon)
        session.display_changed.connect(self._refresh_soon)
        session.moved.connect(self.mark)

    def refresh(self) -> None:
        self._later.stop()
        inputs = (self._session.document.main, reference_path())
        if inputs != self._inputs:  # not when only the active leg has changed
            self._inputs, self.legs = inputs, legs_of(*inputs)
            for plot in self._plots:
                plot.folder = self._session.file.path.absolute().parent
                plot.show_strides(self.legs.cycles, self.legs.band)
            self.measured.emit()
        self.mark()

    def mark(self) -> None:
        if not self._view.isVisible():
            return
        session, self.current, cycle_pct = self._session, None, None
        stride = session.labels.stride_at(session.time_s)
        for group, cycles in enumerate(self.legs.cycles):
            if stride and cycles.measures.document is session.document:
                self.current = Mark(group, stride.number - 1)
                cycle_pct = max(100 * (session.time_s - stride.start_s) / (stride.end_s - stride.start_s), 0.0)
        for plot in self._plots:
            plot.mark([self.current] if self.current else [], cycle_pct)
        self.marked.emit()

    def go_to(self, group: int, place: int) -> None:
        """By its time, since the plots may be an edit behind."""
        leg, session = self.legs.cycles[group].measures.document, self._session
        session.use_leg(leg.side)
        drawn = leg.strides[place]
        if stride := session.labels.stride_at((drawn.start_s + drawn.end_s) / 2):
            session.select(stride.events["initial_contact"])

    def _refresh_soon(self) -> None:
        if self._view.isVisible():
            self._later.start()


class StridePlots(QFrame):
    def __init__(self, session: Session, leave: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.plots = [*map(CyclePlot, (*JOINTS, "foot")), CyclePlot("knee", "hip")]
        self.following = Following(session, self, self.plots)
        self.current, self.about_band = label(wrap=True), label(role="muted", wrap=True)
        self.exclude = button("Exclude (X)", lambda: editing.exclude_stride(session), "Exclude this stride")
        choices = [
            ("Hip, knee and ankle", ""),
            *((f"{joint.capitalize()} alone", joint) for joint in (*JOINTS, "foot")),
        ]
        self.shown = Choice([*choices, ("Knee against hip", "both")], lambda _: self._arrange())
        self.shown.setAccessibleName("Plots")
        top = row(
            self.current, self.exclude, self.shown, button("Save as picture…", self._save), button("Back (Esc)", leave)
        )
        top.setStretch(0, 1)
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=1)
        for plot in self.plots:
            splitter.addWidget(plot)
        layout = column(top, splitter, self.about_band, margin=12)
        layout.setStretchFactor(splitter, 1)
        self.setLayout(layout)
        self.setProperty("role", "page")
        self.following.measured.connect(self._arrange)
        self.following.marked.connect(self._tell_current)

    def showEvent(self, event: QShowEvent) -> None:
        self.following.refresh()

    def _arrange(self) -> None:
        """Of the three, a joint that was not measured leaves its room to the others."""
        wanted = self.shown.currentData()
        usual = [plot for plot in self.plots[: len(JOINTS)] if plot.overlay.has_data] or self.plots[: len(JOINTS)]
        for plot in self.plots:
            plot.setVisible(
                wanted == ("both" if plot.overlay.against else plot.overlay.joint) if wanted else plot in usual
            )
        self.about_band.setText(self.following.legs.about_band)

    def _tell_current(self) -> None:
        current, words = self.following.current, _HOW
        if current:
            cycles = self.following.legs.cycles[current.group]
            stride = cycles.measures.document.strides[current.place]
            state = (
                "reviewed" if stride.reviewed else "not reviewed" if cycles.measures.kept[current.place] else "to check"
            )
            words = f"{cycles.name} stride {stride.number}, from {stride.start_s:.2f} s, {state}. {_HOW}"
        self.current.setText(words)
        self.exclude.setEnabled(current is not None)

    def _save(self) -> None:
        plots = [plot for plot in self.plots if plot.isVisible()]
        picture.save_pictures(
            plots[0].figure, [plot.in_full() for plot in plots], SAVED_SIZE, plots[0].folder / "strides.png"
        )
