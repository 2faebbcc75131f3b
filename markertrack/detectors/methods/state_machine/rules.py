"""The smart shoe's rules, run for many sets of thresholds at once.

Inputs: heel, outer metatarsal, inner metatarsal, toe, acceleration, foot angle.
Thresholds: one for each force, then a1, a2, θ1, θ2. Both are single precision, as on a microcontroller.
A state is one bit, in the order of the `shoe` scheme, so that moving on is doubling.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bytes, Floats, Ints
from markertrack.detectors.interface import Piece

STATES = 5
_CACHED_BYTES = 80_000  # arrays this small stay in the processor's cache
_BITS = (1 << np.arange(STATES)).astype(np.uint8)
_PLACE_OF_BIT = np.array([max(bit.bit_length() - 1, 0) for bit in range(17)])
# The paper starts in stance. A log starts anywhere, so take the first of these states whose way in is open.
STARTING_ORDER = (0, 1, 2, 4, 3)
_FIRST_STATE = np.array(
    [_BITS[next((s for s in STARTING_ORDER if exits >> (s - 1) % STATES & 1), 1)] for exits in range(32)]
)


def open_exits(values: NDArray[np.floating], thresholds: Floats) -> Bytes:
    """(rows, sets): the bit of every state whose rule for moving on holds."""
    columns, limits = values.astype(np.float32, copy=False).T, thresholds.astype(np.float32).T[:, :, None]
    exits = np.empty((len(values), len(thresholds)), np.uint8)
    step = max(_CACHED_BYTES // len(values), 1)
    for first in range(0, len(thresholds), step):
        exits[:, first : first + step] = _open_exits(columns, limits[:, first : first + step]).T
    return exits


def _open_exits(columns: NDArray[np.float32], limits: NDArray[np.float32]) -> Bytes:
    heel, outer, inner, toe, acceleration, angle = columns
    heel, outer, inner, toe = heel > limits[0], outer > limits[1], inner > limits[2], toe > limits[3]
    quiet = (acceleration > limits[4]) & (acceleration < limits[5])
    flat, raised = np.abs(angle) < limits[6], angle >= limits[7]
    middle = outer | inner
    into = (
        heel & flat & quiet,  # stance
        (~heel & middle & flat) | ((middle | toe) & ~flat),  # heel off
        ~(inner | toe | raised),  # swing 1
        ~(heel | inner) & raised,  # swing 2
        heel & raised,  # heel strike
    )
    exits: Bytes = into[-1].view(np.uint8)
    for rule in into[-2::-1]:
        exits += exits
        exits += rule.view(np.uint8)
    return exits


def run_states(exits: Bytes, state: Bytes | None = None) -> Bytes:
    """The state after each row, going on from `state` or starting afresh.

    A loop over the rows would be slow, so they are cut into blocks that run side by side: first from every possible
    state, which tells where each block truly starts, and then from that one.
    """
    rows, sets = exits.shape
    if state is None:
        return np.vstack([first := _FIRST_STATE[exits[0]], run_states(exits[1:], first)])
    length = max(math.isqrt(rows), 1)
    blocks = np.zeros((-(-rows // length), length, sets), np.uint8)
    blocks.reshape(-1, sets)[:rows] = exits
    steps = np.ascontiguousarray(blocks.transpose(1, 0, 2))
    ends = np.broadcast_to(_BITS[:, None, None], (STATES, len(blocks), sets)).copy()
    for step in steps:
        _advance(ends, step)
    states, every_set = np.empty((len(blocks), sets), np.uint8), np.arange(sets)
    for block in range(len(blocks)):
        states[block] = state
        state = ends[_PLACE_OF_BIT[state], block, every_set]
    for row, step in enumerate(steps):
        _advance(states, step)
        blocks[:, row] = states
    return blocks.reshape(-1, sets)[:rows]


def places_of(states: Bytes) -> Ints:
    return _PLACE_OF_BIT[states]


def _advance(states: Bytes, exits: Bytes) -> None:
    states += states & exits
    np.minimum(states, states - np.uint8(31), out=states)  # 32 becomes 1; the others wrap round and lose


class MachineScore:
    """The mean over true phases of the mean squared number of steps, the shorter way round, to the detected one."""

    def __init__(self, pieces: Sequence[Piece], phase_map: Ints) -> None:
        count = int(phase_map.max()) + 1
        apart = np.abs(np.arange(count)[:, None] - phase_map)
        phase = np.concatenate([piece.phase for piece in pieces])
        samples = np.bincount(phase[phase >= 0], minlength=count)
        self._cost = np.minimum(apart, count - apart) ** 2 / (np.maximum(samples, 1)[:, None] * (samples > 0).sum())
        self._values = [np.asfortranarray(piece.values, dtype=np.float32) for piece in pieces]
        # In parts short enough to be counted in one byte, which is several times quicker.
        self._parts = [
            (true, rows[first : first + 255])
            for true in range(count)
            for rows in [np.flatnonzero(phase == true)]
            for first in range(0, len(rows), 255)
        ]

    def __call__(self, thresholds: Floats) -> Floats:
        states = np.concatenate([run_states(open_exits(values, thresholds)) for values in self._values])
        counts = np.zeros((*self._cost.shape, len(thresholds)), np.int64)
        for true, rows in self._parts:
            counts[true] += (states[rows] == _BITS[:, None, None]).view(np.uint8).sum(axis=1, dtype=np.uint8)
        return np.asarray((counts * self._cost[:, :, None]).sum(axis=(0, 1)))
