"""The whole job on the reference data, judged by its own scorer."""

import json

import pandas as pd
import pytest

from benchmarks.reference import load_scorer


def test_studio_from_its_clicks_and_true_offset(reference_data, command, tmp_path):
    folder = reference_data / "walks" / "studio"
    case = json.loads((folder / "case.json").read_text())
    clicks = [part for click in case["clicks"] for part in ("--marker", click)]
    log = ["--sensors", folder / "shoe.csv", "--sensor-offset", case["shoe_clock"]["seconds_at_first_frame"]]
    assert command("run", folder / "video.mp4", *clicks, *log, "-o", tmp_path).code == 0
    score = load_scorer().score(folder, tmp_path)
    assert score["found_pct"] >= 99.5
    assert max(score["knee_rms_deg"], score["hip_rms_deg"]) <= 1
    assert (score["missed"], score["extra"], score["sync_worst_ms"]) == (0, 0, pytest.approx(0, abs=0.01))
    sensors, strides = pd.read_csv(tmp_path / "sensors.csv"), pd.read_csv(tmp_path / "strides.csv")
    walking = sensors.time_s.between(strides.start_s.min(), (strides.start_s + strides.stride_time_s).max())
    assert walking.sum() > 1000
    assert sensors.phase[walking].notna().all()


def test_real_footage_from_three_clicks(reference_data, command, tmp_path):
    clicks = ["--marker", "hip=144,207", "--marker", "knee=137,273", "--marker", "ankle=130,326"]
    assert command("run", reference_data / "footage" / "tape.mp4", *clicks, "-o", tmp_path).code == 0
    frames, true = pd.read_csv(tmp_path / "frames.csv"), pd.read_csv(reference_data / "footage" / "tape_reference.csv")
    for marker in ("hip", "knee", "ankle"):
        columns = [f"{marker}_x", f"{marker}_y"]
        error_px = (frames[columns] - true[columns]).pow(2).sum(axis=1, skipna=False)[:121] ** 0.5
        assert (error_px <= 4).mean() >= 0.95
    for frame, peak_deg in ((38, 63), (80, 72), (120, 78)):
        assert frames.knee_deg[frame - 5 : frame + 6].max() == pytest.approx(peak_deg, abs=5)
    assert set(frames.knee_status[135:]) == set(frames.ankle_status[135:]) == {"missing"}


def scores_from_tracks(reference_data, command, tmp_path, on_plates):
    scores = {}
    for tracks in sorted((reference_data / "walks").glob("*/tracks.csv")):
        folder = tracks.parent
        if (json.loads((folder / "case.json").read_text())["events_from"] == "force plate") == on_plates:
            log = ["--sensors", folder / "shoe.csv"] if (folder / "shoe.csv").exists() else []
            assert command("run", tracks, *log, "-o", tmp_path / folder.name).code == 0
            scores[folder.name] = load_scorer().score(folder, tmp_path / folder.name)
    return pd.DataFrame(scores).T


def test_treadmill_events_against_force_plates(reference_data, command, tmp_path):
    scores = scores_from_tracks(reference_data, command, tmp_path, on_plates=True)
    assert scores.initial_contact_mae_ms.mean() <= 10
    assert scores.initial_contact_mae_ms.max() <= 17
    assert scores.toe_off_mae_ms.mean() <= 12
    assert (scores[["missed", "extra", "large_errors_unflagged"]] == 0).all(axis=None)
    assert scores.flagged_pct.max() <= 15
    assert scores.sync_worst_ms.max() <= 10


def test_events_of_a_walker_with_parkinsons_disease(reference_data, command, tmp_path):
    scores = scores_from_tracks(reference_data, command, tmp_path, on_plates=False)
    assert scores[["initial_contact_mae_ms", "toe_off_mae_ms"]].mean().max() <= 20
    assert scores.missed.sum() + scores.extra.sum() <= 1


@pytest.mark.parametrize("name", ["lab5-01-right", "lab5-07-left"])
def test_a_runner_against_force_plates(reference_data, command, tmp_path, name):
    folder = reference_data / "cohort" / name
    assert command("run", folder / "tracks.csv", "--scheme", "running", "-o", tmp_path).code == 0
    score, strides = load_scorer().score(folder, tmp_path), pd.read_csv(tmp_path / "strides.csv")
    assert (score["missed"], score["extra"]) == (0, 0)
    assert max(score["initial_contact_mae_ms"], score["toe_off_mae_ms"]) <= 10
    assert set(strides.gait) == {"running"}
    assert (strides[["phase_early_flight_pct", "phase_late_flight_pct"]] > 3).all(axis=None)


def test_a_hand_held_camera_misses_no_event(reference_data, command, tmp_path):
    folder = reference_data / "askew" / "hand-held"
    assert command("run", folder / "tracks.csv", "-o", tmp_path).code == 0
    score = load_scorer().score(folder, tmp_path)
    assert (score["missed"], score["extra"], score["large_errors_unflagged"]) == (0, 0, 0)
