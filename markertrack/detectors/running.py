"""Running a model over rows, all at once or as they arrive."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from markertrack.base.arrays import Floats, Ints
from markertrack.detectors.catalogue import DETECTORS
from markertrack.detectors.inputs import LONGEST_GAP_S, InputReader
from markertrack.detectors.interface import Output, Runner
from markertrack.detectors.model import Model
from markertrack.detectors.recording import Recording


def stretches(time_s: Floats, inputs: Floats) -> list[slice]:
    """The runs of rows with every input known and no long gap."""
    known = np.asarray(np.isfinite(inputs).all(axis=1))
    joined = known[1:] & known[:-1] & (np.abs(np.diff(time_s)) <= LONGEST_GAP_S)
    firsts, lasts = known & ~np.append(False, joined), known & ~np.append(joined, False)
    return [slice(first, last + 1) for first, last in zip(np.flatnonzero(firsts), np.flatnonzero(lasts), strict=True)]


def inputs_of(model: Model, recording: Recording) -> Floats:
    recording = recording.seen_as(model.side)
    return InputReader(model.inputs, recording.names, recording.origin)(recording.time_s, recording.values)


def run_model(model: Model, time_s: Floats, inputs: Floats, *, causal: bool) -> Output:
    """Phases as places in the model's scheme, -1 where an input is unknown."""
    phase: Ints = np.full(len(time_s), -1)
    curves: dict[str, Floats] = {}
    start = model.parameters.start if causal else model.parameters.start_offline
    for rows in stretches(time_s, inputs):
        output = start()(time_s[rows], inputs[rows])
        phase[rows] = output.phase
        for name, curve in output.curves.items():
            if name not in curves:
                curves[name] = np.full(len(time_s), np.nan)
            curves[name][rows] = curve
    return Output(np.append(model.phase_map(), -1)[phase], curves)


class LiveDetector:
    """Gives each sample's phase as it arrives: the same as `detect(..., causal=True)` gives for the log."""

    def __init__(self, model: Model, column_names: Sequence[str], origin: str = "The device") -> None:
        DETECTORS[model.detector].check_live()
        self._model, self._width = model, len(column_names)
        self._read = InputReader(model.inputs, column_names, origin)
        self._names = [*(model.phase_names[place] for place in model.phase_map()), ""]
        self._run: Runner | None = None
        self._last_s = -np.inf

    def push(self, time_s: float, values: ArrayLike) -> str:
        """`values` has one number for each column, NaN if empty. The phase is "" while an input is unknown."""
        times_s = np.array([time_s], dtype=float)
        row = np.asarray(values, dtype=float).reshape(1, self._width)
        if not np.isfinite(time_s):
            return ""
        inputs = self._read(times_s, row)
        step_s, self._last_s = time_s - self._last_s, time_s
        if not np.isfinite(inputs).all():
            self._run = None
            return ""
        if self._run is None or not 0 <= step_s <= LONGEST_GAP_S:
            self._run = self._model.parameters.start()
        return self._names[int(self._run(times_s, inputs).phase[0])]
