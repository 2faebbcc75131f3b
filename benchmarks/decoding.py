"""What FFmpeg's short cuts and threads save, and how far they move the tracked points. Needs the reference data.

python -m benchmarks.decoding [savings|threads|points] [--cache FOLDER]
"""

import argparse
import json
import time
import zlib
from pathlib import Path
from unittest.mock import patch

import av
import numpy as np

from benchmarks.reference import data_folder
from benchmarks.speed_videos import CACHE, film_4k, film_strides
from markertrack.base.tracks import Status
from markertrack.run.parsing import request_from
from markertrack.tracking import track
from markertrack.video import cache, probe
from markertrack.video.container import open_video

SHORT_CUTS = {
    "no deblocking of non-reference frames": {"skip_loop_filter": "noref"},
    "no deblocking of B-frames": {"skip_loop_filter": "bidir"},
    "no deblocking": {"skip_loop_filter": "all"},
    "fast, no concealment, no film grain": {"flags2": "+fast", "ec": "0", "export_side_data": "film_grain"},
}
LIMIT_PX = 0.05
_FRAMES, _TURN_FRAMES = 240, 8


def pictures(path: Path, options: dict[str, str], threads: int = 1, kind: str = "AUTO"):
    with av.open(path) as container:
        codec = container.streams.video[0].codec_context
        codec.options, codec.thread_count, codec.thread_type = options, threads, kind
        yield from container.decode(video=0)


def savings(videos: list[Path]) -> None:
    """The decoders take turns of a few frames, so that a change in the machine's pace falls on all of them."""
    print(f"| CPU time saved | {' | '.join(SHORT_CUTS)} |")
    for path in videos:
        decoders = [pictures(path, options) for options in ({}, *SHORT_CUTS.values())]
        cpu_s, sums = np.zeros(len(decoders)), [0] * len(decoders)
        for _ in range(_FRAMES // _TURN_FRAMES):
            for number, decoder in enumerate(decoders):
                began_s = time.thread_time()
                turn = [picture for _, picture in zip(range(_TURN_FRAMES), decoder, strict=False)]
                cpu_s[number] += time.thread_time() - began_s
                for picture in turn:
                    sums[number] = zlib.crc32(picture.to_ndarray(), sums[number])
        cells = [
            f"{1 - own_s / cpu_s[0]:.0%}{', same pictures' * (own == sums[0])}"
            for own_s, own in zip(cpu_s[1:], sums[1:], strict=True)
        ]
        print(f"| {path.parent.name if path.stem == 'video' else path.name} | {' | '.join(cells)} |", flush=True)


def threads(path: Path) -> None:
    ways = [(1, "FRAME"), (2, "FRAME"), (3, "FRAME"), (8, "FRAME"), (16, "FRAME"), (8, "SLICE")]
    seconds = np.zeros((3, len(ways), 2))
    for row in seconds:
        for own_s, (count, kind) in zip(row, ways, strict=True):
            began_s = np.array([time.perf_counter(), time.process_time()])
            for _ in pictures(path, {}, count, kind):
                pass
            own_s[:] = [time.perf_counter(), time.process_time()] - began_s
    for (count, kind), (wall_s, cpu_s) in zip(ways, np.median(seconds, axis=0), strict=True):
        print(f"{count:2} threads, by {kind.lower()}: {wall_s:.2f} s, {cpu_s:.2f} s of CPU")


def points(videos: list[Path]) -> None:
    """For the mildest short cut that changes the pictures. Both runs start from the same clicks."""

    def with_short_cut(path: Path):
        container, stream = open_video(path)
        stream.codec_context.options = next(iter(SHORT_CUTS.values()))
        return container, stream

    print(f"| video | RMS px | largest px | over {LIMIT_PX} px | statuses changed |")
    for path in videos:
        clicks = request_from(path, marker=json.loads(path.with_name("case.json").read_text())["clicks"]).clicks
        exact = track(probe(path), clicks=clicks).tracks
        with patch("markertrack.video.files.decoder.open_video", with_short_cut):
            quick = track(probe(path), clicks=clicks).tracks
        both = (exact.status == Status.SEEN) & (quick.status == Status.SEEN)
        off_px = np.linalg.norm(exact.xy_px - quick.xy_px, axis=2)[both]
        print(
            f"| {path.parent.name} | {np.sqrt(np.mean(off_px**2)):.3f} | {off_px.max():.2f} | "
            f"{np.mean(off_px > LIMIT_PX):.1%} | {(exact.status != quick.status).sum()} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["savings", "threads", "points"])
    parser.add_argument("--cache", type=Path, default=CACHE)
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    cache.set_enabled(False)
    walks, painted = (sorted(data_folder().glob(f"{kind}/*/video.mp4")) for kind in ("walks", "painted"))
    if options.part in (None, "savings"):
        savings([film_strides(options.cache)[0], film_4k(options.cache), *walks, *painted[::4]])
    if options.part in (None, "threads"):
        threads(film_strides(options.cache)[0])
    if options.part in (None, "points"):
        points([*walks, *painted])


if __name__ == "__main__":
    main()
