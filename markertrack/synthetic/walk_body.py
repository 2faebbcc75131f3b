"""The synthetic walker's body in metres: x forwards along the floor, y up, as the complex number x + iy.

The feet are placed first, so that a stance foot rolls on the floor and never slides. The hip rides as high as the
legs allow, and each knee goes where its thigh and shank meet.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline
from scipy.ndimage import gaussian_filter1d

from markertrack.base.arrays import Floats
from markertrack.synthetic.walk_steps import Plan, Step, Style, ease

Points = NDArray[np.complex128]

RATE_HZ = 400.0
TRUNK_M, THIGH_M, SHANK_M, ANKLE_HEIGHT_M = 0.50, 0.43, 0.42, 0.08
# From the ankle of a flat foot: two markers, then the places on the sole that it rolls over.
HEEL, TOE = -0.07 - 0.04j, 0.115 - 0.052j
HEEL_PAD, BALL, TOE_TIP = (ahead_m - 1j * ANKLE_HEIGHT_M for ahead_m in (-0.045, 0.135, 0.19))
HOP_S = 0.28


class Foot(NamedTuple):
    ankle: Points
    pitch_rad: Floats  # toes up
    stance_share: Floats  # 0 at contact, 1 at toe-off, NaN in the air
    load: Floats  # in body weights


class Body(NamedTuple):
    time_s: Floats
    near: Points  # (times, markers)
    far: Points
    foot: Foot  # the near one


def move_body(time_s: Floats, plan: Plan, style: Style, hops_s: Sequence[float], rng: np.random.Generator) -> Body:
    feet = [_foot(time_s, steps, style, rng) for steps in (plan.near, plan.far)]
    contacts_s = np.sort([time_s[0], *(step.contact_s for step in (*plan.near, *plan.far)), time_s[-1]])
    step_rad = 2 * np.pi * np.interp(time_s, contacts_s, np.arange(len(contacts_s)))
    vigour = plan.pace * min(style.speed_m_per_s, 1.4)
    sway_m = 0.012 * style.variability * _drift(time_s, rng) * (0.2 + 0.8 * plan.pace)
    hip_x = plan.travel_m + sway_m + 0.012 * vigour * np.sin(step_rad - 0.3)
    hip = hip_x + 1j * _hip_height(hip_x, feet, vigour, style)

    for start_s in hops_s:
        flight_s = time_s - start_s
        lift_m = np.maximum(9.81 / 2 * flight_s * (HOP_S - flight_s), 0.0)
        crouch_m = 0.06 * sum(np.exp(-(((flight_s - at_s) / 0.09) ** 2)) for at_s in (-0.15, HOP_S + 0.15))
        hip = hip + 1j * (lift_m - crouch_m)
        feet = [foot._replace(ankle=foot.ankle + 1j * lift_m, load=foot.load * (lift_m == 0)) for foot in feet]

    lean_rad = np.radians((12 if style.shuffling else 3) + vigour * np.sin(step_rad) + 0.7 * _drift(time_s, rng))
    shoulder = hip + 1j * TRUNK_M * np.exp(-1j * lean_rad)
    near, far = (_markers(shoulder, hip, foot) for foot in feet)
    return Body(time_s, near, far, feet[0])


def _drift(time_s: Floats, rng: np.random.Generator) -> Floats:
    """A slow wander of about unit size."""
    period_s, phase = rng.uniform(4, 15, (4, 1)), rng.uniform(0, 1, (4, 1))
    return np.asarray(np.sin(2 * np.pi * (time_s / period_s + phase)).sum(axis=0) / np.sqrt(2))


def _foot(time_s: Floats, steps: list[Step], style: Style, rng: np.random.Generator) -> Foot:
    ankle, pitch = np.zeros(len(time_s), dtype=complex), np.zeros(len(time_s))
    share, load = np.full(len(time_s), np.nan), np.zeros(len(time_s))
    places_m = [0.0, *(step.to_m for step in steps)]
    # How boldly each step is taken: 1 for a stride of 1.3 m.
    sizes = np.clip(np.diff(places_m) / 1.3, 0.05, 1.25) * (1 + 0.04 * style.variability * rng.normal(size=len(steps)))
    contacts_s = [time_s[0] - 9, *(step.contact_s for step in steps)]
    toe_offs_s = [*(step.toe_off_s for step in steps), time_s[-1] + 9]
    firsts, lasts = np.searchsorted(time_s, contacts_s), np.searchsorted(time_s, toe_offs_s)
    for index, place_m in enumerate(places_m):
        rows = slice(firsts[index], lasts[index])
        since_s, until_s = time_s[rows] - contacts_s[index], toe_offs_s[index] - time_s[rows]
        arriving, leaving = np.pad(sizes, 1)[index : index + 2]
        ankle[rows], pitch[rows] = _stance(since_s, until_s, arriving, leaving, style)
        ankle[rows] += place_m
        share[rows], load[rows] = _loading(since_s, until_s, style)
    for size, last, first in zip(sizes, lasts[:-1] - 1, firsts[1:], strict=True):
        _swing(ankle, pitch, last, first, size, style)
    # Flesh and shoes round off every jolt.
    soft = 0.008 * RATE_HZ
    return Foot(gaussian_filter1d(ankle, soft), gaussian_filter1d(pitch, soft), share, load)


def _stance(since_s: Floats, until_s: Floats, arriving: float, leaving: float, style: Style) -> tuple[Points, Floats]:
    """The ankle and pitch of a foot that stands at x = 0: over the heel, flat, over the ball, over the toe tip."""
    landing_deg = {"heel": 2 + 19 * arriving, "flat": 0.0, "forefoot": -6 - 8 * arriving}[style.landing]
    lowering = np.clip(1 - since_s / (0.13 * style.stride_s), 0, 1)
    rising = np.clip(1 - until_s / (0.3 * style.stride_s), 0, 1)
    pitch = np.radians(
        landing_deg * lowering**2 - (8 + 50 * min(leaving, 1.05) ** 0.9) * (0.3 * rising**2 + 0.7 * rising**4)
    )
    pivot = np.where(pitch > 0, HEEL_PAD, BALL)
    toes_rad = np.radians(12 + 14 * leaving) * rising**9
    ankle = pivot * (1 - np.exp(1j * pitch)) + (BALL - TOE_TIP) * (np.exp(-1j * toes_rad) - 1)
    # The sole gives a little, and grips, in the first moments of load.
    settling = np.exp(-since_s / 0.02) * (0.003j - 0.003 * arriving)
    return ankle + settling + 1j * ANKLE_HEIGHT_M, pitch


def _loading(since_s: Floats, until_s: Floats, style: Style) -> tuple[Floats, Floats]:
    stance_s = style.stride_s - style.swing_s
    handover_s = style.stride_s / 2 - style.swing_s
    share = np.minimum(since_s / stance_s, 0.5) + 0.5 - np.minimum(until_s / stance_s, 0.5)
    ramps = np.sin(np.pi / 2 * np.minimum(np.minimum(since_s, until_s) / (1.15 * handover_s), 1))
    humps = 1 - 0.13 * style.speed_m_per_s * np.cos(4 * np.pi * share)
    standing = ease(2 * np.minimum(since_s, until_s) / stance_s - 1.2)
    return share, ramps * humps * (1 - 0.45 * standing)


def _swing(ankle: Points, pitch: Floats, last: int, first: int, size: float, style: Style) -> None:
    """Fill in the rows between two stances, leaving the one and meeting the other at their own speeds."""
    rows = first - last
    share = np.arange(1, rows) / rows
    leaving, meeting = rows * (ankle[last] - ankle[last - 1]), rows * (ankle[first + 1] - ankle[first])
    start, end = ankle[last], ankle[first]
    x = CubicHermiteSpline([0, 1], [start.real, end.real], [leaving.real, meeting.real])(share)
    clearance_m = 0.004 if style.shuffling else 0.012
    heights = [start.imag, start.imag + 0.035 * size, max(ANKLE_HEIGHT_M + 0.02 * size, end.imag) + clearance_m]
    y = CubicHermiteSpline([0, 0.2, 0.68, 1], [*heights, end.imag], [leaving.imag, 0, 0, meeting.imag])(share)
    turning = rows * (pitch[last] - pitch[last - 1])
    angles = [pitch[last], 1.13 * pitch[last], pitch[first] + 0.03 * size, pitch[first]]
    tilt = CubicHermiteSpline([0, 0.1, 0.92, 1], angles, [turning, 0, 0, -0.6 * size])(share)
    lowest_m = y + np.minimum(*((point * np.exp(1j * tilt)).imag for point in (HEEL_PAD, BALL)))
    lacking_m = np.maximum(clearance_m * np.sin(np.pi * share) ** 0.5 - lowest_m, 0)
    y += gaussian_filter1d(lacking_m, 0.05 * rows, mode="constant") * np.minimum(8 * np.sin(np.pi * share), 1)
    ankle[last + 1 : first], pitch[last + 1 : first] = x + 1j * y, tilt


def _hip_height(hip_x: Floats, feet: list[Foot], vigour: Floats, style: Style) -> Floats:
    heights = []
    for foot in feet:
        yielding = np.nan_to_num(np.exp(-(((foot.stance_share - 0.24) / 0.2) ** 2)))
        knee_rad = np.radians((18 if style.shuffling else 6) + 12 * vigour * yielding)
        reach_m = (THIGH_M + SHANK_M) * np.cos(knee_rad / 2)
        heights.append(foot.ankle.imag + np.sqrt(np.maximum(reach_m**2 - (foot.ankle.real - hip_x) ** 2, 0.25)))
    return np.asarray(gaussian_filter1d(np.minimum(*heights), 0.04 * style.stride_s * RATE_HZ))


def _markers(shoulder: Points, hip: Points, foot: Foot) -> Points:
    leg = foot.ankle - hip
    # Near full stretch the markers slide on the skin, as real ones do, and the knee does not snap straight.
    slack = 0.0004 + 0.003 * np.logaddexp(0, (1 - np.abs(leg) / (THIGH_M + SHANK_M)) / 0.003)
    half_knee_rad = gaussian_filter1d(np.arccos(1 - slack), 0.012 * RATE_HZ)
    knee = hip + leg * THIGH_M / (THIGH_M + SHANK_M) * (1 + 1j * np.tan(half_knee_rad))
    turn = np.exp(1j * foot.pitch_rad)
    return np.column_stack([shoulder, hip, knee, foot.ankle, foot.ankle + HEEL * turn, foot.ankle + TOE * turn])
