"""Which of a log's channels serve as a detector's inputs."""

import re

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.detectors.inputs import Input, listed
from markertrack.detectors.recording import Recording
from markertrack.errors import InputError

FORCE_ROLES = ("heel", "metatarsal", "toe", "force", "total_force")
PRESSED_SHARE = 0.2  # of the way from a sensor's unloaded level to its peak
_AXIS = re.compile(r"(?<![a-z])[xyz](?![a-z])|(?<=[a-z])[xyz](?=$|[^a-z])")
_OUTER = re.compile(r"lat|out|fifth|(meta|mt|head)\w*?[ _-]?[45](?!\d)")
_INNER = re.compile(r"med|inn|first|(meta|mt|head)\w*?[ _-]?[12](?!\d)")
_OTHER_SEGMENTS = re.compile("hip|knee|thigh|shank|ankle|trunk|pelvis|yaw|heading")
_SAYS_ANGLE = re.compile("deg|angle|flex|°")
_LABEL_LIKE = re.compile(r"(?<![a-z])(phase|label|events?|stride|cycle_pct|frame|time|marker|trigger)(?![a-z])")
_FASTEST_RAD_PER_S = 25.0  # a walking foot turns faster than this in degrees a second, and never in radians


def columns_with(recording: Recording, *roles: str) -> list[int]:
    """The channels in these roles that hold numbers, less the other leg's."""
    sides = [channel.side for channel in recording.channels if channel.side]
    side = recording.side if recording.side in sides else next(iter(sides), None)
    return [
        column
        for column, channel in enumerate(recording.channels)
        if channel.role in roles and channel.side in (side, None) and np.isfinite(recording.values[:, column]).any()
    ]


def missing(recording: Recording, what: str, role: str) -> InputError:
    has = listed([f"{channel.name} ({channel.role})" for channel in recording.channels])
    return InputError(
        f"{recording.origin} has no channel for {what}, which this detector needs; it has {has}. "
        f"Name one with ⟦channel=COLUMN={role}⟧ when the log is read, or use the detector `sequence`, which takes "
        "any channels."
    )


def mean_of(recording: Recording, name: str, columns: list[int]) -> Input:
    return Input(name, tuple(recording.channels[column].name for column in columns))


