"""This walk beside the last one: curves overlaid, each parameter's change, and the videos at one point of the cycle."""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QScrollArea,
    QSlider,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from app.gui.dialogs.basic import choose_files, report
from app.gui.jobs.runner import Jobs
from app.gui.models.wording import sentence, shown
from app.gui.plots.cycle_chart import Mark, stroke_of
from app.gui.plots.cycle_plot import CyclePlot
from app.gui.plots.cycles import JOINTS, Cycles, reference_path
from app.gui.plots.stride_video import StrideVideo
from app.gui.shell import theme
from app.gui.widgets import drawing
from app.gui.widgets.controls import Choice, button, column, frame, label, quiet_table, row, say
from app.gui.widgets.job_view import JobView
from markertrack.base.progress import Progress
from markertrack.base.tracks import Side
from markertrack.report import write_comparison
from markertrack.report.comparison import Comparison, Pair, compare
from markertrack.report.reference import band_for, load_reference
from markertrack.trial import TrialFile, find_video

_WANTED_SIZE = QSize(1500, 900)
_SCREEN_MARGIN = QSize(24, 48)  # for the window's frame
_PLAYED_CYCLE_S = 2.5
_TICK_MS = 25
_BOLD = "Bold: the interval leaves zero out."
_HEADINGS = ("", "Before", "After", "Change", "95% interval")


class _Found(NamedTuple):
    paths: tuple[Path, ...]  # in the order of the visits
    comparison: Comparison
    videos: dict[tuple[str, Side], Path | None]  # by the visit's name and the leg


def compare_trials(parent: QWidget, paths: Sequence[Path]) -> None:
    """Of trial files, the earliest first."""
    ComparisonDialog(parent, paths).open()


