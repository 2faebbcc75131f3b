"""From a file's own coordinates to a side view with y down."""

from collections.abc import Callable

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.errors import InputError
from markertrack.formats.table import plain_name
from markertrack.formats.tracks import measures
from markertrack.formats.tracks.model import Findings, Legs

_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "dm": 0.1, "in": 0.0254, "ft": 0.3048}
_SPELLINGS = {"millimet": "mm", "centimet": "cm", "met": "m", "inch": "in", "feet": "ft"}
_LEG_M = (0.25, 1.3)  # thigh plus shank, from a toddler's to a giant's
_AXIS_WITHIN_DEG = 25.0
_PLANE_WITHIN_DEG = 30.0  # seen from further round, a knee's 60° is over 4° short
_WALKING_SWING_LEGS = 0.08


def each(legs: Legs, change: Callable[[Floats], Floats]) -> Legs:
    return {side: {part: change(point) for part, point in leg.items()} for side, leg in legs.items()}


def in_true_proportions(legs: Legs, unit: str, frame_size: tuple[int, int] | None, findings: Findings) -> Legs:
    """With no third axis unless it was measured, and in pixels if they were shares of the picture."""
    legs = _without_idle_axis(legs, findings)
    joints = np.concatenate([leg[part] for leg in legs.values() for part in ("hip", "knee", "ankle")])
    hips = np.concatenate([leg["hip"] for leg in legs.values()])
    up, size = measures.upwards(legs), measures.leg_length(each(legs, lambda point: point[:, :2]))
    hip = measures.middle_point(hips)
    y_down = -up[1] > size / 2
    # MediaPipe's depth is a guess that starts at the hips. Its "world" points have all three axes start there.
    centre = np.mean([leg["hip"][:, :2] for leg in legs.values()], axis=0)
    on_hips = measures.middle(measures.lengths(centre)) < size * (0.02 if len(legs) == 2 else 0.2)
    if _unit_name(unit) or on_hips or (len(hip) == 3 and not (y_down and abs(hip[2]) < size / 2)):
        return legs
    if len(hip) == 3:
        findings.guesses["depth"] = "left out, as a pose model's guess"
        legs = each(legs, lambda point: point[:, :2])
    low, high = np.nanpercentile(joints[:, :2], [25, 75])
    # Metres have y up, and a leg that is longer than most pictures show one.
    if not (low > -1 and high < 1.2 and size < 2 and (y_down or (low > 0 and size < 0.55))):
        return legs
    lowest = -1 if low < -0.1 else 0  # OpenPose can also put 0 in the middle
    if frame_size is None:
        raise InputError(
            f"The coordinates in {findings.path} run from {lowest} to 1, so each angle depends on the picture's shape. "
            "Give its width and height in pixels, such as ⟦frame_size=1920x1080⟧."
        )
    findings.guesses["frame_size"] = list(frame_size)
    return each(legs, lambda point: (point - lowest) / (1 - lowest) * frame_size)


def side_view(time_s: Floats, legs: Legs, unit: str, findings: Findings, *, keep: bool) -> tuple[Legs, float | None]:
    """The view and its metres a pixel. With `keep`, flat coordinates stay in their own unit and direction."""
    spatial = len(measures.upwards(legs)) == 3
    metres = _metres_per_unit(measures.leg_length(legs), unit, spatial, findings)
    if spatial:
        legs = _projected(time_s, legs, findings)
    elif measures.upwards(legs)[1] > 0:
        legs = each(legs, lambda point: point * (1, -1))
        findings.guesses["up"] = "+" + findings.guesses.get("axes", "xy")[1]
        if metres is None or keep:
            name = findings.path.name
            findings.warn(
                "y_negated", f"In {name} y points up. It was negated, so that it points down as in a picture."
            )
    if not spatial and (metres is None or keep):
        return legs, metres
    mirrored = not measures.faces_right(legs)
    if spatial:
        findings.guesses["forward"] = [-value + 0.0 if mirrored else value for value in findings.guesses["forward"]]
    scale = np.array([-1 if mirrored else 1, 1]) * (1000 * metres if metres else 1)
    return each(legs, lambda point: point * scale), metres and 0.001


