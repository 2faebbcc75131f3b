"""Operator work on a real trial file: it is on disk at once, and nothing loses it."""

import random
import shutil
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

from markertrack.base.tracks import Status
from markertrack.errors import InputError
from markertrack.run.logs import attach_log
from markertrack.run.request import LogRequest
from markertrack.run.tracks import tracked_contents
from markertrack.trial import SaveError, TrialFile, actions, database, find_video, relink_video
from tests.full_disk import disk_with_room_for


@pytest.fixture
def file(trial_folder):
    return TrialFile(trial_folder, operator="rater-a")


def contacts(document):
    return [event for event in document.events if event.kind == "initial_contact"]


def nudge(file, number, by_s=0.04):
    event = contacts(file.document)[number]
    file.apply("Move", actions.move_event(file.document, event, event.time_s + by_s))
    return event.time_s + by_s


def test_an_edit_and_its_undo_are_on_disk_at_once_with_who_and_when(file):
    proposed = file.document.events
    moved_s = nudge(file, 3)
    reopened = TrialFile(file.path).document
    event = contacts(reopened)[3]
    assert (event.time_s, event.source, event.reviewed) == (pytest.approx(moved_s), "edited", True)
    assert event.proposed_time_s == pytest.approx(moved_s - 0.04)
    assert reopened.proposal.events == file.document.proposal.events
    assert reopened.steps[0].who == "rater-a"
    assert abs(pd.Timestamp(reopened.steps[0].when).timestamp() - time.time()) < 3600
    file.undo()
    assert TrialFile(file.path).document.events == proposed
    TrialFile(file.path).redo()
    assert TrialFile(file.path).document.events == reopened.events


def test_a_corrected_capture_rate_leaves_an_edit_on_its_frame(file):
    position = file.document.clock.position_at(nudge(file, 3))
    file.apply("Rate", actions.change_settings(file.document, capture_fps=36.0))
    edited = [event for event in file.document.events if event.source == "edited"]
    assert [event.time_s * 36 for event in edited] == [pytest.approx(position)]
    assert sum(abs(event.time_s - edited[0].time_s) < 0.3 for event in contacts(file.document)) == 1


def test_apply_to_the_rest_shifts_by_the_median_in_one_step(file):
    before_s = [event.time_s for event in contacts(file.document)]
    for number, by_s in ((1, 0.01), (2, 0.02), (3, 0.09)):
        nudge(file, number, by_s)
    file.apply("Rest", actions.apply_to_rest(file.document, "initial_contact"))
    rest = contacts(file.document)[4:-1]
    assert [event.time_s - 0.02 for event in rest] == pytest.approx(before_s[4:-1])
    assert {(event.source, event.reviewed) for event in rest} == {("shifted", False)}
    file.undo()
    assert [event.time_s for event in contacts(file.document)[4:]] == before_s[4:]


def test_a_second_run_keeps_every_kind_of_edit(file, demo_inputs, command):
    moved_s = nudge(file, 3)
    deleted = contacts(file.document)[6]
    file.apply("Delete", actions.delete_event(file.document, deleted))
    file.apply("Span", actions.set_span(file.document, "stairs up", 1.0, 2.0, excluded=False))
    file.apply("Point", actions.set_point("knee", 100, (300.0, 310.0)))
    file.apply("Anchor", actions.set_anchors(file.document, file.document.logs[0].sha256, [(1.0, 13.25)]))

    folder = file.path.parent
    assert command("run", demo_inputs / "walk.mp4", "--color-space", "hsi", "-o", folder).code == 0
    document = TrialFile(folder).document
    assert document.contents.tracking.color_space == "hsi"
    assert document.steps == file.document.steps
    assert document.tracks.status_of("knee")[100] == Status.MANUAL
    assert document.logs[0].alignment.clock.offset_s == pytest.approx(12.25)
    events = pd.read_csv(folder / "events.csv").query("event == 'initial_contact'")
    assert events.query("source == 'edited'").time_s.tolist() == [pytest.approx(moved_s, abs=1e-6)]
    assert (events.time_s - moved_s).abs().lt(0.3).sum() == 1
    assert (events.time_s - deleted.time_s).abs().min() > 0.3
    assert pd.read_csv(folder / "spans.csv").name.tolist() == ["stairs up"]


def test_a_run_on_another_recording_leaves_an_edited_trial_alone(file, demo_inputs, command):
    nudge(file, 3)
    before = {path.name: path.read_bytes() for path in file.path.parent.iterdir()}
    outcome = command("run", demo_inputs / "tracks.csv", "-o", file.path.parent)
    assert (outcome.code, "operator's edits" in outcome.err) == (2, True)
    assert {path.name: path.read_bytes() for path in file.path.parent.iterdir()} == before


def test_a_run_says_when_the_operators_setting_overrules_a_flag(file, demo_inputs, command):
    file.apply("Subject", actions.change_settings(file.document, subject="S01"))
    outcome = command("run", demo_inputs / "walk.mp4", "--subject", "S02", "-o", file.path.parent)
    assert "subject overrules" in outcome.err
    assert TrialFile(file.path).document.settings.subject == "S01"


