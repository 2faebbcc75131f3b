"""`markertrack run`, `inspect` and `demo` on a synthetic walk."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from markertrack.synthetic import make_walk, write_shoe_log
from markertrack.synthetic.film import film_walk
from markertrack.video import VideoReader, write_video

FILES = {"trial.mtrk", "summary.json", *(f"{n}.csv" for n in ("frames", "events", "phases", "spans", "strides"))}


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def times_of(folder, kind):
    events = pd.read_csv(folder / "events.csv")
    return events.time_s[events.event == kind].to_numpy()


def assert_finds_the_events(folder, walk, within_s=0.04):
    for kind in ("initial_contact", "toe_off"):
        true_s = np.array([event.time_s for event in walk.events if event.kind == kind])
        inner_s = true_s[(true_s > 0.5) & (true_s < walk.tracks.time_s[-1] - 0.5)]
        found_s = times_of(folder, kind)
        assert np.abs(found_s[:, None] - inner_s).min(axis=0).max() < within_s
        assert len(found_s) <= len(true_s)


def test_a_video_and_a_log_need_no_clicks_and_no_offset(command, demo_inputs, demo_walk, tmp_path):
    folder = tmp_path / "çıktı klasörü"
    outcome = command("run", demo_inputs / "walk.mp4", "--sensors", demo_inputs / "shoe.csv", "-o", folder)
    assert outcome.code == 0
    assert str(folder) in outcome.out
    assert {path.name for path in folder.iterdir()} == FILES | {"sensors.csv"}
    assert_finds_the_events(folder, demo_walk)
    found = summary(folder)
    assert (found["side"], found["facing"], found["sync"][0]["status"]) == ("right", "right", "locked")
    assert found["sync"][0]["offset_s"] == pytest.approx(12.0, abs=0.01)
    assert demo_inputs.name not in json.dumps(found).replace('"inputs"', "")


def test_the_tables_agree_with_each_other(trial_folder, demo_inputs):
    frames, phases, strides, sensors = (
        pd.read_csv(trial_folder / f"{name}.csv") for name in ("frames", "phases", "strides", "sensors")
    )
    for table in (frames, sensors):
        for phase in phases.itertuples():
            inside = table.time_s.between(phase.start_s + 1e-5, phase.end_s - 1e-5)
            assert (table.phase[inside] == phase.phase).all()
        for stride in strides.itertuples():
            inside = table.time_s.between(stride.start_s + 1e-5, stride.start_s + stride.stride_time_s - 1e-5)
            assert (table.stride[inside] == stride.stride).all()
            assert table.cycle_pct[inside].between(0, 100, inclusive="left").all()
    log = pd.read_csv(demo_inputs / "shoe.csv")
    assert sensors.sensor_time_s.to_numpy() == pytest.approx(log.millis / 1000)
    assert sensors.time_s.to_numpy() == pytest.approx(log.millis / 1000 - 12, abs=1e-6)
    assert (sensors.gyro_dps == log.gyro_dps).all()
    outside = ~sensors.time_s.between(0, frames.time_s.max())
    assert outside.sum() > 100
    assert ((sensors.label_status == "outside_video") == outside).all()


def test_slow_motion_is_warned_of_and_corrected(command, demo_inputs, demo_walk, demo_clicks, tmp_path):
    with VideoReader(demo_inputs / "walk.mp4") as reader:
        write_video(tmp_path / "slow.mp4", (frame.rgb() for frame in reader.frames()), fps=5, preset="ultrafast")
    clicks = [part for c in demo_clicks for part in ("--marker", f"{c.marker}={c.x_px},{c.y_px}@0")]
    assert "--capture-fps" in command("run", tmp_path / "slow.mp4", *clicks, "-o", tmp_path / "as-is").err
    outcome = command("run", tmp_path / "slow.mp4", *clicks, "--capture-fps", 30, "-o", tmp_path / "real")
    assert "--capture-fps" not in outcome.err
    assert_finds_the_events(tmp_path / "real", demo_walk)


def test_start_and_end_keep_the_videos_clock_and_frame_numbers(command, demo_inputs, tmp_path):
    log = ["--sensors", demo_inputs / "shoe.csv", "--sensor-offset", 12]
    assert command("run", demo_inputs / "walk.mp4", "--start", 4, "--end", 10, *log, "-o", tmp_path).code == 0
    frames, sensors = pd.read_csv(tmp_path / "frames.csv"), pd.read_csv(tmp_path / "sensors.csv")
    assert frames.frame.tolist() == list(range(120, 301))
    assert frames.time_s.iloc[[0, -1]].tolist() == [4, 10]
    assert set(sensors.label_status[sensors.time_s.between(0, 3.9)]) == {"excluded"}


def test_a_saved_profile_serves_another_walk(command, demo_inputs, tmp_path):
    profile = tmp_path / "clinic.json"
    assert command("run", demo_inputs / "walk.mp4", "--save-profile", profile, "-o", tmp_path / "first").code == 0
    other = make_walk(6.0, 30.0, seed=8, facing="left", width=640, height=480)
    film_walk(tmp_path / "other.mp4", other)
    assert command("run", tmp_path / "other.mp4", "--profile", profile, "-o", tmp_path / "second").code == 0
    assert summary(tmp_path / "second")["side"] == "left"
    assert_finds_the_events(tmp_path / "second", other)


def test_each_log_has_its_own_clock_roles_and_table(command, demo_inputs, demo_walk, tmp_path):
    write_shoe_log(tmp_path / "second.csv", demo_walk, offset_s=500.0, seed=1)
    renamed = pd.read_csv(tmp_path / "second.csv").rename(columns={"gyro_dps": "phase", "fsr_toe": "=1+1"})
    renamed.to_csv(tmp_path / "second.csv", index=False)
    logs = ["--sensors", demo_inputs / "shoe.csv", "--sensors", tmp_path / "second.csv"]
    flags = ["--sensor-offset", 12, "--sensor-offset", "auto", "--channel", "phase=gyroscope"]
    assert command("run", demo_inputs / "tracks.csv", *logs, *flags, "-o", tmp_path / "out").code == 0
    first, second = summary(tmp_path / "out")["sync"]
    assert (first["status"], second["status"]) == ("manual", "locked")
    assert second["offset_s"] == pytest.approx(500, abs=0.01)
    table = pd.read_csv(tmp_path / "out" / "sensors-2.csv")
    assert (table.phase_sensor == renamed.phase).all()
    assert "'=1+1" in table

    assert command("run", demo_inputs / "tracks.csv", "-o", tmp_path / "out").code == 0
    assert {path.name for path in (tmp_path / "out").iterdir()} == FILES


def test_a_log_of_another_walk_gets_no_phases(command, demo_inputs, tmp_path):
    write_shoe_log(tmp_path / "other.csv", make_walk(16.0, 30.0, seed=77))
    outcome = command("run", demo_inputs / "tracks.csv", "--sensors", tmp_path / "other.csv", "-o", tmp_path)
    assert (outcome.code, "--sensor-offset" in outcome.err) == (0, True)
    sensors = pd.read_csv(tmp_path / "sensors.csv")
    assert set(sensors.label_status) == {"not_synced"}
    assert sensors.phase.isna().all()
    assert sensors.time_s.isna().all()


def test_an_offset_that_misses_the_video_is_warned_of(command, demo_inputs, tmp_path):
    log = ["--sensors", demo_inputs / "shoe.csv", "--sensor-offset", 12000]
    assert "no row of shoe.csv" in command("run", demo_inputs / "tracks.csv", *log, "-o", tmp_path).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.mp4", "absent.mp4 does not exist"),
        ("empty.mp4", "empty.mp4 is empty"),
        ("text.mp4", "text.mp4 is not a video"),
        ("shoe.csv", "--sensors"),
        ("", "nothing to label"),
        (".", "markertrack batch"),
        ("walk.mp4 --marker hip=900,20 --marker knee=320,330 --marker ankle=320,420", "outside"),
        ("walk.mp4 --marker hip=320", "NAME=X,Y"),
        ("walk.mp4 --marker hip=nan,3", "NAME=X,Y"),
        ("walk.mp4 --marker elbow=3,3", "elbow"),
        ("walk.mp4 --roi 1,2,3", "X,Y,W,H"),
        ("walk.mp4 --start 99", "--start"),
        ("walk.mp4 --start 5 --end 2", "earlier one first"),
        ("walk.mp4 --capture-fps 0", "--capture-fps"),
        ("walk.mp4 --capture-fps nan", "--capture-fps"),
        ("walk.mp4 --thigh-length 42", "in m"),
        ("walk.mp4 --side near", "left, right or both"),
        ("walk.mp4 --other-offset 1", "--other-side"),
        ("walk.mp4 --other-side walk.mp4", "same recording"),
        ("walk.mp4 --plane 1,2,3", "X,Y,X,Y"),
        ("walk.mp4 --lens text.mp4", "text.mp4"),
        ("walk.mp4 --continued-by text.mp4", "text.mp4"),
        ("walk.mp4 --tracks tracks.csv --marker hip=1,1", "no use here"),
        ("tracks.csv --frame-size wide", "WxH"),
        ("walk.mp4 --scheme mine.toml", "mine.toml"),
        ("walk.mp4 --profile text.mp4", "text.mp4"),
        ("walk.mp4 --sensors absent.csv", "absent.csv"),
        ("walk.mp4 --sensor-offset 3", "--sensors"),
        ("walk.mp4 --sensors shoe.csv --sensors shoe.csv", "each log once"),
        ("walk.mp4 --sensors shoe.csv --sensor-drift-ppm 50", "--sensor-offset"),
        ("walk.mp4 --sensors shoe.csv --channel nothing=heel", "nothing"),
        ("tracks.csv --marker hip=1,1", "no use here"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(command, demo_inputs, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(shutil.copytree(demo_inputs, tmp_path / "here"))
    (tmp_path / "here" / "empty.mp4").touch()
    (tmp_path / "here" / "text.mp4").write_text("Notes from the walk\n" * 100)
    outcome = command("run", *arguments.split(), "-o", tmp_path / "new" / "out")
    assert (outcome.code, outcome.out, outcome.err.count("Error: ")) == (2, "", 1)
    assert cause in outcome.err
    assert not (tmp_path / "new").exists()


def test_an_output_that_is_a_file_is_refused(command, demo_inputs, tmp_path):
    (tmp_path / "out").write_text("notes")
    outcome = command("run", demo_inputs / "tracks.csv", "-o", tmp_path / "out")
    assert (outcome.code, "Cannot write" in outcome.err, (tmp_path / "out").read_text()) == (2, True, "notes")


def test_a_video_that_is_cut_short_is_labelled_as_far_as_it_goes(command, demo_inputs, tmp_path):
    whole = (demo_inputs / "walk.mp4").read_bytes()
    (tmp_path / "cut.mp4").write_bytes(whole[: len(whole) // 2])
    outcome = command("run", tmp_path / "cut.mp4", "-o", tmp_path / "out")
    last_frame = pd.read_csv(tmp_path / "out" / "frames.csv").frame.max()
    assert (outcome.code, f"stops at frame {last_frame} " in outcome.err) == (0, True)
    assert len(times_of(tmp_path / "out", "initial_contact")) >= 5


def test_inspect_tells_a_video_a_log_and_a_trial_apart(command, demo_inputs, trial_folder):
    video, log, trial = (
        json.loads(command("inspect", path, "--json").out)
        for path in (demo_inputs / "walk.mp4", demo_inputs / "shoe.csv", trial_folder)
    )
    assert (video["frames"], video["width"], video["height"]) == (480, 640, 480)
    assert video["last_frame_s"] == pytest.approx(479 / 30, abs=1e-5)
    assert (log["rows"], log["rate_hz"]) == (len(pd.read_csv(demo_inputs / "shoe.csv")), pytest.approx(100, rel=0.01))
    assert trial["quality"]["strides"] == len(pd.read_csv(trial_folder / "strides.csv"))
    assert "name: fsr_heel, role: heel" in command("inspect", demo_inputs / "shoe.csv").out


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_demo_writes_its_exports_and_says_where(command, tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    outcome = command("demo", "-o", tmp_path)
    assert (outcome.code, str(tmp_path) in outcome.out, "synthetic" in outcome.out) == (0, True, True)
    found = summary(tmp_path)
    # The demo hides the heel at one contact, which leaves the stride on each side of it in doubt.
    assert (found["sync"][0]["status"], found["warning_codes"]) == ("locked", ["strides_left_out"])
    assert found["gait"]["strides_left_out"] == 2
    assert found["quality"]["strides"] > 12
    assert 1 <= found["quality"]["events_to_review"] <= 3
    assert "no display" in command().err


def loaded_by(*arguments):
    script = "import sys; from app.cli import main\ntry: main(sys.argv[1:])\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_help_loads_no_heavy_library_and_run_loads_no_qt(demo_inputs, tmp_path):
    assert not loaded_by("--help") & {"numpy", "av", "cv2", "pandas", "PySide6"}
    loaded = loaded_by("run", demo_inputs / "walk.mp4", "--sensors", demo_inputs / "shoe.csv", "-o", tmp_path)
    assert "av" in loaded
    assert not loaded & {"PySide6", "sklearn", "matplotlib"}
    before_decoding = "import sys, markertrack.run.pipeline; sys.exit('scipy' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", before_decoding]) == 0


def test_quiet_standing_before_the_start_still_sets_the_zero(command, tmp_path):
    film_walk(tmp_path / "walk.mp4", make_walk(10.0, 30.0, width=640, height=480, pauses_s=[(-2.0, 3.0)]))
    for name, flags in {"whole": [], "part": ["--start", 5]}.items():
        assert command("run", tmp_path / "walk.mp4", "--neutral", "0.2,1.5", *flags, "-o", tmp_path / name).code == 0
    whole, part = (summary(tmp_path / name)["analysis"]["neutral_offsets_deg"] for name in ("whole", "part"))
    assert abs(whole["knee"]) > 1
    assert (part["hip"], part["knee"]) == pytest.approx((whole["hip"], whole["knee"]), abs=0.2)
    assert summary(tmp_path / "part")["quality"]["gaps_to_review"] == 0
    assert "--neutral" in command("run", tmp_path / "walk.mp4", "--neutral", "50,52", "-o", tmp_path / "late").err
