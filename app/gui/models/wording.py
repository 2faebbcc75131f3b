"""The window's words for things."""

import math

from markertrack.base.messages import in_words
from markertrack.base.siblings import sync
from markertrack.errors import text_of, worded
from markertrack.gait.model import Blank, Event, Scheme

_EVENT_TITLES = {"toe_off": "Toe-off", "opposite_toe_off": "Opposite toe-off", "heel_off": "Heel-off"}
BLANK_TITLES = {
    "not_walking": "Not walking",
    "tracking_gap": "Markers lost",
    "untracked": "Not tracked yet",
    "excluded": "Excluded",
    "unmarked": "Phase not marked",
    "unbounded": "Walking, phase unknown",
}
STATUS_TITLES = {
    "locked": "✓ Aligned with the video",
    "manual": "✓ Aligned by hand",
    "ambiguous": "⚠ Several alignments fit: choose one",
    "none": "⚠ Not aligned",
}
_SOURCES = {
    "auto": "proposed",
    "estimated": "estimated",
    "imported": "imported",
    "shifted": "shifted with the rest",
    "edited": "placed by hand",
}
_ROLE_TITLES = {
    "heel": "Heel force",
    "metatarsal": "Forefoot force",
    "toe": "Toe force",
    "force": "Other force",
}
ROLE_OPTIONS = tuple((_ROLE_TITLES.get(role, role.replace("_", " ").capitalize()), role) for role in sync.ROLES)
_SCHEME_TITLES = {
    "shoe": "Shoe",
    "stance-swing": "Stance and swing",
    "perry": "Perry",
    "pressure": "Pressure",
    "running": "Running",
}


def scheme_title(scheme: Scheme) -> str:
    return f"{_SCHEME_TITLES.get(scheme.name, scheme.name)} ({len(scheme.phases)} phases)"


def title_of(name: str) -> str:
    return _EVENT_TITLES.get(name) or name.replace("_", " ").capitalize()


def subject_title(subject: Event | Blank) -> str:
    return title_of(subject.kind) if isinstance(subject, Event) else BLANK_TITLES[subject.reason]


def event_state(event: Event) -> str:
    if event.source == "edited" and event.proposed_time_s is not None:
        return f"moved {milliseconds(event.time_s - event.proposed_time_s)}"
    state = "confirmed" if event.reviewed and event.source != "edited" else _SOURCES[event.source]
    return f"{state}, ±{1000 * event.uncertainty_s:.0f} ms" if event.uncertainty_s else state


def within(uncertainty_s: float | None) -> str:
    """Of an alignment, rounded up."""
    return f", within {math.ceil(1000 * uncertainty_s)} ms" if uncertainty_s else ""


def advice(subject: Event | Blank, reason: str = "") -> str:
    """What to do about a thing in the queue."""
    if isinstance(subject, Event):
        return "Compare the frames under the video. If it is wrong, click the right one and press M. Enter confirms."
    if reason.startswith("the markers"):
        return "It has no labels. Add them with the digit keys, or press Enter to accept the gap."
    return "Right-click where the marker is, and it is followed from there. Or press Enter to accept the gap."


def milliseconds(shift_s: float) -> str:
    return f"{1000 * shift_s:+.0f} ms".replace("-", "−")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def log_facts(log: sync.SensorLog) -> str:
    return f"{counted(len(log.time_s), 'row')} at {log.rate_hz:.4g} Hz, {log.duration_s:,.1f} s."


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


_CONTROLS = {
    "all_steps": "Label every step (Trial tab)",
    "belt_speed": "Belt speed (Trial tab)",
    "capture_fps": "Capture rate (Trial tab)",
    "channel": "the column's role (Sensors tab)",
    "color_space": "the HSV or HSI list (Markers tab)",
    "continued_by": "all the files dropped together",
    "events": "Import labels (File menu)",
    "folds": "Train and test folds",
    "frame_size": "the picture's size",
    "lens": "Lens (Camera tab)",
    "marker": "Click the markers (Markers tab)",
    "neutral": "Quiet standing (Trial tab)",
    "other_offset": "the second camera's offset (Camera tab)",
    "other_side": "Second camera (Camera tab)",
    "plane": "Plane (Camera tab)",
    "profile": "Profile (Markers tab)",
    "reference": "Reference bands",
    "rename": "--rename on the command line",
    "resample": "Resample the sensors",
    "reviewed_only": "Reviewed strides only",
    "roi": "Search region (Markers tab)",
    "save_profile": "Save (Markers tab)",
    "scheme": "the Scheme list",
    "sensor_offset": "the offset (Sensors tab)",
    "sensor_rate": "the Sampling rate box",
    "sensors": "Add a log (Sensors tab)",
    "side": "Filmed leg (Trial tab)",
    "subject": "Subject (Trial tab)",
    "thigh_length": "Thigh length (Trial tab)",
    "tier": "the Tier list",
    "tracks": "Lay points on the video (File menu)",
}


def as_control(setting: str, value: str) -> str:
    if setting == "channel" and value.endswith(("=time", "=other")):
        return "the Time column list"
    if (setting, value) == ("side", "both"):
        return "Label both legs (Trial tab)"
    return _CONTROLS.get(setting) or in_words(setting, value)


def shown(message: str | BaseException) -> str:
    """A message of the library, with each setting called after its control."""
    return worded(message if isinstance(message, str) else text_of(message), as_control)
