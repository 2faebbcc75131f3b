"""The window on a ten-minute trial, from input event to painted frame, beside OpenCV's seek-and-read.

    python -m benchmarks.window_speed [--cache FOLDER] [--only steps jumps proxy playback edits opencv hour]

The video is rendered: 1080p60 H.264 at about 16 Mbit/s with a key frame each second, made by repeating strides (1.2 GB,
kept in the cache folder). The trial holds the tracks and the simulated 200 Hz log of a ten-minute synthetic walk, with
some markers hidden and 300 earlier edits. With no display, Qt's offscreen platform paints into memory.

`hour` is about the plots alone, and needs no video: an hour's synthetic walk at 60 fps with a 1 kHz log, all seven of
its channels shown. Beside each time on the clock it gives the processor time of the window's thread.
"""

import argparse
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import psutil
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, QSettings, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.gui.models.axis import USUAL_SPAN_S
from app.gui.shell.application import quick_to_answer
from app.gui.shell.main_window import MainWindow

PARTS = ("steps", "jumps", "proxy", "playback", "edits", "opencv", "hour")
PRESSES_PER_S, JUMPS_PER_S = 30, 3
Key, Modifier = Qt.Key, Qt.KeyboardModifier


def prepare(cache: Path) -> None:
    from benchmarks.tracking_speed import FPS, SIZE, film_strides, repeated
    from markertrack import tracking
    from markertrack.base.tracks import Status
    from markertrack.run import pipeline
    from markertrack.run.logs import attach_log
    from markertrack.run.request import LogRequest, Request
    from markertrack.synthetic import make_walk, write_shoe_log
    from markertrack.trial import Document, TrialFile, actions
    from markertrack.video import VideoReader, write_video

    with VideoReader(film_strides(cache)[0]) as reader:  # encoded again, lest x264 add key frames of its own
        pictures = (frame.rgb() for frame in reader.frames(0, 4 * FPS))
        encoding = {"maxrate": "16M", "bufsize": "8M", "sc_threshold": "0"}
        write_video(cache / "seconds.mp4", pictures, FPS, crf=10, options=encoding)
    video = repeated(cache / "seconds.mp4", 10)
    with VideoReader(video) as reader:
        assert set(np.diff(reader.keyframes)) == {FPS}
    contents = pipeline.untracked_contents(Request(video))
    walk = make_walk(len(contents.tracks.time_s) / FPS, FPS, width=SIZE[0], height=SIZE[1])
    write_shoe_log(cache / "shoe.csv", walk, rate_hz=200.0)
    xy_px, status = walk.tracks.xy_px.copy(), walk.tracks.status.copy()
    for event in walk.events[10::37]:
        hidden = np.abs(walk.tracks.time_s - event.time_s) < 0.08
        xy_px[hidden, -2:], status[hidden, -2:] = np.nan, Status.MISSING
    tracks = tracking.fill_gaps(replace(walk.tracks, xy_px=xy_px, status=status))
    contents = replace(contents, tracks=tracks, logs=(attach_log(LogRequest(cache / "shoe.csv")),))
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        file = TrialFile.create(Path(scratch, "trial.mtrk"), Document(contents).analyse())
        first = file.document
        for event in [event for event in first.events if not event.reasons][-300:]:
            file.apply("Confirm", actions.confirm_events(first, [event]))
        file.path.replace(cache / "window.mtrk")


def prepare_hour(cache: Path) -> None:
    from markertrack.base.siblings import sync
    from markertrack.gait import load_scheme
    from markertrack.run.logs import attach_log
    from markertrack.run.request import LogRequest
    from markertrack.synthetic import make_walk, write_shoe_log
    from markertrack.trial import Contents, Document, Settings, Source, Tracking, TrialFile

    walk = make_walk(3600.0, 60.0)
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        write_shoe_log(Path(scratch, "shoe.csv"), walk, offset_s=12.0, rate_hz=1000.0)
        log = replace(attach_log(LogRequest(Path(scratch, "shoe.csv"))), given_clock=sync.Clock(12.0))
        source, frames = Source("tracks", "hour.csv", "hour.csv", "hour", 60.0), Tracking(0, len(walk.tracks.time_s))
        contents = Contents(source, Settings(load_scheme("shoe")), frames, walk.tracks, (log,))
        TrialFile.create(Path(scratch, "trial.mtrk"), Document(contents).analyse()).path.replace(cache / "hour.mtrk")


def wait(until: Callable[[], object], most_s: float = 90.0) -> None:
    deadline_s = time.perf_counter() + most_s
    waker = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    waker.start()
    while not until():
        if time.perf_counter() > deadline_s:
            raise SystemExit("The window did not answer. Under Xvfb it needs a window manager, to get the focus.")
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def rest(duration_s: float) -> None:
    end_s = time.perf_counter() + duration_s
    wait(lambda: time.perf_counter() >= end_s)


