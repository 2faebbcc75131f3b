"""C3D, read back with the c3d package, and OpenSim's files."""

from dataclasses import replace

import c3d
import numpy as np
import pandas as pd
import pytest
import trc

from markertrack.base.tracks import Tracks
from markertrack.formats.c3d import writing as our_c3d
from markertrack.gait import Event
from tests.trials import add_span, events_of, make_trial, review, walk_of, with_lost

pytestmark = pytest.mark.filterwarnings("ignore:No analog data", "ignore:incomplete reading.*512 bytes")
LABELS = {"initial_contact": "Foot Strike", "toe_off": "Foot Off"}


class C3d:
    def __init__(self, path, points=True):
        with path.open("rb") as file:
            self.reader = reader = c3d.Reader(file)
            self.points = np.array([xyz for _, xyz, _ in reader.read_frames()]) if points else None
        self.start_s = reader.get("MARKERTRACK:START_S").float_value
        self.times_s = reader.get("EVENT:TIMES").float_array.astype(float).reshape(-1, 2) @ (60, 1)

    def texts(self, name):
        return [text.strip() for text in np.ravel(self.reader.get(name).string_array)]


def framing_events(file):
    return [event for event in file.document.events if event.kind in LABELS]


@pytest.mark.parametrize("facing", ["left", "right"])
def test_c3d_has_the_markers_upright_to_scale_and_the_events_by_side(command, tmp_path, out, facing):
    walk = walk_of(12.0, facing=facing, tilt_deg=3.0)
    tracks = with_lost(walk.tracks, "shoulder", slice(100, 110))
    file = make_trial(tmp_path / "walk", walk, tracks=tracks, thigh_length_m=0.45, subject="Zoë " + "long " * 35)
    assert command("export", file.path, "-o", out, "--format", "c3d")[::2] == (0, "")
    read = C3d(out / "walk.c3d")
    assert (read.reader.first_frame, read.reader.last_frame) == (1, len(tracks.time_s))
    assert read.reader.point_rate == pytest.approx(60)
    assert read.texts("POINT:LABELS") == [f"{facing[0]}_{marker}".upper() for marker in tracks.markers]
    assert np.flatnonzero(read.points[:, 0, 3] < 0).tolist() == list(range(100, 110))
    _, hip, knee, _, heel, toe = read.points[:, :, :3].transpose(1, 0, 2)
    assert np.median(np.linalg.norm(hip - knee, axis=1)) == pytest.approx(450, abs=0.1)
    assert 700 < hip[:, 2].mean() < 1100
    assert np.median(toe[:, 0] - heel[:, 0]) > 100
    flat = [round(60 * (event.time_s + 0.1)) for event in events_of(file, "foot_flat")[:-1]]
    assert np.abs(heel[flat, 2] - heel[np.add(flat, 10), 2]).mean() < 4  # a tilt of 3° would make it 9 mm
    events = framing_events(file)
    assert read.texts("EVENT:LABELS") == [LABELS[event.kind] for event in events]
    assert set(read.texts("EVENT:CONTEXTS")) == {facing.capitalize()}
    assert read.reader.get("EVENT:USED").int16_value == len(events)
    np.testing.assert_allclose(read.times_s, [event.time_s for event in events], atol=1e-5)


def test_an_assumed_scale_is_said_aloud_and_in_the_files(command, trial, out):
    for format, name in (("c3d", "walk.c3d"), ("opensim", "walk.trc")):
        assert "assumed" in command("export", trial.path, "-o", out, "--format", format).err
        assert b"Scale ASSUMED" in (out / name).read_bytes()


def test_a_ten_minute_walk_keeps_every_event_and_frame(command, tmp_path, out):
    walk = walk_of(12.0)
    rows = np.arange(18_000) % len(walk.tracks.time_s)
    tracks = Tracks(
        np.arange(18_000) / 30, ("hip", "knee"), walk.tracks.xy_px[rows, 1:3], walk.tracks.status[rows, 1:3]
    )
    flagged = ("a long reason " * 20,)
    events = tuple(
        Event(kind, start_s + delay_s, "imported", flagged)
        for start_s in np.arange(0.21, 598, 1.1).tolist()
        for kind, delay_s in (("initial_contact", 0), ("toe_off", 0.7))
    )
    file = make_trial(tmp_path / "long", tracks=tracks, events=events, fps=30)
    assert "5 consecutive parts" in command("export", file.path, "-o", out, "--format", "c3d").err
    parts = [C3d(path, points=False) for path in sorted(out.iterdir())]
    assert {part.reader.first_frame for part in parts} == {1}
    assert sum(part.reader.last_frame for part in parts) == 18_000
    assert all(0 <= part.times_s.min() <= part.times_s.max() < part.reader.last_frame / 30 for part in parts)
    assert all(text.startswith("needs review") for part in parts for text in part.texts("EVENT:DESCRIPTIONS"))
    joined_s = np.concatenate([part.start_s + part.times_s for part in parts])
    np.testing.assert_allclose(joined_s, [event.time_s for event in events], atol=1e-4)


