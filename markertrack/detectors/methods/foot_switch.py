"""`foot-switch`: stance while the heel or the toe is pressed. Joshi and others set out to replace it."""

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.detectors import channels
from markertrack.detectors.inputs import Input, Number
from markertrack.detectors.interface import Detector, Fitted, Lesson, Output, Parameters, Runner
from markertrack.detectors.recording import Labels, Recording
from markertrack.gait.model import Scheme

_UNTRAINED_SHARE = 0.1  # of a sensor's range
_SHARES = np.linspace(0.01, 0.8, 80)


class Switches(Parameters, frozen=True, tag="foot-switch"):
    heel: Number
    toe: Number

    def start(self) -> Runner:
        return lambda time_s, values: Output(np.where((values > (self.heel, self.toe)).any(axis=1), 0, 1))

    def fits(self, input_count: int, phase_count: int) -> bool:
        return input_count == 2


def _choose_inputs(recording: Recording, labels: Labels | None, scheme: Scheme) -> tuple[Input, ...]:
    heel = channels.columns_with(recording, "heel")
    toe = channels.columns_with(recording, "toe") or channels.columns_with(recording, "metatarsal")
    whole = channels.columns_with(recording, "total_force") or channels.columns_with(recording, "force")
    if whole and not (heel and toe):
        heel = toe = [*heel, *toe, *whole]  # one switch under the whole foot
    for columns, role in ((heel, "heel"), (toe, "toe")):
        if not columns:
            raise channels.missing(recording, f"the force under the {role}", role)
    return channels.mean_of(recording, "heel", heel), channels.mean_of(recording, "toe", toe)


def _levels(values: Floats, shares: Floats) -> Floats:
    low, high = channels.unloaded_and_peak(values)
    return np.asarray(low + shares[:, None] * (high - low))


def _calibrate(values: Floats) -> Switches:
    return Switches(*_levels(values, np.array([_UNTRAINED_SHARE]))[0].tolist())


def _fit(lesson: Lesson) -> Fitted:
    """The pair of closing levels that gets the most samples right."""
    values, phase = lesson.labelled()
    levels = _levels(values, _SHARES)
    gain = np.zeros((len(levels) + 1,) * 2)
    lowest_open = tuple(np.searchsorted(levels[:, switch], values[:, switch]) for switch in (0, 1))
    np.add.at(gain, lowest_open, np.where(phase == 1, 1, -1))
    gain = gain.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]
    equally_good = np.argwhere(gain == gain.max())
    heel, toe = equally_good[len(equally_good) // 2]
    return Fitted(Switches(float(levels[heel, 0]), float(levels[toe, 1])))


DETECTOR = Detector("foot-switch", "Foot switches", "stance-swing", _choose_inputs, _fit, _calibrate)