def show(name: str, times_s: list[float], baseline_s: float | None = None) -> None:
    median, high, worst = 1000 * np.percentile(times_s, [50, 95, 100])
    ratio = f"{1000 * baseline_s / high:9.0f}×" if baseline_s else ""
    print(f"{name:44}{len(times_s):5}{median:9.1f}{high:9.1f}{worst:9.1f}{ratio}", flush=True)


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
    def __init__(self, window: MainWindow) -> None:
        self.window, self.workspace, self.session = window, window.workspace, window.session
        self.random = np.random.default_rng(0)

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
            show(f"step {name}", *self.timed(self.key(key), 150, PRESSES_PER_S, self.is_painted), baseline_s)

    def jumps(self, baseline_s: float | None) -> None:
        self.settle(5_000)
        self.await_proxy("the things to review", self.session.pictures.proxy.first)
        ways = {"next event": self.key(Key.Key_Right, Modifier.ControlModifier), "next to review": self.key(Key.Key_N)}
        for name, act in ways.items():
            act()
            rest(1.0)
            show(f"jump to the {name}", *self.timed(act, 20, JUMPS_PER_S, self.is_painted), baseline_s)
        cold = self.timed(self.click_overview, 20, JUMPS_PER_S, self.is_painted)
        show("click on the overview, no proxy yet", *cold, baseline_s)
        cold = self.timed(lambda: self.session.go_to(int(self.random.integers(6_000, 35_000))), 15, 4, self.is_painted)
        show("jump to any exact frame, no proxy yet", *cold, baseline_s)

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


def opencv_steps_back(video: Path) -> list[float]:
    capture, times_s = cv2.VideoCapture(str(video)), []
    for frame in range(20_000, 19_940, -4):
        started_s = time.perf_counter()
        capture.set(cv2.CAP_PROP_POS_FRAMES, frame)
        capture.read()
        times_s.append(time.perf_counter() - started_s)
    capture.release()
    return times_s


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def new_window() -> MainWindow:
    window = MainWindow()
    window.resize(1366, 740)
    window.show()
    QTest.qWaitForWindowActive(window)
    return window


def measure_hour(trial: Path) -> None:
    window, started_s = new_window(), time.perf_counter()
    window.open_paths([trial])
    try:
        wait(lambda: window.workspace and window.workspace.timeline.isVisible())
        show("hour: open the trial, to its labels", [time.perf_counter() - started_s])
        Reader(window).hour()
    finally:
        window.close()


def measure(trial: Path, video: Path, parts: list[str]) -> None:
    baseline_s = None
    if "opencv" in parts:
        times_s = opencv_steps_back(video)
        show("OpenCV: seek and read, stepping back", times_s)
        baseline_s = float(np.percentile(times_s, 95))
    window = new_window()
    started_s = time.perf_counter()
    window.open_paths([trial])
    wait(lambda: window.workspace and window.workspace.timeline.isVisible())
    show("open the trial, to its labels", [time.perf_counter() - started_s])
    wait(lambda: window.workspace.video.painted_frame is not None)
    show("open the trial, to its first picture", [time.perf_counter() - started_s])
    QTest.keyClick(window.windowHandle(), Key.Key_Right)
    wait(lambda: window.workspace.video.painted_frame == 1)
    show("open the trial, to its second picture", [time.perf_counter() - started_s])
    try:
        for part in parts:
            if part != "opencv":
                getattr(Operator(window), part)(baseline_s)
    finally:
        window.close()


def prepared(path: Path, make: Callable[[Path], None]) -> Path:
    """In another process, so that neither its memory nor its index of the video counts here."""
    if not path.exists():
        maker = multiprocessing.get_context("spawn").Process(target=make, args=(path.parent,))
        maker.start()
        maker.join()
        if maker.exitcode:
            raise SystemExit("The trial could not be made.")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "markertrack-window-speed"))
    parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS, help="with no name, only opening")
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(options.cache / "settings"))
    print(f"platform {application.platformName()}; {os.cpu_count()} cores")
    print(f"{'ms':44}{'n':>5}{'median':>9}{'95%':>9}{'worst':>9}  OpenCV's 95% over ours")
    with tempfile.TemporaryDirectory(dir=options.cache) as scratch, quick_to_answer():
        if list(options.only) != ["hour"]:
            trial = Path(shutil.copy(prepared(options.cache / "window.mtrk", prepare), scratch))
            measure(trial, options.cache / "10-min.mp4", [part for part in options.only if part != "hour"])
            print(f"peak memory {peak_megabytes():.0f} MB")
        if "hour" in options.only:
            QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, scratch)  # it moves a splitter
            measure_hour(Path(shutil.copy(prepared(options.cache / "hour.mtrk", prepare_hour), scratch)))
            print(f"peak memory {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
