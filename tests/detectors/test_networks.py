"""Predicting the other leg's angles, and classifying the walking pattern."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import markertrack
from markertrack import detectors
from markertrack.base.siblings import sync
from markertrack.detectors.networks.pattern_features import WINDOW_S
from markertrack.detectors.networks.patterns import window_folds
from markertrack.detectors.networks.regressors import NETWORKS
from markertrack.errors import InputError
from markertrack.synthetic import make_walk, write_track_table
from markertrack.trial import TrialFile, actions
from tests.detectors.walks import document_in, run, write_walk

TIME_S = np.arange(900) / 50


def log_with(role="angle", time_s=TIME_S, **columns):
    channels = tuple(sync.Channel(name, role) for name in columns)
    return sync.SensorLog(time_s, np.column_stack(list(columns.values())), channels, 50.0)


def errors_deg(report):
    return {(row["network"], row["forces"]): row["rms_deg"] for row in report["results"]}


@pytest.fixture(scope="module")
def far_leg(tmp_path_factory):
    """The other leg of the walk in `first`."""
    folder, walk = tmp_path_factory.mktemp("far"), make_walk(20.0, seed=1)
    write_track_table(folder / "tracks.csv", replace(walk, tracks=replace(walk.tracks, xy_px=walk.far_xy_px)))
    return markertrack.process(folder / "tracks.csv", folder, side="left").path


def test_every_network_beats_linear_regression_with_and_without_forces(command, first, far_leg, tmp_path):
    outcome = command(
        "predict-angles", first, far_leg, "--json", "-o", tmp_path / "a.csv", "--figure", tmp_path / "a.svg"
    )
    report, table = json.loads(outcome.out), pd.read_csv(tmp_path / "a.csv")
    errors = errors_deg(report)
    assert set(errors) == {(name, forces) for name in NETWORKS for forces in (False, True)}
    assert all(error < errors["linear", forces] for (name, forces), error in errors.items() if name != "linear")
    knee_deg = np.sqrt(((table["elman+forces_knee_deg"] - table.true_knee_deg) ** 2).mean())
    assert knee_deg == pytest.approx(report["results"][-1]["per_angle"]["knee_deg"]["rms_deg"], abs=0.01)
    assert "RMS error" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_cycles_limits_the_training(first, far_leg):
    def report(cycles):
        return markertrack.predict_angles(first, far_leg, networks="rbf", forces=False, cycles=cycles)[0]

    one, eight = report(1), report(8)
    assert eight["training_samples"] == pytest.approx(8 * one["training_samples"], rel=0.1)
    assert eight["test_samples"] == one["test_samples"]
    with pytest.raises(InputError, match="`cycles` is 50"):
        report(50)


def test_the_test_part_reaches_neither_scaling_nor_training():
    def predicted(from_s):
        spoilt = 1 + 2 * (from_s <= TIME_S)
        legs = log_with(hip=20 * np.sin(5 * TIME_S) * spoilt), log_with(knee=20 * np.sin(5 * TIME_S) ** 2 * spoilt)
        found = detectors.predict_angles(*legs)
        return np.array([angles_deg[found.time_s < 16] for angles_deg in found.predicted_deg.values()])

    np.testing.assert_allclose(predicted(16), predicted(np.inf), atol=1e-9)


def test_only_elman_remembers_and_a_wrapping_angle_does_no_harm():
    legs = log_with(hip=20 * np.sin(5 * TIME_S)), log_with(knee=20 * np.cos(5 * TIME_S) % 360)
    errors = errors_deg(detectors.predict_angles(*legs, networks=["levenberg-marquardt", "elman"]).report)
    assert errors["elman", False] < 2
    assert 12 < errors["levenberg-marquardt", False] < 16


def imu(lift, rotation=(0, 0, 0), seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.5, (len(TIME_S), 3))
    axes = np.column_stack([4 * np.sin(5 * TIME_S), 0 * TIME_S, 9.8 + lift * np.cos(5 * TIME_S)]) + noise
    turned = Rotation.from_rotvec(rotation).apply(axes)
    return log_with("acceleration", **dict(zip(("acc_x", "acc_y", "acc_z"), turned.T, strict=True)))


def test_the_pattern_is_told_however_the_sensor_is_mounted():
    logs = [("level", imu(1)), ("stairs", imu(3, (2, 0, 1), seed=1))]
    report = detectors.classify_patterns(logs=logs, unlabelled=imu(1, (2, 0, 1), seed=2))
    for name, result in report["results"].items():
        assert result["accuracy_pct"] > 95
        assert set(report["predictions"][name]) == {"level"}
    assert "Only one recording shows level, stairs" in report["warnings"][0]


def test_patterns_that_do_not_differ_score_as_chance():
    logs = [(pattern, imu(1, seed=seed)) for seed, pattern in enumerate("abcd")]
    assert all(result["accuracy_pct"] < 45 for result in detectors.classify_patterns(logs=logs)["results"].values())


def test_no_window_that_overlaps_a_test_window_is_trained_on():
    starts_s, classes = np.arange(80) / 4, np.arange(80) // 40  # two spans that touch, in one recording
    folds = list(window_folds(classes, np.zeros(80), starts_s))
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(80))
    assert {np.abs(starts_s[training, None] - starts_s[test]).min() for training, test in folds} == {WINDOW_S}


def test_named_spans_and_labelled_logs_give_the_patterns(command, first, tmp_path):
    folders = []
    for name, style in {"heel first": {}, "tiptoe": {"landing": "forefoot"}}.items():
        file = TrialFile(run(write_walk(tmp_path / name, 14.0, seed=7, **style), tmp_path / name))
        file.apply("Name", actions.set_span(file.document, name, 1, 13, excluded=False))
        folders.append(tmp_path / name)
    outcome = command(
        "classify-patterns", *folders, "--predict", first, "-o", tmp_path / "p.csv", "--figure", tmp_path / "p.svg"
    )
    assert outcome.code == 0, outcome.err
    assert (pd.read_csv(tmp_path / "p.csv")[["lvq", "perceptron"]] == "heel first").all(axis=None)
    assert "tiptoe" in outcome.out and "tiptoe" in (tmp_path / "p.svg").read_text(encoding="utf-8")

    mixed = detectors.classify_patterns([document_in(folders[1])], [("level", document_in(first).logs[0].log)])
    assert mixed["patterns"] == ["tiptoe", "level"]
    assert mixed["results"]["lvq"]["accuracy_pct"] > 95
