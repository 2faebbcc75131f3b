"""Reasons to check an event, from an aligned log's force sensors. No event is ever moved."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side
from markertrack.gait.model import Event

_SMALLEST_OUTLIER_S = 0.04
_OUTLIER_DEVIATIONS = 4.0
_SAME_STEP_S = 0.25
_FEWEST_STEPS = 5
_MIN_AGREEING_SHARE = 0.7  # with fewer the sensor is no judge: it is loose, faulty or on the other foot
_WORDS = {"initial_contact": ("loaded", "contact"), "toe_off": ("unloaded", "toe-off")}


@dataclass(frozen=True, eq=False)
class LoadEvents:
    """What a log says of contact and toe-off, on the video's clock. Empty if it has no say."""

    times_s: dict[str, Floats] = field(default_factory=dict)  # by kind of event
    recorded_s: Floats = field(default_factory=lambda: np.empty((0, 2)))  # rows of (from, to) with nothing lost
    step_s: float = 0.0  # between the log's samples


def load_events(log: sync.SensorLog, alignment: sync.Alignment, side: Side | None) -> LoadEvents:
    if alignment.clock is None or alignment.status not in ("locked", "manual"):
        return LoadEvents()
    if alignment.valid_log_s:
        rows = (log.time_s >= alignment.valid_log_s[0]) & (log.time_s <= alignment.valid_log_s[1])
        log = replace(log, time_s=log.time_s[rows], values=log.values[rows], restarts=())
    load = sync.loaded_spans(log, side) if len(log.time_s) else None
    if load is None:
        return LoadEvents()
    loaded_s, unloaded_s = alignment.clock.to_reference(load.spans_s).T
    times_s = {}
    if load.roles & {"heel", "total_force", "force"}:
        times_s["initial_contact"] = loaded_s[np.isfinite(loaded_s)]
    if load.roles - {"heel"}:
        times_s["toe_off"] = unloaded_s[np.isfinite(unloaded_s)]
    return LoadEvents(times_s, alignment.clock.to_reference(load.recorded_s), load.step_s)


def sensor_doubts(load_events: LoadEvents, events: Sequence[Event]) -> dict[int, str]:
    """Why the log disagrees with an event, by the event's index."""
    doubts: dict[int, str] = {}
    for kind, felt_s in load_events.times_s.items():
        indices = sorted((n for n, event in enumerate(events) if event.kind == kind), key=lambda n: events[n].time_s)
        if min(len(indices), len(felt_s)) >= _FEWEST_STEPS:
            seen_s = np.array([events[n].time_s for n in indices])
            doubts |= {indices[n]: reason for n, reason in _compare(seen_s, felt_s, load_events, kind).items()}
    return doubts


def _compare(seen_s: Floats, felt_s: Floats, log: LoadEvents, kind: str) -> dict[int, str]:
    state, name = _WORDS[kind]
    judged = _recorded(log.recorded_s, seen_s)
    late_s = felt_s[_nearest(felt_s, seen_s)] - seen_s
    paired = judged & (np.abs(late_s) < _SAME_STEP_S)
    if paired.sum() < max(_FEWEST_STEPS, _MIN_AGREEING_SHARE * judged.sum()):
        return {}
    late_s -= np.median(late_s[paired])
    deviation_s = 1.48 * np.median(np.abs(late_s[paired]))
    limit_s = max(_SMALLEST_OUTLIER_S, _OUTLIER_DEVIATIONS * deviation_s, 2 * log.step_s)
    doubts = {}
    for n in _before_unlabelled_steps(seen_s, felt_s):
        doubts[int(n)] = f"the sensor shows a step after this {name} that has no {name} of its own"
    for n in np.flatnonzero(paired & (np.abs(late_s) > limit_s)):
        direction = "later" if late_s[n] > 0 else "earlier"
        doubts[int(n)] = f"the sensor is {state} {1000 * abs(late_s[n]):.0f} ms {direction} than at other steps"
    for n in np.flatnonzero(judged & ~paired):
        doubts[int(n)] = f"the sensor shows no {name} here"
    return doubts


def _before_unlabelled_steps(seen_s: Floats, felt_s: Floats) -> Ints:
    """The events after which the log has a step and the labels have none, though they go on soon after."""
    period_s = np.median(np.diff(seen_s))
    alone_s = felt_s[np.abs(seen_s[_nearest(seen_s, felt_s)] - felt_s) > max(_SAME_STEP_S, 0.45 * period_s)]
    before = np.searchsorted(seen_s, alone_s[(alone_s > seen_s[0]) & (alone_s < seen_s[-1])]) - 1
    return np.asarray(before[np.diff(seen_s)[before] < 2.5 * period_s])


def _nearest(sorted_s: Floats, times_s: Floats) -> Ints:
    return np.searchsorted((sorted_s[1:] + sorted_s[:-1]) / 2, times_s)


def _recorded(recorded_s: Floats, times_s: Floats) -> Bools:
    """Whether the log lost nothing round each time."""
    span = np.searchsorted(recorded_s[:, 0], times_s - _SAME_STEP_S, side="right") - 1
    return np.asarray((span >= 0) & (recorded_s[span, 1] >= times_s + _SAME_STEP_S))
