"""What holds for every format."""

import subprocess
import sys
from pathlib import Path

import pytest

from markertrack.batch.exporting import FORMATS, export
from markertrack.errors import Cancelled
from markertrack.results.naming import safe_name, trial_names
from markertrack.trial import TrialFile
from tests.trials import make_trial, walk_of, without_markers


@pytest.mark.parametrize("format", FORMATS)
def test_a_cancelled_export_writes_nothing(trial_folder, tmp_path, out, format):
    file = TrialFile(trial_folder)
    copy = TrialFile.create(tmp_path / "copy.mtrk", file.document)

    def cancel_once_something_is_staged(stage, share_done):
        if format == "video" or any(out.glob(".writing-*/*")):
            raise Cancelled

    with pytest.raises(Cancelled):
        export([(f.path, f.document) for f in (file, copy)], out, format, progress=cancel_once_something_is_staged)
    assert not out.exists()


def test_one_trial_that_cannot_be_exported_leaves_nothing_of_the_others(command, trial, tmp_path, out):
    tracks = walk_of(12.0).tracks
    bare = make_trial(tmp_path / "bare", tracks=without_markers(tracks, *tracks.markers))
    code, _, err = command("export", trial.path, bare.path, "-o", out, "--format", "c3d")
    assert (code, out.exists()) == (2, False)
    assert f"{bare.path} has no tracked markers" in err


@pytest.mark.parametrize("format", ["csv", "eaf", "pdf"])
def test_a_trial_without_markers_or_strides_exports_what_it_has(command, tmp_path, out, format):
    tracks = walk_of(12.0).tracks
    bare = make_trial(tmp_path / "bare", tracks=without_markers(tracks, *tracks.markers))
    code, listed, _ = command("export", bare.path, "-o", out, "--format", format)
    assert code == 0
    assert sorted(map(Path, listed.splitlines())) == sorted(out.iterdir()) != []


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--format", "xlsx"], "Choose one of csv, eaf"),
        (["--format", "pdf", "--resample"], "--resample does not apply to pdf"),
        (["--format", "video"], "not made from a video"),
        (["--reviewed-only"], "no stride has been reviewed"),
        (["--scheme", "nonesuch"], "no such scheme"),
    ],
)
def test_unusable_requests_get_one_message(command, trial, out, arguments, said):
    code, _, err = command("export", trial.path, "-o", out, *arguments)
    assert (code, out.exists()) == (2, False)
    assert said in err


def test_a_trial_named_twice_is_refused(command, trial, out):
    code, _, err = command("export", trial.path, trial.path.parent, "-o", out)
    assert code == 2
    assert "named twice" in err


def test_names_differ_and_leave_out_the_home_folder(trial, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "login"))
    places = ["p1/Out/trial.mtrk", "p2/out/trial.mtrk", "x/p2/out/trial.mtrk", "a/rater.mtrk", "login/trial.mtrk"]
    names = trial_names([(tmp_path / place, trial.document) for place in places])
    assert names == ["p1-Out", "p2-out", "p2-out-2", "rater", "walk"]


@pytest.mark.parametrize(
    ("text", "name"),
    [("../../etc", "etc"), ("=A1+B1", "A1_B1"), ("CON", "trial-CON"), ("...", "trial"), ("Zoë 李", "Zoë_李")],
)
def test_names_are_safe_as_files(text, name):
    assert safe_name(text) == name


def test_importing_the_package_loads_no_format():
    heavy = "{'pandas', 'matplotlib', 'c3d', 'pympi', 'scipy'}"
    code = f"import sys, markertrack.batch.exporting; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
