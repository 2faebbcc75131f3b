import shutil
from dataclasses import replace

import pytest

from markertrack.batch import receipts, study
from markertrack.trial import TrialFile, actions
from markertrack.video import fingerprint
from tests.trials import make_trial


def add_video(trial, path, content):
    path.write_bytes(content)

    def of_video(contents):
        source = replace(contents.source, kind="video", name=path.name, path=str(path), fingerprint=fingerprint(path))
        return replace(contents, source=source)

    trial.update_contents(of_video)


def pairs(folder, **options):
    return [(row.name, row.trial and row.trial.parent.name) for row in study.list_study(folder, **options)]


def test_a_receipt_gives_the_figures_until_the_trial_is_edited(trial, tmp_path, monkeypatch):
    (row,) = map(study.with_figures, study.list_study(tmp_path))
    assert row.figures["strides"] == len(trial.document.strides)
    receipts.write_receipt(trial.path.parent, "", receipts.revision_of(trial.path.parent), [], row.figures)
    with monkeypatch.context() as patched:
        patched.delattr(TrialFile, "refresh")  # no trial may be loaded
        assert study.list_study(tmp_path) == [row]
    trial.apply("Subject", actions.change_settings(trial.document, subject="P9"))
    (edited,) = study.list_study(tmp_path, [row])
    assert (edited.figures, study.with_figures(edited).subject) == (None, "P9")


def test_videos_are_paired_with_their_trials_after_a_move_a_rename_and_a_replacement(tmp_path):
    folder = tmp_path / "day"
    add_video(make_trial(folder / "one"), folder / "walk.mp4", b"first")
    (folder / "new.mp4").write_bytes(b"second")
    (folder / "NEW.csv").write_text("t,force")
    assert pairs(folder) == [("new.mp4", None), ("walk.mp4", "one")]
    assert study.list_study(folder)[0].log == str(folder / "NEW.csv")
    folder = folder.rename(tmp_path / "moved")
    assert pairs(folder) == pairs(folder, by_content=False) == [("new.mp4", None), ("walk.mp4", "one")]
    shutil.move(folder / "walk.mp4", folder / "renamed.mp4")
    (folder / "walk.mp4").write_bytes(b"third")
    assert pairs(folder) == [("new.mp4", None), ("renamed.mp4", "one"), ("walk.mp4", None)]


@pytest.mark.parametrize("content", [b"", b"SQLite format 3\0"])
def test_a_damaged_trial_is_one_row_among_the_others(trial, tmp_path, content):
    (tmp_path / "bad.mtrk").write_bytes(content)
    assert [(row.name, bool(row.fault)) for row in study.list_study(tmp_path)] == [("bad.mtrk", True), ("walk", False)]
