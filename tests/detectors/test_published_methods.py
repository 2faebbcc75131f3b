"""The fuzzy systems, the LVQ and the foot switches, against outside references and their papers."""

from dataclasses import replace

import numpy as np
import pytest
import skfuzzy
from scipy import signal
from skfuzzy import control

from markertrack import detectors
from markertrack.detectors.methods import fuzzy_angles
from markertrack.detectors.methods.fuzzy_pressure import Memberships
from markertrack.detectors.methods.lvq import KneeFeatures
from markertrack.detectors.methods.prototypes import fit_lvq
from tests.detectors.walks import FORCES, log_of


def scikit_fuzzy_system():
    """Tables 1 and 2 of Prakash and others."""

    def variable(name, **intervals):
        made = control.Antecedent(np.arange(-60, 110, 0.05), name)
        for term, (low, high) in intervals.items():
            made[term] = skfuzzy.gaussmf(made.universe, (low + high) / 2, (high - low) / 2 / np.sqrt(2 * np.log(2)))
        return made

    hip = variable("hip", extension=(-30, 0), low=(0, 15), high=(15, 30))
    knee = variable("knee", low=(0, 20), medium=(20, 40), high=(40, 70))
    time = variable("time", low=(0, 100 / 3), medium=(100 / 3, 200 / 3), high=(200 / 3, 100))
    stage = variable("stage", sms=(10, 40))
    stage["slr"], stage["sss"] = skfuzzy.zmf(stage.universe, 0, 20), skfuzzy.smf(stage.universe, 30, 50)
    phase = control.Consequent(np.linspace(-1, 7, 401), "phase")
    for place in range(7):
        phase[str(place)] = skfuzzy.trimf(phase.universe, [place - 1, place, place + 1])
    rules = [
        (hip["high"] & knee["low"] & time["low"] & stage["slr"], 0),
        (~hip["high"] & knee["low"] & time["low"] & stage["sms"], 1),
        (hip["low"] & knee["low"] & time["low"] & stage["sms"], 1),
        (hip["extension"] & knee["medium"] & time["medium"], 2),
        (hip["extension"] & ~knee["low"] & time["medium"] & stage["sss"], 3),
        (hip["low"] & ~knee["low"] & time["medium"] & stage["sss"], 4),
        (hip["high"] & knee["high"] & time["high"] & stage["sss"], 5),
        (hip["high"] & knee["low"] & time["high"] & stage["sss"], 6),
    ]
    system = control.ControlSystem([control.Rule(when, phase[str(place)]) for when, place in rules])
    return control.ControlSystemSimulation(system)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:skfuzzy")
def test_the_mamdani_output_matches_scikit_fuzzy():
    points = np.random.default_rng(0).uniform((-25, 0, 0), (35, 70, 100), (150, 3))
    system, expected = scikit_fuzzy_system(), []
    for hip_deg, knee_deg, cycle_pct in points:
        system.inputs({"hip": hip_deg, "knee": knee_deg, "time": cycle_pct, "stage": cycle_pct})
        system.compute()
        expected.append(system.output["phase"])
    assert set(np.rint(expected)) == set(range(7))
    np.testing.assert_allclose(fuzzy_angles.centroid(fuzzy_angles.rule_strengths(*points.T)), expected, atol=0.005)


def test_fuzzy_angles_is_reported_beside_position_alone(seen):
    result = detectors.evaluate([seen], "fuzzy-angles")
    assert (result["scheme"], result["channels"]) == ("perry", ["hip_deg", "knee_deg", "cycle_pct"])
    assert result["commonest_phase_pct"] < result["position_only_pct"] != result["accuracy_pct"]


def test_each_pressure_rule_fires_alone_and_another_load_fires_none():
    loads = ["1000", "1100", "1110", "1111", "0110", "0111", "0001", "0000", "1001"]
    forces = np.array([list(load) for load in loads], dtype=float)
    output = Memberships((0.5,) * 4, (10.0,) * 4).start()(np.arange(9) / 10, forces)
    assert output.phase[:8].tolist() == [0, 1, 2, 2, 3, 3, 4, 5]
    np.testing.assert_allclose(output.curves["scaling_factor"], [1] * 8 + [100], rtol=1e-3)
    assert not output.curves["out_of_order"][:8].any()


