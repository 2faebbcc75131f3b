"""Predicting one leg's angles from the other's, as a powered prosthesis must. After Aşcıoğlu."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.base.progress import Progress, no_progress
from markertrack.base.siblings import sync
from markertrack.detectors.channels import FORCE_ROLES, columns_with, joint_columns
from markertrack.detectors.inputs import LONGEST_GAP_S, Input, find_columns, listed
from markertrack.detectors.learning.scores import percent
from markertrack.detectors.learning.training import check_seed
from markertrack.detectors.methods.prototypes import RangeScale
from markertrack.detectors.networks.regressors import NETWORKS
from markertrack.detectors.recording import Recording, angle_recording, log_recording, synced_recording
from markertrack.errors import InputError
from markertrack.trial import Document

Source = Document | sync.SensorLog
_JOINTS = ("hip", "knee", "ankle")
_TEST_SHARE = 0.3
_FASTEST_HZ = 60.0  # rows are thinned to about this
_FEWEST_ROWS, _MOST_TRAINING_ROWS = 40, 4000


@dataclass(frozen=True, eq=False)
class AnglePrediction:
    """Arrays are for the test rows, which are the last 30% of the walk."""

    report: dict[str, Any]  # JSON values
    time_s: Floats
    true_deg: Floats  # (rows, targets)
    predicted_deg: Mapping[str, Floats]  # by `label_of`

    def columns(self) -> dict[str, Floats]:
        """The table that the `predict-angles` command writes."""
        return {"time_s": self.time_s} | {
            f"{name}_{angle}": column
            for name, angles_deg in {"true": self.true_deg, **self.predicted_deg}.items()
            for angle, column in zip(self.report["targets"], angles_deg.T, strict=True)
        }


def label_of(network: str, with_forces: bool) -> str:
    return f"{network}+forces" if with_forces else network


def predict_angles(
    source: Source,
    target: Source,
    *,
    networks: Sequence[str] = (),
    forces: bool | None = None,
    cycles: int | None = None,
    inputs: Sequence[str] = (),
    targets: Sequence[str] = (),
    seed: int = 0,
    origins: tuple[str, str] = ("The first leg's data", "The second leg's data"),
    progress: Progress = no_progress,
) -> AnglePrediction:
    """Train each network on the start of a walk and test it on the end. The two legs must be on one clock.

    `forces`: with or without the source leg's foot forces; by default both, if it has any. `cycles` limits the
    training to that many of the source trial's strides. `inputs` and `targets` name the angle columns.
    """
    check_seed(seed)
    networks = networks or tuple(NETWORKS)
    if unknown := [name for name in networks if name not in NETWORKS]:
        raise InputError(f"There is no network called {unknown[0]!r}. Choose from {', '.join(NETWORKS)}.")
    own, other = _angles(source, inputs, origins[0]), _angles(target, targets, origins[1])
    loads = None if forces is False else _forces(source, origins[0], required=bool(forces))
    step = max(round(1 / _FASTEST_HZ / max(float(np.median(np.diff(own.time_s))), 1e-6)), 1)
    time_s = own.time_s[::step]
    angles_deg, true_deg = own.values[::step], _at(time_s, other)
    every_input = angles_deg if loads is None else np.hstack([angles_deg, _at(time_s, loads)])
    usable = np.isfinite(every_input).all(axis=1) & np.isfinite(true_deg).all(axis=1)
    usable &= _walking(source, time_s) & _walking(target, time_s)
    time_s, every_input, true_deg = time_s[usable], every_input[usable], true_deg[usable]
    training, test = _split(time_s, source, cycles, origins)
    if np.array_equal(every_input[:, : len(own.names)], true_deg):
        raise InputError(f"{origins[0]} and {origins[1]} hold the same angles. Give one file for each leg.")

    widths = {} if forces else {False: len(own.names)}
    widths |= {} if loads is None else {True: every_input.shape[1]}
    jobs = [(name, with_forces) for with_forces in widths for name in dict.fromkeys(("linear", *networks))]
    target_scale, predicted, results = RangeScale.of(true_deg[training]), {}, []
    for number, (name, with_forces) in enumerate(jobs):
        progress(f"Training {name}", number / len(jobs))
        rows = every_input[:, : widths[with_forces]]
        rows = RangeScale.of(rows[training]).apply(rows)
        predict = NETWORKS[name](rows[training], target_scale.apply(true_deg[training]), seed)
        found_deg = predicted[label_of(name, with_forces)] = target_scale.undo(predict(rows))[test]
        results.append({"network": name, "forces": with_forces} | _errors(found_deg, true_deg[test], other.names))
    report = {
        "inputs": own.names,
        "force_inputs": loads.names if loads else [],
        "targets": other.names,
        "training_samples": int(training.sum()),
        "training_cycles": cycles,
        "test_samples": int(test.sum()),
        "seed": seed,
        "mean_only_rms_deg": _errors(true_deg[training].mean(axis=0), true_deg[test], other.names)["rms_deg"],
        "results": results,
    }
    return AnglePrediction(report, time_s[test], true_deg[test], predicted)


def _angles(source: Source, names: Sequence[str], origin: str) -> Recording:
    whole = angle_recording(source, origin) if isinstance(source, Document) else log_recording(source, origin)
    if names:
        columns = find_columns([Input("chosen", tuple(names))], whole.names, origin)[0]
    else:
        columns = sorted({n for joint in _JOINTS for n in joint_columns(whole, joint)}) or columns_with(whole, "angle")
    if not columns or len(whole.time_s) < _FEWEST_ROWS:
        raise InputError(
            f"{origin} has no joint angles, or too few rows; its channels are {listed(whole.names)}. "
            "Give a trial with markers, or name a log's columns with ⟦input⟧ and ⟦target⟧."
        )
    values = whole.values[:, columns]
    for column in values.T:
        known = np.isfinite(column)
        column[known] = _within_one_turn(column[known])
    return Recording(origin, whole.time_s, values, tuple(whole.channels[column] for column in columns))


def _within_one_turn(angle_deg: Floats) -> Floats:
    """An angle that wraps, at ±180° or 360°, moved so that the wrap lies opposite to where it starts out."""
    if not (np.abs(np.diff(angle_deg)) > 180).any():
        return angle_deg
    middle = np.degrees(np.angle(np.exp(1j * np.radians(angle_deg[: len(angle_deg) // 2])).mean()))
    return np.asarray(middle + (angle_deg - middle + 180) % 360 - 180)


def _forces(source: Source, origin: str, *, required: bool) -> Recording | None:
    if isinstance(source, Document):
        synced = [log for log in source.logs if np.isfinite(log.time_s).any()]
        recordings = [synced_recording(source, log, origin) for log in synced]
    else:
        recordings = [log_recording(source, origin)]
    for whole in recordings:
        if columns := columns_with(whole, *FORCE_ROLES):
            return Recording(origin, whole.time_s, whole.values[:, columns], tuple(whole.channels[n] for n in columns))
    if required:
        raise InputError(f"{origin} has no synchronised force channel. Add a log with forces, or use ⟦no_forces⟧.")
    return None


def _at(time_s: Floats, recording: Recording) -> Floats:
    """NaN outside the recording and in its gaps."""
    result = np.full((len(time_s), len(recording.channels)), np.nan)
    for column, values in enumerate(recording.values.T):
        known_s = recording.time_s[np.isfinite(values)]
        if len(known_s) > 1:
            after = np.searchsorted(known_s, time_s).clip(1, len(known_s) - 1)
            inside = known_s[after] - known_s[after - 1] <= LONGEST_GAP_S / 2
            result[inside, column] = np.interp(time_s[inside], known_s, values[np.isfinite(values)], np.nan, np.nan)
    return result


def _walking(source: Source, time_s: Floats) -> Bools:
    walking = np.ones(len(time_s), dtype=bool)
    for blank in source.labelling.blanks if isinstance(source, Document) else ():
        walking &= (time_s < blank.start_s) | (time_s >= blank.end_s)
    return walking


def _split(time_s: Floats, source: Source, cycles: int | None, origins: tuple[str, str]) -> tuple[Bools, Bools]:
    if len(time_s) < _FEWEST_ROWS / _TEST_SHARE:
        raise InputError(
            f"{origins[0]} and {origins[1]} share only {len(time_s)} usable samples, too few to train and test on. "
            "Give both legs of one walk, on one clock, for at least five strides."
        )
    test = np.arange(len(time_s)) >= (1 - _TEST_SHARE) * len(time_s)
    training = ~test
    if cycles is not None:
        strides = source.strides if isinstance(source, Document) else ()
        strides = tuple(s for s in strides if s.start_s >= time_s[0] and s.end_s <= time_s[test][0])
        if not 1 <= cycles <= len(strides):
            raise InputError(
                f"⟦cycles⟧ is {cycles}, but {origins[0]} has {len(strides)} strides before the part kept for testing. "
                "Give a number from 1 to that, with a trial as the first input."
            )
        training &= (time_s >= strides[-cycles].start_s) & (time_s < strides[-1].end_s)
    training[np.flatnonzero(training)[:-_MOST_TRAINING_ROWS]] = False
    if training.sum() < 10:
        raise InputError(f"{origins[0]} leaves only {training.sum()} samples to train on. Give more ⟦cycles⟧.")
    return training, test


def _errors(found_deg: Floats, true_deg: Floats, names: Sequence[str]) -> dict[str, Any]:
    each_deg = np.sqrt((((found_deg - true_deg + 180) % 360 - 180) ** 2).mean(axis=0))
    per_angle = {
        name: {"rms_deg": round(float(rms_deg), 2), "pct_of_range": percent(rms_deg, range_deg)}
        for name, rms_deg, range_deg in zip(names, each_deg, np.ptp(true_deg, axis=0), strict=True)
    }
    return {"rms_deg": round(float(np.sqrt((each_deg**2).mean())), 2), "per_angle": per_angle}
