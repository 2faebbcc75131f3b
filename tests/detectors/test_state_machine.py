"""The smart shoe's rules, their optimisers and their C header."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs

from benchmarks.detector_search import evolved_score, machine_piece, machine_problem, plain_score
from markertrack import detectors, gait
from markertrack.detectors.interface import Piece
from markertrack.detectors.methods.state_machine import GENES, Thresholds
from markertrack.detectors.methods.state_machine.optimizers import OPTIMIZERS
from markertrack.detectors.methods.state_machine.rules import MachineScore
from tests.detectors.walks import FORCES, document_in, log_of

PROGRAM = """
#include <stdio.h>
#include "phases.h"
int main(void) {
    mt_machine machine = MT_MACHINE_START;
    float v[6];
    int restart;
    while (scanf("%d %f %f %f %f %f %f", &restart, v, v + 1, v + 2, v + 3, v + 4, v + 5) == 7) {
        if (restart) machine = (mt_machine)MT_MACHINE_START;
        puts(mt_phase_name(mt_step(&machine, v[0], v[1], v[2], v[3], v[4], v[5])));
    }
    return 0;
}
"""


def test_it_moves_on_only_by_the_papers_rules():
    rows_and_phases = [
        ((1, 0, 0, 0, 1.0, 15), 0),
        ((1, 1, 0, 0, 1.5, 0), 0),  # flat, but not yet quiet
        ((1, 1, 0, 0, 1.0, -9), 0),  # flat is either way up
        ((1, 1, 0, 0, 1.0, 0), 1),
        ((0, 0, 0, 0, 1.0, 0), 1),  # the rule for swing 1 holds, but heel off comes first
        ((0, 0, 0, 1, 1.0, 0), 1),
        ((0, 1, 0, 0, 1.0, 0), 2),
        ((0, 0, 0, 1, 1.0, -40), 2),
        ((0, 1, 0, 0, 2.0, -40), 3),
        ((0, 0, 0, 0, 2.0, 10), 4),  # raised includes its threshold
        ((1, 0, 0, 0, 2.0, 9), 4),
        ((1, 0, 0, 0, 2.0, 12), 0),
        ((1, 0, 0, 0, 1.0, 0), 1),
        ((1, 0, 0, 1, 1.0, -6), 2),
    ]
    rows, phases = zip(*rows_and_phases, strict=True)
    run = Thresholds(0.5, 0.5, 0.5, 0.5, 0.9, 1.1, 5, 10).start()
    assert run(np.arange(len(rows)), np.array(rows, dtype=float)).phase.tolist() == list(phases)


@given(st.integers(0, 2**32 - 1), st.integers(1, 700))
def test_the_whole_population_scores_as_a_plain_loop_does(seed, row_count):
    random = np.random.default_rng(seed)
    values, population = random.integers(-4, 5, (row_count, 6)) * 1.0, random.integers(-3, 4, (7, GENES)) * 1.0
    phase = np.append(0, random.integers(-1, 5, row_count - 1))
    score = MachineScore([Piece(np.arange(row_count), values, phase, None)], np.arange(5))
    np.testing.assert_allclose(score(population), [plain_score(values.tolist(), phase, each) for each in population])


def test_ga_and_pso_come_within_five_percent_of_differential_evolution(first):
    score = machine_problem(machine_piece(document_in(first)))
    reference = evolved_score(score)
    assert reference < np.median(score(np.random.default_rng(0).random((100, GENES)))) / 10
    for optimizer in OPTIMIZERS.values():
        search = optimizer.minimise(score, GENES, 0, lambda share_done: None)
        assert score(search.best[None])[0] == search.scores[-1] <= 1.05 * reference
        assert (np.diff(search.scores) <= 0).all()


def test_a_gyroscope_stands_in_for_the_foots_angle(seen, unseen):
    model = detectors.train([seen], "state-machine", channels=(*FORCES, "accel_g", "gyro_dps"), optimizer="ga")
    assert model.inputs[5].combine == "tilt"
    assert detectors.evaluate([unseen], model)["accuracy_pct"] > 85


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.parametrize("scheme", ["shoe", "stance-swing"])
def test_the_c_header_gives_the_same_phases(scheme, trained, unseen, tmp_path):
    model = trained("state-machine")
    awkward = structs.replace(model.inputs[0], name="*/ é\n#error")
    model = replace(model, scheme=gait.load_scheme(scheme))
    detectors.write_c_header(replace(model, inputs=(awkward, *model.inputs[1:])), tmp_path / "phases.h")
    (tmp_path / "main.c").write_text(PROGRAM)
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["cc", *flags, "-o", tmp_path / "main.exe", tmp_path / "main.c"], check=True)

    # The walk, then short runs of values on and just round the thresholds, each after a gap.
    log, random = log_of(unseen), np.random.default_rng(0)
    limits = model.parameters.as_array().astype(np.float32)
    edges = limits[np.column_stack([np.tile(np.arange(4), (3000, 1)), random.integers((4, 6), (6, 8), (3000, 2))])]
    edges = np.nextafter(edges, edges + random.integers(-1, 2, edges.shape).astype(np.float32))
    edges[:, 5] *= random.choice([-1, 1], 3000)
    values = np.vstack([log.values[:, :6], edges])
    time_s = np.append(log.time_s, 100 + np.arange(3000) / 100 + np.arange(3000) // 30)
    restarts = np.diff(time_s, prepend=-1) > 1
    lines = "\n".join(" ".join(map(str, [int(new), *row])) for new, row in zip(restarts, values.tolist(), strict=True))
    printed = subprocess.run([tmp_path / "main.exe"], input=lines, capture_output=True, text=True, check=True).stdout

    found = detectors.detect(model, replace(log, time_s=time_s, values=values, channels=log.channels[:6]))
    assert printed.split() == list(found.columns()["phase"])
    assert set(printed.split()[-3000:]) == set(model.phase_names)
