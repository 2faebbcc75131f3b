import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import cholesky, toeplitz

import markertrack
from markertrack.report.comparison import compare
from markertrack.report.intervals import change_interval
from markertrack.trial import Document, Tracking
from tests.report.helpers import make_both_legs, make_run, pages_of, with_marker_moved
from tests.trials import make_trial, walk_of, without_markers


def compared(*files):
    return compare([(file.path, file.document) for file in files])


def codes(comparison):
    return {warning.code for warning in comparison.warnings}


def changed(comparison):
    return {change.parameter.name for pair in comparison.pairs for change in pair.changes if change.changed}


def halves(document):
    count = len(document.tracks.time_s)
    parts = (Tracking(0, count // 2), Tracking(count // 2, count))
    return compare([(Path("half"), Document(replace(document.contents, tracking=part))) for part in parts])


@pytest.mark.parametrize("seed", range(2))
def test_two_halves_of_a_steady_walk_do_not_differ(tmp_path, seed):
    comparison = halves(make_trial(tmp_path, walk_of(30.0, seed=seed), belt_speed_m_per_s=1.0).document)
    assert sum(bool(change.interval) for change in comparison.pairs[0].changes) >= 14
    assert changed(comparison) == set()
    assert not codes(comparison) & {"same_strides", "different_speeds"}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_nor_do_those_of_a_real_walk(reference_data, tmp_path):
    tracks = reference_data / "walks" / "unc-a-120-left" / "tracks.csv"
    parts = [markertrack.process(tracks, tmp_path / f"{at}", start=at, end=at + 14) for at in (1, 15)]
    changes = markertrack.compare(parts)["changes"]
    assert all(change["ci_low"] is not None for change in changes)
    assert sum(change["changed"] for change in changes) <= 1


@pytest.mark.parametrize("hurst", [0.5, 0.8])
def test_intervals_hold_when_strides_are_alike_and_still_find_a_change(hurst):
    lags = np.arange(120.0)
    alike = (np.abs(lags + 1) ** (2 * hurst) - 2 * lags ** (2 * hurst) + np.abs(lags - 1) ** (2 * hurst)) / 2
    walks = np.random.default_rng(1).normal(size=(300, 120)) @ cholesky(toeplitz(alike))
    low, high = np.transpose([change_interval(walk[:60], walk[60:]) for walk in walks])
    assert np.mean((low > 0) | (high < 0)) < 0.08
    assert np.mean(low + 2 > 0) > 0.9  # a change of two SDs


def test_a_moved_marker_shifts_the_extremes_but_not_the_range_or_the_times(tmp_path):
    later = walk_of(30.0, seed=1)
    moved = with_marker_moved(later.tracks, "knee", 0.03 * later.px_per_m)
    files = make_trial(tmp_path / "a", walk_of(30.0, seed=0)), make_trial(tmp_path / "b", later, tracks=moved)
    found = changed(compared(*files))
    assert "knee_min_deg" in found
    assert not found & {"stride_time_s", "stance_pct"}


def test_the_command_prints_writes_and_matches_python(command, tmp_path, out):
    before = make_both_legs(tmp_path / "march", belt_speed_m_per_s=1.0, subject="P-1")
    faster = walk_of(12.0, seed=1, speed_m_per_s=1.4)
    after = make_both_legs(tmp_path / "june", faster, belt_speed_m_per_s=1.4, subject="P-1")
    outcome = command("compare", before.path, after.path.parent, "-o", out / "change.pdf", "--json")
    result = json.loads(outcome.out)
    assert "june is about 40% faster than march" in outcome.err
    strides = {row["side"]: row for row in result["changes"] if row["parameter"] == "stride_time_s"}
    assert list(strides) == ["left", "right"]
    assert all(row["ci_low"] < row["change"] < row["ci_high"] < 0 and row["changed"] for row in strides.values())
    assert len(result["trials"][1]["legs"]["left"]["mean_curves_deg"]["knee"]) == 101
    with pytest.warns(UserWarning, match="faster"):
        assert markertrack.compare([before.path, after.path])["changes"] == result["changes"]
    text = " ".join(pages_of(out / "change.pdf"))
    for wanted in (
        "P-1",
        "Moving a marker",
        "No trial used the neutral setting",
        "Left leg: changes",
        "healthy adults",
    ):
        assert wanted in text
    row = [float(figure) for figure in text.partition("Stride time (s)")[2].split()[:2]]
    assert row == pytest.approx([strides["left"]["before"], strides["left"]["after"]], abs=0.0006)  # both are rounded
    printed = command("compare", before.path, after.path).out
    assert "No trial used --neutral" in printed
    assert "Right leg" in printed


def test_angles_that_are_defined_differently_are_not_compared(trial, tmp_path):
    tracks = without_markers(walk_of(12.0, seed=1).tracks, "shoulder")
    comparison = compared(trial, make_trial(tmp_path / "b", tracks=tracks, neutral_s=(1.0, 2.0), side="left"))
    angles = {each.parameter.name for each in comparison.pairs[0].changes if each.parameter.unit == "°"}
    assert angles == {"knee_range_deg", "ankle_range_deg"}
    assert codes(comparison) >= {"different_hip_angles", "different_zeros", "different_legs"}


def test_other_doubts_are_named(trial, tmp_path):
    assert "same_strides" in codes(compared(trial, trial))
    assert "different_gaits" in codes(compared(trial, make_run(tmp_path / "run")))
    assert "leg_not_compared" in codes(compared(trial, make_both_legs(tmp_path / "both")))
    short = compared(trial, make_trial(tmp_path / "short", walk_of(3.2)))
    assert "too_few_strides" in codes(short)
    assert "too few strides to tell" in short.finding(short.visits[1])


def test_what_cannot_be_compared_is_refused(command, trial, tmp_path):
    empty = make_trial(tmp_path / "empty", events=())
    stored = trial.path.read_bytes()
    for arguments, cause in (
        ([], "takes 2 to"),
        ([empty.path], "no whole stride"),
        ([trial.path, "-o", trial.path], ".pdf"),
    ):
        outcome = command("compare", trial.path, *arguments)
        assert (outcome.code, cause in outcome.err) == (2, True)
    assert trial.path.read_bytes() == stored


def test_the_window_can_compare_without_matplotlib():
    code = "import sys, markertrack.report.comparison; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
