"""Tracks and labels that were made elsewhere."""

import json
import random

import numpy as np
import pandas as pd
import pytest

from markertrack.base.tracks import MARKERS, Status
from markertrack.errors import InputError
from markertrack.formats.events import read_events_by_leg
from markertrack.formats.tracks import read_points
from markertrack.gait import load_scheme


@pytest.fixture
def true_table(demo_inputs):
    return pd.read_csv(demo_inputs / "tracks.csv")


def run(command, folder, *arguments):
    outcome = command("run", *arguments, "-o", folder)
    assert outcome.code == 0, outcome.err
    return pd.read_csv(folder / "frames.csv"), pd.read_csv(folder / "events.csv")


def assert_same_walk(found, expected):
    for joint in ("hip_deg", "knee_deg", "foot_deg"):
        assert found[0][joint].to_numpy() == pytest.approx(expected[0][joint].to_numpy(), abs=0.3, nan_ok=True)
    assert found[1].event.tolist() == expected[1].event.tolist()
    assert found[1].time_s.to_numpy() == pytest.approx(expected[1].time_s.to_numpy(), abs=0.005)


def test_our_own_frames_table_reads_back(command, trial_folder, tmp_path):
    expected = pd.read_csv(trial_folder / "frames.csv"), pd.read_csv(trial_folder / "events.csv")
    assert_same_walk(run(command, tmp_path / "again", trial_folder / "frames.csv"), expected)


def test_a_deeplabcut_table_needs_a_rate_and_loses_its_unlikely_points(command, true_table, tmp_path):
    parts = {"Iliac crest": "hip", "knee": "knee", "ankle": "ankle", "nose": "shoulder"}
    columns = {}
    for part, marker in parts.items():
        columns |= {("DLC_resnet50", part, axis): true_table[f"{marker}_{axis}"] for axis in "xy"}
        columns["DLC_resnet50", part, "likelihood"] = 0.99
    table = pd.DataFrame(columns).rename_axis(columns=["scorer", "bodyparts", "coords"])
    table.iloc[[50, 51, *range(200, 300)], 3:6] = [5.0, 5.0, 0.1]  # the knee
    table.to_csv(tmp_path / "dlc.csv")

    assert "--rename THEIRS=hip" in command("run", tmp_path / "dlc.csv", "-o", tmp_path / "out").err
    arguments = [tmp_path / "dlc.csv", "--rename", "Iliac crest=hip"]
    assert "--capture-fps" in command("run", *arguments, "-o", tmp_path / "out").err
    frames, _ = run(command, tmp_path / "out", *arguments, "--capture-fps", 30)
    assert frames.time_s.to_numpy() == pytest.approx(true_table.time_s, abs=2e-6)
    assert frames.knee_status[[49, 50, 51, 250]].tolist() == ["seen", "filled", "filled", "missing"]
    assert frames.knee_x[50] == pytest.approx(true_table.knee_x[50], abs=3)
    assert "shoulder_x" not in frames


def test_one_of_several_deeplabcut_individuals_is_chosen_by_name(true_table, tmp_path):
    columns = {
        ("DLC", who, marker, axis): true_table[f"{marker}_{axis}"] + shift
        for who, shift in (("one", 0), ("two", 100))
        for marker in MARKERS
        for axis in "xy"
    }
    table = pd.DataFrame(columns).rename_axis(columns=["scorer", "individuals", "bodyparts", "coords"])
    table.to_csv(tmp_path / "dlc.csv")
    tracks = read_points(tmp_path / "dlc.csv", rename={f"two/{marker}": marker for marker in MARKERS}, fps=30).legs[
        None
    ]
    assert tracks.xy_of("toe")[:, 0] == pytest.approx(true_table.toe_x + 100)


