import json

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import cohen_kappa_score, confusion_matrix

from markertrack.results.agreement import agree
from markertrack.trial import TrialFile, actions
from tests.trials import add_span, events_of, make_trial, move, walk_of


@pytest.fixture
def other(tmp_path):
    """A second rater's trial of the same walk."""
    return make_trial(tmp_path / "other")


@pytest.mark.parametrize("scheme", ["shoe", "stance-swing", "perry"])
def test_kappa_and_confusion_are_scikit_learns(command, trial, other, tmp_path, scheme):
    rng = np.random.default_rng(0)
    for file in (trial, other):
        for kind in ("initial_contact", "heel_off", "toe_off"):
            for number in range(1, 7):
                move(file, kind, number, rng.normal(0, 0.04))
    add_span(other, "stumble", 9, 10)
    result = json.loads(command("agree", trial.path, other.path, "--json", "--scheme", scheme).out)
    phases = []
    for name, file in (("a", trial), ("b", other)):
        command("export", file.path, "-o", tmp_path / name, "--scheme", scheme)
        phases.append(pd.read_csv(tmp_path / name / "frames.csv")["phase"])
    both = pd.concat(phases, axis=1).dropna().to_numpy(dtype=str).T
    assert result["kappa"] == pytest.approx(cohen_kappa_score(*both), abs=1e-12)
    assert result["confusion"] == confusion_matrix(*both, labels=result["phases"]).tolist()
    assert (result["frames"], result["frames_only_a"]) == (both.shape[1], 60)
    assert result["edited"]["kappa"] < result["kappa"] < 1
    assert not any(row["only_a"] or row["only_b"] for row in result["events"].values())


def test_edited_events_are_not_diluted_by_untouched_ones(command, trial, other):
    shifts_ms = np.array([20.0, 30, 70])
    for number, shift_ms in enumerate(shifts_ms, 2):
        move(other, "toe_off", number, shift_ms / 1000)
    trial.apply("Confirm", actions.confirm_events(trial.document, trial.document.events))
    result = agree(trial.document, other.document)
    edited, count = result["edited"]["events"], len(events_of(trial, "toe_off"))
    assert list(edited) == ["toe_off"]
    assert (edited["toe_off"]["matched"], edited["toe_off"]["bias_ms"]) == (3, 40)
    assert edited["toe_off"]["limits_ms"] == pytest.approx(
        40 + 1.96 * shifts_ms.std(ddof=1) * np.array([-1, 1]), abs=1e-3
    )
    assert result["events"]["toe_off"]["bias_ms"] == pytest.approx(120 / count, abs=1e-3)
    assert [row["difference_ms"] for row in result["worst"]] == [70, 30, 20]
    assert result["warnings"] == []
    assert agree(other.document, trial.document)["edited"]["events"]["toe_off"]["bias_ms"] == -40
    printed = command("agree", trial.path, other.path).out
    assert f"kappa {result['kappa']:.3f}" in printed
    assert "-11.9 to +91.9" in printed


def test_a_deleted_event_is_an_edit_and_the_worst_disagreement(trial, other):
    move(other, "toe_off", 1, 0.1)
    deleted = events_of(other, "initial_contact")[5]
    other.apply("Delete", actions.delete_event(other.document, deleted))
    result = agree(trial.document, other.document)
    assert result["edited"]["events"]["initial_contact"]["only_a"] == 1
    assert (result["worst"][0]["a_s"], result["worst"][0]["b_s"]) == (round(deleted.time_s, 6), None)


def test_trivial_agreement_is_called_so(trial, other, tmp_path):
    result = agree(trial.document, other.document)
    assert (result["kappa"], result["edited"]["kappa"], result["worst"]) == (1, None, [])
    assert "compares the program with itself" in result["warnings"][0]
    move(trial, "toe_off", 2, 0.03)
    copy = TrialFile.create(tmp_path / "copy.mtrk", trial.document)
    assert "not independent" in agree(trial.document, copy.document)["warnings"][0]


def test_another_capture_rate_is_compared_frame_by_frame(tmp_path):
    true = tuple(event._replace(source="imported") for event in walk_of(12.0).events)
    a, b = make_trial(tmp_path / "a", events=true), make_trial(tmp_path / "b", events=true, capture_fps=75.0)
    result = agree(a.document, b.document)
    assert (result["kappa"], result["worst"]) == (1, [])
    assert "capture rates" in result["warnings"][0]


def test_trials_of_different_recordings_are_refused(command, trial, tmp_path):
    stranger = make_trial(tmp_path / "stranger", walk_of(12.0, facing="left", seed=1))
    code, printed, err = command("agree", trial.path, stranger.path)
    assert (code, printed) == (2, "")
    assert f"{trial.path} and {stranger.path} are trials of different recordings" in err
