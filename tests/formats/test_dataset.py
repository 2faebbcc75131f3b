import csv
import hashlib
import json
import weakref

import numpy as np
import pandas as pd
import pytest

from markertrack.batch import exporting
from markertrack.formats import csv_files
from markertrack.formats.dataset.resampling import at_frames
from markertrack.trial import TrialFile
from tests.trials import add_span, make_log, make_trial, review, walk_of, without_markers

TABLES = ["frames.csv", "events.csv", "phases.csv", "spans.csv", "strides.csv", "sensors.csv"]
LOG_S = np.arange(100, 113, 0.01)


@pytest.fixture
def study(tmp_path):
    """Three trials that differ in markers and channels, one of them with no log."""
    folder = tmp_path / "study"
    ramp = make_log(LOG_S, {"ramp": LOG_S - 100, "=cmd": LOG_S * 0}, offset_s=100.0, unit="N")
    other = make_log(LOG_S, {"ramp": LOG_S, "subject": LOG_S * 0, "knee_deg": LOG_S * 0}, offset_s=100.0, unit="N")
    no_heel = without_markers(walk_of(12.0).tracks, "heel")
    return [
        make_trial(folder / "a", tracks=no_heel, logs=[ramp], subject="=HYPERLINK(1)"),
        make_trial(folder / "b", walk_of(12.0, facing="left", seed=1), logs=[other], subject='Zoë, "B"'),
        make_trial(folder / "c", subject="007"),
    ]


def test_one_trial_gives_the_files_of_run(command, trial_folder, out):
    assert command("export", trial_folder, "-o", out).code == 0
    for name in [*TABLES, "summary.json"]:
        assert (out / name).read_bytes() == (trial_folder / name).read_bytes(), name


def test_several_trials_stack_with_trial_and_subject(command, study, tmp_path, out):
    assert command("export", tmp_path / "study", "-o", out).code == 0
    for file in study:
        name = file.path.parent.name
        command("export", file.path, "-o", tmp_path / name)
        for path in (tmp_path / name).glob("*.csv"):
            alone, stacked = (pd.read_csv(table, dtype=str).fillna("") for table in (path, out / path.name))
            assert list(stacked.columns[:2]) == ["trial", "subject"]
            own = stacked[stacked["trial"] == name]
            assert own[alone.columns].to_numpy().tolist() == alone.to_numpy().tolist()
            assert (own.drop(columns=["trial", "subject", *alone.columns]) == "").all(axis=None)
    trials = pd.read_csv(out / "trials.csv", dtype={"subject": str})
    assert trials["subject"].tolist() == ["'=HYPERLINK(1)", 'Zoë, "B"', "007"]
    assert trials["strides"].tolist() == [len(file.document.strides) for file in study]


def test_the_package_describes_every_column_and_file(command, study, tmp_path, out):
    add_span(study[0], "@SUM(A1)", 2, 3)
    command("export", tmp_path / "study", "-o", out, "--resample", "--folds", 2)
    package = json.loads((out / "datapackage.json").read_text(encoding="utf-8"))
    assert {item["path"] for item in package["resources"]} == {*TABLES, "trials.csv", "summary.json"}
    for resource in package["resources"]:
        path = out / resource["path"]
        assert resource["hash"] == f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}"
        if path.suffix != ".csv":
            continue
        header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        fields = resource["schema"]["fields"]
        assert [field["name"] for field in fields] == header
        for field, *cells in zip(fields, *rows, strict=True):
            assert field["description"], field
            assert field["unit"] or field["type"] != "number", field
            values = [{"integer": int, "number": float, "string": str}[field["type"]](cell) for cell in cells if cell]
            assert not any(text[0] in "=+-@" for text in [field["name"], *values] if isinstance(text, str))
    assert [trial["trial"] for trial in package["markertrack"]["trials"]] == ["a", "b", "c"]


def test_no_path_or_operator_leaks(command, study, tmp_path, out):
    review(study[0], 2)
    command("export", tmp_path / "study", "-o", out)
    for path in out.iterdir():
        text = path.read_text(encoding="utf-8")
        assert not [secret for secret in (tmp_path.name, "somewhere", "secret-operator") if secret in text], path


def test_reviewed_only_keeps_those_strides_and_their_closing_contact(command, study, out):
    file = study[0]
    review(file, 2, 5)
    assert command("export", file.path, "-o", out, "--reviewed-only").code == 0
    for name in ("frames.csv", "sensors.csv"):
        table = pd.read_csv(out / name)
        assert (set(table["stride"]), set(table["label_status"])) == ({2, 5}, {"reviewed"})
    assert pd.read_csv(out / "strides.csv")["stride"].tolist() == [2, 5]
    contacts_s = pd.read_csv(out / "events.csv").query("event == 'initial_contact'")["time_s"]
    strides = [file.document.strides[number - 1] for number in (2, 5)]
    assert contacts_s.tolist() == pytest.approx([at for s in strides for at in (s.start_s, s.end_s)], abs=1e-6)
    assert json.loads((out / "summary.json").read_bytes())["gait"]["strides"] == 2


