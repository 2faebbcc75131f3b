"""The detectors by name."""

from collections.abc import Mapping

from markertrack.detectors.interface import Detector
from markertrack.detectors.methods import foot_switch, fuzzy_angles, fuzzy_pressure, lvq, sequence, state_machine
from markertrack.errors import InputError

DETECTORS: Mapping[str, Detector] = {
    detector.name: detector
    for detector in (
        sequence.DETECTOR,
        state_machine.DETECTOR,
        fuzzy_angles.DETECTOR,
        lvq.DETECTOR,
        foot_switch.DETECTOR,
        fuzzy_pressure.DETECTOR,
    )
}

AnyParameters = (
    sequence.Networks
    | state_machine.Thresholds
    | fuzzy_angles.FixedRules
    | lvq.Codebook
    | foot_switch.Switches
    | fuzzy_pressure.Memberships
)


def detector_named(name: str) -> Detector:
    if name not in DETECTORS:
        hint = " Give a model's file to ⟦model⟧." if str(name).endswith(".json") else ""
        raise InputError(f"There is no detector called {name!r}. Choose one of {', '.join(DETECTORS)}.{hint}")
    return DETECTORS[name]
