"""What format 2 stored opens whole. The files are of synthetic walks, with scripted edits; never regenerate them."""

import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import markertrack
from markertrack.trial import TrialFile

STORED = Path(__file__).parent / "format-2"
EXPECTED = STORED / "expected"
TRIALS = json.loads((EXPECTED / "trials.json").read_text(encoding="utf-8"))

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def copy_of(name, folder):
    return Path(shutil.copy(STORED / f"{name}.mtrk", folder))


@pytest.mark.parametrize("name", TRIALS)
def test_a_trial_gives_the_same_tables_from_its_stored_labels(name, tmp_path, monkeypatch):
    monkeypatch.setattr("markertrack.gait.propose", lambda *_, **__: pytest.fail("its labels were proposed anew"))
    trial = markertrack.open_trial(copy_of(name, tmp_path))
    paths = sorted((EXPECTED / name).glob("*.csv.gz"))
    assert len(paths) >= 5
    for path in paths:
        expected, table = pd.read_csv(path), getattr(trial, path.name.removesuffix(".csv.gz"))()
        found = pd.read_csv(io.StringIO(table[expected.columns].to_csv(index=False, float_format="%.6f")))
        pd.testing.assert_frame_equal(found, expected, atol=1e-4, obj=path.name)
    summary, then = trial.summary(), TRIALS[name]
    assert (summary["legs"], summary["quality"]["signed_off"]) == (then["legs"], then["signed_off"])
    assert set(summary["warning_codes"]) >= set(then["warning_codes"])


@pytest.mark.parametrize("name", TRIALS)
def test_a_trial_keeps_its_history_and_takes_new_edits(name, tmp_path):
    file = TrialFile(copy_of(name, tmp_path))
    assert [(step.title, step.who) for step in file.document.steps] == [(t, "rater-a") for t in TRIALS[name]["steps"]]
    assert "edited" in set(markertrack.open_trial(file.path).events().source)
    while file.undo():
        pass
    assert "edited" not in set(markertrack.open_trial(file.path).events().source)


def test_a_profile_brings_its_plane_and_lens_and_a_lens_file_is_the_same_lens(demo_inputs, tmp_path):
    trial = markertrack.process(demo_inputs / "walk.mp4", tmp_path / "a", end=6, profile=STORED / "profile.json")
    assert trial.summary()["quality"]["seen_pct"] > 95
    assert trial.strides().stride_length_m.notna().all()
    stored = TrialFile(copy_of("hand-held-unfinished", tmp_path)).document.settings
    settings = TrialFile(trial.path).document.settings
    assert stored.plane and (settings.plane, settings.lens) == (stored.plane, stored.lens)
    trial = markertrack.process(demo_inputs / "tracks.csv", tmp_path / "b", lens=STORED / "lens.yml")
    assert TrialFile(trial.path).document.settings.lens == stored.lens


def test_reference_bands_give_the_same_band(tmp_path):
    trials = [copy_of("two-cameras", tmp_path)] * 2
    band = markertrack.compare(trials, reference=STORED / "reference.json")["reference"]["right"]
    expected = json.loads((EXPECTED / "band.json").read_text(encoding="utf-8"))
    assert (band["people"], band["source"]) == (expected["people"], expected["source"])
    for name, usual in expected["parameters"].items():
        assert band["parameters"][name] == pytest.approx(usual, rel=1e-3)
