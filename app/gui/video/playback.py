"""Playing by the wall clock: where decoding cannot keep up, frames are dropped and time is kept."""

import time

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.gui.models.session import Session

SPEEDS = (0.1, 0.25, 0.5, 1.0, 1.5, 2.0)
_TICK_MS = 8


class Playback(QObject):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.speed = 1.0
        self.looping = False
        self._loop_s: tuple[float, float] | None = None
        self._from_s = self._started_s = 0.0
        self._frame = -1  # where this last put the playhead
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        session.selected.connect(self.pause)

    def toggle(self) -> None:
        if self._session.playing:
            self.pause()
        else:
            self.play()

    def play(self) -> None:
        session = self._session
        session.playing = True
        session.go_to(0 if session.frame == session.frame_count - 1 else session.frame)
        self._restart()
        self._timer.start()
        self.changed.emit()

    def pause(self) -> None:
        if self._session.playing:
            self._timer.stop()
            self._session.playing = False
            self._session.go_to(self._session.frame, reveal=False)
            self.changed.emit()

    def step(self, frames: int) -> None:
        self.pause()
        self._session.go_to(self._session.frame + frames)

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self._restart()
        self.changed.emit()

    def change_speed(self, notches: int) -> None:
        self.set_speed(SPEEDS[min(max(SPEEDS.index(self.speed) + notches, 0), len(SPEEDS) - 1)])

    def toggle_loop(self) -> None:
        self.looping = not self.looping
        if self.looping:
            self.play()
        else:
            self._restart()
            self.changed.emit()

    def _restart(self) -> None:
        session = self._session
        self._from_s, self._started_s, self._frame = session.time_s, time.perf_counter(), session.frame
        self._loop_s = None
        if self.looping:
            stride = session.labels.stride_at(session.time_s)
            end_s = min(session.time_s + 0.5, session.axis.last_s)
            self._loop_s = (stride.start_s, stride.end_s) if stride else (max(end_s - 1, session.axis.first_s), end_s)

    def _tick(self) -> None:
        session = self._session
        if session.frame != self._frame:
            self._restart()  # the operator has moved the playhead
        time_s = self._from_s + self.speed * (time.perf_counter() - self._started_s)
        if self._loop_s and time_s >= self._loop_s[1] > self._loop_s[0]:
            start_s, end_s = self._loop_s
            time_s = start_s + (time_s - start_s) % (end_s - start_s)
        frame = max(int(np.searchsorted(session.document.clock.time_s, time_s, side="right")) - 1, 0)
        if frame != session.frame:
            self._frame = frame
            session.go_to(frame)
        if frame == session.frame_count - 1 and not self._loop_s:
            self.pause()