def test_resampled_channels_stand_beside_the_frames(command, study, tmp_path, out):
    command("export", tmp_path / "study", "-o", out, "--resample")
    frames = pd.read_csv(out / "frames.csv").set_index("trial")
    np.testing.assert_allclose(frames.loc["a", "sensors.ramp"], frames.loc["a", "time_s"], atol=1e-5)
    assert frames.loc["c", "sensors.ramp"].isna().all()
    assert frames.loc["b", "knee_deg"].max() > 40 > frames.loc["b", "sensors.knee_deg"].max()


def test_resampling_neither_aliases_nor_bridges_a_gap():
    sample_s = np.arange(0, 4, 0.001)
    sample_s = sample_s[(sample_s < 2) | (sample_s > 2.5)]
    frame_s = np.arange(-30, 150) / 30
    values = at_frames(sample_s, sample_s + np.cos(2 * np.pi * 90 * sample_s), frame_s, 1 / 30)
    covered = ((frame_s > 0) & (frame_s < 1.99)) | ((frame_s > 2.51) & (frame_s < 3.99))
    np.testing.assert_allclose(values[covered], frame_s[covered], atol=0.02)
    assert np.isnan(values[~covered]).all()


def test_folds_never_split_a_subject_however_it_is_typed(command, tmp_path, out):
    subjects = ["P01", "P02", "p01 ", "P03", "P04", "P02"]
    paths = [make_trial(tmp_path / f"t{n}", subject=subject).path for n, subject in enumerate(subjects)]
    command("export", *paths, "-o", out, "--folds", 3)
    folds = pd.read_csv(out / "trials.csv").set_index("trial")["fold"]
    assert (folds["t0"], folds["t1"]) == (folds["t2"], folds["t5"])
    assert folds.value_counts().to_dict() == {1: 2, 2: 2, 3: 2}
    assert pd.read_csv(out / "strides.csv").groupby("trial")["fold"].max().equals(folds)
    command("export", *paths[::-1], "-o", out, "--folds", 3)
    assert pd.read_csv(out / "trials.csv").set_index("trial")["fold"].to_dict() == folds.to_dict()
    assert "strides of 4 subjects" in command("export", *paths, "-o", out, "--folds", 5).err


def test_folds_need_every_subject(command, study, trial, out):
    code, _, err = command("export", trial.path, *(file.path for file in study), "-o", out, "--folds", 2)
    assert code == 2
    assert f"{trial.path} names no subject" in err


def test_mixed_schemes_units_and_repeated_recordings_are_pointed_out(command, tmp_path, out):
    a = make_trial(tmp_path / "a", logs=[make_log(LOG_S, {"force": LOG_S}, 100.0, "N")])
    b = make_trial(tmp_path / "b", logs=[make_log(LOG_S, {"force": LOG_S}, 100.0, "kg")], scheme="perry")
    err = command("export", a.path, b.path, "-o", out).err
    assert all(words in err for words in ("different schemes", "different units", "same recording"))
    assert "different schemes" not in command("export", a.path, b.path, "-o", out, "--scheme", "pressure").err
    assert set(pd.read_csv(out / "frames.csv")["scheme"]) == {"pressure"}


def test_a_study_is_read_one_trial_at_a_time_with_progress_that_only_rises(study, out, monkeypatch):
    alive, most_alive, shares = weakref.WeakSet(), [], []

    def opened(path):
        alive.add((file := TrialFile(path)).document)
        return file

    def progress(stage, share_done):
        if stage.startswith("Exporting") and 0 < 3 * share_done % 1 < 1:
            most_alive.append(len(alive))
        if not stage.startswith("Reading"):
            shares.append(share_done)

    monkeypatch.setattr(exporting, "TrialFile", opened)
    exporting.export([file.path for file in study], out, progress=progress)
    assert set(most_alive) == {1}
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)


def test_a_table_is_written_as_pandas_would(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_files, "_CELLS_AT_ONCE", 500)
    random = np.random.default_rng(0)
    edges = [0.0, -0.0, np.nan, np.inf, -np.inf, 1e-4, 9.9e-5, 1e15, 1e16, 5e-324, 100.0]
    numbers = np.append(random.normal(size=1000) * 10.0 ** random.integers(-9, 20, 1000), edges)
    cells = np.array(["a", "", None, np.nan, 'say "b"', "c,d", "e\nf", "g\rh", " Zoë", "\ud800", 1, 1.0, True], object)
    table = pd.DataFrame({"float": numbers, "rounded": numbers.round(3), "a,b": random.choice(cells, len(numbers))})
    table["int"], table["flag"] = random.integers(-(2**62), 2**62, len(table)), numbers > 0
    table["stride"] = pd.Series(random.choice([1, 20, np.nan], len(table))).astype("Int64")
    for rows in (table, table.head(0)):
        rows.to_csv(tmp_path / "theirs.csv", index=False, lineterminator="\r\n", errors="replace")
        assert csv_files.write_table(rows, tmp_path / "ours.csv").read_bytes() == (tmp_path / "theirs.csv").read_bytes()
