"""A batch of eight videos against bare decoding of the same eight, and a worker's memory over 200 videos.

python -m benchmarks.batch_speed [camera|reference|memory] [--rounds N] [--videos N] [--cache FOLDER]

`camera` is tracking_speed's minute of 1080p60, and `reference` is the rendered reference walks with their logs.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from benchmarks.reference import data_folder
from benchmarks.speed_videos import CACHE, film_strides, repeated
from markertrack.batch import run_batch
from markertrack.batch.processes import usable_cores
from markertrack.synthetic import make_walk, write_shoe_log
from markertrack.synthetic.film import film_walk
from markertrack.video import cache

# The least possible: no conversion of colour, and no picture is touched.
DECODE_ONLY = """
import sys, av
for path in sys.argv[1:]:
    with av.open(path) as video:
        video.streams.video[0].thread_count = 1
        for frame in video.decode(video=0):
            pass
"""


def eight_videos(folder: Path, sources: list[Path]) -> None:
    folder.mkdir()
    for number in range(8):
        video = sources[number * len(sources) // 8]
        shutil.copy(video, folder / f"{number}.mp4")
        if video.with_name("shoe.csv").exists():
            shutil.copy(video.with_name("shoe.csv"), folder / f"{number}.csv")


def film(stem: Path, walk) -> tuple[Path, Path]:
    film_walk(stem.with_suffix(".mp4"), walk)
    write_shoe_log(stem.with_suffix(".csv"), walk)
    return stem.with_suffix(".mp4"), stem.with_suffix(".csv")


def timed(commands: list[list]) -> tuple[float, float]:
    """Wall and CPU seconds of commands that run side by side. Windows reports no CPU time of children."""
    started_s, before = time.perf_counter(), os.times()
    with ThreadPoolExecutor(len(commands)) as pool:
        list(pool.map(lambda command: subprocess.run(command, check=True, capture_output=True), commands))
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return time.perf_counter() - started_s, cpu_s


def speed(videos: Path, sources: list[Path], rounds: int) -> None:
    eight_videos(videos, sources)
    out, cores = videos.with_name(f"{videos.name}-out"), min(usable_cores(), 8)
    shares = [sorted(videos.glob("*.mp4"))[core::cores] for core in range(cores)]
    contenders = {
        "batch": [[sys.executable, "-c", "from app.cli import main; main()", "batch", videos, "-o", out]],
        "decoding only": [[sys.executable, "-c", DECODE_ONLY, *share] for share in shares],
    }
    times = {name: [] for name in contenders}
    for _ in range(rounds):
        shutil.rmtree(out, ignore_errors=True)
        cache.clear()
        for name, commands in contenders.items():
            times[name].append(timed(commands))
    print(f"Eight {videos.name} videos, no clicks, {cores} cores, median of {rounds}")
    medians = {name: [statistics.median(column) for column in zip(*rows, strict=True)] for name, rows in times.items()}
    for name, (wall_s, cpu_s) in medians.items():
        ratios = [
            ours / theirs if theirs else 0 for ours, theirs in zip(medians["batch"], (wall_s, cpu_s), strict=True)
        ]
        print(f"  {name:17} {wall_s:6.1f} s, {cpu_s:6.1f} s of CPU; batch / this: {ratios[0]:.2f}, CPU {ratios[1]:.2f}")
    print(f"  batch again, with nothing to do: {timed(contenders['batch'])[0]:.1f} s")


def memory(scratch: Path, count: int) -> None:
    videos = scratch / "many"
    videos.mkdir()
    pairs = [
        film(scratch / f"small-{seed}", make_walk(5.0, 30.0, seed=seed, width=480, height=360)) for seed in range(4)
    ]
    for number in range(count):
        for path in pairs[number % len(pairs)]:
            shutil.copy(path, videos / f"{number}{path.suffix}")
    sizes_mb, workers = [], set()

    def measure(outcome) -> None:
        if len(sizes_mb) < count - 1:  # after the last video the worker is gone
            worker = max(psutil.Process().children(recursive=True), key=lambda child: child.memory_info().rss)
            workers.add(worker.pid)
            sizes_mb.append(worker.memory_info().rss / 1e6)

    outcomes = run_batch(videos, scratch / "many-out", jobs=1, on_outcome=measure)
    done = sum(outcome.status == "done" for outcome in outcomes)
    print(f"{done} of {count} generated videos (5 s, 480x360, with logs) done by {len(workers)} worker process")
    step = max(count // 5, 1)
    for start in range(0, len(sizes_mb), step):
        part = sizes_mb[start : start + step]
        print(
            f"  after videos {start + 1:3} to {start + len(part):3}: median {statistics.median(part):.1f} MB resident"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["camera", "reference", "memory"])
    parser.add_argument("--cache", type=Path, default=CACHE)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--videos", type=int, default=200)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ[cache.VARIABLE] = str(Path(scratch, "kept"))
        if arguments.part in (None, "camera"):
            arguments.cache.mkdir(parents=True, exist_ok=True)
            speed(Path(scratch, "camera"), [repeated(film_strides(arguments.cache)[0], 1)], arguments.rounds)
        if arguments.part in (None, "reference") and (walks := sorted(data_folder().glob("walks/*/video.mp4"))):
            speed(Path(scratch, "reference"), walks, arguments.rounds)
        if arguments.part in (None, "memory"):
            memory(Path(scratch), arguments.videos)


if __name__ == "__main__":
    main()
