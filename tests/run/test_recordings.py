"""Recordings as people have them, and cameras that are not square, through the whole job."""

import json
from dataclasses import replace

import cv2
import numpy as np
import pandas as pd
import pytest

import markertrack
from markertrack.synthetic import write_track_table
from markertrack.trial import TrialFile, find_video
from markertrack.video import VideoReader, write_video
from tests.trials import walk_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def contacts_s(events):
    return events.time_s[events.event == "initial_contact"].to_numpy()


@pytest.fixture(scope="module")
def pictures(demo_inputs):
    with VideoReader(demo_inputs / "walk.mp4") as reader:
        return [frame.rgb() for frame in reader.frames(0, 180)]


@pytest.fixture(scope="module")
def true_contacts_s(demo_walk):
    return [event.time_s for event in demo_walk.events if event.kind == "initial_contact" and 0.3 < event.time_s < 5.7]


def assert_has(true_s, trial):
    found_s = contacts_s(trial.events())
    assert found_s[(found_s > 0.25) & (found_s < 5.75)] == pytest.approx(true_s, abs=0.04)


def test_two_files_are_one_trial_which_finds_both_after_a_move(pictures, true_contacts_s, tmp_path):
    (card := tmp_path / "card").mkdir()
    write_video(card / "1.mp4", pictures[:80], 30)
    write_video(card / "2.mp4", pictures[80:], 30)
    assert_has(true_contacts_s, markertrack.process(card / "1.mp4", card / "out", continued_by=card / "2.mp4"))
    moved = card.rename(tmp_path / "moved")
    (overlay,) = markertrack.export_trials(moved / "out", tmp_path / "drawn", "video")
    assert markertrack.inspect(overlay)["frames"] == len(pictures)


def test_a_folder_of_pictures_is_a_video(command, pictures, true_contacts_s, tmp_path, out):
    (stills := tmp_path / "stills").mkdir()
    for number, rgb in enumerate(pictures):
        cv2.imwrite(str(stills / f"walk{number}.jpg"), rgb[..., ::-1])
    assert "--capture-fps" in command("run", stills, "-o", out).err
    assert_has(true_contacts_s, markertrack.process(stills, out, capture_fps=30))
    file = TrialFile(out)
    assert find_video(file.path, file.document.contents.source) == stills.resolve()


def test_a_clip_that_is_slowed_in_the_middle_gets_real_times(tmp_path):
    from markertrack.synthetic.film import film_walk

    walk = walk_of(11.0, 120.0, width=480, height=360)
    rows = np.r_[0:360:4, 360:840, 840:1320:4]
    shared = replace(
        walk.tracks, time_s=np.arange(len(rows)) / 30, xy_px=walk.tracks.xy_px[rows], status=walk.tracks.status[rows]
    )
    film_walk(
        tmp_path / "slow.mp4", replace(walk, tracks=shared, far_xy_px=walk.far_xy_px[rows], belt_px=walk.belt_px[rows])
    )
    trial = markertrack.process(tmp_path / "slow.mp4", tmp_path / "out")
    summary = trial.summary()
    true_s = np.diff([event.time_s for event in walk.events if event.kind == "initial_contact"])
    assert "speed_changes" in summary["warning_codes"]
    assert summary["gait"]["stride_time_s"]["mean"] == pytest.approx(true_s.mean(), rel=0.03)
    assert summary["gait"]["strides_left_out"] >= 2


def test_a_plane_straightens_the_angles_gives_metres_and_keeps_the_pixels(tmp_path):
    walk = walk_of(12.0)
    corners = np.float32([(400, 250), (800, 250), (800, 650), (400, 650)])
    seen = np.float32([(430, 300), (790, 270), (750, 600), (470, 560)])
    xy_px = cv2.perspectiveTransform(walk.tracks.xy_px, cv2.getPerspectiveTransform(corners, seen))
    write_track_table(tmp_path / "square.csv", walk)
    write_track_table(tmp_path / "askew.csv", replace(walk, tracks=replace(walk.tracks, xy_px=xy_px)))
    plane = [*seen.ravel(), 400 / walk.px_per_m, 400 / walk.px_per_m]
    square, askew = (markertrack.process(tmp_path / f"{name}.csv", tmp_path / name) for name in ("square", "askew"))
    cured = markertrack.process(tmp_path / "askew.csv", tmp_path / "cured", plane=plane)
    warned = ["camera_not_square" in trial.summary()["warning_codes"] for trial in (square, askew, cured)]
    assert warned == [False, True, False]
    assert (askew.frames().knee_deg - square.frames().knee_deg).abs().max() > 3
    assert (cured.frames().knee_deg - square.frames().knee_deg).abs().max() < 0.5
    assert cured.frames().knee_x.equals(askew.frames().knee_x)
    assert cured.strides().speed_m_per_s.mean() == pytest.approx(walk.speed_m_per_s, rel=0.05)


def test_another_tools_points_lie_on_their_video(command, demo_inputs, demo_walk, tmp_path, out):
    table = pd.read_csv(demo_inputs / "tracks.csv")
    table[100:].to_csv(tmp_path / "late.csv", index=False)
    assert command("run", demo_inputs / "walk.mp4", "--tracks", tmp_path / "late.csv", "-o", out).code == 0
    frames = pd.read_csv(out / "frames.csv")
    assert frames.knee_x[:100].isna().all()
    assert frames.knee_x[100:].tolist() == table.knee_x[100:].tolist()
    inputs = json.loads((out / "summary.json").read_text(encoding="utf-8"))["inputs"]
    assert [entry["name"] for entry in inputs] == ["walk.mp4", "late.csv"]
    table.assign(time_s=table.time_s * 2).to_csv(tmp_path / "longer.csv", index=False)
    assert "do not fit" in command("run", demo_inputs / "walk.mp4", "--tracks", tmp_path / "longer.csv", "-o", out).err


def test_a_long_gap_in_a_log_has_no_frames_and_its_text_is_kept(tmp_path, out):
    time_s = np.r_[0:10:0.01, 82_800:82_810:0.01]
    marks = np.where(np.arange(len(time_s)) % 100 < 60, "=down", "up")
    pd.DataFrame({"time_s": time_s.round(2), "heel": np.sin(time_s), "state": marks}).to_csv(
        tmp_path / "log.csv", index=False
    )
    (tmp_path / "events.csv").write_text("event,time_s\nIC,1\nTO,1.6\nIC,2\n")
    trial = markertrack.process(None, out, sensors=tmp_path / "log.csv", events=tmp_path / "events.csv")
    assert len(trial.frames()) == pytest.approx(len(time_s), abs=4)
    assert trial.sensors().state.tolist() == marks.tolist()
    assert set(pd.read_csv(out / "sensors.csv").state) == {"'=down", "up"}


def test_a_fixed_camera_before_a_blank_wall_is_not_taken_to_move(trial_folder):
    assert TrialFile(trial_folder).document.contents.camera_motion is None


def test_a_profile_carries_the_plane(demo_inputs, tmp_path):
    options = {"plane": "100,100,300,100,300,300,100,300,1,1", "save_profile": tmp_path / "room.json", "end": 4}
    first = markertrack.process(demo_inputs / "walk.mp4", tmp_path / "first", **options)
    second = markertrack.process(demo_inputs / "walk.mp4", tmp_path / "second", profile=tmp_path / "room.json", end=4)
    assert second.summary()["settings"]["plane"] == first.summary()["settings"]["plane"] is not None
