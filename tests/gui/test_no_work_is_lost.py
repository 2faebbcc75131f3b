import multiprocessing
import os
import random
import shutil
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

from app.gui.opening.places import new_trial_path
from markertrack.trial import TrialFile
from tests.full_disk import disk_with_room_for
from tests.gui.endless_editor import edit_for_ever
from tests.gui.user import wait


def test_a_window_that_is_killed_while_editing_keeps_every_finished_edit(flawed_trial):
    processes = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    multiprocessing.set_forkserver_preload(["pytest", edit_for_ever.__module__])  # so that each window starts at once
    chance = random.Random(0)
    for _ in range(20):
        hears, tells = processes.Pipe(duplex=False)
        window = processes.Process(target=edit_for_ever, args=(flawed_trial, tells), daemon=True)
        window.start()
        tells.close()
        finished = [hears.recv() for _ in range(chance.randint(1, 6))]
        time.sleep(chance.uniform(0, 0.03))
        window.kill()
        window.join()
        with hears, suppress(EOFError, OSError):
            while True:
                finished.append(hears.recv())
        steps = {step.number: step.undone for step in TrialFile(flawed_trial).document.steps}
        number = finished[-1][0]
        assert finished[-1] <= max(steps.items()) <= (number + 1, False)  # the edit under way may be there too
        undos = {n for n, undone in finished if undone}
        assert all(steps[n] is False for n, _ in finished if n not in undos and n != number)


def test_tracking_and_aligning_again_keep_every_edit(user):
    user.select("toe_off", 1)
    user.press("Alt+Right")
    deleted = user.select("heel_off", 3)
    user.press("Del", "X")
    knee_px = user.session.tracks.xy_of("knee")[user.session.frame]
    user.settle()
    user.drag(user.video, user.on_video(knee_px), user.on_video(np.add(knee_px, (15, 0))))
    user.settle()
    before, frame = user.on_disk, user.session.frame
    user.tab("Markers")
    user.choose(user.markers.space, "HSI")
    user.settle()
    user.tab("Sensors")
    user.choose(user.sensors.channels.cellWidget(1, 1), "Other force")
    user.settle()
    after = user.on_disk
    assert after.contents.tracks_digest != before.contents.tracks_digest
    assert after.logs[0].alignment.status == "locked"
    assert after.spans == before.spans != ()
    assert [e[:3] for e in after.events if e.reviewed] == [e[:3] for e in before.events if e.reviewed] != []
    assert not any(e.kind == deleted.kind and abs(e.time_s - deleted.time_s) < 0.3 for e in after.events)
    assert (after.tracks.xy_of("knee")[frame] == before.tracks.xy_of("knee")[frame]).all()


def test_two_windows_on_one_trial_see_and_keep_each_others_edits(new_user, user, flawed_trial):
    other = new_user().drop(flawed_trial)
    other.select("toe_off", 3)
    user.select("toe_off", 1)
    for _ in range(3):
        user.press("Alt+Right")
        other.press("Alt+Left")
    moved = [round(30 * (e.time_s - e.proposed_time_s)) for e in user.on_disk.events if e.source == "edited"]
    assert moved == [3, -3]
    wait(lambda: user.document.events == other.document.events)
    assert "another window" in user.notice


def test_an_event_changed_in_another_window_is_not_overwritten_unseen(new_user, user, flawed_trial):
    other = new_user().drop(flawed_trial)
    other.session._poll.stop()  # as within the moment before it looks again
    other.select("toe_off", 1)
    user.select("toe_off", 1)
    user.press("Alt+Right")
    other.press("Del")
    assert "another window" in other.read_message()
    assert len(user.on_disk.steps) == 1


def test_a_moved_video_is_found_or_asked_for_and_checked(new_user, plain_video, walk_files, tmp_path):
    user = new_user().drop(plain_video)
    user.press("Esc", "Right", "1")
    trial = user.session.file.path
    user.press("Ctrl+W")
    renamed = plain_video.rename(tmp_path / "renamed.mp4")
    assert user.drop(trial).session.video == renamed
    user.press("Ctrl+W")
    moved = renamed.rename(walk_files / "moved.mp4")
    assert "was not found" in user.drop(trial).banner.headline.text()
    user.press("Shift+Right", "Shift+Right", "4")
    assert len(user.on_disk.events) == 2
    user.push("Locate the video")
    user.give_file(walk_files / "walk.mp4")
    assert "is not the video" in user.read_message()
    user.push("Locate the video")
    user.give_file(moved)
    wait(lambda: user.video.picture)
    assert user.on_disk.contents.source.path == str(moved.resolve())


def full_disk(_):
    return disk_with_room_for(1000)


@contextmanager
def read_only(folder):
    if os.name != "posix":
        pytest.skip("a folder's mode means nothing here")
    owner = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(owner or 65534)  # root may write anywhere
    try:
        yield
    finally:
        os.seteuid(owner)
        folder.chmod(0o755)


@pytest.fixture
def open_folder():
    """One that any user can reach, as pytest's own are not."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.mark.parametrize("obstacle", [full_disk, read_only])
def test_an_edit_that_cannot_be_saved_is_refused_and_work_goes_on_in_a_copy(
    new_user, flawed_trial, open_folder, tmp_path, obstacle
):
    user = new_user().drop(Path(shutil.copy(flawed_trial / "trial.mtrk", open_folder)))
    user.select("toe_off", 1)
    user.press("Alt+Right")
    saved = user.document.events
    with obstacle(open_folder):
        user.press("Alt+Right")
    assert user.dialog().windowTitle() == "That change could not be saved"
    assert "could not be saved" in user.window.status.saved.text()
    assert user.document.events == user.on_disk.events == saved
    user.push("Continue in a copy")
    user.give_file(tmp_path / "copy.mtrk")
    user.select("toe_off", 1)
    user.press("Alt+Right")
    assert len(TrialFile(tmp_path / "copy.mtrk").document.steps) == 2


def test_a_video_in_a_read_only_folder_gets_its_trial_elsewhere(plain_video, open_folder):
    (open_folder / "card").mkdir()
    (spare := open_folder / "documents").mkdir()
    spare.chmod(0o777)
    video = Path(shutil.copy(plain_video, open_folder / "card"))
    with read_only(video.parent):
        assert new_trial_path(video, [spare]) == spare / "plain-markertrack" / "trial.mtrk"


def test_text_being_typed_is_kept_when_the_window_closes(user, flawed_trial):
    user.tab("Trial")
    user.type(user.settings.subject, "S 07")
    user.press("Ctrl+Q")
    assert TrialFile(flawed_trial).document.settings.subject == "S 07"
