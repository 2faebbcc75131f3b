"""Videos with known markers, beyond the four reference walks: those walks altered, and scenes rendered anew."""

import colorsys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from benchmarks.hard_scenes import GREEN, RED, WHITE, Scene, Truth, film_scene
from benchmarks.reference import data_folder
from benchmarks.tracking_painted import repainted, repainted_name, true_markers
from markertrack.base.tracks import MARKERS
from markertrack.video import VideoReader, write_video

WALKS = ("studio", "all-red", "phone", "white-1080p")
Maker = Callable[[Path], Truth]


@dataclass(frozen=True)
class Change:
    start_s: float = 0.0
    length_s: float = 10.0
    mirror: bool = False
    scale: float = 1.0
    every: int = 1  # keep one frame in this many
    channels: tuple[int, int, int] = (0, 1, 2)  # another order turns every hue
    gains: tuple[float, float, float] = (1.0, 1.0, 1.0)  # the light's colour and strength
    crf: int = 20


def alter_video(source: Path, target: Path, change: Change) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
    """Write the changed video. Gives the frames that were kept, and the map from old pixels to new."""
    with VideoReader(source) as reader:
        info = reader.info
        start, stop = np.searchsorted(info.frame_times_s, [change.start_s, change.start_s + change.length_s])
        kept = np.arange(start, stop, change.every)
        size = np.array([2 * round(change.scale * side / 2) for side in (info.width, info.height)])
        mix = np.diag(change.gains) @ np.eye(3)[list(change.channels)]

        def pictures() -> Iterator[np.ndarray]:
            for number in kept.tolist():
                rgb = cv2.resize(reader.frame(number).rgb(), size.tolist())
                rgb = rgb if np.array_equal(mix, np.eye(3)) else cv2.transform(rgb, mix)
                yield cv2.flip(rgb, 1) if change.mirror else rgb

        times_s = info.frame_times_s[kept] - info.frame_times_s[start]
        write_video(target, pictures(), times_s=times_s, crf=change.crf, preset="superfast")

    def moved(xy_px: np.ndarray) -> np.ndarray:
        xy_px = (xy_px + 0.5) * size / (info.width, info.height) - 0.5
        return xy_px * (-1, 1) + (size[0] - 1, 0) if change.mirror else xy_px

    return kept, moved


def altered(walk: str, change: Change, path: Path) -> Truth:
    kept, moved = alter_video(data_folder() / "walks" / walk / "video.mp4", path, change)
    truth = true_markers(data_folder() / "walks" / walk)
    return Truth(
        truth.markers, truth.time_s[kept] - truth.time_s[kept[0]], moved(truth.xy_px[kept]), truth.visible[kept]
    )


def rendered(walk: str, scene: Scene, path: Path, *, start_s=5.0, length_s=7.0, every=1, height=720) -> Truth:
    """The near leg's real motion. The far leg is the other side's view of the same walk, mirrored onto it."""
    person, side = walk.rsplit("-", 1)
    tables = [
        pd.read_csv(data_folder() / "walks" / f"{person}-{leg}" / "tracks.csv").interpolate(limit_direction="both")
        for leg in (side, "left" if side == "right" else "right")
    ]
    rows = np.flatnonzero(tables[0].time_s.between(start_s, start_s + length_s))[::every]
    near_px, far_px = (_points(table, MARKERS)[rows] * height / 720 for table in tables)
    far_px = near_px[:, 1:2] + (far_px - far_px[:, 1:2]) * (-0.95, 0.95)
    time_s = tables[0].time_s.to_numpy()[rows]
    return film_scene(path, time_s - time_s[0], near_px, far_px, (2 * round(height * 8 / 9), height), scene)


def prepared(name: str, cache: Path) -> tuple[Path, Truth]:
    """The case's video and its truth, made once."""
    video, facts = cache / f"{name}.mp4", cache / f"{name}.npz"
    if not facts.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(facts, **(CASES | REPAINTED | KEPT_ASIDE)[name](video)._asdict())
    with np.load(facts) as stored:
        return video, Truth(**stored)._replace(markers=tuple(stored["markers"].tolist()))


def _points(table: pd.DataFrame, markers: tuple[str, ...]) -> np.ndarray:
    return np.stack([table[[f"{name}_x", f"{name}_y"]].to_numpy() for name in markers], axis=1)


_LEG = ("hip", "knee", "ankle")
_CLINIC = Scene(RED, bare_legs=True, arm=True, decoys=12, dimming=0.35, shutter_s=1 / 250)
_PHONE = Scene(GREEN, (*_LEG, "toe"), arm=True, decoys=10, shutter_s=1 / 100, dropped=0.03, crf=26)
_WHITE = Scene(WHITE, radius=0.012, arm=True, far_foot_markers=True, shutter_s=1 / 500)
_PEOPLE = ("unc-a-120", "wbds01-049", "zee-072", "parkinson-01")


