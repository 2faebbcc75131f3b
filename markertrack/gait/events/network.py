"""The small networks that tell how far away a contact or a toe-off is. `benchmarks/gait_fit.py` fits them."""

from functools import cache
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.bundled import RESOURCES
from markertrack.gait.events.features import Table

KINDS = ("initial_contact", "toe_off")
MODEL_FILE = RESOURCES / "models" / "events.npz"
UNIT_SWINGS = 0.1  # of the networks' answers


class Network(NamedTuple):
    """Several perceptrons with two hidden layers, fitted apart. The first axis of each weight counts them."""

    centre: Table
    spread: Table
    weights_1: Table
    biases_1: Table
    weights_2: Table
    biases_2: Table
    weights_3: Table
    biases_3: Table
    calibration: Table  # from the signs of doubt to the logarithm of an uncertainty

    def standardised(self, features: Table) -> Table:
        return (features - self.centre) / self.spread

    def layers(self, inputs: Table) -> tuple[Table, Table, Table]:
        first = np.maximum(inputs @ self.weights_1 + self.biases_1, 0)
        second = np.maximum(first @ self.weights_2 + self.biases_2, 0)
        return first, second, second @ self.weights_3 + self.biases_3

    def answers(self, features: Table) -> tuple[Floats, Floats]:
        """For each perceptron and row: the swings until the event, and the logarithm of the error that it expects."""
        output = self.layers(self.standardised(features))[2].astype(float)
        return UNIT_SWINGS * output[..., 0], output[..., 1] + np.log(UNIT_SWINGS)


@cache
def shipped() -> dict[str, Network]:
    with np.load(MODEL_FILE, allow_pickle=False) as file:
        return {
            kind: Network(*(file[f"{kind}.{field}"].astype(np.float32) for field in Network._fields)) for kind in KINDS
        }
