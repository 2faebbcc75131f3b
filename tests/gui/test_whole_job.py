import gc
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog, QToolButton

from app.gui.models.tools import GUIDE_ORDER
from markertrack import tracking
from markertrack.run.pipeline import run
from markertrack.run.request import Request
from markertrack.synthetic import demo
from tests.gui.user import RIGHT, rows_of, wait


def test_a_dropped_video_and_log_are_labelled_and_aligned_with_no_question(new_user, walk_files, demo_walk):
    user = new_user().drop(walk_files / "walk.mp4", walk_files / "shoe.csv")
    contacts = [[e.time_s for e in each.events if e.kind == "initial_contact"] for each in (user.on_disk, demo_walk)]
    assert len(contacts[0]) >= len(contacts[1]) - 1
    assert np.abs(np.subtract.outer(*contacts)).min(axis=1).max() < 0.04
    (log,) = user.on_disk.logs
    assert log.alignment.status == "locked"
    assert log.alignment.clock.offset_s == pytest.approx(12.0, abs=0.03)
    assert [plot.title for plot in user.timeline.rows.plots] == ["Angles (°)", "Force"]
    assert not user.on_disk.contents.tracking.by_operator
    assert [log.name for log in run_elsewhere(walk_files, user).document.logs] == ["shoe.csv"]


def run_elsewhere(walk_files, user):
    """`markertrack run` on the video alone, into the window's folder, as another program would."""
    with ThreadPoolExecutor(1) as other:
        return other.submit(run, Request(walk_files / "walk.mp4"), user.session.file.path.parent).result()


def test_click_the_markers_drag_a_boundary_undo_and_find_it_in_the_export(new_user, walk_files, demo_clicks):
    user = new_user()
    user.push("Choose a video")
    user.give_file(walk_files / "walk.mp4")
    user.tab("Markers")
    user.push("Click the markers")
    clicks = {click.marker: click for click in demo_clicks}
    for marker in GUIDE_ORDER:
        assert marker in user.banner.headline.text()
        user.click(user.video, user.on_video((clicks[marker].x_px, clicks[marker].y_px)))
    user.settle()
    how = user.on_disk.contents.tracking
    assert how.by_operator
    assert [click[0] for click in how.clicks] == list(GUIDE_ORDER)
    user.press("Ctrl+L")
    user.give_file(walk_files / "shoe.csv")

    first, second = user.select("toe_off", 2), user.select("toe_off", 3)
    for event in (first, second):
        user.drag(user.timeline, user.on_timeline(event.time_s), user.on_timeline(event.time_s + 0.1))
    assert len(user.on_disk.steps) == 2  # one drag is one step
    user.press("Ctrl+Z")
    folder = user.export()
    (edited,) = [row for row in rows_of(folder / "events.csv") if row["source"] == "edited"]
    assert (edited["event"], edited["reviewed"]) == ("toe_off", "1")
    assert float(edited["proposed_time_s"]) == pytest.approx(first.time_s, abs=1e-5)
    assert float(edited["time_s"]) == pytest.approx(first.time_s + 0.1, abs=0.025)
    assert {row["phase"] for row in rows_of(folder / "sensors.csv")} >= {"stance", "swing_1"}


def test_the_video_can_be_scrubbed_while_tracking_and_tracking_cancelled(new_user, walk_files, monkeypatch):
    def endless(*_, progress, **__):
        while True:
            progress("Tracking", 0.5)
            time.sleep(0.01)

    user = new_user()
    with monkeypatch.context() as patched:
        patched.setattr(tracking, "track", endless)
        user.drop(walk_files / "walk.mp4", settle=False)
        wait(lambda: user.window.workspace and user.review.progress.value() == 50)
        user.press("End", "Left")
        wait(lambda: user.video.painted_frame == user.session.frame_count - 2)
        user.click(user.review.cancel)
        user.settle()
    assert user.on_disk.tracks.markers == ()
    user.push("Find the markers")
    user.settle()
    assert len(user.on_disk.strides) > 10


