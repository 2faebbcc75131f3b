"""A lens and a plane, against OpenCV's own projections and against a known side view."""

from dataclasses import replace

import cv2
import msgspec
import numpy as np
import pytest

from benchmarks.camera_views import LEG_M, knee_deg, viewed
from markertrack.base.tracks import Status
from markertrack.camera import Lens, Plane, lens_for, plane_from, plane_grid, straightened
from markertrack.camera.lens import distorted, undistorted
from markertrack.errors import InputError
from markertrack.synthetic import make_walk

FISHEYE = Lens("fisheye", (900.0, 905.0), (950.0, 545.0), (0.04, -0.01, 0.002, 0.0), (1920, 1080))
BARREL = Lens("pinhole", (1100.0, 1090.0), (965.0, 530.0), (-0.28, 0.09, 0.001, -0.002, -0.01), (1920, 1080))
RATIONAL = replace(BARREL, distortion=(0.5, -0.05, 0.001, 0.001, 0.0, 0.8, 0.02, 0.0, 0.001, 0.0, -0.001, 0.0))
SQUARE = (100, 100, 500, 100, 500, 400, 100, 400, 1.0, 0.75)


@pytest.fixture(scope="module")
def tracks():
    return make_walk(4.0, 30.0).tracks


@pytest.mark.parametrize("lens", [FISHEYE, BARREL, RATIONAL])
def test_a_lens_bends_and_straightens_as_opencv_projects(lens):
    rays = np.random.default_rng(0).uniform(-1, 1, (200, 2)) * [1.0, 0.55]
    (fx, fy), (cx, cy) = lens.focal_px, lens.centre_px
    project = cv2.fisheye.projectPoints if lens.model == "fisheye" else cv2.projectPoints
    matrix = np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
    points = np.column_stack([rays, np.ones(200)])[None]
    seen = project(points, np.zeros(3), np.zeros(3), matrix, np.array(lens.distortion))[0].reshape(-1, 2)
    assert undistorted(seen, lens) == pytest.approx(rays * fx + [cx, cy], abs=0.01)
    assert distorted(rays * fx + [cx, cy], lens) == pytest.approx(seen, abs=0.01)


def test_with_nothing_to_do_the_tracks_are_the_same_object(tracks):
    result = straightened(tracks, size=(1280, 720))
    assert result.tracks is tracks and result.metres_per_px is None


@pytest.mark.parametrize("fisheye", [False, True])
def test_a_plane_gives_back_the_side_views_angles_and_metres(tracks, fisheye):
    seen, plane = viewed(tracks, 30, 20, 1.8, fisheye=fisheye, flat=True, noise_px=0)
    lens = Lens("fisheye", (1200.0, 1200.0), (960.0, 540.0), (0.0,) * 4) if fisheye else None
    straight, metres_per_px = straightened(seen, lens=lens, plane=plane)
    assert np.abs(knee_deg(seen) - knee_deg(tracks)).max() > 3
    assert knee_deg(straight) == pytest.approx(knee_deg(tracks), abs=0.01)
    leg_px = np.linalg.norm(np.diff(straight.xy_px[:, 1:4], axis=1), axis=-1).sum(axis=1)
    assert np.median(leg_px) * metres_per_px == pytest.approx(LEG_M, rel=1e-3)
    assert (straight.xy_of("ankle")[:, 1] > straight.xy_of("hip")[:, 1]).all()


def test_the_corners_belong_to_the_frame_that_they_were_placed_in(tracks):
    slide_px = np.arange(len(tracks.time_s))[:, None] * [3.0, 1.0]
    motion = np.tile(np.eye(3), (len(slide_px), 1, 1))
    motion[:, :2, 2] = -slide_px
    numbers = np.array([100, 100, 500, 130, 500, 380, 100, 400, 1.0, 0.75])
    fixed = straightened(tracks, plane=plane_from(numbers))
    numbers[:8] += np.tile(slide_px[50], 4)
    sliding = replace(tracks, xy_px=tracks.xy_px + slide_px[:, None])
    moved = straightened(sliding, motion=motion, plane=plane_from(numbers, frame=50))
    assert moved.tracks.xy_px == pytest.approx(fixed.tracks.xy_px)


def test_a_point_that_the_lens_does_not_cover_is_missing(tracks):
    xy_px = tracks.xy_px.copy()
    xy_px[3, 2] = 9000
    straight = straightened(replace(tracks, xy_px=xy_px), lens=BARREL).tracks
    assert np.argwhere(straight.status == Status.MISSING).tolist() == [[3, 2]]
    assert np.isnan(straight.xy_px[3, 2]).all()


def test_a_lens_is_scaled_to_the_same_view_and_refused_for_another():
    half = lens_for(FISHEYE, (960, 540))
    point = np.array([[1700.0, 200.0]])
    assert undistorted((point + 0.5) / 2 - 0.5, half) == pytest.approx((undistorted(point, FISHEYE) + 0.5) / 2 - 0.5)
    for size in ((1440, 1080), (1080, 1920)):
        with pytest.raises(InputError, match="another shape"):
            lens_for(FISHEYE, size)
    with pytest.raises(InputError, match="states no picture size"):
        lens_for(replace(FISHEYE, size_px=None), (1280, 720))


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        (SQUARE[:9], "ten numbers"),
        ((*SQUARE[:9], float("nan")), "ten numbers"),
        ((*SQUARE[:8], 100, 75), "in metres"),
        ((*SQUARE[:8], 1, 0), "in metres"),
        ((*SQUARE[:8], 0.1, 2), "Check the size"),
        ((100, 100, 100, 400, 500, 400, 500, 100, 1, 1), "anticlockwise"),
        ((100, 100, 500, 100, 100, 400, 500, 400, 1, 1), "cross over"),
        ((100, 100, 300, 100, 500, 100, 100, 400, 1, 1), "in a line"),
        ((500, 100, 500, 400, 100, 400, 100, 100, 1, 1), "begin at the top left"),
        ((0.1, 0.1, 0.5, 0.1, 0.5, 0.4, 0.1, 0.4, 1, 1), "in pixels"),
    ],
)
def test_an_impossible_plane_is_refused_with_the_cause(numbers, cause):
    with pytest.raises(InputError, match=cause):
        plane_from(numbers)


def test_the_grid_runs_through_the_corners_and_bends_with_the_lens():
    plane = plane_from(SQUARE)
    outline, *lines = plane_grid(plane)
    assert outline == pytest.approx(np.array([*plane.corners_px, plane.corners_px[0]]))
    assert lines[0] == pytest.approx(np.array([[140, 100], [140, 400]]))
    bent = plane_grid(plane, FISHEYE)[0]
    assert bent[::16] == pytest.approx(outline, abs=0.01)
    assert np.abs(bent[:16, 1] - 100).max() > 3


def test_a_plane_and_a_lens_are_stored_as_plain_values():
    pair = (plane_from(np.array(SQUARE)), BARREL)
    assert msgspec.json.decode(msgspec.json.encode(pair), type=tuple[Plane, Lens]) == pair
