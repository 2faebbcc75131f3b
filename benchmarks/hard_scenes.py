"""Rendered clinics that are unkind to a tracker, with the truth about every marker. Tests use them too."""

import colorsys
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from markertrack.base.tracks import MARKERS, Status, Tracks
from markertrack.synthetic.film import COLORS, draw_disc
from markertrack.tracking import Click
from markertrack.video import write_video

SKIN, SUIT, SHOE = (205, 145, 110), (28, 27, 33), (62, 61, 68)
RED, GREEN, WHITE = (215, 30, 38), (110, 220, 50), (238, 238, 238)
WRONG_SHARE_OF_LEG = 0.025
_AT_LEAST = {"found_pct": 99, "angles_present_pct": 95}
_AT_MOST = {"silently_wrong_pct": 0.05, "position_rms_px": 0.6, "filled_rms_px": 4, "knee_rms_deg": 1, "hip_rms_deg": 1}


@dataclass(frozen=True)
class Scene:
    color: tuple[int, int, int] | None = None  # None gives each marker its own
    markers: tuple[str, ...] = MARKERS
    radius: float = 0.02  # in leg lengths
    bare_legs: bool = False
    arm: bool = False  # swings over the hip
    arm_markers: bool = False
    far_foot_markers: bool = False
    lamps: bool = False  # markers with a white core
    decoys: int = 0
    passer_by_s: float | None = None
    dimming: float = 0.0  # with flicker
    light: tuple[float, float, float] = (1.0, 1.0, 1.0)  # its red, green and blue
    shutter_s: float = 0.0
    dropped: float = 0.0  # the share of frames
    noise: float = 2.0
    crf: int = 23
    seed: int = 0


class Truth(NamedTuple):
    markers: tuple[str, ...]
    time_s: np.ndarray
    xy_px: np.ndarray
    visible: np.ndarray  # the share of each marker that shows

    def clicks(self, from_frame=0):
        frame = from_frame + int(np.argmax((self.visible[from_frame:] == 1).all(axis=1)))
        return [
            Click(name, *np.rint(at).tolist(), frame) for name, at in zip(self.markers, self.xy_px[frame], strict=True)
        ]


def figures_of(tracks: Tracks, truth: Truth) -> dict[str, float]:
    """As the reference scorer defines them. A marker that was not tracked counts as not found."""
    xy_px, status = np.full_like(truth.xy_px, np.nan), np.zeros(truth.visible.shape, np.uint8)
    for column, name in enumerate(truth.markers):
        if name in tracks.markers:
            xy_px[:, column], status[:, column] = tracks.xy_of(name), tracks.status_of(name)
    hip, ankle = (truth.xy_px[:, truth.markers.index(name)] for name in ("hip", "ankle"))
    error_px = np.linalg.norm(xy_px - truth.xy_px, axis=2)
    on_marker = error_px <= WRONG_SHARE_OF_LEG * np.median(np.linalg.norm(hip - ankle, axis=1))
    seen, clear = status == Status.SEEN, truth.visible == 1

    def rms(chosen):
        return float(np.sqrt(np.mean(error_px[chosen] ** 2))) if chosen.any() else 0.0

    return {
        "found_pct": 100 * float((seen & on_marker)[clear].mean()),
        "silently_wrong_pct": 100 * float((seen & (~on_marker | (truth.visible == 0))).mean()),
        "position_rms_px": rms(seen & clear & on_marker),
        "filled_rms_px": rms(status == Status.FILLED),
    }


def missed_targets(figures: dict[str, float], *, in_a_room: bool = False) -> list[str]:
    """A real room, through a real camera, has targets of its own."""
    least, most = ({"found_pct": 98}, {"silently_wrong_pct": 0.2}) if in_a_room else (_AT_LEAST, _AT_MOST)
    return [name for name, value in figures.items() if not least.get(name, -np.inf) <= value <= most.get(name, np.inf)]


