"""The state machine's optimisers beside differential evolution, and its score beside a plain loop."""

import time

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.detector_data import SPEEDS_M_PER_S, show, walk
from markertrack import gait
from markertrack.detectors.interface import Piece
from markertrack.detectors.methods.state_machine import GENES, threshold_space
from markertrack.detectors.methods.state_machine.optimizers import OPTIMIZERS
from markertrack.detectors.methods.state_machine.rules import MachineScore
from markertrack.detectors.recording import labels_of
from markertrack.run import pipeline
from markertrack.run.parsing import request_from
from markertrack.synthetic import make_walk, write_shoe_log, write_track_table
from markertrack.trial import Document

PAPER_SAMPLES = 4792


def machine_piece(document, rows=slice(None)):
    """The six inputs of the state machine are the first six columns of these logs."""
    synced, labels = document.logs[0], labels_of(document, gait.load_scheme("shoe"))
    time_s = synced.time_s[rows]
    return Piece(time_s, synced.log.values[rows, :6], labels.phase_at(time_s), labels)


def machine_problem(piece):
    score, thresholds_of = MachineScore([piece], np.arange(5)), threshold_space(piece.values[piece.phase >= 0])
    return lambda genes: score(thresholds_of(genes))


def evolved_score(score):
    """The best of three runs with scipy's default population, strategy and tolerance."""
    settings = {"bounds": [(0, 1)] * GENES, "vectorized": True, "updating": "deferred", "polish": False}
    return min(differential_evolution(lambda genes: score(genes.T), seed=seed, **settings).fun for seed in range(3))


def optimizers(scratch):
    rows = []
    for case in ("studio", "all-red", *(f"{name}-left" for name in SPEEDS_M_PER_S)):
        score = machine_problem(machine_piece(walk(case, scratch)))
        reference = evolved_score(score)
        found = [each.minimise(score, GENES, 0, lambda share: None).scores[-1] for each in OPTIMIZERS.values()]
        rows.append([case, f"{reference:.4f}", *(f"{100 * (best / reference - 1):+.1f}%" for best in found)])
    title = "The state machine's score beside scipy's differential evolution (best of three); lower is better"
    show(title, ["walk", "differential evolution", "GA", "PSO"], rows)


def plain_score(rows, phases, thresholds):
    """The paper's score for one set of thresholds, as a plain loop that looks only at the rule that is due."""
    t1, t2, t3, t4, a1, a2, flat_deg, raised_deg = thresholds
    state, costs, counts = None, [0] * 5, [0] * 5
    for (f1, f2, f3, f4, a, angle), true in zip(rows, phases, strict=True):
        for due in (0, 1, 2, 4, 3) if state is None else ((state + 1) % 5,):
            if due == 0:
                holds = f1 > t1 and angle >= raised_deg
            elif due == 1:
                holds = f1 > t1 and abs(angle) < flat_deg and a1 < a < a2
            elif due == 2:
                middle = f2 > t2 or f3 > t3
                holds = (middle and f1 <= t1) if abs(angle) < flat_deg else (middle or f4 > t4)
            elif due == 3:
                holds = f3 <= t3 and f4 <= t4 and angle < raised_deg
            else:
                holds = f1 <= t1 and f3 <= t3 and angle >= raised_deg
            if holds:
                state = due
                break
        state = 1 if state is None else state
        if true >= 0:
            costs[true] += (0, 1, 4, 4, 1)[state - true]
            counts[true] += 1
    return np.mean([cost / count for cost, count in zip(costs, counts, strict=True) if count])


def cpu_s(work, repeats=1):
    times_s = []
    for _ in range(repeats):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def speed(scratch):
    generated = make_walk(100.0, 30.0, speed_m_per_s=0.28)  # the paper's 1 km/h
    write_track_table(scratch / "slow.csv", generated)
    write_shoe_log(scratch / "slow-shoe.csv", generated, rate_hz=50.0)
    request = request_from(scratch / "slow.csv", sensors=scratch / "slow-shoe.csv", sensor_offset=12.0)
    piece = machine_piece(Document(pipeline.untracked_contents(request)), slice(PAPER_SAMPLES))
    population = threshold_space(piece.values)(np.random.default_rng(0).random((200, GENES)))
    score = MachineScore([piece], np.arange(5))
    rows, phases = piece.values.astype(np.float32).tolist(), piece.phase.tolist()

    def plain():
        return [plain_score(rows, phases, thresholds) for thresholds in population.astype(np.float32).tolist()]

    np.testing.assert_allclose(score(population), plain())
    plain_s, at_once_s = cpu_s(plain, 3), cpu_s(lambda: score(population), 20)
    table = [
        ["200 sets scored by a plain Python loop", f"{1000 * plain_s:.0f} ms"],
        ["the same, all at once", f"{1000 * at_once_s:.1f} ms, {plain_s / at_once_s:.0f} times faster"],
    ]
    for (name, optimizer), published_s in zip(OPTIMIZERS.items(), (160, 51), strict=True):
        fit_s = cpu_s(lambda optimizer=optimizer: optimizer.minimise(machine_problem(piece), GENES, 0, lambda _: None))
        table.append([f"{name.upper()}, {optimizer.restarts} restarts (published: {published_s} s)", f"{fit_s:.1f} s"])
    show(f"Fitting the state machine to {len(rows):,} generated samples", ["work", "CPU time"], table)
