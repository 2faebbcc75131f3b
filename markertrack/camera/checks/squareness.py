"""Noticing from the walk itself that the camera is not square to it, or has a wide lens.

Bones keep their length and a belt keeps its speed. Each of many cameras is undone in turn, and if the walk looks far
more like a body's after undoing an askew camera than after any that is nearly square, the camera is askew.
"""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import Tracks
from markertrack.camera.checks.leg import leg_of
from markertrack.camera.checks.signs import Signs

# Each sign in a square view, and how much it differs between people: from motion capture of healthy walkers, patients
# and runners, rounded outwards. Skin slides and feet turn out, so no bone keeps its length exactly.
USUAL = {
    "shank to thigh": (-0.02, 0.09),
    "trunk to leg": (-0.42, 0.10),
    "thigh ahead": (0.0, 0.14),
    "shank ahead": (-0.015, 0.04),
    "shank steep": (0.03, 0.045),
    "foot ahead": (0.01, 0.12),
    "foot steep": (0.0, 0.12),
    "stance speed": (0.02, 0.07),
    "size along path": (0.0, 0.007),
    "lean along path": (0.0, 0.02),
}
_TAILS = 6  # Student's degrees of freedom: one odd sign, such as a marker set low, convicts no camera
_CONVINCING = 6.0  # twice the log of the odds
_SQUARE_YAW_DEG, _SQUARE_PITCH_DEG, _SQUARE_DISTANCE_LEGS = 10, 7.5, 3.0
_DISTANCES_LEGS = (2.0, 3.0, 4.5, 8.0)
_WIDE_BULGE = 0.06
_NUDGE = 0.01


class View(NamedTuple):
    yaw_deg: float  # positive where the picture's right is further away
    pitch_deg: float  # positive where the camera looks down
    evidence: float  # against every nearly square camera


def geometry_warnings(tracks: Tracks) -> tuple[Notice, ...]:
    """On straightened tracks, these tell whether anything is left to straighten."""
    leg = leg_of(tracks)
    if leg is None:
        return ()
    with np.errstate(divide="ignore", invalid="ignore"):  # two markers may lie on one spot
        signs = Signs(leg)
        bulge, view = signs.bulge(), likeliest_view(signs)
    if bulge and bulge.value - 2 * bulge.error > _WIDE_BULGE:
        cause = (
            f"The leg is {bulge.value:.0%} smaller at the ends of its path than in the middle, as through a wide lens."
        )
        cure = "Give ⟦lens⟧ a file from `markertrack calibrate`, or film from further away with a narrower lens."
        return (Notice("wide_lens", f"{cause} Angles and events are then wrong towards the edges. {cure}"),)
    if view.evidence < _CONVINCING:
        return ()
    ways = []
    if abs(view.pitch_deg) > _SQUARE_PITCH_DEG:
        ways.append(f"looks {'down' if view.pitch_deg > 0 else 'up'} at it")
    if abs(view.yaw_deg) > _SQUARE_YAW_DEG:
        ways.append(f"is nearer to the {'left' if view.yaw_deg > 0 else 'right'} end of its path")
    cause = f"The leg changes shape as it moves, as if the camera {' and '.join(ways) or 'is very close to it'}."
    cure = "Film square to the leg at hip height, or give ⟦plane⟧ the corners of a rectangle in the leg's plane."
    return (Notice("camera_not_square", f"{cause} Angles may be several degrees off. {cure}"),)


def likeliest_view(signs: Signs) -> View:
    """The angles are rough: they tell which way the camera is off, and are not good enough to correct it by."""
    seen = signs.measured(np.eye(3))
    names = [name for name, sign in seen.items() if np.isfinite(sign).all()]
    values, errors = np.array([seen[name] for name in names]).reshape(-1, 2).T
    usual, spread = np.array([USUAL[name] for name in names]).reshape(-1, 2).T
    responses = []
    for entry in ((1, 1), (1, 0), (2, 0), (2, 1)):
        nudged = np.eye(3)
        nudged[entry] += _NUDGE
        after = signs.measured(nudged)
        responses.append((np.array([after.get(name, seen[name]).value for name in names]) - values) / _NUDGE)

    grid = np.meshgrid(np.arange(-45, 46, 2.5), np.arange(-35, 36, 2.5), _DISTANCES_LEGS)
    yaw_deg, pitch_deg, distance_legs = (each.ravel() for each in grid)
    undone = values + _undoing(np.radians(yaw_deg), np.radians(pitch_deg), distance_legs) @ np.nan_to_num(responses)
    oddness = (_TAILS + 1) * np.log1p((undone - usual) ** 2 / (spread**2 + errors**2) / _TAILS).sum(axis=1)
    # Without a wide lens, a camera sees no more of the path than about 1.7 times its distance.
    oddness[distance_legs < min(signs.travel_legs / 1.7, _DISTANCES_LEGS[-1])] = np.inf
    square = (np.abs(yaw_deg) <= _SQUARE_YAW_DEG) & (np.abs(pitch_deg) <= _SQUARE_PITCH_DEG)
    square &= distance_legs >= _SQUARE_DISTANCE_LEGS
    best = np.argmin(oddness + (yaw_deg**2 + pitch_deg**2) / 20**2)  # small angles are the more common
    return View(float(yaw_deg[best]), float(pitch_deg[best]), float(oddness[square].min() - oddness.min()))


def _undoing(yaw: Floats, pitch: Floats, distance: Floats) -> Floats:
    """For each camera, the stretch, shear and two perspective terms of the homography that undoes it."""
    stretch = np.log(np.cos(yaw) / np.cos(pitch))
    shear = np.tan(pitch) * np.sin(yaw)
    return np.column_stack([stretch, shear, -np.tan(yaw) / np.cos(pitch) / distance, -np.tan(pitch) / distance])
