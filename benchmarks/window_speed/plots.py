"""The plots of an hour's walk."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from app.gui.models.axis import USUAL_SPAN_S
from benchmarks.processes import peak_megabytes
from benchmarks.window_speed.timing import new_window, rest, show, wait
from benchmarks.window_speed.working import Key, Modifier, Operator


class Reader(Operator):
    """Of plots. Each input is timed until the window has nothing left to paint."""

    def time(self, name: str, act: Callable[[], None], count: int) -> None:
        clock_s, processor_s = [], []
        for _ in range(count):
            started_s = time.perf_counter(), time.thread_time()
            act()
            QApplication.processEvents()
            clock_s.append(time.perf_counter() - started_s[0])
            processor_s.append(time.thread_time() - started_s[1])
        show(name, clock_s)
        show("  processor", processor_s)

    def wheel(self, notches: int, modifier=Modifier.NoModifier) -> Callable[[], None]:
        timeline = self.workspace.timeline
        at, button, phase = timeline.row("plot").center(), Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(at, at, QPoint(), QPoint(0, 120 * notches), button, modifier, phase, False)
        return partial(QApplication.sendEvent, timeline, event)

    def look_at(self, span_s: float) -> None:
        self.session.axis.show(1800.0 - span_s / 2, span_s)
        self.session.scrolled.emit()
        self.session.go_to_time(1800.0)
        rest(0.3)

    def hour(self) -> None:
        synced, step = self.session.document.logs[0], self.key(Key.Key_Right)
        self.session.change_display(channels={synced.sha256: [channel.name for channel in synced.log.channels]})
        self.window.resize(1920, 1050)  # so that every row is on the screen
        self.workspace.timeline.parentWidget().parentWidget().setSizes([1, 1])
        rows, strides = self.workspace.timeline.rows.plots, self.session.document.strides
        print(f"  ({len(synced.log.time_s):,} samples, {len(rows)} rows of curves, {len(strides):,} strides)")
        for span_s in (USUAL_SPAN_S, 3600.0):
            self.look_at(span_s)
            self.time(f"hour: step, {span_s:g} s shown", step, 400)
        self.look_at(USUAL_SPAN_S)
        self.time("hour: zoom out from 4 s to all of it", self.wheel(-1), 31)
        for span_s in (USUAL_SPAN_S, 60.0, 600.0):
            self.look_at(span_s)
            self.time(f"hour: scroll, {span_s:g} s shown", self.wheel(-1, Modifier.ShiftModifier), 20)
        self.look_at(3600.0)
        self.time("hour: zoom vertically, all of it shown", self.wheel(1, Modifier.ControlModifier), 10)
        self.look_at(USUAL_SPAN_S)
        self.time(
            "hour: open the Strides tab", partial(self.workspace.tabs.setCurrentWidget, self.workspace.strides), 1
        )
        self.time("hour: step, with the Strides tab", step, 400)
        self.time("hour: fill the window with strides", self.key(Key.Key_P), 1)
        self.time("hour: step, strides filling the window", step, 400)


def measure(trial: Path, kept: Path) -> None:
    with new_window(trial, kept) as (window, copy):
        started_s = time.perf_counter()
        window.open_paths([copy])
        wait(lambda: window.workspace and window.workspace.timeline.isVisible())
        show("hour: open the trial, to its labels", [time.perf_counter() - started_s])
        Reader(window).hour()
    print(f"peak memory {peak_megabytes():.0f} MB", flush=True)