@pytest.mark.parametrize(("per_s", "style"), [(1, {}), (1000, {"sep": ";", "decimal": ","})], ids=["s", "ms-german"])
def test_kinovea_trajectories_have_y_up_and_no_unit(command, demo_inputs, true_table, tmp_path, per_s, style):
    columns = {"Time": true_table.time_s * per_s}
    for number, marker in enumerate(MARKERS, 1):
        columns[f"Trajectory {number}/0/X"] = true_table[f"{marker}_x"] - 320
        columns[f"Trajectory {number}/0/Y"] = 240 - true_table[f"{marker}_y"]
    pd.DataFrame(columns).to_csv(tmp_path / "kinovea.csv", index=False, quoting=1, encoding="utf-8-sig", **style)
    names = [part for n, marker in enumerate(MARKERS, 1) for part in ("--rename", f"Trajectory {n}={marker}")]
    found = run(command, tmp_path / "kinovea", tmp_path / "kinovea.csv", *names)
    assert_same_walk(found, run(command, tmp_path / "ours", demo_inputs / "tracks.csv"))


def test_rows_that_a_table_lacks_are_a_gap_with_no_phases(command, true_table, tmp_path):
    true_table[~true_table.time_s.between(6, 8)].to_csv(tmp_path / "holed.csv", index=False)
    run(command, tmp_path, tmp_path / "holed.csv")
    phases = pd.read_csv(tmp_path / "phases.csv")
    assert phases.end_s.max() > 14
    assert not ((phases.start_s < 7.9) & (phases.end_s > 6.1)).any()


HEADER = "time_s,hip_x,hip_y,knee_x,knee_y,ankle_x,ankle_y\n"


def test_empty_and_zero_points_are_missing(tmp_path):
    (tmp_path / "t.csv").write_text(HEADER + "0,1,1,1,2,1,3\n\n0.02,0,0,NaN,2,,\n")
    tracks = read_points(tmp_path / "t.csv").legs[None]
    assert tracks.status.tolist() == [[Status.SEEN] * 3, [Status.MISSING] * 3]
    assert np.isnan(tracks.xy_px[1]).all()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,1,1,1,2,1,3\n0.02,1,1,lost,2,1,3\n", "row 3: knee_x is 'lost'"),
        ("0,1,1,1,2,1,3\n0,1,1,1,2,1,3\n", "row 3: its time is not later"),
        ("0,1,1,1,2,1,3\n20,1,1,1,2,1,3\n", "20 s apart"),
        ("0,1,1,1,2,1,3\n0,02,1,1,1,2,1,3\n", "row 3, has more cells"),
        ("0,1,1,1,2,1,3\n", "fewer than two rows"),
    ],
)
def test_a_faulty_table_is_refused_at_its_row(tmp_path, rows, cause):
    (tmp_path / "t.csv").write_text(HEADER + rows)
    with pytest.raises(InputError, match=cause):
        read_points(tmp_path / "t.csv")


def write_events(path, walk, shift_s=0.0):
    names = {"initial_contact": "Heel strike", "toe_off": "TO"}
    legs = {"R": walk.events, "L": walk.far_events}
    rows = [(names[event.kind], side, event.time_s + shift_s) for side, events in legs.items() for event in events]
    pd.DataFrame(rows, columns=["Event", "Side", "Time (s)"]).to_csv(path, index=False)
    return path


def test_imported_events_stand_in_for_the_proposed_ones(command, demo_inputs, demo_walk, tmp_path):
    arguments = [demo_inputs / "tracks.csv", "--events", write_events(tmp_path / "plate.csv", demo_walk)]
    frames, events = run(command, tmp_path / "out", *arguments, "--side", "right")
    own = events[events.event.isin(["initial_contact", "toe_off"])]
    assert own.time_s.tolist() == pytest.approx([event.time_s for event in demo_walk.events], abs=1e-6)
    assert set(events.source) == {"imported"}
    assert frames.knee_deg.notna().all()


def events_in(path, text):
    path.write_text(text)
    by_leg, notes = read_events_by_leg(path, load_scheme("shoe"))
    return {leg: [event[:2] for event in events] for leg, events in by_leg.items()}, dict(notes)


BOTH_LEGS = {"left": [("initial_contact", 1.0)], "right": [("toe_off", 1.1)]}


