"""The rendered videos of the speed benchmarks: a few strides that end as they begin, whose packets are repeated."""

import json
import tempfile
from pathlib import Path

import av
import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.hard_scenes import RED, Scene, film_scene
from markertrack.synthetic import make_walk
from markertrack.video import VideoReader, write_video

FPS, SIZE = 60, (1920, 1080)
CACHE = Path(tempfile.gettempdir(), "markertrack-speed")
_CAMERA_RATE = {"maxrate": "16M", "bufsize": "8M"}


def _loop(least_s: int, most_s: int = 12):
    """The walk, and the frame between those times at which it is most as it began."""
    walk = make_walk(12.0, FPS, width=SIZE[0], height=SIZE[1])
    gaps_px = np.abs(walk.tracks.xy_px[least_s * FPS : most_s * FPS] - walk.tracks.xy_px[0]).sum(axis=(1, 2))
    return walk, least_s * FPS + int(gaps_px.argmin())


def film_strides(folder: Path) -> tuple[Path, list[str]]:
    """About ten seconds of 1080p60 H.264, and the flags that click the markers."""
    path, clicks = folder / "strides.mp4", folder / "clicks.json"
    if not clicks.exists():
        walk, stop = _loop(8)
        scene = Scene(RED, bare_legs=True, arm=True, decoys=12, noise=4.0, crf=10)
        legs_px = walk.tracks.xy_px[:stop], walk.far_xy_px[:stop]
        truth = film_scene(
            path, walk.tracks.time_s[:stop], *legs_px, SIZE, scene, preset="veryfast", options=_CAMERA_RATE
        )
        clicks.write_text(json.dumps([f"--marker={c.marker}={c.x_px:g},{c.y_px:g}@{c.frame}" for c in truth.clicks()]))
    return path, json.loads(clicks.read_text())


def film_hand_held(folder: Path) -> Path:
    """The first of those strides through a camera that sways by a degree, with a tremor of up to 8 Hz."""
    path = folder / "hand-held.mp4"
    if not path.exists():
        count = _loop(3, 5)[1]
        phases = np.random.default_rng(0).uniform(0, 7, (4, 3))
        turned = 2 * np.pi * np.arange(count)[:, None] / count
        waves = zip((0.3, 0.9, 2.3, 8.0), (0.9, 0.4, 0.12, 0.02), phases, strict=True)
        angles_deg = sum(deg * np.sin(round(hz * count / FPS) * turned + phase) for hz, deg, phase in waves)
        old, new = (np.array([[f, 0, SIZE[0] / 2], [0, f, SIZE[1] / 2], [0, 0, 1]]) for f in (1630, 1700))
        views = new @ Rotation.from_rotvec(angles_deg, degrees=True).as_matrix() @ np.linalg.inv(old)
        with VideoReader(film_strides(folder)[0]) as reader:
            pictures = (
                cv2.warpPerspective(frame.rgb(), view, SIZE, borderMode=cv2.BORDER_REPLICATE)
                for frame, view in zip(reader.frames(0, count), views, strict=True)
            )
            write_video(path, pictures, FPS, crf=10, options=_CAMERA_RATE)
    return path


def film_4k(folder: Path) -> Path:
    """The first of those strides enlarged, as HEVC at 30 frames a second and about 40 Mbit/s."""
    path, partial = folder / "4k-hevc.mp4", folder / "partial-4k.mp4"
    if not path.exists():
        settings = "bitrate=40000:keyint=30:open-gop=0:scenecut=0:log-level=error"
        with av.open(film_strides(folder)[0]) as source, av.open(partial, "w") as target:
            stream = target.add_stream("libx265", 30, {"preset": "ultrafast", "x265-params": settings})
            stream.width, stream.height = 2 * SIZE[0], 2 * SIZE[1]
            stream.codec_context.colorspace = source.streams.video[0].codec_context.colorspace
            for number, picture in zip(range(_loop(2, 4)[1]), source.decode(video=0), strict=False):
                if number % 2 == 0:
                    large = picture.reformat(stream.width, stream.height, interpolation="BICUBIC")
                    large.pict_type = 0  # for the encoder to choose
                    target.mux(stream.encode(large))
            target.mux(stream.encode(None))
        partial.replace(path)
    return path


def repeated(strides: Path, minutes: int) -> Path:
    kind = f"{strides.stem}-" if strides.stem in ("hand-held", "4k-hevc") else ""
    path = strides.with_name(f"{kind}{minutes}-min.mp4")
    if path.exists():
        return path
    partial, written = path.with_name("partial.mp4"), 0
    with av.open(partial, "w") as target:
        stream, fps = None, FPS
        while written < minutes * 60 * fps:
            with av.open(strides) as source:
                video = source.streams.video[0]
                stream, fps = stream or target.add_stream_from_template(video), round(video.average_rate)
                shift = round(written / fps / video.time_base)
                for packet in source.demux(video):
                    if packet.dts is None or (packet.is_keyframe and written >= minutes * 60 * fps):
                        break
                    packet.pts, packet.dts, packet.stream = packet.pts + shift, packet.dts + shift, stream
                    target.mux(packet)
                    written += 1
    return partial.replace(path)
