"""What the walk itself tells about the camera."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.camera_views import knee_deg, read_table, slowed, true_knee_deg, viewed
from markertrack.base.tracks import Tracks
from markertrack.camera import SpeedChange, geometry_warnings, plane_from, retimed, speed_changes, straightened
from markertrack.synthetic import make_walk


@pytest.fixture(scope="module")
def walks():
    return {
        overground: make_walk(4.0 if overground else 9.0, overground=overground).tracks for overground in (False, True)
    }


def codes(tracks):
    return [notice.code for notice in geometry_warnings(tracks)]


@pytest.mark.parametrize("overground", [False, True])
@pytest.mark.parametrize(
    ("yaw_deg", "pitch_deg", "words"), [(28, 0, "nearer to the left"), (-28, 0, "nearer to the right"), (0, 28, "down")]
)
def test_an_askew_camera_is_noticed_until_its_plane_is_given(walks, overground, yaw_deg, pitch_deg, words):
    seen, plane = viewed(walks[overground], yaw_deg, pitch_deg, 3.0 if overground else 2.0)
    (notice,) = geometry_warnings(seen)
    assert notice.code == "camera_not_square" and words in notice.text and "⟦plane⟧" in notice.text
    assert codes(straightened(seen, plane=plane).tracks) == []


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"facing": "left", "tilt_deg": 6},
        {"overground": True, "turns_s": [4]},
        {"shuffling": True, "speed_m_per_s": 0.3},
        {"pauses_s": [(2, 6)], "hops_s": [4]},
        {"pauses_s": [(-9, 19)]},
    ],
)
def test_a_nearly_square_camera_at_one_speed_raises_nothing(how):
    tracks = viewed(make_walk(9.0, 30.0, **how).tracks, 4, 3, 4.0, noise_px=2.0)[0]
    assert codes(tracks) == [] and speed_changes(tracks) == ()


def test_a_wide_lens_is_noticed(walks):
    (notice,) = geometry_warnings(viewed(walks[True], distance_m=2.0, fisheye=True)[0])
    assert notice.code == "wide_lens" and "⟦lens⟧" in notice.text
    assert codes(viewed(walks[True], distance_m=2.0)[0]) == []


def test_tracks_that_show_no_walk_raise_nothing(walks):
    tracks = walks[False]
    holed, flat = tracks.xy_px.copy(), tracks.xy_px.copy()
    holed[:, [0, 4, 5]] = holed[::3] = np.nan
    flat[:, 0], flat[:, 4] = flat[:, 1], flat[:, 5]
    with warnings.catch_warnings(action="error"):
        for xy_px in (holed, flat, tracks.xy_px * np.nan, tracks.xy_px * 0, tracks.xy_px * 0 + tracks.xy_px[0]):
            odd = replace(tracks, xy_px=xy_px)
            assert codes(odd) == [] and speed_changes(odd) == ()
        none = Tracks(tracks.time_s, (), tracks.xy_px[:, :0], tracks.status[:, :0])
        assert codes(none) == [] and speed_changes(none) == ()


@pytest.mark.parametrize(("start_s", "end_s", "factor"), [(2.5, 6.2, 4), (1.2, 4.0, 8), (3.0, 6.0, 2), (4.0, 99, 4)])
def test_slow_motion_is_found_and_undone(walks, start_s, end_s, factor):
    tracks, real_s = slowed(walks[False], start_s, end_s, factor)
    changes = speed_changes(tracks)
    assert [change.factor for change in changes] == pytest.approx([factor, 1 / factor][: 1 + (end_s < 9)], rel=0.1)
    assert changes[0].from_s < start_s < changes[0].to_s
    for capture_fps in (None, 30, 30 * factor):
        assert retimed(tracks.time_s, changes, capture_fps) == pytest.approx(real_s, abs=0.02)


def test_slow_motion_that_is_eased_into_is_found(walks):
    tracks, real_s = slowed(walks[False], 2.5, 6.2, 4, ease_s=0.3)
    assert retimed(tracks.time_s, speed_changes(tracks)) == pytest.approx(real_s, abs=0.08)


def test_no_clock_is_made_up_for_an_unknown_or_contradicted_factor():
    time_s, changes = np.arange(300) / 30, [SpeedChange(4.0, 5.8, 3.9, 4.1)]
    assert retimed(time_s, (), 120) is None
    assert retimed(time_s, changes) is None
    assert retimed(time_s, changes, 480) is None
    assert retimed(time_s, changes, 180)[-1] == pytest.approx(4 + (time_s[-1] - 4) / 6)


@pytest.mark.parametrize("speeds", [(0.3, 0.9), (0.6, 1.0), (1.8, 0.7)])
def test_a_walker_who_changes_pace_at_once_is_not_slow_motion(speeds):
    first, second = (make_walk(6.0, 30.0, speed_m_per_s=speed).tracks for speed in speeds)
    xy_px, status = np.concatenate([first.xy_px, second.xy_px]), np.concatenate([first.status, second.status])
    assert speed_changes(Tracks(np.arange(360) / 30, first.markers, xy_px, status)) == ()


def test_the_reference_views(reference_data):
    errors_deg = []
    for folder in sorted((reference_data / "askew").iterdir()):
        tracks, askew = read_table(folder / "tracks.csv"), folder.name not in ("square", "hand-held")
        assert codes(tracks) == ["camera_not_square"] * askew, folder.name
        if askew:
            numbers = json.loads((folder / "case.json").read_text())["plane"].split(",")
            straight = straightened(tracks, plane=plane_from(list(map(float, numbers)))).tracks
            assert codes(straight) == []
            errors_deg.append(np.sqrt(np.mean((knee_deg(straight) - true_knee_deg(folder)) ** 2)))
    assert len(errors_deg) == 3 and np.mean(errors_deg) <= 1.6
    assert codes(read_table(reference_data / "faults/fisheye.csv")) == ["wide_lens"]
    assert codes(read_table(reference_data / "faults/fisheye-undistorted.csv")) == []