def test_too_many_frames_also_make_parts_even_with_one_event_in_one(command, trial, out, monkeypatch):
    monkeypatch.setattr(our_c3d, "MAX_FRAMES", round(60 * framing_events(trial)[-2].time_s) + 2)
    command("export", trial.path, "-o", out, "--format", "c3d")
    first, second = (C3d(path) for path in sorted(out.iterdir()))
    assert len(first.points) + len(second.points) == len(trial.document.clock.time_s)
    assert second.start_s + second.times_s == pytest.approx([framing_events(trial)[-1].time_s], abs=1e-5)


def test_c3d_leaves_out_what_is_excluded_or_unreviewed(command, trial, out):
    review(trial, 1)
    add_span(trial, "stumble", 6, 8)
    command("export", trial.path, "-o", out, "--format", "c3d")
    read = C3d(out / "walk.c3d")
    assert not ((read.times_s > 6) & (read.times_s < 8)).any()
    assert (read.points[361:479, :, 3] < 0).all()
    command("export", trial.path, "-o", out, "--format", "c3d", "--reviewed-only")
    assert C3d(out / "walk.c3d").texts("EVENT:LABELS") == ["Foot Strike", "Foot Off", "Foot Strike"]


def read_mot(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    end = lines.index("endheader")
    return dict(line.split("=") for line in lines[:end] if "=" in line), pd.read_csv(path, sep="\t", skiprows=end + 1)


@pytest.fixture
def uneven(tmp_path):
    """A walk to the left whose clock starts at 50 s, with two dropped frames and half a second missing."""
    walk = walk_of(12.0, facing="left")
    kept = np.delete(np.arange(len(walk.tracks.time_s)), [50, 51, *range(400, 430)])
    tracks = replace(
        walk.tracks,
        time_s=walk.tracks.time_s[kept] + 50,
        xy_px=walk.tracks.xy_px[kept],
        status=walk.tracks.status[kept],
    )
    return make_trial(tmp_path / "walk", walk, tracks=tracks, thigh_length_m=0.4), kept


def test_mot_is_evenly_timed_and_counts_its_time_column(command, uneven, out):
    file, kept = uneven
    assert "NaN on" in command("export", file.path, "-o", out, "--format", "opensim").err
    header, table = read_mot(out / "walk.mot")
    assert (int(header["nRows"]), int(header["nColumns"]), header["inDegrees"]) == (*table.shape, "yes")
    assert list(table) == ["time", "hip_flexion_l", "knee_angle_l", "ankle_angle_l"]
    np.testing.assert_allclose(table["time"], 50 + np.arange(kept[-1] + 1) / 60, atol=1e-7)
    knee_deg = table["knee_angle_l"].to_numpy()
    np.testing.assert_allclose(knee_deg[kept], file.document.proposal.angles_deg["knee"], atol=1e-4)
    assert knee_deg[50] == pytest.approx((2 * knee_deg[49] + knee_deg[52]) / 3, abs=1e-3)
    assert np.isnan(knee_deg[400:430]).all()


def test_trc_has_y_up_and_x_forward(command, uneven, out):
    file, kept = uneven
    command("export", file.path, "-o", out, "--format", "opensim")
    data = trc.TRCData()
    data.load(out / "walk.trc")
    assert (data["NumFrames"], data["NumMarkers"], data["Units"], data["DataRate"]) == (kept[-1] + 1, 6, "mm", 60)
    np.testing.assert_allclose(np.diff(data["Time"]), 1 / 60, atol=1e-7)
    hip, knee, heel, toe = (np.array(data[f"L_{name}"]) for name in ("HIP", "KNEE", "HEEL", "TOE"))
    assert np.nanmedian(np.linalg.norm(hip - knee, axis=1)) == pytest.approx(400, abs=0.5)
    assert np.nanmin(hip[:, 1] - knee[:, 1]) > 300
    assert np.nanmedian(toe[:, 0] - heel[:, 0]) > 100
    assert np.isnan(hip[400:430]).all()
