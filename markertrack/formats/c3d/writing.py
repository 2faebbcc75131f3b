"""C3D: markers with Foot Strike and Foot Off events.

By the `c3d` package, which writes to a stream: ezc3d reports no failure, and takes only ASCII paths on Windows.
"""

import warnings
from itertools import pairwise
from pathlib import Path
from typing import Any

import c3d
import numpy as np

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

Groups = dict[str, dict[str, Any]]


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
        groups = _events(own, float(motion.time_s[start]), task) | _notes(
            task, motion, start, f"{number} of {len(parts)}"
        )
        for group, parameters in groups.items():
            for name, value in parameters.items():
                _add_parameter(file.get_create(group), name, value)
        suffix = f".part{number:0{len(str(len(parts)))}}" if len(parts) > 1 else ""
        with (stage / f"{task.name}{suffix}.c3d").open("wb") as stream, warnings.catch_warnings(action="ignore"):
            file.write(stream)  # it warns of having no analog channel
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
    file = c3d.Writer(point_rate=motion.rate_hz, point_units="mm")
    file.set_point_labels(motion.labels)
    file.set_screen_axis("+X", "+Z")
    forward_mm, up_mm = np.moveaxis(motion.forward_up_mm[start:stop], -1, 0)
    zero, residual = np.zeros_like(up_mm), np.where(np.isnan(up_mm), -1.0, 0.0)
    frames = np.empty((stop - start, 2), object)
    for number, points in enumerate(np.stack([forward_mm, zero, up_mm, residual, zero], axis=-1)):
        frames[number, 0], frames[number, 1] = points, np.empty((0, 0))
    file.add_frames(frames)
    return file


def _events(sided: list[tuple[Side, Event]], start_s: float, task: Task) -> Groups:
    if not sided:
        return {}
    events, contexts = [event for _, event in sided], ["General", "Left", "Right"]
    return {
        "EVENT_CONTEXT": {"USED": len(contexts), "LABELS": contexts, "DESCRIPTIONS": contexts, "ICON_IDS": [0, 1, 2]},
        "EVENT": {
            "USED": len(events),
            "TIMES": [divmod(event.time_s - start_s, 60) for event in events],
            "CONTEXTS": [side.capitalize() for side, _ in sided],
            "LABELS": [_LABELS[event.kind] for event in events],
            "DESCRIPTIONS": [_text(_description(event)) for event in events],
            "SUBJECTS": [_subject(task)] * len(events),
            "ICON_IDS": [1 if event.kind == "initial_contact" else 2 for event in events],
            "GENERIC_FLAGS": [0] * len(events),
        },
    }


def _notes(task: Task, motion: Motion, start: int, part: str) -> Groups:
    return {
        "SUBJECTS": {"USED": 1, "NAMES": [_subject(task)]},
        "MANUFACTURER": {"SOFTWARE": "MarkerTrack", "VERSION_LABEL": __version__},
        "MARKERTRACK": {
            "SCALE": motion.scale_note,
            "AXES": "2D, from the side: X forward, Z up, Y not measured and set to 0",
            "EVENTS": "reviewed strides only" if task.reviewed_only else "all",
            "PART": part,
            "START_S": float(motion.time_s[start]),
        },
    }


def _add_parameter(group: Any, name: str, value: Any) -> None:
    """Text, whole numbers or floats, alone or in lists. C3D gives the dimension that varies fastest first."""
    values = np.asarray(value)
    if values.dtype.kind == "U":
        texts = np.char.encode(values, "utf-8")
        data = b"".join(text.ljust(texts.itemsize) for text in texts.ravel().tolist())
        size, shape = -1, [texts.itemsize, *texts.shape]
    else:
        values = values.astype("<i2" if values.dtype.kind == "i" else "<f4")
        data, size, shape = values.tobytes(), values.itemsize, list(values.shape[::-1])
    group.add_param(name, desc="", bytes_per_element=size, bytes=data, dimensions=shape)


def _description(event: Event) -> str:
    if event.needs_review:
        return f"needs review: {'; '.join(event.reasons)}"
    return f"{event.source}, {'reviewed' if event.reviewed else 'not reviewed'}"


def _subject(task: Task) -> str:
    return _text(task.document.settings.subject) or _text(task.name)


def _text(text: str) -> str:
    return one_line(text).encode()[:_MAX_TEXT_BYTES].decode(errors="ignore")
