"""How well a moving camera is taken out, and what watching a fixed one costs: python -m benchmarks.camera_motion

The reference clips are filmed again by a simulated camera that shakes or pans, and are compressed again.
"""

import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.reference import data_folder
from markertrack.camera import MotionMeter
from markertrack.camera.plane import mapped
from markertrack.video import VideoReader, limit_decoding_threads, probe, write_video

CLIPS = (
    *("painted/hall-a-red", "painted/wall-green", "painted/garage-green", "walks/studio"),
    *("painted/corridor-green", "painted/garden-magenta", "painted/hall-c-blue", "walks/all-red", "walks/phone"),
)
LONGER_PX, FRAMES = 960, 110


def shaking(time_s, seed=0):
    """Degrees of pitch, yaw and roll: a slow sway, and a tremor of up to 8 Hz."""
    rng = np.random.default_rng(seed)
    waves = ((0.3, 0.9), (0.9, 0.4), (2.3, 0.12), (8.0, 0.02))
    return sum(deg * np.sin(2 * np.pi * hz * time_s[:, None] + rng.uniform(0, 7, 3)) for hz, deg in waves)


def panning(time_s):
    """At rest for a third of the time, then 16° to the right."""
    share = np.clip(1.5 * time_s / time_s[-1] - 0.5, 0, 1)
    return np.outer(8 * np.cos(np.pi * share), [0, 1, 0])


def filmed_again(path, pictures, time_s, angles_deg, zoom):
    """Gives each frame's homography from the old pictures to the new."""
    height, width = pictures[0].shape[:2]
    focal_px = 0.85 * max(width, height)
    old, new = (np.array([[f, 0, width / 2], [0, f, height / 2], [0, 0, 1]]) for f in (focal_px, zoom * focal_px))
    truth = new @ Rotation.from_rotvec(angles_deg, degrees=True).as_matrix() @ np.linalg.inv(old)
    warped = (cv2.warpPerspective(rgb, to_new, (width, height)) for rgb, to_new in zip(pictures, truth, strict=True))
    write_video(path, warped, times_s=time_s, crf=23, preset="superfast")
    return truth


def measured(path, frames=None):
    """The motion, and the meter's processor time as a share of decoding's."""
    video = probe(path)
    meter, own_s, began_s = MotionMeter(video), 0.0, time.process_time()
    with VideoReader(video) as reader:
        for frame in reader.frames(0, frames):
            before_s = time.process_time()
            meter.see(frame)
            own_s += time.process_time() - before_s
    return meter.result(), own_s / (time.process_time() - began_s - own_s)


def wander_px(to_view, size):
    """How far places that stand still in the lower middle of the room stray, as a root mean square."""
    places = mapped(np.array([[0.35, 0.5], [0.65, 0.5], [0.35, 0.8], [0.65, 0.8]]) * size, to_view)
    return float(np.sqrt(np.square(places - places.mean(axis=0)).sum(axis=-1).mean()))


def main(folder):
    cv2.setNumThreads(1)
    limit_decoding_threads(1)
    print("| clip | as filmed | cost | shaken, px | left, px | panned, px | left, px |")
    for clip in CLIPS:
        source = data_folder() / clip / "video.mp4"
        motion, cost = measured(source, 1200)
        cells = [clip, "fixed" if motion is None else "moves", f"{cost:.1%}"]
        with VideoReader(source) as reader:
            video = reader.info
            width = 2 * round(video.width * LONGER_PX / max(video.width, video.height) / 2)
            pictures = [frame.scaled(width) for frame in reader.frames(0, FRAMES)]
        time_s, size = video.frame_times_s[: len(pictures)], pictures[0].shape[1::-1]
        for name, angles_deg, zoom in (("shaken", shaking(time_s), 1.15), ("panned", panning(time_s), 1.6)):
            path = folder / f"{Path(clip).name}-{name}.mp4"
            truth = filmed_again(path, pictures, time_s, angles_deg, zoom)
            motion, _ = measured(path)
            cells += [f"{wander_px(each, size):.2f}" for each in (truth, truth if motion is None else motion @ truth)]
        print("|", " | ".join(cells), "|", flush=True)
    source = data_folder() / "walks/white-1080p/video.mp4"
    with VideoReader(source) as reader:
        pictures, time_s = [frame.rgb() for frame in reader.frames(0, FRAMES)], reader.info.frame_times_s[:FRAMES]
    filmed_again(folder / "large.mp4", pictures, time_s, shaking(time_s), 1.15)
    print(f"1080p60 costs {measured(source)[1]:.1%} fixed, and {measured(folder / 'large.mp4')[1]:.1%} shaken")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
