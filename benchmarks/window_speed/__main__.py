"""The window on a ten-minute trial, from input event to painted frame, beside OpenCV's seek-and-read.

    python -m benchmarks.window_speed [--cache FOLDER] [--only opencv steps jumps proxy playback edits reopen hour]

The video is rendered: 1080p60 H.264 at about 16 Mbit/s with a key frame each second, made by repeating strides (1.2 GB,
kept in FOLDER). The trial holds the tracks and the simulated 200 Hz log of a ten-minute synthetic walk, with
some markers hidden and 300 earlier edits. With no display, Qt's offscreen platform paints into memory.

`reopen` starts new windows on three states of the cache: as `run` leaves it, with the key frames' small pictures, and
with every frame's. Those two are made once, which takes some minutes, and kept in FOLDER. The user's own cache is never
touched.

`hour` is about the plots alone, and needs no video: an hour's synthetic walk at 60 fps with a 1 kHz log, all seven of
its channels shown. Beside each time on the clock it gives the processor time of the window's thread.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.processes import apart
from benchmarks.window_speed import plots, reopening, trials, working
from benchmarks.window_speed.timing import show
from markertrack.video import cache

WORK = ("steps", "jumps", "proxy", "playback", "edits")
PARTS = ("opencv", *WORK, "reopen", "hour")
STATES = {"index": "the index alone", "keys": "the key frames", "whole": "every frame"}


def prepared(path: Path, make: Callable[[Path], None]) -> Path:
    if not path.exists():
        apart(make, path.parent)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "markertrack-window-speed"))
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--states", nargs="+", choices=STATES, default=STATES, help="of the cache, for `reopen`")
    options = parser.parse_args()
    folder, baseline_s = options.cache.absolute(), None
    folder.mkdir(parents=True, exist_ok=True)
    os.environ[cache.VARIABLE] = "off"  # each part that wants a cache names its own
    trial, video = folder / "window.mtrk", folder / "10-min.mp4"
    if set(options.only) != {"hour"}:
        prepared(trial, trials.prepare)
    print(f"{'ms':52}{'n':>5}{'median':>9}{'95%':>9}{'worst':>9}  OpenCV's 95% over ours", flush=True)
    if "opencv" in options.only:
        times_s = apart(working.opencv_steps_back, video)
        show("OpenCV: seek and read, stepping back", times_s)
        baseline_s = float(np.percentile(times_s, 95))
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        if work := [part for part in options.only if part in WORK]:
            apart(working.measure, trial, Path(scratch, "empty"), work, baseline_s)
        for state in options.states if "reopen" in options.only else ():
            kept = folder / f"kept-{state}"
            apart(reopening.fill, video, kept, state)
            if state != "whole":  # the windows add to it
                kept = shutil.copytree(kept, Path(scratch, state))
            reopening.measure(trial, kept, STATES[state], baseline_s)
        if "hour" in options.only:
            apart(plots.measure, prepared(folder / "hour.mtrk", trials.prepare_hour), Path(scratch, "hour"))


if __name__ == "__main__":
    main()
