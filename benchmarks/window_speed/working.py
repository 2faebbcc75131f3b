"""Stepping, jumping, playing and editing, in a trial that is opened for the first time."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtTest import QTest

from app.gui.models.axis import USUAL_SPAN_S
from app.gui.shell.main_window import MainWindow
from benchmarks.processes import peak_megabytes
from benchmarks.window_speed.timing import new_window, rest, show, wait

PRESSES_PER_S, JUMPS_PER_S = 30, 3
Key, Modifier = Qt.Key, Qt.KeyboardModifier


class PaintWatcher(QObject):
    """Notes which document a widget last painted."""

    def __init__(self, widget, session) -> None:
        super().__init__(widget)
        self.session, self.document = session, None
        widget.installEventFilter(self)

    def eventFilter(self, watched, event) -> bool:
        if event.type() == QEvent.Type.Paint:
            self.document = self.session.document
        return False


class Operator:
    def __init__(self, window: MainWindow, seed: int = 0) -> None:
        self.window, self.workspace, self.session = window, window.workspace, window.session
        self.random = np.random.default_rng(seed)

    def key(self, key, modifier=Modifier.NoModifier) -> Callable[[], None]:
        return partial(QTest.keyClick, self.window.windowHandle(), key, modifier)

    def click_overview(self) -> None:
        self.click_along(self.workspace.overview)

    def click_timeline(self) -> None:
        self.click_along(self.workspace.timeline)

    def click_along(self, view) -> None:
        x = view.scale.x(self.random.uniform(view.scale.start_s, view.scale.end_s))
        QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=QPoint(round(x), 8))

    def is_painted(self) -> bool:
        return self.workspace.video.painted_frame == self.session.frame

    def has_picture(self) -> bool:
        """The playhead's, or a stand-in that was made for it."""
        stand_in = self.workspace.video.painted_stand_in
        return self.is_painted() or (stand_in is not None and stand_in is self.session.pictures.stand_in())

    def jump_anywhere(self) -> None:
        self.session.go_to(int(self.random.integers(self.session.frame_count)))

    def is_sharp(self) -> bool:
        return self.is_painted() and self.workspace.video.picture.look is not None

    def settle(self, frame: int) -> None:
        self.session.select(None)
        self.session.axis.show(0.0, USUAL_SPAN_S)
        self.session.go_to(frame)
        wait(self.is_sharp)
        rest(1.0)

    def timed(self, act: Callable[[], None], count: int, per_s: float, *ends: Callable[[], bool]) -> list[list[float]]:
        """For each end, the times to it. An input that had to wait for the one before it counts that wait too."""
        times_s: list[list[float]] = [[] for _ in ends]
        first_s = time.perf_counter()
        for number in range(count):
            due_s = first_s + number / per_s
            late = time.perf_counter() > due_s
            rest(due_s - time.perf_counter())
            started_s = due_s if late and per_s == PRESSES_PER_S else time.perf_counter()
            act()
            for end, found in zip(ends, times_s, strict=True):
                wait(end)
                found.append(time.perf_counter() - started_s)
        return times_s

    def steps(self, baseline_s: float | None) -> None:
        for name, key, frame in (("forward", Key.Key_Right, 9_000), ("back", Key.Key_Left, 20_000)):
            self.settle(frame)
            show(f"step {name}", *self.timed(self.key(key), 150, PRESSES_PER_S, self.is_sharp), baseline_s)

    def jumps(self, baseline_s: float | None) -> None:
        self.settle(5_000)
        self.await_proxy("the things to review", self.session.pictures.proxy.first)
        ways = {"next event": self.key(Key.Key_Right, Modifier.ControlModifier), "next to review": self.key(Key.Key_N)}
        for name, act in ways.items():
            act()
            rest(1.0)
            show(f"jump to the {name}", *self.timed(act, 20, JUMPS_PER_S, self.is_painted), baseline_s)

    def proxy(self, baseline_s: float | None) -> None:
        self.settle(25_000)
        self.await_proxy("the frames on the timeline", range(25_000 - 120, 25_000 + 120))
        show("click on the timeline", *self.timed(self.click_timeline, 25, JUMPS_PER_S, self.is_painted), baseline_s)
        self.await_proxy("the key frames", self.session.pictures.keyframes)
        right, sharp = self.timed(self.click_overview, 30, JUMPS_PER_S, self.is_painted, self.is_sharp)
        show("click on the overview", right, baseline_s)
        show("  until the full picture follows", sharp, baseline_s)

    def await_proxy(self, what: str, frames: Sequence[int]) -> None:
        started_s, proxy = time.perf_counter(), self.session.pictures.proxy
        for frame in frames:
            wait(partial(proxy.has, frame))
        print(f"  (the proxy had {what} after {time.perf_counter() - started_s:.0f} s more of rest)")

    def playback(self, _: float | None) -> None:
        for speed in (1.0, 2.0):
            self.settle(12_000)
            self.workspace.playback.set_speed(speed)
            self.watch_playback(speed)

    def watch_playback(self, speed: float, duration_s: float = 3.0) -> None:
        time_s, video = self.session.document.clock.time_s, self.workspace.video
        first_s, painted, lags_s = self.session.time_s, set(), []
        self.key(Key.Key_Space)()
        started_s = time.perf_counter()

        def watch() -> bool:
            passed_s = time.perf_counter() - started_s
            painted.add(video.painted_frame)
            lags_s.append(passed_s - (time_s[video.painted_frame] - first_s) / speed)
            return passed_s > duration_s

        wait(watch)
        self.key(Key.Key_Space)()
        show(f"playback at {speed:g}×: picture behind the clock", lags_s)
        print(f"  {(len(painted) - 1) / duration_s:.0f} pictures a second")

    def edits(self, _: float | None) -> None:
        self.settle(15_000)
        self.key(Key.Key_Right, Modifier.ControlModifier)()
        painted, document = PaintWatcher(self.workspace.timeline, self.session), None

        def edit(act: Callable[[], None]) -> None:
            nonlocal document
            document = self.session.document
            act()

        def repainted() -> bool:
            return painted.document is self.session.document is not document

        ways = {
            "confirm and go on": self.key(Key.Key_Return),
            "nudge": self.key(Key.Key_Right, Modifier.AltModifier),
            "undo": self.key(Key.Key_Z, Modifier.ControlModifier),
        }
        for name, act in ways.items():
            show(f"edit: {name}", *self.timed(partial(edit, act), 20, 6, repainted))
        self.key(Key.Key_0)()
        rest(0.3)
        show("edit: undo, all ten minutes on the timeline", *self.timed(partial(edit, ways["undo"]), 10, 6, repainted))


def opencv_steps_back(video: Path) -> list[float]:
    capture, times_s = cv2.VideoCapture(str(video)), []
    for frame in range(20_000, 19_940, -4):
        started_s = time.perf_counter()
        capture.set(cv2.CAP_PROP_POS_FRAMES, frame)
        capture.read()
        times_s.append(time.perf_counter() - started_s)
    capture.release()
    return times_s


def measure(trial: Path, kept: Path, parts: list[str], baseline_s: float | None) -> None:
    with new_window(trial, kept) as (window, copy):
        started_s = time.perf_counter()
        window.open_paths([copy])
        wait(lambda: window.workspace and window.workspace.video.painted_frame is not None)
        show("open with an empty cache, to the first picture", [time.perf_counter() - started_s])
        QTest.keyClick(window.windowHandle(), Key.Key_Right)
        wait(lambda: window.workspace.video.painted_frame == 1)
        show("open with an empty cache, to any frame", [time.perf_counter() - started_s])
        for part in parts:
            getattr(Operator(window), part)(baseline_s)
    print(f"peak memory {peak_megabytes():.0f} MB", flush=True)
