import shutil

import pytest

from app.gui.dialogs.labels import LabelsDialog
from markertrack.batch.exporting import FORMATS
from tests.gui.user import rows_of

SUFFIXES = {"csv": ".csv", "eaf": ".eaf", "c3d": ".c3d", "opensim": ".mot", "video": ".mp4", "pdf": ".pdf"}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_is_exported(user, name):
    written = list(user.export(FORMATS[name].title).glob(f"*{SUFFIXES[name]}"))
    assert max(path.stat().st_size for path in written) > 2000


def test_reviewed_strides_of_several_trials_make_one_data_set(user, flawed_trial, tmp_path):
    user.go_to(round(30 * user.document.strides[0].start_s) + 5)
    user.press("Shift+Return")
    shutil.copyfile(flawed_trial / "trial.mtrk", tmp_path / "other.mtrk")
    user.press("Ctrl+E")
    user.push("Add other trials")
    user.give_file(tmp_path / "other.mtrk")
    user.push("Reviewed strides only")
    user.push("Export")
    assert user.read_message().startswith("Exported")
    strides = rows_of(flawed_trial / "export" / "strides.csv")
    assert len(strides) == len({row["trial"] for row in strides}) == 2


def test_an_export_that_cannot_be_written_is_explained(user, flawed_trial):
    (flawed_trial / "export").write_text("in the way")
    user.press("Ctrl+E", "Return")
    assert "Cannot write to" in user.read_message()


def edit_in_elan(path, change):
    import pympi

    eaf = pympi.Elan.Eaf(str(path))
    rows = change(sorted(eaf.get_annotation_data_for_tier("shoe")))
    eaf.remove_all_annotations_from_tier("shoe")
    for row in rows:
        eaf.add_annotation("shoe", *row[:3])
    eaf.to_file(str(path))


def import_file(user, path):
    user.drop(path)
    dialog = user.dialog(LabelsDialog)
    user.settle()
    return dialog


def test_a_boundary_moved_in_elan_comes_back_as_one_undoable_step(user):
    (path,) = user.export("ELAN").glob("*.eaf")
    before = user.document.events
    assert "0 to move, 0 to add, 0 to remove" in import_file(user, path).changes.text()
    user.press("Esc")
    moved_ms = []

    def move_a_toe_off(rows):
        at = [row[2] for row in rows].index("swing_1", 5)
        moved_ms.append(rows[at][0] + 50)
        rows[at - 1], rows[at] = (rows[at - 1][0], moved_ms[0], rows[at - 1][2]), (moved_ms[0], *rows[at][1:])
        return rows

    edit_in_elan(path, move_a_toe_off)
    import_file(user, path)
    user.push("Import")
    (changed,) = set(user.on_disk.events) - set(before)
    assert (changed.kind, changed.source, changed.reviewed) == ("toe_off", "imported", False)
    assert changed.time_s == pytest.approx(moved_ms[0] / 1000)
    user.press("Ctrl+Z")
    assert user.on_disk.events == before


def test_a_tier_that_covers_part_of_the_walk_leaves_the_rest_alone(user):
    (path,) = user.export("ELAN").glob("*.eaf")
    edit_in_elan(path, lambda rows: [row for row in rows if not 3000 < row[0] < 7000])
    user.select("toe_off", 1)
    user.press("Alt+Right")
    dialog = import_file(user, path)
    assert "1 to move, 0 to add, 0 to remove" in dialog.changes.text()
    assert "1 event that you have reviewed" in dialog.caution.text()
    user.choose(dialog.tier, "needs review")
    user.settle()
    assert "is not a phase" in dialog.caution.text()
    assert not dialog.ok.isEnabled()
    user.press("Esc")


def test_a_table_of_events_labels_a_video_with_no_markers(new_user, plain_video, tmp_path):
    (tmp_path / "events.csv").write_text("event,time_s\nHS,0.5\nTO,1.2\nHS,1.6\nTO,2.3\nHS,2.7\n")
    user = new_user().drop(plain_video)
    user.menu("File", "Import labels")
    user.give_file(tmp_path / "events.csv")
    user.push("A person has checked")
    user.push("Import")
    assert [(round(stride.start_s, 3), stride.reviewed) for stride in user.on_disk.strides] == [
        (0.5, True),
        (1.6, True),
    ]