def test_two_programs_on_one_trial_keep_each_others_edits(file):
    other = TrialFile(file.path, operator="rater-b")
    nudge(file, 2)
    nudge(other, 5)
    with pytest.raises(InputError, match="another window"):
        file.undo()
    assert [step.who for step in TrialFile(file.path).document.steps if not step.undone] == ["rater-a", "rater-b"]


def test_a_full_disk_refuses_the_edit_and_loses_nothing(file):
    nudge(file, 2)
    with disk_with_room_for(1000), pytest.raises(SaveError, match="saved before is safe"):
        nudge(file, 3)
    assert len(file.document.steps) == len(TrialFile(file.path).document.steps) == 1
    nudge(file, 3)
    assert len(TrialFile(file.path).document.steps) == 2


EDIT_UNTIL_KILLED = """
import itertools, pathlib, sys
from markertrack.trial import TrialFile, actions, database
file = TrialFile(pathlib.Path(sys.argv[1]))
for number in itertools.count(len(file.document.steps) + 1):
    file.apply(str(number), actions.set_span(file.document, "x" * 3000, 1.0, 2.0, excluded=False))
    print(number, flush=True)
"""


def test_a_killed_process_leaves_every_finished_edit(file):
    rng = random.Random(0)
    for _ in range(15):
        with subprocess.Popen([sys.executable, "-c", EDIT_UNTIL_KILLED, file.path], stdout=subprocess.PIPE) as child:
            first = child.stdout.readline()
            time.sleep(rng.uniform(0, 0.03))
            child.kill()
            finished = int((first + child.stdout.read()).split()[-1])
        titles = [step.title for step in TrialFile(file.path).document.steps]
        assert len(titles) in (finished, finished + 1)
        assert titles == [str(number + 1) for number in range(len(titles))]


def test_a_trial_from_a_newer_format_is_refused_untouched(file, demo_inputs, command):
    with closing(sqlite3.connect(file.path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = file.path.read_bytes()
    for arguments in (["inspect", file.path], ["run", demo_inputs / "tracks.csv", "-o", file.path.parent]):
        outcome = command(*arguments)
        assert (outcome.code, "newer MarkerTrack" in outcome.err) == (2, True)
    assert file.path.read_bytes() == before


def test_a_damaged_trial_is_refused_or_opens_unchanged(file):
    nudge(file, 2)
    nudge(file, 4)
    events, whole, rng = file.document.events, file.path.read_bytes(), random.Random(0)
    refused = 0
    for _ in range(150):
        data = bytearray(whole)
        page = rng.choice([0, 1, 2, 3, 4, 5, rng.randrange(len(data) // 4096)])
        at = 4096 * page + rng.choice([rng.randrange(120), rng.randrange(3000, 4090)])
        data[at : at + 4] = rng.randbytes(4)
        file.path.write_bytes(data[: rng.randrange(len(data))] if rng.random() < 0.1 else data)
        try:
            assert TrialFile(file.path).document.events == events
        except InputError as error:
            assert "trial.mtrk" in str(error)
            refused += 1
    assert refused > 20


def test_a_moved_video_is_found_by_its_content(file, demo_inputs, tmp_path):
    source = replace(file.document.contents.source, path=str(tmp_path / "gone" / "walk.mp4"))
    (tmp_path / "walk.mp4").write_bytes(b"another video of the same name")
    assert find_video(file.path, source) is None
    with pytest.raises(InputError, match="not the video"):
        relink_video(file, tmp_path / "walk.mp4")
    renamed = shutil.copy(demo_inputs / "walk.mp4", tmp_path / "renamed.mp4")
    assert find_video(file.path, source) == renamed.resolve()


def test_a_second_run_keeps_the_clicks_and_the_log_that_were_given_in_the_window(
    file, demo_inputs, demo_clicks, command
):
    video, clicks = demo_inputs / "walk.mp4", demo_clicks[1:4]
    tracked = tracked_contents(file.document.contents, video, clicks=clicks, by_operator=True)
    log = attach_log(LogRequest(demo_inputs / "shoe.csv"), by_operator=True)
    file.update_contents(lambda _: replace(tracked, logs=(log,)))
    for _ in range(2):
        assert command("run", video, "--subject", "S01", "-o", file.path.parent).code == 0
    contents = TrialFile(file.path).document.contents
    assert (contents.tracks.markers, contents.settings.subject) == (("hip", "knee", "ankle"), "S01")
    assert [attached.name for attached in contents.logs] == ["shoe.csv"]


def test_a_look_from_another_thread_does_not_unlock_a_trial_that_is_being_written(file):
    other_writer = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN IMMEDIATE')"
    look = threading.Thread(target=database.is_trial, args=(file.path,))
    with database.transaction(file.path, "write"):
        look.start()
        look.join(0.2)
        done = subprocess.run([sys.executable, "-c", other_writer, file.path], capture_output=True, text=True)
    look.join()
    assert "locked" in done.stderr