def test_the_memberships_are_products_of_tanh():
    large = (np.tanh(np.array([2, 1, 3, 0.5]) * ([4, 2.5, 2.8, 0] - np.array([3, 2, 3, 1]))) + 1) / 2
    found = Memberships((3, 2, 3, 1), (2, 1, 3, 0.5)).of(np.array([[4, 2.5, 2.8, 0]]))[:, 0]
    assert found[1:3] == pytest.approx([large[0] * large[1] * (1 - large[2]) * (1 - large[3]), large[:3].prod()])


def test_the_order_monitor_sees_skips_and_a_stall_but_not_standing():
    def flagged(*loads):
        forces = np.repeat(np.array([list(load) for load in loads], dtype=float), 2, axis=0)
        run = Memberships((0.5,) * 4, (10.0,) * 4).start()
        rows = [run(np.array([0.75 * n]), row[None]) for n, row in enumerate(forces)]
        return [n for n, row in enumerate(rows) if row.curves["out_of_order"][0]]

    assert flagged("0000", "0110", "0001", "0110") == [2, 6]
    assert flagged("1000", "1000", "1000", "1100") == [3, 4, 5]
    assert flagged("1111", "1111", "1111") == []


def test_thresholds_from_a_normal_walk_show_a_heel_that_never_lands(seen, unseen):
    values = log_of(unseen).values.copy()
    values[:, 0] = np.random.default_rng(0).normal(8, 3, len(values))
    normal, tiptoe = ("normal.csv", log_of(seen)), replace(log_of(unseen), values=values)
    usual, odd = (detectors.detect("fuzzy-pressure", log, normal=normal) for log in (log_of(unseen), tiptoe))
    assert odd.summary()["abnormal_pct"] > usual.summary()["abnormal_pct"] + 5
    assert odd.summary()["order_violations"] >= len(unseen.strides)
    assert "own range" in detectors.detect("fuzzy-pressure", tiptoe).warnings[0]


def test_the_metatarsal_sensors_are_told_apart_by_name_or_else_by_timing(seen):
    def metatarsals(names, columns):
        log = log_of(seen)
        channels = tuple(replace(log.channels[n], name=name) for n, name in zip(columns, names, strict=True))
        model = detectors.detect("fuzzy-pressure", replace(log, values=log.values[:, columns], channels=channels)).model
        return [each.columns[0] for each in model.inputs[1:3]]

    assert metatarsals(["h", "medial", "lateral", "t"], [0, 1, 2, 3]) == ["lateral", "medial"]
    assert metatarsals(["h", "b", "a", "t"], [0, 2, 1, 3]) == ["a", "b"]
    assert metatarsals(["h", "ball", "t"], [0, 2, 3]) == ["ball", "ball"]


def test_the_knee_filter_is_a_butterworth_at_6_hz():
    angle_deg = np.append(0, np.random.default_rng(0).normal(30, 10, 200))
    smooth_deg = signal.lfilter(*signal.butter(2, 6, fs=60), angle_deg)
    expected = np.column_stack([smooth_deg, 60 * np.diff(smooth_deg, prepend=0)])
    np.testing.assert_allclose(KneeFeatures()(np.arange(201) / 60, angle_deg), expected, atol=1e-8)


def test_lvq_settles_where_pull_and_push_balance():
    """With the border at 7, the points from 7 to 8 push the second prototype as hard as its own pull it back."""
    points = np.linspace(0, 10, 1000)[:, None]
    classes = (points[:, 0] > 8).astype(int)
    prototypes, errors = fit_lvq(points, classes, np.array([0, 1]), 25, np.random.default_rng(0))
    assert prototypes[:, 0] == pytest.approx([3.5, 10.5], abs=0.1)
    assert (len(errors), errors[-1]) == (25, pytest.approx(0.1, abs=0.01))


def test_lvq_learned_at_one_speed_serves_at_another(seen, unseen):
    model = detectors.train([seen], "lvq")
    assert (model.columns, len(model.parameters.prototypes)) == (("knee_deg",), 3)
    assert min(phase["accuracy_pct"] for phase in detectors.evaluate([unseen], model)["per_phase"].values()) > 80


def test_foot_switch_says_stance_while_either_switch_is_closed(trained, unseen):
    model, values = trained("foot-switch"), log_of(unseen).values
    assert model.columns == (FORCES[0], FORCES[3])
    closed = (values[:, 0] > model.parameters.heel) | (values[:, 3] > model.parameters.toe)
    assert list(detectors.detect(model, unseen).columns()["phase"]) == list(np.where(closed, "stance", "swing"))
