"""From matches of the background to the turns of a camera, and the view that takes them out.

Three angles and one focal length describe it, where a chain of free homographies would drift out of shape. A camera
that slides along comes out as one with a very long lens.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.camera.motion.background import Match

_FOCAL_LENGTHS = np.geomspace(0.4, 100, 41)  # in longer sides of the picture
_WIDEST_PAN_RAD = np.radians(50)  # to either side; a flat view stretches without limit towards 90°
_FIXED_SHARE = 0.002  # of the longer side: a camera that never moves further is on a tripod
_FITTED_MATCHES = 200
BRIDGED_FRAMES = 10  # through so short a loss, the camera is taken to go on turning


class Sample(NamedTuple):
    frame: int
    key: int  # the earlier sample of its pass that it was measured against
    match: Match | None  # None where the camera rests, or could not be measured
    lost: bool = False  # it could not be measured, and the camera was moving


def steadying(
    passes: Sequence[Sequence[Sample]], frame_count: int, small: tuple[int, int], size: tuple[int, int]
) -> Floats | None:
    """Homographies in pixels of `size`, from matches in pictures of the size `small`."""
    matches = [sample.match for samples in passes for sample in samples if sample.match]
    longer_px = max(size)
    # From here on, places are measured from the picture's middle, in its longer side.
    places = ((np.array(matches, complex).view(float).reshape(-1, 2, 9, 2) + 0.5) / small - 0.5) * size / longer_px
    moves = np.linalg.norm(places[:, 1] - places[:, 0], axis=-1).mean(axis=1)
    # Before a blank wall the walker and the belt now and then pass for a background, which is then lost again.
    lost = sum(sample.lost for samples in passes for sample in samples)
    if moves.max(initial=0) < _FIXED_SHARE or lost > len(matches):
        return None
    from scipy.spatial.transform import Rotation

    telling = places[np.argsort(moves)[-_FITTED_MATCHES:]]
    focal = float(min(_FOCAL_LENGTHS, key=lambda focal: _misfit(telling, focal)))
    while True:
        poses = Rotation.from_matrix(_poses(passes, _turns(places, focal), frame_count))
        angles = (poses[frame_count // 2].inv() * poses).as_rotvec()
        lowest, highest = angles.min(axis=0), angles.max(axis=0)
        if (highest - lowest)[:2].max() < 2 * _WIDEST_PAN_RAD or focal > _FOCAL_LENGTHS[-1]:
            break
        focal *= 1.5
    middle = np.median(angles, axis=0)
    if np.argmax(pan := (highest - lowest)[:2]) == 1 and pan[1] * focal > 0.25:
        middle = angles[np.argmin(np.abs(angles[:, 1] - (lowest[1] + highest[1]) / 2))]
    turns = (Rotation.from_rotvec(middle).inv() * Rotation.from_rotvec(angles)).as_matrix()
    focal_px = focal * longer_px
    camera = np.array([[focal_px, 0, (size[0] - 1) / 2], [0, focal_px, (size[1] - 1) / 2], [0, 0, 1]])
    return np.asarray(camera @ turns @ np.linalg.inv(camera))


def losses(samples: Sequence[Sample]) -> list[tuple[int, int]]:
    """The frames between which a moving camera could not be measured."""
    edges = np.diff([0, *(sample.lost for sample in samples), 0])
    starts, stops = np.flatnonzero(edges > 0).tolist(), np.flatnonzero(edges < 0).tolist()
    return [(samples[start - 1].frame, samples[stop - 1].frame) for start, stop in zip(starts, stops, strict=True)]


def _rays(places: Floats, focal: float) -> Floats:
    rays = np.concatenate([places, np.full((*places.shape[:-1], 1), focal)], axis=-1)
    return np.asarray(rays / np.linalg.norm(rays, axis=-1, keepdims=True))


def _turns(places: Floats, focal: float) -> Floats:
    """For each match, the rotation from the later picture's rays to the key picture's (Kabsch's method)."""
    rays = _rays(places, focal)
    left, _, right = np.linalg.svd(rays[:, 0].swapaxes(1, 2) @ rays[:, 1])
    left[:, :, 2] *= np.linalg.det(left @ right)[:, None]
    return np.asarray(left @ right)


def _misfit(places: Floats, focal: float) -> float:
    turned = _rays(places[:, 1], focal) @ _turns(places, focal).swapaxes(1, 2)
    return float(np.linalg.norm(focal * turned[..., :2] / turned[..., 2:] - places[:, 0], axis=-1).mean())


def _poses(passes: Sequence[Sequence[Sample]], turns: Floats, frame_count: int) -> Floats:
    """The camera's rotation in every frame. Where passes overlap, the one with more samples counts."""
    from scipy.interpolate import Akima1DInterpolator
    from scipy.spatial.transform import Rotation

    next_turn = iter(turns)
    measured = []
    for samples in passes:
        poses = [np.eye(3)]
        for sample in samples[1:]:
            poses.append(poses[sample.key] @ next(next_turn) if sample.match else poses[-1])
        measured.append((samples, poses))
    steps = np.tile(np.eye(3), (frame_count, 1, 1))  # from each frame to the one before it
    for samples, poses in sorted(measured, key=lambda each: len(each[0])):
        frames = [sample.frame for sample in samples]
        if len(frames) > 1:
            every = np.arange(frames[0], frames[-1] + 1)
            entries = np.array(poses).reshape(-1, 9)
            if len(frames) > 2:
                between = Akima1DInterpolator(frames, entries, method="makima")(every)
            else:
                between = np.linspace(entries[0], entries[1], len(every))
            smooth = Rotation.from_matrix(between.reshape(-1, 3, 3))
            turned = (smooth[:-1].inv() * smooth[1:]).as_rotvec()
            for first, last in losses(samples):
                before, after = max(first - frames[0] - 2, 0), min(last - frames[0] + 1, len(turned) - 1)
                if last - first <= BRIDGED_FRAMES:
                    turned[before : after + 1] = np.linspace(turned[before], turned[after], after + 1 - before)
            steps[every[1:]] = Rotation.from_rotvec(turned).as_matrix()
    for frame in range(1, frame_count):
        steps[frame] = steps[frame - 1] @ steps[frame]
    return steps