class ComparisonDialog(QDialog):
    def __init__(self, parent: QWidget, paths: Sequence[Path]) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("Comparison")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.found: _Found | None = None
        self.jobs = Jobs(self)
        self.finding, self.saved = label("Comparing…", "strong", wrap=True), label(role="muted", wrap=True)
        self.before = Choice(act=self._start_from, hint="The trial that the others are set against").narrow()
        self.after = Choice(act=lambda _: self._show_pair()).narrow()
        self.videos, self.captions = (StrideVideo(), StrideVideo()), (label(wrap=True), label(wrap=True))
        self.plots = [CyclePlot(joint) for joint in JOINTS]
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.place, self.play = label(), button("Pause", self._toggle_play, "Through the cycle, slowly (Space)")
        self.changes = QTableWidget(0, len(_HEADINGS))
        self.warnings, self.cautions = label(role="warning", wrap=True), label(wrap=True)
        self.own_warnings, self.about_band = label(role="warning", wrap=True), label(role="muted", wrap=True)
        self.save = button("Save as PDF…", self._ask_where, primary=True)
        self._player = QTimer(self, interval=_TICK_MS)
        self._played_from_s = 0.0
        self._lay_out()
        self._player.timeout.connect(self._play_on)
        self.slider.valueChanged.connect(self._show_point)
        self.slider.actionTriggered.connect(self._pause)
        for plot in self.plots:
            plot.picked.connect(self._pick)
        self.jobs.failed.connect(partial(report, self))
        self._compare(tuple(paths))

    @property
    def pair(self) -> Pair | None:
        return self.found.comparison.pairs[self.after.currentIndex()] if self.found else None

    def done(self, result: int) -> None:
        self._player.stop()
        self.jobs.close()
        for video in self.videos:
            video.close_video()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.found:
            self._toggle_play()
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        self.play.setFixedWidth(self.play.sizeHint().width())
        self._pause()
        for empty in (self.warnings, self.own_warnings):
            empty.hide()
        self.slider.setMaximum(100)
        self.slider.setAccessibleName("Point of the cycle")
        self.place.setMinimumWidth(self.fontMetrics().horizontalAdvance("100% of the cycle"))
        self.changes.setHorizontalHeaderLabels(_HEADINGS)
        quiet_table(self.changes, drawing.RIGHT)
        self.changes.verticalHeader().setMinimumSectionSize(1)
        self.changes.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.changes.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.changes.horizontalHeader().setStretchLastSection(True)
        self.changes.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        sides = [column(caption, video, spacing=4) for caption, video in zip(self.captions, self.videos, strict=True)]
        seen = column(row(*sides), row(self.play, self.slider, self.place), row(*self.plots, spacing=0))
        seen.setContentsMargins(0, 0, 8, 0)
        for place, stretch in enumerate((4, 0, 5)):
            seen.setStretch(place, stretch)
        notes = column(self.warnings, self.cautions, self.changes, self.own_warnings, self.about_band, None)
        notes.setContentsMargins(8, 0, 4, 0)
        self._notes = QScrollArea(widgetResizable=True)
        self._notes.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._notes.setWidget(frame(notes, "page"))
        self._body = QSplitter(childrenCollapsible=False, handleWidth=1)
        for part in (frame(seen), self._notes):
            self._body.addWidget(part)
        self._body.setStretchFactor(0, 1)
        choices = row(label("Before"), self.before, label("After"), self.after, self.finding)
        for place, stretch in ((1, 2), (3, 3), (4, 6)):
            choices.setStretch(place, stretch)
        foot = row(self.saved, JobView(self.jobs, self), button("Close", self.reject), self.save)
        foot.setStretch(0, 1)
        whole = column(choices, self._body, foot, margin=12)
        whole.setStretch(1, 1)
        self.setLayout(column(frame(whole, "page")))
        self.resize(_WANTED_SIZE.boundedTo(self.screen().availableSize() - _SCREEN_MARGIN))

    def _compare(self, paths: tuple[Path, ...]) -> None:
        self._pause()
        self._enable(False)
        self.jobs.start(
            "Comparing",
            partial(_find, paths, reference_path()),
            self._show,
            lane="compare",
            failed=self._refuse,
            can_cancel=False,
        )

    def _refuse(self, error: Exception) -> None:
        window = self.parentWidget() or self
        self.reject()
        report(window, error, "These trials cannot be compared")

    def _enable(self, is_ready: bool) -> None:
        for part in (self.before, self.after, self._body, self.save):
            part.setEnabled(is_ready)

    def _start_from(self, place: int) -> None:
        if self.found and place:
            paths = self.found.paths
            self._compare((paths[place], *paths[:place], *paths[place + 1 :]))

    def _show(self, found: _Found) -> None:
        self.found, comparison = found, found.comparison
        self.before.clear()
        self.before.offer((visit.name, place) for place, visit in enumerate(comparison.visits))
        self.after.offer(
            (f"{pair.visit.name}: {pair.title.lower()}", place) for place, pair in enumerate(comparison.pairs)
        )
        # A trial's own warnings can be many, and must not push the changes out of sight.
        starts = tuple(f"{visit.name}: " for visit in comparison.visits)
        texts = [shown(warning.text) for warning in comparison.warnings]
        for target, is_own in ((self.warnings, False), (self.own_warnings, True)):
            say(target, "\n".join(f"• {text}" for text in texts if text.startswith(starts) == is_own))
        self.cautions.setText(
            " ".join(sentence(shown(each.text)) for each in comparison.cautions if each.code != "intervals")
        )
        self._enable(True)
        self._show_pair()
        self.slider.setFocus()

    def _show_pair(self) -> None:
        if self.found is None or (pair := self.pair) is None:
            return
        comparison = self.found.comparison
        self.finding.setText(comparison.finding(pair.visit))
        groups = (Cycles(pair.before, "Before", 0), Cycles(pair.after, "After", 1))
        band = band_for(pair.after, comparison.bands[pair.after.side].reference)
        chance = " ".join([_BOLD, *(each.text for each in comparison.cautions if each.code == "intervals")])
        self.about_band.setText("\n\n".join(map(shown, (chance, band.text))))
        for plot in self.plots:
            plot.folder = self.found.paths[-1].absolute().parent
            plot.show_strides(groups, band)
        for plot in self.plots:
            plot.setVisible(plot.overlay.has_data or not any(other.overlay.has_data for other in self.plots))
        for number, cycles in enumerate(groups):
            self._show_stride(number, cycles, cycles.most_usual())
        self._show_changes(pair)
        self._show_point()

    def _show_stride(self, number: int, cycles: Cycles, place: int) -> None:
        if self.found and self.pair:
            visit, side = (self.found.comparison.visits[0], self.pair.visit)[number], cycles.measures.side
            self.videos[number].show_stride(cycles, place, self.found.videos[visit.name, side])
            self.captions[number].setText(f"{cycles.name}: {visit.name}, {side} leg")
            self.captions[number].setStyleSheet(f"color: {stroke_of(cycles).ink.name()}; font-weight: 600")

    def _show_changes(self, pair: Pair) -> None:
        table = self.changes
        table.setRowCount(len(pair.changes))
        for line, change in enumerate(pair.changes):
            for place, words in enumerate(change.cells()):
                cell = QTableWidgetItem(words if place == 0 else words.replace("-", "−"))
                cell.setTextAlignment(drawing.RIGHT if place else drawing.LEFT)
                if change.changed:
                    cell.setFont(drawing.scaled_font(table.font(), 1.0, bold=True))
                    cell.setBackground(QColor(theme.current().tint))
                table.setItem(line, place, cell)
        header = table.horizontalHeader()
        width = sum(max(table.sizeHintForColumn(n), header.sectionSizeHint(n)) for n in range(len(_HEADINGS)))
        table.setFixedHeight(table.verticalHeader().length() + header.sizeHint().height() + 2 * table.frameWidth())
        self._notes.setMinimumWidth(width + 28)

    def _show_point(self) -> None:
        cycle_pct = self.slider.value()
        self.place.setText(f"{cycle_pct}% of the cycle")
        for video in self.videos:
            video.go_to(cycle_pct)
        for plot in self.plots:
            plot.mark([Mark(number, video.place) for number, video in enumerate(self.videos)], cycle_pct)

    def _pick(self, number: int, place: int, cycle_pct: float) -> None:
        self._pause()
        self._show_stride(number, self.plots[0].overlay.groups[number], place)
        self.slider.setValue(round(cycle_pct))
        self._show_point()

    def _toggle_play(self) -> None:
        if self._player.isActive():
            self._pause()
        else:
            self._played_from_s = time.monotonic() - _PLAYED_CYCLE_S * self.slider.value() / 100
            self._player.start()
            self.play.setText("Pause")

    def _pause(self) -> None:
        self._player.stop()
        self.play.setText("Play")

    def _play_on(self) -> None:
        """Only once both have shown their frames, so that neither runs ahead."""
        if all(video.is_ready for video in self.videos):
            self.slider.setValue(int(100 * (time.monotonic() - self._played_from_s) / _PLAYED_CYCLE_S) % 100)

    def _ask_where(self) -> None:
        if self.found:
            suggested = self.found.paths[-1].absolute().with_name("comparison.pdf")
            save = partial(self._save, self.found.comparison)
            choose_files(self, "Save the comparison", suggested, save, mode="new", kind="PDF", suffixes=(".pdf",))

    def _save(self, comparison: Comparison, paths: list[Path]) -> None:
        def saved(_: None) -> None:
            self.saved.setText(f"Saved as {paths[0]}")

        self.saved.clear()
        self.jobs.start(
            "Writing the PDF", lambda _: write_comparison(comparison, paths[0]), saved, lane="save", can_cancel=False
        )


def _find(paths: tuple[Path, ...], reference: Path | None, progress: Progress) -> _Found:
    documents = [(path, TrialFile(path).document.analyse(progress)) for path in paths]
    comparison = compare(documents, load_reference(reference))
    videos = {
        (visit.name, side): find_video(path, leg.document.contents.source)
        for path, visit in zip(paths, comparison.visits, strict=True)
        for side, leg in visit.legs.items()
    }
    return _Found(paths, comparison, videos)