def _unit_name(unit: str) -> str:
    name = plain_name(unit)
    return name if name in _METRES else next((own for start, own in _SPELLINGS.items() if name.startswith(start)), "")


def _without_idle_axis(legs: Legs, findings: Findings) -> Legs:
    """Tools that work from one camera fill the third axis with a constant."""
    points = [point for leg in legs.values() for point in leg.values()]
    if points[0].shape[1] == 2:
        return legs
    spread = np.max(
        [np.ptp(point[measures.known(point)], axis=0) for point in points if measures.known(point).any()], 0
    )
    if spread.min() > 1e-6 * spread.max():
        return legs
    kept = [axis for axis in range(3) if axis != 2 - np.argmin(spread[::-1])]
    kept.sort(key=lambda axis: abs(measures.upwards(legs)[axis]))
    findings.guesses["axes"] = "".join("xyz"[axis] for axis in kept)
    return each(legs, lambda point: point[:, kept])


def _metres_per_unit(leg_length: float, unit: str, spatial: bool, findings: Findings) -> float | None:
    """A stated unit is believed only if it gives a human leg. Flat coordinates of any other size may be pixels."""
    stated = _unit_name(unit)
    for name in (stated, *(("mm", "cm", "m") if spatial else ())):
        if name and _LEG_M[0] < leg_length * _METRES[name] < _LEG_M[1]:
            break
    else:
        name = ""
    if name:
        findings.guesses["unit"] = name
    if name != stated:
        said = f"gives its unit as {stated}, which makes no human leg" if stated else "gives no unit"
        taken = f"It is taken as {name}, for a leg of {leg_length * _METRES[name]:.2f} m" if name else "It has no scale"
        findings.warn("length_unit_guessed", f"{findings.path.name} {said}. {taken}.")
    return _METRES.get(name)


def _projected(time_s: Floats, legs: Legs, findings: Findings) -> Legs:
    """On the upright plane in which the ankles swing, which a treadmill has too."""
    up = measures.unit_vectors(measures.upwards(legs))
    axis = int(np.argmax(np.abs(up)))
    if abs(up[axis]) > np.cos(np.radians(_AXIS_WITHIN_DEG)):
        up = np.eye(3)[axis] * np.sign(up[axis])
        findings.guesses["up"] = f"{'+' if up[axis] > 0 else '-'}{'xyz'[axis]}"
    else:
        findings.guesses["up"] = up.round(3).tolist()
    level = measures.unit_vectors(np.cross(up, np.eye(3)[(axis + 1) % 3]))
    floor = np.stack([level, np.cross(up, level)], axis=1)
    # A direction squared as a complex number is the same for forwards and backwards.
    squares = sum(np.nan_to_num(measures.swing(time_s, leg) @ floor @ (1, 1j)) ** 2 for leg in legs.values())
    local = measures.local_mean(time_s, np.column_stack([np.real(squares), np.imag(squares)])) @ (1, 1j) / len(legs)
    angles = np.exp(2j * np.radians(np.arange(0, 180, 5)))
    limit = np.radians(2 * _PLANE_WITHIN_DEG)
    main = max((local[np.abs(np.angle(local / angle)) < limit / 2].sum() for angle in angles), key=abs)
    forward = floor @ (np.cos(np.angle(main) / 2), np.sin(np.angle(main) / 2))
    findings.guesses["forward"] = forward.round(3).tolist()
    walking = np.sqrt(np.abs(local)) > _WALKING_SWING_LEGS * measures.leg_length(legs)
    astray = walking & (np.abs(np.angle(local * np.conj(main))) > limit)
    if astray.any():
        findings.warn(
            "off_the_plane",
            f"In {astray.sum()} frames of {findings.path.name}, from {time_s[astray][0]:.2f} s, the walker heads over "
            f"{_PLANE_WITHIN_DEG:g}° away from the main line of the walk. They are left out.",
        )
    plane = np.stack([forward, -up], axis=1)
    return each(legs, lambda point: np.where(astray[:, None], np.nan, point @ plane))
