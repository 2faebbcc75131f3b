"""`evaluate --column`, and studies in which some trials have no aligned log."""

import json

import numpy as np
import pandas as pd
import pytest

import markertrack
from tests.detectors.walks import run

LATE_ROWS = 3  # of 20 ms


@pytest.fixture(scope="module")
def logged(first, tmp_path_factory):
    """A trial whose shoe tells the trial's own phases late, in several ways."""
    folder = tmp_path_factory.mktemp("logged")
    log, trial = pd.read_csv(first / "shoe.csv"), markertrack.open_trial(first)
    phase = trial.sensors().phase.astype(object).replace("", np.nan).ffill().bfill().shift(LATE_ROWS).bfill()
    stands = ~phase.str.startswith("swing")
    log["phase"] = phase.str.upper()
    log["gait"] = np.where(stands, "Stance", "Swing")
    log["code"] = stands.astype(int)
    log["marks"] = np.where(stands != stands.shift(), np.where(stands, "HS", "TO"), "")
    log["left gait" if trial.summary()["side"] == "right" else "right gait"] = log["gait"]
    log.to_csv(folder / "shoe.csv", index=False)
    (folder / "tracks.csv").write_bytes((first / "tracks.csv").read_bytes())
    return run(folder, folder / "out")


@pytest.mark.parametrize(
    ("column", "names", "scheme"),
    [
        ("phase", None, "shoe"),
        ("GAIT", None, "stance-swing"),
        ("marks", None, "stance-swing"),
        ("code", {1: "stance", 0: "swing"}, "stance-swing"),
    ],
)
def test_each_events_delay_is_found_however_the_phases_are_logged(logged, column, names, scheme):
    result = markertrack.evaluate(logged, column=column, map=names)
    assert result["scheme"] == scheme
    assert list(result["event_delay_ms"].values()) == pytest.approx([20 * LATE_ROWS] * len(result["phases"]), abs=8)
    assert not any(row["missed"] or row["extra"] for row in result["events"].values())
    wrong = result["samples"] - np.trace(result["confusion"])
    assert wrong == pytest.approx(LATE_ROWS * len(result["phases"]) * result["strides"], rel=0.1)


def test_the_command_prints_the_confusion_and_the_delays(command, logged, tmp_path):
    flags = ("--column", "code", "--map", "1=stance", "--map", "0=toe_off")
    outcome = command("evaluate", logged, *flags, "--figure", tmp_path / "scores.svg")
    assert "labelled \\ detected" in outcome.out and "late by ms" in outcome.out and "0=swing" in outcome.out
    assert (tmp_path / "scores.svg").stat().st_size
    assert json.loads(command("evaluate", logged, *flags, "--json").out)["map"] == {"0": "swing", "1": "stance"}


def test_what_cannot_be_scored_is_refused_with_the_way_out(refusal, logged):
    assert "--map 0=" in refusal("evaluate", logged, "--column", "code")
    assert "it has phase, gait" in refusal("evaluate", logged, "--column", "state")
    assert "no column of phases" in refusal("evaluate", logged, "--column", "fsr_heel")
    assert "never holds" in refusal("evaluate", logged, "--column", "gait", "--map", "SW=swing")
    assert "THEIRS=OURS" in refusal("evaluate", logged, "--column", "gait", "--map", "swing")
    assert "--detector" in refusal("evaluate", logged, "--column", "gait", "--detector", "lvq")
    assert "--column" in refusal("evaluate", logged, "--map", "SW=swing")
    other = pd.read_csv(logged.parent / "shoe.csv").columns[-1]
    assert "is named for the" in refusal("evaluate", logged, "--column", other)


def test_a_study_passes_over_trials_without_an_aligned_log(command, first, second, tmp_path):
    log = pd.read_csv(second / "shoe.csv")
    log.iloc[:, 1:] = 0
    log.to_csv(tmp_path / "flat.csv", index=False)
    markertrack.process(second / "tracks.csv", tmp_path / "bare")
    with pytest.warns(UserWarning):
        markertrack.process(second / "tracks.csv", tmp_path / "flat", sensors=tmp_path / "flat.csv")
    trials = (tmp_path / "bare", first, tmp_path / "flat", "--detector", "foot-switch")
    scored, trained = command("evaluate", *trials, "--json"), command("train", *trials, "-o", tmp_path / "model.json")
    assert json.loads(scored.out)["trials"] == 1
    for outcome in (scored, trained):
        assert outcome.code == 0 and "has no sensor log" in outcome.err and "flat.csv is not aligned" in outcome.err
