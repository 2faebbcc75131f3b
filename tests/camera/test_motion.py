"""Real video files of a drawn room, with a patterned walker and a running belt, through a camera that moves."""

import cv2
import numpy as np
import pytest

from benchmarks.camera_motion import filmed_again, panning, shaking, wander_px
from markertrack.camera import MotionMeter
from markertrack.video import Frame, VideoReader, probe

SIZE, TIME_S = (400, 240), np.arange(75) / 30
STILL = np.zeros((len(TIME_S), 3))


def pattern(rng, width, height, grain):
    coarse = rng.integers(40, 220, (height // grain + 1, width // grain + 1), np.uint8)
    return cv2.GaussianBlur(coarse.repeat(grain, 0).repeat(grain, 1)[:height, :width], (0, 0), 1)


def scene(plain_from=None):
    rng = np.random.default_rng(1)
    room, shirt, belt = pattern(rng, *SIZE, 23), pattern(rng, 70, 170, 5), pattern(rng, 400, 30, 6)
    for number in range(len(TIME_S)):
        grey = room.copy() if plain_from is None or number < plain_from else np.full_like(room, 150)
        grey[190:220] = np.roll(belt, -3 * number, axis=1)
        grey[20:190, 90 + 2 * number : 160 + 2 * number] = shirt
        yield cv2.cvtColor(cv2.convertScaleAbs(grey, alpha=1 + 0.1 * np.sin(number)), cv2.COLOR_GRAY2RGB)


def metered(path, *passes):
    video = probe(path)
    meter = MotionMeter(video)
    with VideoReader(video) as reader:
        for start, stop in passes or [(0, None)]:
            for frame in reader.frames(start, stop):
                meter.see(frame)
    return meter


@pytest.mark.parametrize("plain_from", [None, 0])
def test_a_fixed_camera_is_not_moved_by_the_walker_the_belt_or_flicker(tmp_path, monkeypatch, plain_from):
    filmed_again(tmp_path / "walk.mp4", list(scene(plain_from)), TIME_S, STILL, 1)
    looks, grey = [], Frame.grey
    monkeypatch.setattr(Frame, "grey", lambda frame, *size: looks.append(frame.index) or grey(frame, *size))
    assert metered(tmp_path / "walk.mp4").result() is None
    assert plain_from is not None or len(looks) <= 5


def test_a_fixed_camera_is_not_moved_by_a_screen_that_fills_more_of_the_picture_than_the_room(tmp_path):
    rng = np.random.default_rng(2)
    room, film = pattern(rng, *SIZE, 9), pattern(rng, 800, 240, 9)
    pictures = []
    for number in range(len(TIME_S)):
        grey = room.copy()
        grey[:, 80:320] = film[:, number : number + 240]
        grey[180:] = pattern(rng, 400, 60, 4)  # corners that cannot be followed, as in a dark floor's noise
        pictures.append(cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB))
    filmed_again(tmp_path / "walk.mp4", pictures, TIME_S, STILL, 1)
    assert metered(tmp_path / "walk.mp4").result() is None


@pytest.mark.parametrize(("angles_deg", "zoom"), [(shaking(TIME_S), 1.1), (panning(TIME_S), 1.45)])
def test_a_moving_camera_is_taken_out_in_whatever_passes_the_frames_come(tmp_path, angles_deg, zoom):
    truth = filmed_again(tmp_path / "walk.mp4", list(scene()), TIME_S, angles_deg, zoom)
    assert wander_px(truth, SIZE) > 5
    for passes in ([(0, None)], [(40, 55), (0, None), (10, 20)], [(30, None), (0, 31)]):
        meter = metered(tmp_path / "walk.mp4", *passes)
        assert wander_px(meter.result() @ truth, SIZE) < 0.4
        assert meter.warnings() == ()


def test_a_moving_camera_that_loses_its_background_says_so(tmp_path):
    filmed_again(tmp_path / "walk.mp4", list(scene(plain_from=40)), TIME_S, shaking(TIME_S), 1.1)
    meter = metered(tmp_path / "walk.mp4")
    assert meter.result() is not None
    assert [notice.code for notice in meter.warnings()] == ["camera_motion_lost"]


def test_a_background_that_keeps_being_lost_for_a_moment_is_doubted_too(tmp_path):
    pictures = [np.full_like(rgb, 150) if number % 7 == 6 else rgb for number, rgb in enumerate(scene())]
    filmed_again(tmp_path / "walk.mp4", pictures, TIME_S, shaking(TIME_S), 1.1)
    meter = metered(tmp_path / "walk.mp4")
    assert meter.result() is not None
    assert [notice.code for notice in meter.warnings()] == ["camera_motion_lost"]
