"""Opening a trial again in a new process, and jumping about at once, with more or less of it in the cache."""

import os
import time
from pathlib import Path

import numpy as np

from app.gui.frames.cache import FrameCache, Recording
from app.gui.frames.proxy import Proxy
from benchmarks.processes import apart, peak_megabytes
from benchmarks.window_speed.timing import new_window, show, wait
from benchmarks.window_speed.working import JUMPS_PER_S, Operator
from markertrack.video import VideoReader, cache

OPENINGS, JUMPS = 3, 20


def fill(video: Path, kept: Path, state: str) -> None:
    """As `run` leaves the cache, or a window that has rested for a while, or for long enough."""
    os.environ[cache.VARIABLE] = str(kept)
    with VideoReader(video) as reader:
        count, keyframes = reader.info.frame_count, reader.keyframes
    if state != "index":
        recording = Recording(video, [], count)
        frames = FrameCache(recording, lambda: None, print)
        proxy = Proxy(recording, frames, lambda: not frames.busy, lambda: None)
        for frame in keyframes if state == "keys" else range(count):
            while not proxy.has(frame):
                time.sleep(0.05)
        proxy.close()
        frames.close()


def reopen(trial: Path, kept: Path, seed: int) -> tuple[list[list[float]], float]:
    with new_window(trial, kept) as (window, copy):
        started_s = time.perf_counter()
        window.open_paths([copy])
        wait(lambda: window.workspace)
        operator = Operator(window, seed)
        operator.jump_anywhere()
        opening_s = []
        for end in (operator.has_picture, operator.is_painted):
            wait(end)
            opening_s.append([time.perf_counter() - started_s])
        ends = (operator.has_picture, operator.is_painted, operator.is_sharp)
        return [*opening_s, *operator.timed(operator.jump_anywhere, JUMPS, JUMPS_PER_S, *ends)], peak_megabytes()


def measure(trial: Path, kept: Path, title: str, baseline_s: float | None) -> None:
    runs, peaks = zip(*(apart(reopen, trial, kept, seed) for seed in range(OPENINGS)), strict=True)
    picture_s, frame_s, *jumps_s = (np.concatenate(times_s) for times_s in zip(*runs, strict=True))
    print(f"with {title} in the cache (peak memory {max(peaks):.0f} MB):")
    show("  reopen and jump anywhere, to a picture", picture_s)
    show("  reopen and jump anywhere, to that very frame", frame_s)
    for end, times_s in zip(("a picture", "that very frame", "its full picture"), jumps_s, strict=True):
        show(f"  then a jump anywhere, to {end}", times_s, baseline_s)