def drawn_by_lot(seed: int, path: Path) -> Truth:
    """One of the hard kinds of scene, with the walker, the colour, the sizes and the rate left to chance."""
    random = np.random.default_rng(seed)
    scene = (_CLINIC, _PHONE, _WHITE)[seed % 3]
    color = np.rint(255 * np.array(colorsys.hsv_to_rgb(random.random(), 0.85, 0.88)))
    scene = replace(
        scene,
        color=WHITE if scene is _WHITE else RED if seed % 2 else tuple(color),
        markers=scene.markers if scene is not _PHONE else ("shoulder", *scene.markers),
        radius=scene.radius * random.uniform(0.85, 1.2),
        decoys=int(random.integers(6, 20)) * (scene is not _WHITE),
        passer_by_s=random.uniform(0.3, 4) if random.random() < 0.4 else None,
        seed=seed,
    )
    person = _PEOPLE[random.integers(4)]
    start_s = 0 if person.startswith("parkinson") else random.uniform(5, 20)
    every = 1 if scene.dropped == 0 and random.random() < 0.3 else 2
    walk = f"{person}-{random.choice(['left', 'right'])}"
    return rendered(walk, scene, path, start_s=start_s, length_s=6, every=every)


CASES: dict[str, Maker] = {
    "studio-mirrored-small": partial(altered, "studio", Change(3, mirror=True, scale=0.67, every=2)),
    "studio-other-hues": partial(altered, "studio", Change(14, 6, channels=(2, 0, 1), crf=28)),
    "red-during-passer-by": partial(altered, "all-red", Change(30.8, 8, mirror=True)),
    "red-30-fps": partial(altered, "all-red", Change(26, 14, every=2)),
    "red-turned-blue": partial(altered, "all-red", Change(49, 11, every=2, channels=(1, 2, 0), scale=0.75)),
    "red-compressed": partial(altered, "all-red", Change(12, 7, crf=30)),
    "phone-turned-red": partial(altered, "phone", Change(4, mirror=True, channels=(1, 0, 2))),
    "phone-small-dim": partial(altered, "phone", Change(12, scale=0.67, gains=(0.55, 0.55, 0.55))),
    "white-720p-30-fps": partial(altered, "white-1080p", Change(2, mirror=True, scale=0.667, every=2)),
    "white-warm-light": partial(altered, "white-1080p", Change(11, 6, scale=0.75, gains=(1.0, 0.8, 0.55))),
    "red-fast": partial(rendered, "unc-a-120-right", replace(_CLINIC, passer_by_s=4.0, seed=1)),
    "red-slow": partial(rendered, "wbds01-049-left", replace(_CLINIC, seed=2), every=2, length_s=10),
    "red-overground": partial(rendered, "parkinson-01-right", replace(_CLINIC, seed=3), start_s=0),
    "red-heel-touches": partial(rendered, "unc-a-120-left", replace(_CLINIC, radius=0.024, seed=4), every=2),
    "red-arm-markers": partial(rendered, "zee-072-right", replace(_CLINIC, arm_markers=True, seed=5)),
    "green-slow": partial(rendered, "zee-072-left", replace(_PHONE, seed=6), every=2, length_s=10),
    "green-overground": partial(rendered, "parkinson-01-left", replace(_PHONE, seed=7), every=2, start_s=0),
    "white-slow": partial(rendered, "wbds01-049-right", replace(_WHITE, seed=8), height=900),
    "white-decoys": partial(rendered, "zee-072-right", replace(_WHITE, decoys=8, passer_by_s=3.5, seed=9), height=900),
    "white-overground": partial(rendered, "parkinson-01-left", replace(_WHITE, seed=10), start_s=0, height=900),
    "colours-overground": partial(rendered, "parkinson-01-right", Scene(decoys=6, seed=11), start_s=0),
    "colours-fast": partial(rendered, "unc-a-120-left", Scene(bare_legs=True, shutter_s=1 / 120, seed=12), every=2),
    "lamps": partial(rendered, "zee-072-left", Scene(lamps=True, arm=True, decoys=6, seed=13), every=2),
    "lamps-one-colour": partial(rendered, "unc-a-120-right", Scene(RED, lamps=True, dimming=0.3, seed=14), every=2),
    "three-markers": partial(rendered, "unc-a-120-right", replace(_CLINIC, markers=_LEG, seed=15), every=2),
    "heel-no-toe": partial(rendered, "wbds01-049-left", Scene((40, 90, 240), (*_LEG, "heel"), seed=16), every=2),
    **{f"lot-{seed}": partial(drawn_by_lot, seed) for seed in range(100, 142)},
}
REPAINTED: dict[str, Maker] = {repainted_name(seed): partial(repainted, seed) for seed in range(35)}
KEPT_ASIDE: dict[str, Maker] = {repainted_name(seed): partial(repainted, seed) for seed in range(35, 56)}
