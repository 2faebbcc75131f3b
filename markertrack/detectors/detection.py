"""A detector's phases for a trial or a log."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from markertrack import gait
from markertrack.base.arrays import Floats, Ints
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side
from markertrack.detectors.catalogue import DETECTORS, detector_named
from markertrack.detectors.inputs import InputReader, find_columns, listed
from markertrack.detectors.interface import Detector
from markertrack.detectors.learning.examples import SchemeChoice, as_scheme, same_phases, scheme_for
from markertrack.detectors.learning.scores import order_violations, percent, phase_steps
from markertrack.detectors.learning.training import with_ranges
from markertrack.detectors.model import Model, Training
from markertrack.detectors.recording import Recording, labels_of, log_recording, origins_of, recording_of
from markertrack.detectors.running import inputs_of, run_model
from markertrack.errors import InputError
from markertrack.gait.model import Scheme
from markertrack.trial import Document

_LEAST_CONFIDENCE = 0.8


@dataclass(frozen=True, eq=False)
class Detection:
    model: Model
    time_s: Floats  # the video's clock for a trial, its own for a log
    phase: Ints  # places in `scheme.phases`; -1 where an input is unknown
    curves: Mapping[str, Floats]  # by name, a value for each time
    truth: Ints | None = None  # a trial's labels in the same scheme; -1 where it has none
    sensor_time_s: Floats | None = None  # None if it read the video's angles
    warnings: tuple[str, ...] = ()

    @property
    def scheme(self) -> Scheme:
        return self.model.scheme

    def columns(self) -> dict[str, Any]:
        """The table that the `detect` command writes."""
        names = np.array([*self.model.phase_names, ""], dtype=object)
        columns: dict[str, Any] = {} if self.sensor_time_s is None else {"sensor_time_s": self.sensor_time_s}
        columns |= {"time_s": self.time_s, "scheme": self.scheme.name, "phase": names[self.phase]}
        return columns | ({} if self.truth is None else {"labelled_phase": names[self.truth]}) | dict(self.curves)

    def summary(self) -> dict[str, Any]:
        """JSON values, with both abnormality monitors where the detector has them."""
        known, names = self.phase >= 0, self.model.phase_names
        summary = {
            "detector": self.model.detector,
            "scheme": self.scheme.name,
            "samples": len(self.phase),
            "unanswered_samples": int((~known).sum()),
            "phase_pct": {name: percent((self.phase == n).sum(), known.sum()) for n, name in enumerate(names)},
            "phase_changes": int(np.count_nonzero(phase_steps(self.time_s, self.phase, len(names)))),
            "order_violations": order_violations(self.time_s, self.phase, len(names)),
            "warnings": list(self.warnings),
        }
        if (abnormality := self.curves.get("abnormality")) is not None:
            summary["out_of_order_pct"] = percent(self.curves["out_of_order"][known].sum(), known.sum())
            summary["mean_abnormality"] = round(float(abnormality[known].mean()), 3)
            summary["abnormal_pct"] = percent((abnormality[known] > 0.5).sum(), known.sum())
        return summary


def detect(
    model: Model | str,
    source: Document | sync.SensorLog,
    *,
    normal: tuple[str, sync.SensorLog] | None = None,
    scheme: SchemeChoice = None,
    causal: bool = False,
    log: int | None = None,
    side: Side | None = None,
    origin: str | None = None,
) -> Detection:
    """Run a model, or by its name a detector that needs no training, over a trial or a log.

    `normal` is the name and log of a normal walk, which then sets a named detector's thresholds. `causal` uses no later
    sample, as in live use. `log` counts a trial's logs from 0. `side` picks the leg in a log of both. `origin` names
    the source in messages.
    """
    document = source if isinstance(source, Document) else None
    origin = origin or (origins_of([document])[0] if document else "The log")
    if isinstance(model, str):
        detector = _untrained(model)
        chosen = scheme_for(detector, [document] if document else [], scheme)
        if normal:
            model = _calibrated(
                detector, log_recording(normal[1], normal[0], document.side if document else side), chosen
            )
    elif normal:
        raise InputError("A model has its own thresholds. Leave out ⟦normal⟧, or name a detector in the model's place.")
    else:
        detector, chosen = DETECTORS[model.detector], model.scheme
        check_scheme(model, document, scheme, origin)
    if causal:
        detector.check_live()

    def check(recording: Recording) -> object:
        if isinstance(model, str):
            return detector.choose_inputs(recording, None, chosen)
        return find_columns(model.inputs, recording.names, recording.origin)

    if isinstance(source, Document):
        document, recording = recording_of(source, origin, check, angles=detector.reads_angles, log=log)
    elif log is not None:
        raise InputError(f"{origin} is a log, and ⟦log⟧ chooses among a trial's logs. Leave it out.")
    else:
        recording = log_recording(source, origin, side)
    fitted = _calibrated(detector, recording, chosen) if isinstance(model, str) else model
    inputs = inputs_of(fitted, recording)
    output = run_model(fitted, recording.time_s, inputs, causal=causal)
    if (output.phase < 0).all() and np.isfinite(inputs).all(axis=1).any():
        raise InputError(
            f"{recording.origin}: no rule fits the values of {listed(fitted.columns)}. Check that they are in degrees."
        )
    warnings = input_warnings(fitted, inputs, recording.origin)
    if isinstance(model, str) and detector.name == "fuzzy-pressure":
        warnings.append(
            "The thresholds come from this log's own range, which hides a sensor that never loads or never unloads. "
            "To judge abnormality, take them from a normal walk in the same shoe (⟦normal⟧)."
        )
    if "confidence" in output.curves and np.nanmean(output.curves["confidence"]) < _LEAST_CONFIDENCE:
        warnings.append(
            f"{recording.origin}: the model is unsure of much of it; its `confidence` shows where. "
            "Train it on walks more like this one."
        )
    sides = {channel.side for channel in recording.channels} - {None}
    if len(sides) > 1 and recording.side is None and fitted.side:
        warnings.append(f"{origin} holds both legs; these are the {fitted.side} leg's phases. ⟦side⟧ chooses.")
    truth = None
    if document and not gait.missing_kinds(document.labelling, chosen):
        truth = labels_of(document, chosen, part_strides=True).phase_at(recording.time_s)
    return Detection(fitted, recording.time_s, *output, truth, recording.sensor_time_s, tuple(warnings))


def check_scheme(model: Model, document: Document | None, choice: SchemeChoice, origin: str) -> None:
    if choice is not None:
        if not same_phases(wanted := as_scheme(choice), model.scheme):
            raise InputError(
                f"The model tells the phases of the scheme '{model.scheme.name}', not those of '{wanted.name}'. "
                "Train one for that scheme, or leave out ⟦scheme⟧."
            )
    elif document:
        own = document.settings.scheme
        if not same_phases(own, model.scheme) and own.name not in model.training.stands_in_for:
            raise InputError(
                f"{origin} is labelled in the scheme '{own.name}', but the model is from another scheme, "
                f"'{model.scheme.name}'. Train one for '{own.name}', or view the trial in the model's scheme "
                f"(⟦scheme={model.scheme.name}⟧)."
            )


def input_warnings(model: Model, inputs: Floats, origin: str) -> list[str]:
    known = inputs[np.isfinite(inputs).all(axis=1)]
    if not len(known):
        raise InputError(
            f"{origin} has no row with a number for each of {listed(model.columns)}. Check those channels."
        )
    low, high = np.array([each.usual_range for each in model.inputs]).T
    found_low, found_high = np.percentile(known, [1, 99], axis=0)
    span = high - low
    unlike = (found_low < low - span) | (found_high > high + span) | (found_high - found_low < span / 4)
    names = [each.columns[0] for each, odd in zip(model.inputs, unlike & (span > 0), strict=True) if odd]
    if not names:
        return []
    return [
        f"{origin}: the range of {listed(names)} is far from what the model was made with. Unless the gait itself is "
        "that different, the units, the device or a sensor have changed, and the phases cannot be trusted."
    ]


def _untrained(name: str) -> Detector:
    detector = detector_named(name)
    if detector.needs_training:
        ready = ", ".join(each.name for each in DETECTORS.values() if not each.needs_training)
        raise InputError(
            f"{name} has to learn from labels first. Make a model with `markertrack train` and give it with ⟦model⟧, "
            f"or use a detector that needs none: {ready}."
        )
    return detector


def _calibrated(detector: Detector, recording: Recording, scheme: Scheme) -> Model:
    assert detector.calibrate is not None
    inputs = detector.choose_inputs(recording, None, scheme)
    values = InputReader(inputs, recording.names, recording.origin)(recording.time_s, recording.values)
    values = values[np.isfinite(values).all(axis=1)]
    if not np.diff(values, axis=0).any():
        columns = listed([column for each in inputs for column in each.columns])
        raise InputError(f"{recording.origin} shows no walking in {columns}. Check those channels and their roles.")
    sides = (channel.side for channel in recording.channels if channel.name in inputs[0].columns)
    parameters = detector.calibrate(values)
    return Model(scheme, with_ranges(inputs, values), parameters, next(sides), Training(samples=len(values)))
