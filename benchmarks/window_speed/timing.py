"""A window in a process of its own, and waiting for it."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.gui.shell.application import quick_to_answer
from app.gui.shell.main_window import MainWindow
from markertrack.video import cache


@contextmanager
def new_window(trial: Path, kept: Path) -> Iterator[tuple[MainWindow, Path]]:
    """With a copy of the trial, settings of its own, and `kept` as its cache."""
    os.environ[cache.VARIABLE] = str(kept)
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")
    QApplication([])
    with tempfile.TemporaryDirectory(dir=trial.parent) as scratch:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, scratch)
        window = MainWindow()
        window.resize(1366, 740)
        window.show()
        QTest.qWaitForWindowActive(window)
        try:
            with quick_to_answer():
                yield window, Path(shutil.copy(trial, scratch))
        finally:
            window.close()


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
    print(f"{name:52}{len(times_s):5}{median:9.1f}{high:9.1f}{worst:9.1f}{ratio}", flush=True)
