"""Our own detector."""

from dataclasses import replace

import numpy as np
import pytest

from markertrack import detectors
from markertrack.base.siblings import sync
from markertrack.detectors.methods.sequence.decoding import Follower, best_path
from tests.detectors.walks import FORCES, document_in, log_of, run, with_log, write_walk

THREE_PHASES = """
name = "three"
phase = [
    { name = "landed", event = "initial_contact" },
    { name = "pushing", event = "heel_off" },
    { name = "airborne", event = "toe_off" },
]
"""


@pytest.mark.parametrize("channels", [FORCES, ("gyro_dps",)])
def test_it_learns_from_forces_alone_or_a_gyroscope_alone(channels, seen, unseen):
    result = detectors.evaluate([unseen], detectors.train([seen], "sequence", channels=channels))
    assert result["channels"] == list(channels)
    assert result["accuracy_pct"] > 94
    assert result["causal"]["accuracy_pct"] > 90
    assert result["order_violations"] == 0


def test_it_learns_a_users_scheme(seen, unseen, tmp_path):
    scheme = tmp_path / "three.toml"
    scheme.write_text(THREE_PHASES)
    result = detectors.evaluate([unseen], detectors.train([seen], "sequence", scheme=scheme), scheme=scheme)
    assert result["phases"] == ["landed", "pushing", "airborne"]
    assert result["accuracy_pct"] > 96


def test_a_model_serves_a_log_of_another_rate(seen, tmp_path):
    model = detectors.train([seen], "sequence", channels=(*FORCES, "gyro_dps"))
    fast = document_in(run(write_walk(tmp_path, 14.0, rate_hz=333.0, seed=5), tmp_path))
    assert detectors.evaluate([fast], model)["accuracy_pct"] > 96


def test_counters_and_labels_in_the_log_are_not_read(seen):
    log = log_of(seen)
    extra = {"packet": np.arange(len(log.time_s)) % 256, "phase": log.values[:, 0] > 100, "battery": log.time_s * 0}
    channels = (*log.channels, *map(sync.Channel, extra))
    cluttered = with_log(seen, values=np.column_stack([log.values, *extra.values()]), channels=channels)
    columns = detectors.train([cluttered], "sequence").columns
    assert columns == (*FORCES, "accel_g", "foot_angle_deg", "gyro_dps", "hip_deg", "knee_deg")


def test_it_says_when_a_log_is_unlike_what_it_learned(trained, unseen):
    log = log_of(unseen)
    jumbled = replace(log, values=np.random.default_rng(0).permutation(log.values))
    assert any("unsure" in warning for warning in detectors.detect(trained("sequence"), jumbled).warnings)


def test_decoding_drops_a_flicker_and_allows_a_phase_that_is_truly_absent():
    true = np.repeat([0, 1, 2, 3, 4, 1, 2], 20)
    likeliest = true.copy()
    likeliest[[30, 50, 51, 70]] = [4, 1, 1, 1]
    np.testing.assert_array_equal(best_path(np.eye(5)[likeliest] * 0.95 + 0.01), true)
    np.testing.assert_array_equal(list(map(Follower(5), np.arange(140) / 100, likeliest)), true)
