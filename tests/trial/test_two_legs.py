"""Both legs in one trial: from one file, from two cameras, and out and back."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import markertrack
from markertrack.synthetic import write_shoe_log, write_track_table
from markertrack.trial import TrialFile, actions, is_signed_off, review_items
from tests.trials import make_trial, walk_of, with_lost

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LATE_FRAMES = 200


def from_the_other_side(walk, first=0):
    tracks = walk.tracks
    xy_px = walk.far_xy_px[first:] * (-1, 1) + (walk.width, 0)
    time_s = tracks.time_s[first:] - tracks.time_s[first]
    return replace(walk, tracks=replace(tracks, time_s=time_s, xy_px=xy_px, status=tracks.status[first:]))


def times_s(events, kind, side=None):
    if side is None:
        return np.array([event.time_s for event in events if event.kind == kind])
    return events.time_s[(events.event == kind) & (events.side == side)].to_numpy()


def worst_error_s(found_s, true_s):
    return np.abs(found_s[:, None] - true_s).min(axis=1).max()


@pytest.fixture(scope="module")
def walk():
    return walk_of(30.0, seed=2, variability=2.0)


@pytest.fixture(scope="module")
def cameras(tmp_path_factory, walk):
    folder = tmp_path_factory.mktemp("cameras")
    write_track_table(folder / "right.csv", walk)
    write_track_table(folder / "left.csv", from_the_other_side(walk, LATE_FRAMES))
    write_shoe_log(folder / "shoe.csv", walk, offset_s=12.0)
    options = {"other_side": folder / "left.csv", "belt_speed": walk.speed_m_per_s}
    markertrack.process(folder / "right.csv", folder / "both", **options)
    return folder


@pytest.fixture
def both(cameras, tmp_path):
    return shutil.copytree(cameras / "both", tmp_path / "both")


def test_a_second_camera_is_aligned_within_a_frame_and_gives_the_other_leg(both, walk):
    summary = json.loads((both / "summary.json").read_text(encoding="utf-8"))
    assert (summary["legs"], summary["other_side"]["status"]) == (["right", "left"], "locked")
    assert summary["other_side"]["offset_s"] == pytest.approx(-LATE_FRAMES / 60, abs=1 / 60)
    events = pd.read_csv(both / "events.csv")
    left_s = times_s(events, "initial_contact", "left")
    assert len(left_s) > 20
    assert worst_error_s(left_s, times_s(walk.far_events, "initial_contact")) < 0.04
    assert set(left_s) <= set(times_s(events, "opposite_contact", "right"))
    assert abs(summary["symmetry"]["stance_time_s"]["index_pct"]) < 3


def test_strides_gain_steps_and_double_support(both, walk):
    strides = pd.read_csv(both / "strides.csv").dropna(subset="double_support_pct")
    means = strides.groupby("side").mean(numeric_only=True)
    assert means.step_time_s.sum() == pytest.approx(means.stride_time_s.mean(), abs=0.01)
    assert means.step_length_m.sum() == pytest.approx(walk.speed_m_per_s * means.stride_time_s.mean(), rel=0.03)
    assert means.double_support_pct.tolist() == pytest.approx([means.stance_pct.sum() - 100] * 2, abs=1)
    assert strides.flight_pct.max() == 0
    frames = pd.read_csv(both / "frames.csv")
    assert (len(frames), set(frames.other_side)) == (len(walk.tracks.time_s), {"left"})
    assert frames.other_knee_deg[: LATE_FRAMES - 1].isna().all()
    assert frames.other_knee_deg[LATE_FRAMES + 1 :].notna().mean() > 0.99


def test_each_leg_has_its_own_edits_and_the_opposite_events_follow(both):
    file = TrialFile(both)
    right, left = file.document.legs
    contact = next(event for event in left.events if event.kind == "initial_contact" and event.time_s > 10)
    file.apply("Move", actions.move_event(left, contact, contact.time_s + 0.05))
    opposite = next(event for event in right.events if event.kind == "opposite_toe_off" and event.time_s > 20)
    file.apply("Move", actions.move_event(right, opposite, opposite.time_s - 0.03))
    edited = markertrack.open_trial(both).events().query("source == 'edited'")
    assert sorted(zip(edited.side, edited.event, edited.time_s, strict=True)) == [
        ("left", "initial_contact", pytest.approx(contact.time_s + 0.05, abs=1e-5)),
        ("left", "toe_off", pytest.approx(opposite.time_s - 0.03, abs=1e-5)),
        ("right", "opposite_contact", pytest.approx(contact.time_s + 0.05, abs=1e-5)),
        ("right", "opposite_toe_off", pytest.approx(opposite.time_s - 0.03, abs=1e-5)),
    ]


def test_the_operators_offset_moves_the_other_leg_with_its_edits(both):
    file = TrialFile(both)
    left = file.document.legs[1]
    contact = left.strides[3].events["initial_contact"]
    file.apply("Confirm", actions.confirm_events(left, [contact]))
    file.apply("Offset", actions.set_other_offset(left, left.other_camera.clock.offset_s - 0.1))
    (confirmed,) = [event for event in TrialFile(both).document.legs[1].events if event.reviewed]
    assert confirmed.time_s == pytest.approx(contact.time_s + 0.1)


@pytest.mark.parametrize("stranger", [True, False])
def test_another_walk_or_the_same_leg_is_never_locked(cameras, walk, stranger, tmp_path):
    same_leg = replace(walk, tracks=replace(walk.tracks, xy_px=walk.tracks.xy_px + 5))
    write_track_table(tmp_path / "other.csv", from_the_other_side(walk_of(30.0, seed=9)) if stranger else same_leg)
    summary = markertrack.process(cameras / "right.csv", tmp_path / "out", other_side=tmp_path / "other.csv").summary()
    assert summary["other_side"]["status"] in ("ambiguous", "none")
    assert (summary["legs"], summary["warning_codes"][-1]) == (["right"], "other_side_not_synced")


def test_one_leg_asked_for_keeps_its_tables_and_has_real_opposite_events(cameras, out):
    alone = markertrack.process(cameras / "right.csv", out / "alone")
    trial = markertrack.process(cameras / "right.csv", out / "one", other_side=cameras / "left.csv", side="right")
    assert [list(trial.frames()), list(trial.strides())] == [list(alone.frames()), list(alone.strides())]
    events = trial.events().query("time_s > 5")
    assert (set(events.side), set(events.source[events.event == "opposite_contact"])) == ({"right"}, {"auto"})


def test_a_log_is_aligned_with_and_labelled_by_the_leg_that_wore_it(cameras, out):
    options = {"other_side": cameras / "right.csv", "sensors": cameras / "shoe.csv"}
    trial = markertrack.process(cameras / "left.csv", out, **options)
    (log,) = trial.summary()["sync"]
    assert (log["status"], log["legs"]) == ("locked", ["right"])
    assert log["offset_s"] == pytest.approx(12 + LATE_FRAMES / 60, abs=0.03)
    rows = trial.sensors("stance-swing")
    assert (set(rows.side), set(rows.other_side)) == ({"right"}, {"left"})
    assert rows.fsr_heel[rows.phase == "stance"].mean() > 5 * rows.fsr_heel[rows.phase == "swing"].mean()


def test_out_and_back_labels_each_pass_for_the_nearer_leg(tmp_path):
    write_track_table(tmp_path / "walk.csv", walk_of(20.0, overground=True, turns_s=(11.0,)))
    one = markertrack.process(tmp_path / "walk.csv", tmp_path / "one")
    assert "--side both" in " ".join(one.summary()["warnings"])
    trial = markertrack.process(tmp_path / "walk.csv", tmp_path / "both", side="both")
    assert "turns_round" not in trial.summary()["warning_codes"]
    strides, frames = trial.strides(), trial.frames()
    assert strides.start_s[strides.side == "right"].max() < 11 < strides.start_s[strides.side == "left"].min()
    assert strides.query("side == 'right'").start_s.tolist() == one.strides().start_s.tolist()
    assert frames.knee_x[frames.time_s > 13].isna().all() and frames.other_knee_x[frames.time_s > 13].notna().all()
    assert strides.step_time_s.isna().all()


def test_every_export_carries_both_legs(both, out):
    ezc3d = pytest.importorskip("ezc3d")

    eaf, c3d, (mot, trc) = (markertrack.export_trials(both, out, name) for name in ("eaf", "c3d", "opensim"))
    assert {"knee_angle_r", "knee_angle_l"} <= set(mot.read_text().split())
    assert {"R_KNEE", "L_KNEE"} <= set(trc.read_text().split())
    assert set(ezc3d.c3d(str(c3d[0]))["parameters"]["EVENT"]["CONTEXTS"]["value"]) == {"Left", "Right"}
    file = TrialFile(both)
    again = markertrack.process(file.document.contents.source.path, out / "again", events=eaf[0]).events()
    for leg in file.document.legs:
        assert worst_error_s(times_s(again, "toe_off", leg.side), times_s(leg.events, "toe_off")) < 0.001

    file.apply(
        "Confirm", actions.confirm_events(file.document.legs[1], list(file.document.legs[1].strides[4].events.values()))
    )
    markertrack.export_trials(both, out / "set", reviewed_only=True)
    assert pd.read_csv(out / "set" / "strides.csv")[["side", "stride"]].to_numpy().tolist() == [["left", 5]]
    package = json.loads((out / "set" / "datapackage.json").read_text(encoding="utf-8"))
    assert all(field["description"] for table in package["resources"][:-1] for field in table["schema"]["fields"])


def test_a_second_run_keeps_the_other_camera_and_never_moves_edits_to_another_leg(both, cameras):
    file = TrialFile(both)
    left = file.document.legs[1]
    file.apply("Confirm", actions.confirm_events(left, [left.strides[0].events["toe_off"]]))
    events = markertrack.process(cameras / "right.csv", both).events()
    assert events.query("reviewed == 1 and event == 'toe_off'").side.tolist() == ["left"]
    write_track_table(both / "stranger.csv", from_the_other_side(walk_of(30.0, seed=9)))
    with pytest.raises(markertrack.InputError, match="another leg or recording"):
        markertrack.process(cameras / "right.csv", both, other_side=both / "stranger.csv")


def test_a_lost_hip_is_in_the_queue_and_must_be_checked_before_signing_off(tmp_path):
    file = make_trial(tmp_path, tracks=with_lost(walk_of(12.0).tracks, "hip", slice(200, 207)))
    (gap,) = [item for item in review_items(file.document) if "hip marker was lost" in item.reason]
    assert gap.subject[:2] == pytest.approx((200 / 60, 207 / 60))
    with pytest.raises(markertrack.InputError, match="still to be checked"):
        actions.sign_off(file.document)
    for item in review_items(file.document):
        check = actions.check_gap if item == gap else lambda document, event: actions.confirm_events(document, [event])
        file.apply("Check", check(file.document, item.subject))
    assert not is_signed_off(file.document)
    file.apply("Sign off", actions.sign_off(file.document))
    quality = markertrack.open_trial(file.path).summary()["quality"]
    assert (quality["signed_off"], quality["strides_reviewed"]) == (True, quality["strides"])