@pytest.mark.parametrize("column", ["leg", "Foot", "Limb", "context", "L/R", "Pied"])
def test_the_side_is_found_whatever_its_column_is_called(tmp_path, column):
    assert events_in(tmp_path / "e.csv", f"event,{column},time\nHS,L,1\nTO,Right,1.1\n") == (BOTH_LEGS, {})


def test_the_side_may_be_in_the_events_name_and_no_column_is_passed_over_unsaid(tmp_path):
    found, notes = events_in(tmp_path / "e.csv", "event,time,plate\nLHS,1,1\nRight Foot Off,1.1,2\n")
    assert found == BOTH_LEGS
    assert "plate" in notes["columns_unused"]


def test_the_events_section_of_a_vicon_export_is_read(tmp_path):
    rows = "A,Left,Foot Strike,1,\nA,General,Beep,1.05,\nA,Right,Foot Off,1.1,\n"
    text = f"Events\n100\nSubject,Context,Name,Time (s),Description\n{rows}\nDevices\n1000\nFrame,Sub Frame,Fz\n1,0,3\n"
    found, notes = events_in(tmp_path / "e.csv", text)
    assert found == BOTH_LEGS
    assert ("Beep" in notes["events_unused"], "Devices" in notes["sections_unused"]) == (True, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("event,foot,time\nHS,1,1\nTO,2,1.1\n", "'1' is not a side"),
        ("event,side,time\nLHS,right,1\n", "not a side of that event"),
        ("event,trial,time\nHS,1,1\nHS,2,1.1\n", "2 trials"),
    ],
)
def test_events_that_would_be_merged_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        events_in(tmp_path / "e.csv", text)


@pytest.mark.parametrize(("shift_s", "offset"), [(12.0, []), (0.0, ["--sensor-offset", 12])], ids=["log", "own"])
def test_a_log_and_events_make_a_trial_without_video(command, demo_inputs, demo_walk, tmp_path, shift_s, offset):
    labels = ["--events", write_events(tmp_path / "plate.csv", demo_walk, shift_s), "--side", "right"]
    run(command, tmp_path, "--sensors", demo_inputs / "shoe.csv", *offset, *labels, "--scheme", "stance-swing")
    sensors = pd.read_csv(tmp_path / "sensors.csv")
    load = sensors.filter(like="fsr_").sum(axis=1).groupby(sensors.phase).median()
    assert load.stance > 4 * load.swing
    assert json.loads((tmp_path / "summary.json").read_text())["facing"] is None


def test_events_on_another_clock_than_the_logs_are_refused(command, demo_inputs, demo_walk, tmp_path):
    labels = ["--events", write_events(tmp_path / "plate.csv", demo_walk, 500), "--side", "right"]
    outcome = command("run", "--sensors", demo_inputs / "shoe.csv", *labels, "-o", tmp_path / "out")
    assert (outcome.code, "--sensor-offset" in outcome.err) == (2, True)


def test_mangled_tables_are_read_or_refused_but_never_crash(demo_inputs, demo_walk, tmp_path):
    rng, path, scheme = random.Random(0), tmp_path / "mangled.csv", load_scheme("shoe")
    pieces = [b",", b";", b"\n", b'"', b"\0", b"\xff", b"1e999", b"-", b"coords", b"_x", b"hip", b"time", b""]
    readers = {
        (demo_inputs / "tracks.csv").read_bytes()[:600]: lambda: read_points(path, fps=30).legs[None].time_s,
        write_events(path, demo_walk).read_bytes()[:300]: lambda: [
            e.time_s for e in read_events_by_leg(path, scheme)[0].get("right", ())
        ],
    }
    for sample, read in readers.items():
        refused = 0
        for _ in range(200):
            data = bytearray(sample)
            for at in rng.sample(range(len(sample)), rng.randint(1, 4)):
                data[at : at + rng.randint(0, 12)] = rng.choice(pieces)
            path.write_bytes(data)
            try:
                assert (np.diff(read()) >= 0).all()
            except InputError as error:
                assert "mangled.csv" in str(error)
                refused += 1
        assert 0 < refused < 200