def film_scene(path: Path, time_s, near_px, far_px, size, scene: Scene, **encoding) -> Truth:
    """`near_px` and `far_px` are the two legs, (frames, six markers, 2); `size` is the width and the height."""
    stage = _Stage(time_s, near_px, far_px, size, scene)
    kept = np.flatnonzero((stage.random.random(len(time_s)) >= scene.dropped) | (time_s == time_s[0]))
    worn = [MARKERS.index(name) for name in scene.markers]
    encoding = {"crf": scene.crf, "preset": "superfast", **encoding}
    write_video(path, map(stage.picture, kept), times_s=time_s[kept], **encoding)
    visible = np.array([stage.visible(frame) for frame in kept])
    return Truth(scene.markers, time_s[kept], near_px[kept][:, worn], visible[:, worn])


class _Stage:
    def __init__(self, time_s, near_px, far_px, size, scene):
        self.time_s, self.size, self.scene = time_s, size, scene
        self.random = np.random.default_rng(scene.seed)
        self.leg_px = float(np.median(np.linalg.norm(near_px[:, 1] - near_px[:, 3], axis=1)))
        self.radius_px = scene.radius * self.leg_px
        self.points = np.concatenate([near_px, far_px, self._arm(near_px)], axis=1)
        self.speeds = np.gradient(self.points, time_s, axis=0)
        self.room = self._room(near_px)
        grain = self.random.normal(0, scene.noise, (size[1] + 64, size[0], 1))
        self.grain = np.repeat(np.rint(grain + 16).clip(0, 32).astype(np.uint8), 3, axis=2)

    def picture(self, frame):
        moments_s = np.linspace(-0.4, 0.4, 5) * self.scene.shutter_s if self.scene.shutter_s else [0.0]
        rgb = self.room.copy()
        x0, x1 = np.clip(np.ptp(self.points[frame, :, 0]) * np.array([0, 1]) + self.points[frame, :, 0].min()
                         + self.leg_px * np.array([-0.35, 0.35]), 0, self.size[0]).astype(int)  # fmt: skip
        if x1 > x0:
            total = np.zeros(rgb[:, x0:x1].shape, np.uint16)
            for moment_s in moments_s:
                strip = self.room[:, x0:x1].copy()
                self._draw_walker(strip, self.points[frame] + moment_s * self.speeds[frame] - (x0, 0))
                total += strip
            rgb[:, x0:x1] = cv2.convertScaleAbs(total, alpha=1 / len(moments_s))
        left, right = self._passer_by(frame)
        rgb[:, max(0, left) : max(0, right)] = (38, 52, 92)
        phase = self.time_s[frame] / self.time_s[-1]
        gain = 1 - self.scene.dimming * (np.sin(np.pi * phase) ** 2 + 0.12 * np.sin(2.1 * frame))
        top = self.random.integers(64)
        rgb = cv2.transform(rgb, gain * np.diag(self.scene.light))
        return cv2.addWeighted(rgb, 1, self.grain[top : top + self.size[1]], 1, -16)

    def visible(self, frame):
        disc = np.array([(x, y) for x in range(-4, 5) for y in range(-4, 5) if x * x + y * y <= 17]) / 4
        samples = self.points[frame, :6, None] + self.radius_px * disc
        left, right = self._passer_by(frame)
        shows = ((samples[..., 0] < left) | (samples[..., 0] >= right)) & (
            (samples > 1) & (samples < np.subtract(self.size, 2))
        ).all(axis=2)
        if self.scene.arm:
            elbow, hand = self.points[frame, [13, 15]]
            along = ((samples - elbow) @ (hand - elbow) / np.sum((hand - elbow) ** 2)).clip(0, 1)
            shows &= np.linalg.norm(samples - elbow - along[..., None] * (hand - elbow), axis=2) > 0.05 * self.leg_px
        return shows.mean(axis=1)

    def _passer_by(self, frame):
        if self.scene.passer_by_s is None:
            return 0, 0
        middle = self.size[0] / 2 + (self.time_s[frame] - self.scene.passer_by_s) * 1.4 * self.leg_px
        return round(middle - 0.4 * self.leg_px), round(middle + 0.4 * self.leg_px)

    def _arm(self, near_px):
        """The top of the arm, the elbow, the wrist and the hand. The arm swings against the thigh."""
        shoulder, hip, knee = (near_px[:, joint] @ [1, 1j] for joint in range(3))
        thigh = np.angle((knee - hip) / (hip - shoulder))
        forwards = -np.sign(np.mean(near_px[:, 5, 0] - near_px[:, 4, 0]))
        upper = (hip - shoulder) * np.exp(-0.8j * (thigh - thigh.mean()) - 0.1j * forwards)
        lower = upper * np.exp(1j * (0.25 * forwards - 0.4 * (thigh - thigh.mean())))
        elbow = shoulder + 0.62 * upper
        arm = np.stack([shoulder + 0.16 * upper, elbow, elbow + 0.42 * lower, elbow + 0.56 * lower], axis=1)
        return np.stack([arm.real, arm.imag], axis=2)

    def _room(self, near_px):
        width, height = self.size
        shade = cv2.resize(self.random.normal(155, 14, (5, 8)), self.size, interpolation=cv2.INTER_CUBIC)
        room = np.clip(shade[..., None] * (1.04, 1.0, 0.92), 0, 255).astype(np.uint8)
        for _ in range(14):
            x, y, across, down = (self.random.random(4) * (width, height, height / 5, height / 5) + 12).astype(int)
            hue, saturation, value = self.random.uniform((0, 0.1, 0.25), (1, 0.6, 0.8))
            room[y : y + down, x : x + across] = 255 * np.array(colorsys.hsv_to_rgb(hue, saturation, value))
        room[int(near_px[..., 1].max() - 0.06 * self.leg_px) :] = (48, 47, 50)
        middle = np.median(near_px[:, 2], axis=0)
        for number in range(self.scene.decoys):
            at = middle + self.leg_px * self.random.uniform((-0.9, -1.1), (0.9, 0.5))
            self._draw_marker(room, at, MARKERS[number % 6], self.random.uniform(0.8, 1.6))
        return room

    def _draw_walker(self, rgb, points):
        scene, (shoulder, hip) = self.scene, points[:2]
        self._draw_leg(rgb, points[6:12], 0.8)
        for name in ("heel", "toe") if scene.far_foot_markers else ():
            self._draw_marker(rgb, points[6 + MARKERS.index(name)], name, 0.9, 0.85)
        draw_disc(rgb, shoulder + 0.36 * (shoulder - hip), 0.13 * self.leg_px, SKIN)
        self._draw_limb(rgb, [shoulder + 0.08 * (hip - shoulder), hip], 0.28, SUIT)
        self._draw_leg(rgb, points[:6], 1.0)
        for name in scene.markers:
            self._draw_marker(rgb, points[MARKERS.index(name)], name)
        if scene.arm:
            self._draw_limb(rgb, points[[12, 13, 15]], 0.1, SKIN)
            for at in points[13:15] if scene.arm_markers else ():
                self._draw_marker(rgb, at, "hip")

    def _draw_leg(self, rgb, points, light):
        _, hip, knee, ankle, heel, toe = points
        self._draw_limb(rgb, [hip, knee, ankle], 0.14, np.multiply(SKIN if self.scene.bare_legs else SUIT, light))
        self._draw_limb(rgb, [hip, hip + 0.6 * (knee - hip)], 0.21, np.multiply(SUIT, light))
        forwards = toe - heel
        self._draw_limb(
            rgb, [ankle, heel + 0.12 * forwards, toe + 0.2 * forwards, ankle], 0.075, np.multiply(SHOE, light)
        )

    def _draw_limb(self, rgb, path_px, width, color):
        path = np.rint(np.array(path_px) * 16).astype(np.int32)
        cv2.polylines(rgb, [path], False, tuple(map(float, color)), round(width * self.leg_px), cv2.LINE_AA, 4)

    def _draw_marker(self, rgb, at, name, size=1.0, light=1.0):
        color = np.multiply(self.scene.color or COLORS[name], light)
        draw_disc(rgb, at, size * self.radius_px, 0.85 * color)
        draw_disc(rgb, at, 0.6 * size * self.radius_px, (255, 255, 255) if self.scene.lamps else color)