def sole_inputs(recording: Recording) -> tuple[Input, ...]:
    """Heel, outer metatarsal, inner metatarsal and toe. A lone metatarsal sensor serves as both."""
    heel, middle, toe = (columns_with(recording, role) for role in ("heel", "metatarsal", "toe"))
    for columns, role in ((heel, "heel"), (middle, "metatarsal"), (toe, "toe")):
        if not columns:
            raise missing(recording, f"the force under the {role}", role)
    middle.sort(key=lambda column: _inwardness(recording, column, heel))
    outer, inner = middle[: (len(middle) + 1) // 2], middle[len(middle) // 2 :]
    groups = {"heel": heel, "outer_metatarsal": outer, "inner_metatarsal": inner, "toe": toe}
    return tuple(mean_of(recording, name, columns) for name, columns in groups.items())


def _inwardness(recording: Recording, column: int, heel: list[int]) -> tuple[int, float]:
    """By its name, or else by its timing: the load rolls from the heel along the outer edge, and then inwards."""
    name = recording.names[column].lower()
    pair = np.column_stack([recording.values[:, column], recording.values[:, heel].mean(axis=1)])
    pair = pair[np.isfinite(pair).all(axis=1)]
    with_heel = 0
    if len(pair):
        low, peak = unloaded_and_peak(pair)
        with_heel = int((pair > low + PRESSED_SHARE * (peak - low)).all(axis=1).sum())
    return bool(_INNER.search(name)) - bool(_OUTER.search(name)), -with_heel


def unloaded_and_peak(forces: Floats) -> tuple[Floats, Floats]:
    """Each sensor's level in swing, when the sole as a whole carries least, and near its highest.

    The level in swing may be well above a sensor's lowest: a tight shoe keeps pressing on the heel.
    """
    low, peak = np.percentile(forces, [2, 98], axis=0)
    load = ((forces - low) / np.maximum(peak - low, 1e-30)).sum(axis=1)
    return np.minimum(np.median(forces[load <= np.percentile(load, 25)], axis=0), peak), peak


def sensors_with(recording: Recording, columns: list[int]) -> list[list[int]]:
    """The columns grouped into sensors: names that differ only in x, y and z, or else three in a row."""
    by_name: dict[tuple[str | None, str], list[int]] = {}
    for column in columns:
        channel = recording.channels[column]
        by_name.setdefault((channel.side, _AXIS.sub("", channel.name.lower())), []).append(column)
    if len(by_name) == len(columns) and len(columns) % 3 == 0:
        return [columns[first : first + 3] for first in range(0, len(columns), 3)]
    return list(by_name.values())


def acceleration_input(recording: Recording) -> Input:
    sensors = sensors_with(recording, columns_with(recording, "acceleration"))
    if not sensors:
        raise missing(recording, "acceleration", "acceleration")
    return Input("acceleration", tuple(recording.names[column] for column in sensors[0]), "magnitude")


def foot_angle_input(recording: Recording, swinging: Bools) -> Input:
    """The log's own foot angle, or else one from its gyroscope. `swinging` marks rows in which the toes rise."""
    names = recording.names
    angles = [n for n in columns_with(recording, "angle") if not _OTHER_SEGMENTS.search(names[n].lower())]
    if angles:
        # A walking foot tilts far more than it rolls.
        widest = max(angles, key=lambda column: np.nanstd(recording.values[:, column]))
        return mean_of(recording, "foot_angle", [widest])
    for sensor in sensors_with(recording, columns_with(recording, "gyroscope")):
        known = np.isfinite(recording.values[:, sensor]).all(axis=1)
        rates = recording.values[known][:, sensor]
        if len(rates):
            axis = np.linalg.eigh(rates.T @ rates)[1][:, -1]
            axis *= -1 if (rates[swinging[known]] @ axis).sum() < 0 else 1
            axis *= 180 / np.pi if np.abs(rates @ axis).max() < _FASTEST_RAD_PER_S else 1
            return Input("foot_angle", tuple(names[column] for column in sensor), "tilt", tuple(axis.tolist()))
    raise missing(recording, "the foot's angle or its rate of turn", "angle")


def joint_columns(recording: Recording, joint: str) -> list[int]:
    """Beside knee_deg, knee_x is a marker's position; without it, it is an axis of the angle."""
    columns = [n for n in columns_with(recording, "angle", "other") if joint in recording.names[n].lower()]
    return [n for n in columns if _SAYS_ANGLE.search(recording.names[n].lower())] or columns


def joint_input(recording: Recording, joint: str) -> Input:
    columns = joint_columns(recording, joint)
    if not columns:
        raise InputError(
            f"{recording.origin} has no {joint} angle; it has {listed(recording.names)}. "
            f"Use a trial with markers, or a log with a column such as {joint}_deg."
        )
    return mean_of(recording, joint, [max(columns, key=lambda column: np.nanstd(recording.values[:, column]))])


def signal_columns(recording: Recording) -> list[int]:
    """Every channel that measures something. Counters, clocks and a device's own gait marks would give a score away."""
    columns = []
    for column, channel in enumerate(recording.channels):
        values = recording.values[:, column]
        steps = np.diff(values[np.isfinite(values)])
        known_s = recording.time_s[np.isfinite(values)]
        if not steps.any() or np.median(np.diff(known_s)) > 0.1:
            continue
        counts = max((steps > 0).sum(), (steps < 0).sum()) > 0.97 * np.count_nonzero(steps)
        if channel.role != "other" or not (counts or _LABEL_LIKE.search(channel.name.lower())):
            columns.append(column)
    return columns
