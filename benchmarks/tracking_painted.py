"""The real clips with painted markers, and more cases made from them by lot.

A new case has the old markers wiped off and others painted on, in another colour and size. It may also be mirrored,
cropped, scaled, cut to two seconds and lit differently, and it is encoded again.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from benchmarks.hard_scenes import Truth
from benchmarks.reference import data_folder
from markertrack.base.tracks import MARKERS
from markertrack.tracking import Click
from markertrack.video import VideoReader, write_video

PAINTED = (
    *("corridor-green", "garage-green", "garage-red", "garden-magenta", "hall-a-red", "hall-c-blue"),
    *("sunroom-magenta", "wall-green", "wall-white"),
)
_ROOMS = tuple(name for name in PAINTED if name not in ("garage-red", "wall-white"))
_DARK_CLOTHES = ("hall-a-red", "hall-c-blue", "wall-green")
_PAINTS = {
    "green": (45, 190, 70),
    "red": (225, 40, 35),
    "blue": (35, 105, 235),
    "magenta": (215, 50, 185),
    "yellow": (235, 220, 45),
    "cyan": (45, 205, 215),
    "orange": (250, 125, 20),
    "white": (238, 238, 238),
}
_LEFT_OFF = ((), (), (), ("heel",), ("shoulder",), ("shoulder", "heel", "toe"))
_WIPED = 0.04  # leg lengths round each old marker


def true_markers(folder: Path) -> Truth:
    table = pd.read_csv(folder / "true_markers.csv")
    markers = tuple(name for name in MARKERS if f"{name}_visible" in table)
    xy_px = np.stack([table[[f"{name}_x", f"{name}_y"]].to_numpy() for name in markers], axis=1)
    return Truth(markers, table.time_s.to_numpy(), xy_px, table[[f"{name}_visible" for name in markers]].to_numpy())


def painted_clip(name: str) -> tuple[Path, Truth, list[Click]]:
    """A reference clip, its truth and its clicks."""
    folder = data_folder() / "painted" / name
    clicks = []
    for text in json.loads((folder / "case.json").read_text())["clicks"]:
        marker, x, y, frame = text.replace("=", ",").replace("@", ",").split(",")
        clicks.append(Click(marker, float(x), float(y), int(frame)))
    return folder / "video.mp4", true_markers(folder), clicks


def repainted_name(seed: int) -> str:
    room, paint = _room_and_paint(seed)
    return f"{room.rsplit('-', 1)[0]}+{paint}-{seed}"


def repainted(seed: int, path: Path) -> Truth:
    random = np.random.default_rng(seed)
    room, paint = _room_and_paint(seed)
    video, old, _ = painted_clip(room)
    hip, ankle = (old.xy_px[:, old.markers.index(name)] for name in ("hip", "ankle"))
    leg_px = float(np.median(np.linalg.norm(hip - ankle, axis=1)))
    left_off = _LEFT_OFF[random.integers(len(_LEFT_OFF))]
    worn = [column for column, name in enumerate(old.markers) if name not in left_off]
    length_s = random.choice([2.0, 3.0, 4.0])
    start_s = random.uniform(0, max(0, old.time_s[-1] - length_s))
    kept = np.flatnonzero((old.time_s >= start_s) & (old.time_s <= start_s + length_s))
    kept = kept[:: 2 if old.time_s[1] < 0.02 and random.random() < 0.5 else 1]
    radius_px, shutter_s = leg_px * random.uniform(0.02, 0.028), random.choice([1 / 500, 1 / 250, 1 / 150])
    color = np.multiply(_PAINTS[paint], random.uniform(0.85 if paint == "white" else 0.68, 1.0))
    light = np.diag(random.uniform(0.85, 1.08, 3))
    mirror, scale = random.random() < 0.5, random.choice([0.7, 0.85, 1.0])
    speeds = np.gradient(old.xy_px, old.time_s, axis=0)

    with VideoReader(video) as reader:
        whole = np.array([reader.info.width, reader.info.height])
        margins = leg_px * random.uniform(0.3, 1.5, (2, 2))
        low = np.maximum(old.xy_px[kept].min(axis=(0, 1)) - margins[0], 0).astype(int)
        high = np.minimum(old.xy_px[kept].max(axis=(0, 1)) + margins[1], whole).astype(int)
        size = 2 * np.rint(scale * (high - low) / 2).astype(int)

        def pictures() -> Iterator[np.ndarray]:
            for number in kept.tolist():
                rgb = np.pad(
                    reader.frame(number).rgb()[low[1] : high[1], low[0] : high[0]], ((64,), (64,), (0,)), "edge"
                )
                places, blurs = old.xy_px[number] - low + 64, speeds[number] * shutter_s
                for at, speed in zip(places, speeds[number], strict=True):
                    _wipe(rgb, at, speed / 250, _WIPED * leg_px)
                for column in worn:
                    _paint(rgb, places[column], blurs[column], radius_px, color)
                rgb = cv2.transform(cv2.resize(rgb[64:-64, 64:-64], size.tolist()), light)
                yield cv2.flip(rgb, 1) if mirror else rgb

        time_s = old.time_s[kept] - old.time_s[kept[0]]
        write_video(path, pictures(), times_s=time_s, crf=int(random.integers(20, 27)), preset="veryfast")
    xy_px = (old.xy_px[kept][:, worn] - low + 0.5) * size / (high - low) - 0.5
    xy_px = xy_px * (-1, 1) + (size[0] - 1, 0) if mirror else xy_px
    return Truth(tuple(old.markers[column] for column in worn), time_s, xy_px, old.visible[kept][:, worn])


def _room_and_paint(seed: int) -> tuple[str, str]:
    room, paint = _ROOMS[seed % len(_ROOMS)], list(_PAINTS)[seed % len(_PAINTS)]
    return room, "green" if paint == "white" and room not in _DARK_CLOTHES else paint


def _window(rgb: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A view of the pixels round a place, and each one's offset from it as x + iy."""
    x, y = np.clip(np.rint(at).astype(int), 32, np.array(rgb.shape[1::-1]) - 32)
    rows, columns = np.ogrid[y - 32 : y + 32, x - 32 : x + 32]
    return rgb[y - 32 : y + 32, x - 32 : x + 32], columns - at[0] + 1j * (rows - at[1])


def _wipe(rgb: np.ndarray, at: np.ndarray, blur_px: np.ndarray, radius_px: float) -> None:
    window, offsets = _window(rgb, at)
    hole = np.min([np.abs(offsets - share * complex(*blur_px)) for share in (-0.5, 0, 0.5)], axis=0) < radius_px
    window[:] = cv2.inpaint(np.ascontiguousarray(window), hole.astype(np.uint8), 2, cv2.INPAINT_NS)


def _paint(rgb: np.ndarray, at: np.ndarray, blur_px: np.ndarray, radius_px: float, color: np.ndarray) -> None:
    """A ball, darker towards its rim, smeared along its path."""
    window, offsets = _window(rgb, at)
    distances = np.abs(offsets - np.linspace(-0.5, 0.5, 7)[:, None, None] * complex(*blur_px))
    covers = np.clip(0.5 + (radius_px - distances) / 1.5, 0, 1)
    shaded = (covers * (1 - 0.25 * (distances / radius_px) ** 2)).mean(axis=0)
    window[:] = window * (1 - covers.mean(axis=0))[..., None] + shaded[..., None] * color
