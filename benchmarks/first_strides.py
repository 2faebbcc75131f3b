"""From dropping a long video on the window until strides can be reviewed, and going on after the window was closed.

    python -m benchmarks.first_strides [--minutes 10] [--whole] [--cache FOLDER]

The video is tracking_speed's. Each opening is a process of its own, and a first one has nothing in the cache.
The index needs the whole file, so it is dropped both when the system holds it in memory, as after copying it, and when
it must come from the disk (Linux only). --whole lets the last opening go on to the end, and compares it with `run`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.tracking_speed import BARE_DECODE, MARKERTRACK, film_strides, measure, repeated

_AT_THE_START_SCREEN_S = 3.0  # while the user finds the file
_AT_WORK_S = 15.0


def opening(video: Path, stay: str) -> None:
    import psutil
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    from app.gui.jobs.tracking_jobs import TRACKING
    from app.gui.shell.application import quick_to_answer
    from tests.gui.user import User, wait

    application = QApplication([])
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(video.parent / "settings"))
    user, peak_mb = User(), 0.0

    def after(seconds: float, or_else=lambda: False) -> None:
        def is_over() -> bool:
            nonlocal peak_mb
            peak_mb = max(peak_mb, psutil.Process().memory_info().rss / 1e6)
            return time.perf_counter() > until_s or or_else()

        until_s = time.perf_counter() + seconds
        wait(is_over)

    def tell(what: str) -> None:
        print(f"  {what:34}{time.perf_counter() - dropped_s:6.1f} s, {len(user.document.strides)} strides", flush=True)

    with quick_to_answer():
        after(_AT_THE_START_SCREEN_S)
        dropped_s = time.perf_counter()
        user.drop(video, settle=False)
        wait(lambda: user.window.session and user.video.painted_frame is not None)
        tell("the first picture")
        known = len(user.document.strides)
        wait(lambda: len(user.document.strides) > known)
        tell("more strides" if known else "the first strides")
        after(_AT_WORK_S * (stay != "briefly"))
        while stay == "to the end" and user.session.jobs.in_lane(TRACKING):
            after(1)
        tell("closing")
        closing_s = time.perf_counter()
        user.window.close()
        print(f"  it took {time.perf_counter() - closing_s:.1f} s to close; peak memory {peak_mb:.0f} MB")
    application.quit()


@contextmanager
def fresh_copy(source: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=source.parent) as folder:
        Path(folder, "walk.mp4").hardlink_to(source)
        yield Path(folder, "walk.mp4")


def drop(title: str, video: Path, stay: str) -> None:
    print(title, flush=True)
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "MARKERTRACK_CACHE": str(video.with_name("cache"))}
    environment.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the program starts; more threads round events otherwise
    command = [sys.executable, "-m", "benchmarks.first_strides", "--opening", video, stay]
    subprocess.run(command, env=environment, check=True)


def compare_with_run(video: Path) -> None:
    from markertrack.trial import TrialFile

    (path,) = video.parent.glob("*/trial.mtrk")
    print(f"`run` takes {measure(MARKERTRACK, 'run', video, '-o', video.parent / 'run')[0]:.1f} s")
    ours, theirs = TrialFile(path).document, TrialFile(video.parent / "run").document
    same = ours.contents.tracks_digest == theirs.contents.tracks_digest and ours.events == theirs.events
    print(f"The window's tracks and {len(ours.events)} events are {'the same as' if same else 'NOT'} those of `run`")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("--whole", action="store_true")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "markertrack-speed"))
    parser.add_argument("--opening", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.opening:
        return opening(Path(options.opening[0]), options.opening[1])
    options.cache.mkdir(parents=True, exist_ok=True)
    strides = film_strides(options.cache)[0]
    print(f"A bare decode of one minute of it takes {measure(BARE_DECODE, repeated(strides, 1))[0]:.1f} s")
    if hasattr(os, "posix_fadvise"):
        with fresh_copy(repeated(strides, options.minutes)) as video, video.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            drop("Dropped, from the disk", video, "briefly")
    with fresh_copy(repeated(strides, options.minutes)) as video:
        with video.open("rb") as file:
            while file.read(1 << 24):
                pass
        drop("Dropped, from the system's memory", video, "a while")
        drop("Dropped again", video, "to the end" if options.whole else "briefly")
        if options.whole:
            compare_with_run(video)


if __name__ == "__main__":
    main()
