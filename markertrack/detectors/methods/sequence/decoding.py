"""From each moment's odds to phases that keep the cycle's order."""

import numpy as np

from markertrack.base.arrays import Floats, Ints

STEP_S = 0.01  # of the grid that offline decoding works on
_NEXT_COST, _SKIP_COST, _BACK_COST = 6.0, 5.0, 40.0  # in log-odds summed over that grid
_SETTLE_S, _DOUBT_S = 0.06, 0.15


def best_path(probabilities: Floats) -> Ints:
    """Viterbi's: going on to the next phase is cheap, skipping some is dearer and going back is dearest."""
    count = probabilities.shape[1]
    ahead = (np.arange(count)[:, None] - np.arange(count)) % count  # (to, from)
    cost = np.where(ahead > 0, _NEXT_COST + _SKIP_COST * (ahead - 1), 0)
    cost[(ahead == count - 1) & (ahead > 1)] = _BACK_COST
    misfit = -np.log(probabilities + 1e-3)
    total, came_from = np.zeros(count), np.empty(misfit.shape, np.int64)
    for row, each in enumerate(misfit):
        options = total + cost
        came_from[row] = options.argmin(axis=1)
        total = options.min(axis=1) + each
    path = [int(total.argmin())]
    for row_came_from in came_from[:0:-1].tolist():
        path.append(row_came_from[path[-1]])
    return np.array(path[::-1])


class Follower:
    """Decides as each sample comes. It moves forward at once, and otherwise only when the evidence lasts."""

    def __init__(self, phase_count: int) -> None:
        self._count = phase_count
        self._phase: int | None = None
        self._entered_s = self._agreed_s = 0.0

    def __call__(self, time_s: float, likeliest: int) -> int:
        if self._phase is None:
            moves = True
        else:
            ahead = (likeliest - self._phase) % self._count
            if ahead == self._count - 1:  # back to the last phase, which with two phases is also forward
                moves = time_s - (self._agreed_s if ahead > 1 else self._entered_s) > _DOUBT_S
            else:
                moves = ahead == 1 or (ahead > 1 and time_s - self._agreed_s > (ahead - 2) * _SETTLE_S)
        if moves or self._phase is None:
            self._phase, self._entered_s = likeliest, time_s
        if likeliest == self._phase:
            self._agreed_s = time_s
        return self._phase