def test_a_video_with_no_markers_asks_for_clicks_and_can_be_labelled_by_hand(new_user, plain_video):
    user = new_user().drop(plain_video)
    assert "Click the hip marker" in user.banner.headline.text()
    user.push("Label by hand")
    assert user.review.keys.isVisible()
    user.push("Left leg")
    frames = {10: "1", 14: "2", 24: "3", 31: "4", 37: "5", 44: "1", 65: "4", 78: "1"}
    for frame, digit in frames.items():
        user.go_to(frame)
        user.press(digit)
    assert [stride.reviewed for stride in user.on_disk.strides] == [True, True]
    for title in ("Markers", "Sensors", "Strides", "Detector", "Trial"):
        user.tab(title)
    phases = [row["phase"] for row in rows_of(user.export() / "frames.csv")]
    assert phases[9:15] == ["", *["heel_strike"] * 4, "stance"]
    assert phases[30:32] + phases[64:66] == ["heel_off", "swing_1", "", ""]  # the second stride has no inner events
    assert {row["side"] for row in rows_of(user.export() / "strides.csv")} == {"left"}


def test_a_click_on_no_marker_is_explained_and_can_be_taken_back(new_user, plain_video):
    user = new_user().drop(plain_video)
    for y_px in (60, 100, 140):
        user.click(user.video, user.on_video((30, y_px)))
    user.push("Track now")
    assert "--" not in user.read_message()
    user.push("Back")
    assert user.banner.headline.text().startswith("Click the knee marker")


def test_recent_trials_and_the_same_video_bring_back_the_work(new_user, plain_video):
    user = new_user().drop(plain_video)
    user.press("Esc", "Right", "1", "Ctrl+W")
    user.click(user.window.start.recent[0])
    user.settle()
    assert len(user.document.events) == 1
    user.press("Ctrl+W")
    assert len(user.drop(plain_video).document.events) == 1
    assert "earlier work" in user.notice


def test_one_window_works_through_several_trials_in_turn(user, flawed_trial):
    for count in (1, 2, 3):
        for title in ("Markers", "Sensors", "Strides", "Detector", "Trial", "Review"):
            user.tab(title)
        user.press("N", "Return", "S")
        user.press("Esc")
        user.click(user.timeline, user.on_timeline(user.session.axis.start_s + 1, "plot"), RIGHT)
        user.press("Esc")
        user.export()
        assert len(user.on_disk.steps) == count
        user.drop(flawed_trial)
        gc.collect()
    (undo,) = [each for each in user.transport.findChildren(QToolButton) if each.accessibleName().startswith("Undo")]
    user.click(undo)
    assert user.on_disk.steps[-1].undone


def test_a_log_dropped_first_waits_for_its_video(new_user, plain_video, walk_files):
    user = new_user().drop(walk_files / "shoe.csv")
    assert "shoe.csv" in user.window.start.invitation.text()
    assert [log.name for log in user.drop(plain_video).on_disk.logs] == ["shoe.csv"]


def test_the_demo_says_that_it_is_synthetic(new_user, monkeypatch, demo_walk):
    monkeypatch.setattr(demo, "make_walk", lambda *_, **__: demo_walk)  # smaller
    user = new_user()
    user.push("Try the demo")
    user.settle()
    assert user.window.status.synthetic.isVisible()
    user.press("N")
    assert user.session.selection.needs_review


@pytest.mark.parametrize(
    ("name", "content"), [("empty.mp4", b""), ("notes.mov", b"no video"), ("trial.mtrk", b"SQLite format 3\0")]
)
def test_a_file_that_cannot_be_opened_gets_one_message_and_leaves_nothing(user, tmp_path, name, content):
    (tmp_path / "bad").mkdir()
    (tmp_path / "bad" / name).write_bytes(content)
    before = user.session
    user.drop(tmp_path / "bad" / name)
    assert name in user.read_message()
    assert user.session is before
    assert [path.name for path in (tmp_path / "bad").iterdir()] == [name]


def test_a_second_video_of_the_same_name_gets_a_trial_of_its_own(new_user, plain_video, walk_files):
    user = new_user().drop(plain_video)
    user.press("Esc", "1")
    first = user.session.file.path
    user.press("Ctrl+W")
    shutil.copyfile(walk_files / "walk.mp4", plain_video)
    assert user.drop(plain_video).session.file.path != first
    assert not user.document.steps
    user.press("Ctrl+O")
    user.dialog(QFileDialog)
    user.give_file(first)
    assert len(user.document.steps) == 1
