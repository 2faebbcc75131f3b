"""C3D: markers with Foot Strike and Foot Off events."""

import errno
from itertools import pairwise
from pathlib import Path
from typing import Any

import ezc3d
import numpy as np
from ezc3d import ezc3d as bindings

from markertrack.base.arrays import Ints
from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.formats.motion import Motion, even_motion
from markertrack.formats.task import Task
from markertrack.gait.model import Event
from markertrack.results.naming import one_line
from markertrack.version import __version__

MAX_EVENTS = 255  # a parameter's dimension is one byte
MAX_FRAMES = 32_767  # the count has 16 bits, which some readers take as signed
_MAX_TEXT_BYTES = 100  # a whole parameter must fit in 32,767 bytes
_LABELS = {"initial_contact": "Foot Strike", "toe_off": "Foot Off"}


def write(task: Task, stage: Path) -> None:
    """One file or, for a walk that does not fit in one, consecutive parts that together hold every event."""
    motion = even_motion(task)
    events = [(leg.document.side, event) for leg in task.legs for event in leg.events() if event.kind in _LABELS]
    events.sort(key=lambda sided: sided[1].time_s)
    count = len(motion.forward_up_mm)
    samples = (np.searchsorted(motion.time_s, [event.time_s for _, event in events], side="right") - 1).clip(0)
    parts = list(pairwise(_cuts(samples, count, task)))
    for number, (start, stop) in enumerate(parts, 1):
        task.progress(f"Exporting {task.name}", (number - 1) / len(parts))
        file = _markers(motion, start, stop)
        own = [event for event, sample in zip(events, samples, strict=True) if start <= sample < stop]
        _add_events(file, own, float(motion.time_s[start]), task)
        _add_notes(file, task, motion, start, f"{number} of {len(parts)}")
        suffix = f".part{number:0{len(str(len(parts)))}}" if len(parts) > 1 else ""
        _save(file, stage / f"{task.name}{suffix}.c3d", stop - start)
    if len(parts) > 1:
        task.warn(
            f"A C3D file holds {MAX_EVENTS} events and {MAX_FRAMES:,} frames, and {task.name} has {len(events):,} and "
            f"{count:,}. It was written in {len(parts)} consecutive parts, with nothing left out. Each part's clock "
            "starts at 0; MARKERTRACK:START_S gives its place in the trial."
        )


def _cuts(samples: Ints, count: int, task: Task) -> list[int]:
    cuts = [0]
    while cuts[-1] < count:
        stop = min(cuts[-1] + MAX_FRAMES, count)
        left = samples[samples >= cuts[-1]]
        if len(left) > MAX_EVENTS:
            stop = min(stop, int(left[MAX_EVENTS - 1] + left[MAX_EVENTS] + 1) // 2)
        if stop <= cuts[-1]:
            raise InputError(f"{task.path} has over {MAX_EVENTS} events in one frame. Correct its labels first.")
        cuts.append(stop)
    return cuts


def _markers(motion: Motion, start: int, stop: int) -> Any:
    file = ezc3d.c3d()
    point = file["parameters"]["POINT"]
    point["RATE"]["value"] = [motion.rate_hz]
    point["UNITS"]["value"] = ["mm"]
    point["LABELS"]["value"] = list(motion.labels)
    file.add_parameter("POINT", "X_SCREEN", "+X")
    file.add_parameter("POINT", "Y_SCREEN", "+Z")
    forward_mm, up_mm = motion.forward_up_mm[start:stop].T
    missing = np.isnan(forward_mm)
    file["data"]["points"] = np.stack([forward_mm, np.where(missing, np.nan, 0), up_mm, np.ones_like(up_mm)])
    file["data"]["meta_points"]["residuals"] = np.where(missing, -1.0, 0.0)[None]
    return file


def _add_events(file: Any, sided: list[tuple[Side, Event]], start_s: float, task: Task) -> None:
    if not sided:
        return
    events = [event for _, event in sided]
    contexts = ["General", "Left", "Right"]
    _add_integers(file, "EVENT_CONTEXT", "USED", [len(contexts)])
    file.add_parameter("EVENT_CONTEXT", "LABELS", contexts)
    file.add_parameter("EVENT_CONTEXT", "DESCRIPTIONS", contexts)
    _add_integers(file, "EVENT_CONTEXT", "ICON_IDS", [0, 1, 2])
    _add_integers(file, "EVENT", "USED", [len(events)])
    file.add_parameter("EVENT", "TIMES", np.array([divmod(event.time_s - start_s, 60) for event in events]).T)
    file.add_parameter("EVENT", "CONTEXTS", [side.capitalize() for side, _ in sided])
    file.add_parameter("EVENT", "LABELS", [_LABELS[event.kind] for event in events])
    file.add_parameter("EVENT", "DESCRIPTIONS", [_text(_description(event)) for event in events])
    file.add_parameter("EVENT", "SUBJECTS", [_subject(task)] * len(events))
    _add_integers(file, "EVENT", "ICON_IDS", [1 if event.kind == "initial_contact" else 2 for event in events])
    _add_integers(file, "EVENT", "GENERIC_FLAGS", [0] * len(events))


def _add_notes(file: Any, task: Task, motion: Motion, start: int, part: str) -> None:
    _add_integers(file, "SUBJECTS", "USED", [1])
    file.add_parameter("SUBJECTS", "NAMES", [_subject(task)])
    file.add_parameter("MANUFACTURER", "SOFTWARE", "MarkerTrack")
    file.add_parameter("MANUFACTURER", "VERSION_LABEL", __version__)
    file.add_parameter("MARKERTRACK", "SCALE", motion.scale_note)
    file.add_parameter("MARKERTRACK", "AXES", "2D, from one side view: X forward, Z up, Y not measured and set to 0")
    file.add_parameter("MARKERTRACK", "EVENTS", "reviewed strides only" if task.reviewed_only else "all")
    file.add_parameter("MARKERTRACK", "PART", part)
    file.add_parameter("MARKERTRACK", "START_S", float(motion.time_s[start]))


def _add_integers(file: Any, group: str, name: str, values: list[int]) -> None:
    """`add_parameter` would store them as floats."""
    parameter = bindings.Parameter(name)
    parameter.set(bindings.VecInt(values))
    file["parameters"].add_parameter(group, parameter)


def _description(event: Event) -> str:
    if event.needs_review:
        return f"needs review: {'; '.join(event.reasons)}"
    return f"{event.source}, {'reviewed' if event.reviewed else 'not reviewed'}"


def _subject(task: Task) -> str:
    return _text(task.document.settings.subject) or _text(task.name)


def _text(text: str) -> str:
    return one_line(text).encode()[:_MAX_TEXT_BYTES].decode(errors="ignore")


def _save(file: Any, path: Path, frames: int) -> None:
    file.write(str(path))
    # ezc3d reports no failure to write, as on a full disk.
    if not path.is_file() or ezc3d.c3d(str(path))["data"]["points"].shape[2] != frames:
        raise OSError(errno.EIO, f"{path.name} was not written whole")
