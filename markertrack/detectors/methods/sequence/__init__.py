"""`sequence`: small networks over a short history of every channel, decoded through the cycle's order."""

from markertrack.detectors import channels
from markertrack.detectors.inputs import Input, listed
from markertrack.detectors.interface import Detector
from markertrack.detectors.methods.sequence.fitting import fit
from markertrack.detectors.methods.sequence.parameters import Networks
from markertrack.detectors.recording import Labels, Recording
from markertrack.errors import InputError
from markertrack.gait.model import Scheme

_MOST_INPUTS = 256


def _choose_inputs(recording: Recording, labels: Labels | None, scheme: Scheme) -> tuple[Input, ...]:
    names = [recording.names[column] for column in channels.signal_columns(recording)]
    if not names:
        raise InputError(
            f"{recording.origin} has no channel that measures the walk: {listed(recording.names)} are constant, "
            "nearly empty, counters or labels. Use another log, or give a channel its role with ⟦channel⟧."
        )
    if len(names) > _MOST_INPUTS:
        raise InputError(f"{recording.origin} has over {_MOST_INPUTS} channels. Choose some with ⟦use⟧.")
    return tuple(Input(name, (name,)) for name in names)


DETECTOR = Detector("sequence", "Sequence (learns from any channels)", None, _choose_inputs, fit)
