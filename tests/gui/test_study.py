import shutil

from PySide6.QtCore import Qt

from app.gui.study.table import HEADINGS
from markertrack.synthetic import make_walk
from markertrack.synthetic.film import film_walk
from tests.gui.user import rows_of, wait
from tests.trials import make_trial, walk_of, with_lost


def cells(user, heading):
    model = user.study.model
    return [
        model.data(model.index(row, HEADINGS.index(heading)), Qt.ItemDataRole.DisplayRole)
        for row in range(model.rowCount())
    ]


def click_row(user, name):
    table = user.study.table
    user.click(
        table.viewport(), table.visualRect(table.model().index(cells(user, "Recording").index(name), 0)).center()
    )


def test_n_goes_from_trial_to_trial_and_the_filtered_ones_are_exported(new_user, tmp_path):
    tracks, folder = walk_of(12.0).tracks, tmp_path / "study"
    for name, subject, lost in (("a", "P2", slice(200, 230)), ("b", "P1", slice(0)), ("c", "P2", slice(400, 440))):
        make_trial(folder / name, tracks=with_lost(tracks, "knee", lost), subject=subject)
    user = new_user().drop(folder)
    assert ["to check" in text for text in cells(user, "Review")] == [True, False, True]
    for name in ("a", "c"):
        user.press("N")
        user.settle()
        assert user.session.file.path.parent.name == name
        while user.session.queue.waiting:
            assert user.session.selection
            user.press("Return")
    user.press("Ctrl+Return", "Return")
    user.push("‹ Study")
    user.settle()
    assert cells(user, "Review") == ["To sign off", "To sign off", "✓ Signed off"]
    header = user.study.table.horizontalHeader()
    user.click(header.viewport(), header.rect().translated(header.sectionPosition(1) + 20, 10).topLeft())
    assert cells(user, "Recording") == ["b", "a", "c"]
    user.type(user.study.search, "p2")
    user.push("Export 2 trials")
    user.press("Return")
    assert user.read_message().startswith("Exported")
    assert [row["trial"] for row in rows_of(folder / "export" / "trials.csv")] == ["a", "c"]


def test_new_videos_are_processed_and_a_failed_one_is_rescued(new_user, plain_video, tmp_path):
    (folder := tmp_path / "day" / "P7").mkdir(parents=True)
    film_walk(folder / "walk.mp4", make_walk(4.0, 30.0, width=480, height=360))
    shutil.copy(plain_video, folder)
    user = new_user().drop(folder.parent)
    assert cells(user, "Review") == ["New", "New"]
    user.push("Process 2 videos")
    user.push("Each subfolder")
    user.push("Process")
    wait(lambda: not user.study.study.queued)
    user.settle()
    assert (cells(user, "Subject"), cells(user, "Review")[0]) == (["", "P7"], "⚠ Failed")
    assert int(cells(user, "Strides")[1]) >= 2
    click_row(user, "P7/plain.mp4")
    user.press("Return")
    user.settle()
    assert user.session.file.path == folder.parent / "P7-plain" / "trial.mtrk"
    assert [row["status"] for row in rows_of(folder.parent / "batch.csv")] == ["done", "done"]
    assert user.drop(folder / "walk.mp4").session.file.path.parent.name == "P7-walk"
