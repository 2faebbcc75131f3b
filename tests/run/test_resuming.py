"""Tracking that is looked at, stopped and taken up again ends as an unbroken run does."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.camera_motion import filmed_again, shaking
from markertrack.batch.exporting import export
from markertrack.errors import Cancelled, InputError
from markertrack.results.tables import frames_table
from markertrack.results.warnings import warnings_of
from markertrack.run.pipeline import untracked_contents
from markertrack.run.request import Request
from markertrack.run.tracks import snapshot, tracked_contents
from markertrack.synthetic import make_walk
from markertrack.trial import Document, TrialFile, actions, review_items, with_the_same_leg
from markertrack.video import VideoReader, cache
from tests.camera.test_motion import pattern
from tests.trials import events_of, make_trial, move, with_lost


@pytest.fixture(scope="module")
def shaken(tmp_path_factory, demo_inputs, demo_walk):
    """By a hand-held camera, with the leg hidden for a second. Gives the video, and its contents before and after."""
    path, time_s = tmp_path_factory.mktemp("shaken") / "walk.mp4", demo_walk.tracks.time_s[:400]
    with VideoReader(demo_inputs / "walk.mp4") as reader:
        pictures = [frame.rgb() for frame in reader.frames(0, len(time_s))]
    furniture = pattern(np.random.default_rng(1), 130, 480, 40)[..., None] // 2
    for number, picture in enumerate(pictures):
        picture[:, :130], picture[:, -130:] = furniture, furniture[::-1]
        if 200 <= number < 230:
            picture[:, 200:440] = 90
    filmed_again(path, pictures, time_s, shaking(time_s), 1.05)
    bare = untracked_contents(Request(path))
    return path, bare, tracked_contents(bare, path)


@pytest.fixture
def with_cache(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))


def tracked_until(share, path, bare, parts, heard=None):
    def progress(stage, done):
        if heard is not None:
            heard.append((stage, done))
        if stage == "Tracking" and done > share:
            raise Cancelled

    return tracked_contents(bare, path, progress=progress, so_far=parts.append)


def test_stopped_again_and_again_it_goes_on_each_time_and_ends_the_same(shaken, with_cache):
    path, bare, whole = shaken
    assert whole.camera_motion is not None
    for before, share in ((0, 0.2), (0.2, 0.52), (0.52, 0.6), (0.6, 0.9)):
        with pytest.raises(Cancelled):
            tracked_until(share, path, bare, [], heard := [])
        assert not before or (heard[0][0] == "Tracking" and heard[0][1] > before)
    resumed = tracked_until(1, path, bare, [])
    assert resumed.tracks_digest == whole.tracks_digest
    assert (resumed.tracking, resumed.warnings) == (whole.tracking, whole.warnings)
    assert cache.size_bytes() < 1000


@pytest.mark.parametrize("change", ["damaged", "another program", "another span"])
def test_a_place_that_may_not_hold_is_not_taken_up(shaken, with_cache, monkeypatch, change):
    path, bare, _ = shaken
    with pytest.raises(Cancelled):
        tracked_until(0.1, path, bare, [])
    if change == "damaged":
        (entry,) = cache.folder().iterdir()
        entry.write_bytes(entry.read_bytes()[:-9])
    elif change == "another program":
        monkeypatch.setattr(snapshot, "program_stamp", lambda: "other")
    else:
        bare = replace(bare, tracking=replace(bare.tracking, stop_frame=390))
    with pytest.raises(Cancelled):
        tracked_until(0, path, bare, [], heard := [])
    assert heard[0][0] == "Finding the markers"


def test_a_snapshot_holds_only_the_trackers_own_classes():
    with pytest.raises(TypeError, match="no part of a tracker"):
        snapshot.to_bytes([Request()])


def test_a_part_says_what_it_lacks_and_its_labels_hold(shaken, tmp_path):
    path, bare, whole = shaken
    with pytest.raises(Cancelled):
        tracked_until(0.4, path, bare, parts := [])
    file = TrialFile.create(tmp_path / "trial.mtrk", Document(parts[0]).analyse())
    part, (*_, (first_untracked, _)) = file.document, file.document.contents.tracking.unfinished.untracked
    final_s = np.array([event.time_s for event in Document(whole).events if event.kind == "initial_contact"])
    assert part.strides
    assert all(np.abs(final_s - event.time_s).min() < 0.02 for event in events_of(file, "initial_contact"))
    assert set(frames_table(part)["label_status"][first_untracked:]) == {"untracked"}
    assert "tracking_unfinished" in [warning.code for warning in warnings_of(part)]
    export([file.path], tmp_path / "exported", "opensim", warn=(heard := []).append)
    assert any("not tracked to its end" in message for message in heard)
    assert all(item.time_s < part.clock.time_s[first_untracked] - 0.5 for item in review_items(part))

    file.apply("Confirm", actions.confirm_events(part, part.events))
    with pytest.raises(InputError, match="not tracked yet"):
        actions.sign_off(file.document)
    for blank in part.labelling.blanks:
        file.apply("Exclude", actions.set_span(part, "rest", blank.start_s, blank.end_s + 1, excluded=True))
    assert actions.sign_off(file.document)


def test_edits_stay_on_their_leg_when_new_tracks_have_more_steps_of_the_other(tmp_path):
    walk = make_walk(16.0, 30.0, overground=True, turns_s=[6.0], width=4000)
    first_pass = walk.tracks
    for marker in first_pass.markers:
        first_pass = with_lost(first_pass, marker, slice(170, None))
    file = make_trial(tmp_path, walk, tracks=first_pass)
    whole = replace(file.document.contents, tracks=walk.tracks)
    assert (file.document.side, Document(with_the_same_leg(whole, file.document)).side) == ("right", "left")

    move(file, "toe_off", 1, 0.04)
    moved_s = events_of(file, "toe_off")[1].time_s
    file.update_contents(lambda _: with_the_same_leg(whole, file.document))
    document = TrialFile(file.path).document
    assert document.side == "right"
    assert any(stride.events["toe_off"].time_s == moved_s for stride in document.strides)
    assert "turns_round" in [warning.code for warning in warnings_of(document)]
