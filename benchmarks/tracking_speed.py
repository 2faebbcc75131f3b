"""`markertrack run` as a whole process, beside a bare decode and the usual whole-frame OpenCV loop.

    python -m benchmarks.tracking_speed [PART ...] [--repeats 3] [--cache FOLDER]

    minute     1080p60 H.264 at 16 Mbit/s: six red markers on bare legs, a swinging arm and red decoys
    hand-held  the same through a camera that sways
    4k         the same as 4K HEVC, at 30 frames a second
    tracks     a table of tracks with its log, 10 minutes against 100
    loop       the minute from clicks, and through the whole-frame loop
    ten        the minute against ten (a file of 1.2 GB)

With no part, the first four. The videos are rendered once, and kept in --cache. Each run starts with no index.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import av
import numpy as np
import psutil

from benchmarks.speed_videos import CACHE, FPS, film_4k, film_hand_held, film_strides, repeated
from markertrack.synthetic import make_walk, write_shoe_log, write_track_table
from markertrack.video import cache

PARTS = ("minute", "hand-held", "4k", "tracks", "loop", "ten")
BARE_DECODE = """
import sys, av
with av.open(sys.argv[1]) as container:
    container.streams.video[0].thread_type = "AUTO"
    for frame in container.decode(video=0):
        pass
"""
WHOLE_FRAME_LOOP = """
import sys, cv2
capture = cv2.VideoCapture(sys.argv[1])
while (picture := capture.read()[1]) is not None:
    hsv = cv2.cvtColor(picture, cv2.COLOR_BGR2HSV)
    mask = cv2.inRange(hsv, (0, 150, 60), (6, 255, 255)) | cv2.inRange(hsv, (170, 150, 60), (180, 255, 255))
    for outline in cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        cv2.moments(outline)
"""
MARKERTRACK = "from app.cli import main; main()"


def measure(code: str, *arguments: object) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes of one Python process, with an empty cache of its own."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    with tempfile.TemporaryFile() as log, tempfile.TemporaryDirectory() as kept:
        started, cpu_s, peak = time.perf_counter(), 0.0, 0
        process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT, env=os.environ | {cache.VARIABLE: kept})
        while process.poll() is None:
            with suppress(psutil.Error):
                cpu_s, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
            time.sleep(0.05)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode(errors="replace"))
        return time.perf_counter() - started, cpu_s, peak / 1e6


def run(*arguments: object) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as output:
        return measure(MARKERTRACK, "run", *arguments, "-o", output)


def show(figures: dict[str, np.ndarray]) -> None:
    """Each row with its ratio to the first."""
    first = next(iter(figures.values()))
    print(f"{'':18}" + "".join(f"{name:>9}{'ratio':>7}" for name in ("wall s", "CPU s", "peak MB")))
    for name, own in figures.items():
        cells = (f"{value:9.1f}{value / base:7.2f}" for value, base in zip(own, first, strict=True))
        print(f"{name:18}{''.join(cells)}", flush=True)


def medians(contenders: dict, repeats: int) -> dict[str, np.ndarray]:
    """They take turns, so that a change in the machine's pace falls on all of them."""
    rounds = [[contender() for contender in contenders.values()] for _ in range(repeats)]
    return dict(zip(contenders, np.median(rounds, axis=0), strict=True))


def against_decoding(video: Path, repeats: int, others: dict | None = None) -> np.ndarray:
    with av.open(video) as container:
        print(f"\n{video.name}: {container.streams.video[0].frames} frames, {container.bit_rate / 1e6:.1f} Mbit/s")
    contenders = {"bare decode": lambda: measure(BARE_DECODE, video)}
    show(figures := medians(contenders | (others or {"run, no clicks": lambda: run(video)}), repeats))
    return list(figures.values())[-1]


def long_tracks(folder: Path, minutes: int) -> tuple[object, ...]:
    """The arguments that run a generated walk of that length."""
    tracks, log = folder / f"tracks-{minutes}-min.csv", folder / f"shoe-{minutes}-min.csv"
    if not log.exists():
        walk = make_walk(60.0 * minutes, FPS)
        write_track_table(tracks, walk)
        write_shoe_log(folder / "partial.csv", walk, drift_ppm=50)
        (folder / "partial.csv").replace(log)
    return tracks, "--sensors", log


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--repeats", type=int, default=3, help="the median of this many runs; ten minutes run once")
    parser.add_argument("--cache", type=Path, default=CACHE)
    options = parser.parse_args()
    parts, folder, repeats = options.parts or PARTS[:4], options.cache, options.repeats
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    folder.mkdir(parents=True, exist_ok=True)
    if "minute" in parts or "ten" in parts:
        one = against_decoding(repeated(film_strides(folder)[0], 1), repeats)
    if "ten" in parts:
        ten = against_decoding(repeated(film_strides(folder)[0], 10), 1)
        print("\nrun, at ten times the length")
        show({"1 minute": one, "10 minutes": ten})
    if "hand-held" in parts:
        against_decoding(repeated(film_hand_held(folder), 1), repeats)
    if "4k" in parts:
        against_decoding(repeated(film_4k(folder), 1), repeats)
    if "tracks" in parts:
        short, long = long_tracks(folder, 10), long_tracks(folder, 100)
        print("\nrun, on tracks at 60 frames a second with a log at 100 Hz")
        show(medians({"10 minutes": lambda: run(*short), "100 minutes": lambda: run(*long)}, repeats))
    if "loop" in parts:
        strides, clicks = film_strides(folder)
        video = repeated(strides, 1)
        others = {
            "whole-frame loop": lambda: measure(WHOLE_FRAME_LOOP, video),
            "run, from clicks": lambda: run(video, *clicks),
        }
        against_decoding(video, repeats, others)


if __name__ == "__main__":
    main()
