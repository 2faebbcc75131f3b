"""What `sequence` stores, and how it runs."""

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.detectors.interface import Output, Parameters, Runner
from markertrack.detectors.methods.sequence.decoding import STEP_S, Follower, best_path
from markertrack.detectors.methods.sequence.network import Matrix, Network, Row, RunningNetwork, has_shape
from markertrack.detectors.methods.sequence.timing import refined_starts
from markertrack.detectors.methods.sequence.windows import Signals

PARTS = 3  # the networks tell each phase's thirds apart, which teaches them more than its name alone


class Networks(Parameters, frozen=True, tag="sequence"):
    mean: Row
    mixing: Matrix  # from the inputs, less their mean, to the channels that the networks see
    causal: Network
    offline: Network
    timers: tuple[Network | None, ...]  # for the start of each phase

    def fits(self, input_count: int, phase_count: int) -> bool:
        width = len(self.mixing[0])
        networks_fit = all(network.fits(width, phase_count * PARTS) for network in (self.causal, self.offline))
        mixing_fits = len(self.mean) == input_count and has_shape(self.mixing, input_count, width)
        timers_fit = len(self.timers) == phase_count and all(timer.fits(width, 1) for timer in self.timers if timer)
        return networks_fit and mixing_fits and timers_fit and self.causal.edges_s[-1] <= 0

    def start(self) -> Runner:
        network, mean, mixing = RunningNetwork(self.causal), np.array(self.mean), np.array(self.mixing)
        follow = Follower(len(self.causal.layers[-1][0]) // PARTS)
        past_s, past = np.empty(0), np.empty((0, mixing.shape[1]))

        def run(time_s: Floats, values: Floats) -> Output:
            nonlocal past_s, past
            past_s, past = np.append(past_s, time_s), np.vstack([past, (values - mean) @ mixing])
            # Of rows that share a time only the first is known at that time.
            distinct = np.append(True, np.diff(past_s) > 0)
            past_s, past = past_s[distinct], past[distinct]
            odds = _probabilities(network(Signals(past_s, past), time_s))
            kept = max(int(np.searchsorted(past_s, past_s[-1] + network.edges_s[0])) - 1, 0)
            past_s, past = past_s[kept:], past[kept:]
            phase = np.array(list(map(follow, time_s.tolist(), odds.argmax(axis=1).tolist())))
            return Output(phase, {"confidence": odds[np.arange(len(phase)), phase]})

        return run

    def start_offline(self) -> Runner:
        def run(time_s: Floats, values: Floats) -> Output:
            signals = Signals(time_s, (values - self.mean) @ np.array(self.mixing))
            grid_s = time_s[0] + STEP_S * np.arange(int((time_s[-1] - time_s[0]) / STEP_S) + 2)
            odds = _probabilities(RunningNetwork(self.offline)(signals, grid_s))
            path = best_path(odds)
            after = np.flatnonzero(np.diff(path)) + 1
            starts_s = refined_starts(self.timers, signals, grid_s[after] - STEP_S / 2, path[after])
            phase = np.append(path[0], path[after])[np.searchsorted(starts_s, time_s, side="right")]
            nearest = np.rint((time_s - time_s[0]) / STEP_S).astype(int)
            return Output(phase, {"confidence": odds[nearest, phase]})

        return run


def _probabilities(log_odds: Floats) -> Floats:
    """Of each phase, from the outputs for its parts."""
    odds = np.exp(log_odds - log_odds.max(axis=1, keepdims=True)).reshape(len(log_odds), -1, PARTS).sum(axis=2)
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))
