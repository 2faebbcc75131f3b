"""The type, unit and meaning of each column that we write."""

import re
from typing import Any

_ANGLES = {
    "hip": "Hip angle in the picture's plane: the thigh against the shoulder-hip line, or against the vertical where "
    "there is no shoulder marker; not the pelvis-thigh angle of a 3D laboratory. Flexion is positive",
    "knee": "Knee angle in the picture's plane. Straight is 0 and flexion is positive",
    "ankle": "Ankle angle in the picture's plane. A flat foot square to the shank is 0 and dorsiflexion is positive",
    "foot": "The foot's slope, less its slope while flat on the floor. Toes up is positive",
}
_CLOCK = "in real time from the first frame"
# A column's name as a pattern, then its type, unit and meaning. Braces take the pattern's groups.
_COLUMNS = (
    ("trial", "string", "", "The trial's name, unique in this data set"),
    ("subject", "string", "", "Who walked"),
    ("fold", "integer", "", "Test on one fold and train on the others. All trials of a subject are in one fold"),
    ("frame", "integer", "", "The video's frame, from 0; for an event, the nearest one"),
    ("time_s", "number", "s", f"When, {_CLOCK}. Empty for a sensor row that is not on the video's clock"),
    ("sensor_time_s", "number", "s", "When, on the log's own clock"),
    ("start_s", "number", "s", f"When it starts, {_CLOCK}"),
    ("end_s", "number", "s", f"The first moment after it, {_CLOCK}"),
    ("side", "string", "", "The leg whose cycle this is: left or right; for a trial, also both"),
    ("stride", "integer", "", "The stride's number in its trial, from 1. Empty outside a whole stride"),
    ("cycle_pct", "number", "%", "How far through the stride, from one initial contact to the next"),
    ("scheme", "string", "", "The scheme that names the phases"),
    ("phase", "string", "", "The gait phase in that scheme. Empty where label_status says why there is none"),
    (
        "label_status",
        "string",
        "",
        "proposed (by the program), reviewed (by an operator), or why there is no phase: not_walking, tracking_gap, "
        "excluded, unmarked (its events were not marked), unbounded (before the first event or after the last), "
        "untracked (tracking was stopped before it), outside_video or not_synced",
    ),
    ("event", "string", "", "The kind of gait event"),
    (
        "source",
        "string",
        "",
        "auto (found in the picture), estimated (inferred), imported (made elsewhere), shifted (moved with others, "
        "unseen) or edited (placed by an operator)",
    ),
    ("proposed_time_s", "number", "s", "Where the event was before any edit. Empty for one that an operator added"),
    ("reviewed", "integer", "", "1 if an operator has confirmed it, else 0"),
    ("needs_review", "integer", "", "1 if it is flagged as doubtful and not yet confirmed, else 0"),
    ("reason", "string", "", "Why the event was flagged"),
    ("uncertainty_ms", "number", "ms", "Nine in ten true events lie within this of the proposal. Empty once moved"),
    ("name", "string", "", "The operator's name for the span"),
    ("excluded", "integer", "", "1 if the span carries no labels, else 0"),
    ("stride_time_s", "number", "s", "From initial contact to the next"),
    ("stance_time_s", "number", "s", "From initial contact to toe-off"),
    ("swing_time_s", "number", "s", "From toe-off to the next initial contact"),
    ("cadence_steps_per_min", "number", "steps/min", "Two steps to a stride; for a trial, the mean of its strides"),
    ("(stance|swing)_pct", "number", "%", "The share of a stride spent in {0}; for a trial, the mean of its strides"),
    ("stride_length_m", "number", "m", "The stride's length. Empty without a belt speed or a thigh length"),
    ("speed_m_per_s", "number", "m/s", "Stride length over stride time"),
    ("gait", "string", "", "walking or running"),
    ("step_time_s", "number", "s", "From the other leg's contact to the contact that ends this stride"),
    ("step_length_m", "number", "m", "The length of that step. Empty without a scale"),
    ("double_support_pct", "number", "%", "The share of the stride in which both feet are down"),
    ("flight_pct", "number", "%", "The share of the stride in which neither foot is down"),
    ("phase_(.+)_pct", "number", "%", "The share of the stride spent in the phase {0}"),
    *((f"{joint}_deg", "number", "deg", meaning) for joint, meaning in _ANGLES.items()),
    ("([a-z]+)_min_deg", "number", "deg", "The lowest {0} angle in the stride"),
    ("([a-z]+)_max_deg", "number", "deg", "The highest {0} angle in the stride"),
    ("([a-z]+)_range_deg", "number", "deg", "The highest {0} angle in the stride less the lowest"),
    ("frames", "integer", "", "How many frames were analysed"),
    ("duration_s", "number", "s", "From the first of those frames to the last"),
    ("(seen|filled|missing)_pct", "number", "%", "The share of marker positions whose status is {0}"),
    ("strides", "integer", "", "How many whole strides the trial has"),
    ("strides_reviewed", "integer", "", "How many of them an operator has confirmed"),
    ("(events|gaps)_to_review", "integer", "", "How many flagged {0} an operator has yet to look at"),
    ("sync_status", "string", "", "For each log: locked, manual, ambiguous or none"),
    ("warnings", "string", "", "What to know before relying on the trial"),
    ("([a-z]+)_x", "number", "px", "The {0} marker, rightwards from the centre of the top-left pixel; unsmoothed"),
    ("([a-z]+)_y", "number", "px", "The {0} marker, downwards from the centre of the top-left pixel; unsmoothed"),
    (
        "([a-z]+)_status",
        "string",
        "",
        "How the {0} marker's position is known: seen, filled, repaired, manual or missing",
    ),
)


def describe(column: str) -> dict[str, Any]:
    """A field of a Table Schema, with `unit` added."""
    if column.startswith("other_"):
        own = describe(column.removeprefix("other_"))
        return own | {"name": column, "description": f"Of the other leg. {own['description']}"}
    for pattern, kind, unit, meaning in _COLUMNS:
        if match := re.fullmatch(pattern, column):
            return {"name": column, "type": kind, "unit": unit, "description": meaning.format(*match.groups()) + "."}
    return {"name": column, "type": "any", "unit": "", "description": ""}
