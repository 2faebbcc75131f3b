"""The accuracy targets on rendered scenes, from clicks and with none."""

import gc
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.hard_scenes import GREEN, RED, WHITE, Scene
from markertrack.base.progress import no_progress
from markertrack.base.tracks import REQUIRED_MARKERS, Status
from markertrack.tracking import Profile, track
from markertrack.tracking.appearance.spots import Spot
from markertrack.tracking.discovery import discover
from markertrack.video import Frame, VideoReader

CLINIC = Scene(RED, bare_legs=True, arm=True, decoys=12, dimming=0.35, seed=1)
SCENES = {
    "six colours": (Scene(), {}),
    "red on skin, with decoys and dimming": (CLINIC, {}),
    "blur and dropped frames": (Scene(GREEN, shutter_s=1 / 100, dropped=0.05, seed=2), {"facing": "left"}),
    "white, the far foot marked too": (Scene(WHITE, radius=0.016, far_foot_markers=True, seed=3), {}),
    "white in warm light": (Scene(WHITE, light=(1.0, 0.8, 0.55), seed=4), {"facing": "left"}),
    "pale pink": (Scene((245, 165, 200), seed=5), {}),
    "lamps with burnt-out cores": (Scene(lamps=True, radius=0.025, seed=6), {}),
    "lamps of one colour": (Scene(RED, lamps=True, radius=0.025, dimming=0.3, seed=7), {}),
    "markers on the arm": (Scene(RED, arm=True, arm_markers=True, seed=8), {}),
    "hip, knee and ankle only": (Scene(GREEN, REQUIRED_MARKERS, arm=True, seed=9), {"speed_m_per_s": 0.6}),
    "a heel but no toe": (Scene(RED, (*REQUIRED_MARKERS, "heel"), seed=10), {"facing": "left"}),
    "a toe but no heel": (Scene(RED, ("shoulder", *REQUIRED_MARKERS, "toe"), seed=11), {"speed_m_per_s": 1.5}),
    "a passer-by": (replace(CLINIC, passer_by_s=3.2), {}),
    "a passer-by at the start": (replace(CLINIC, passer_by_s=0.1), {}),
}


@pytest.mark.parametrize("clicked", [True, False], ids=["clicks", "no clicks"])
@pytest.mark.parametrize("name", SCENES)
def test_targets_are_met(film, name, clicked):
    scene, walk = SCENES[name]
    clip = film(scene, **walk)
    tracked = clip.from_clicks() if clicked else track(clip.video)
    assert tracked.tracks.markers == scene.markers
    assert clip.missed(tracked) == {}


def test_no_picture_waits_for_the_garbage_collector(film):
    """The window seldom collects, and each spot holds its whole frame."""
    video = film(CLINIC).video
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        track(video)
        gc.collect()
        held = sum(isinstance(each, Spot | Frame) for each in gc.garbage)
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert held == 0


def test_tracking_goes_on_from_discoverys_trial_as_if_it_had_begun_anew(film):
    video = film(CLINIC).video
    with VideoReader(video) as reader:
        given = Profile({}, (video.width, video.height))
        found = discover(reader, given, range(video.frame_count), video.frame_times_s, None, no_progress)
    assert found.begun.clicks == found.clicks
    watched = []
    went_on = track(video, watch=lambda frame: watched.append(frame.index))
    assert np.array_equal(went_on.tracks.xy_px, track(video, clicks=found.clicks).tracks.xy_px, equal_nan=True)
    assert sorted(watched) == list(range(video.frame_count))


def test_hsi_meets_them_too(film):
    tracked = film(CLINIC).from_clicks(color_space="hsi")
    assert tracked.profile.color_space == "hsi"
    assert film(CLINIC).missed(tracked) == {}


def test_rough_clicks_on_a_late_frame_teach_the_frames_before_it(film):
    clip = film(CLINIC)
    clicks = [click._replace(x_px=click.x_px + 2, y_px=click.y_px - 2) for click in clip.truth.clicks(110)]
    assert clip.missed(track(clip.video, clicks=clicks)) == {}


def test_each_marker_may_be_clicked_on_its_own_frame(film):
    clip = film(CLINIC)
    clicks = [clip.truth.clicks(20 * number)[number] for number in range(6)]
    watched = []
    assert clip.missed(track(clip.video, clicks=clicks, watch=lambda frame: watched.append(frame.index))) == {}
    assert sorted(watched) == list(range(clip.video.frame_count))


def test_a_click_outside_the_span_still_teaches(film):
    clip = film(CLINIC)
    tracks = track(clip.video, clicks=clip.truth.clicks(), start_frame=70, stop_frame=130).tracks
    assert (tracks.status[:70] == Status.MISSING).all()
    assert (tracks.status[130:] == Status.MISSING).all()
    assert tracks.xy_of("knee")[70:130] == pytest.approx(clip.truth.xy_px[70:130, 2], abs=2)


def test_a_hip_behind_the_hand_is_filled_and_a_leg_behind_a_passer_by_is_missing(film):
    clip = film(replace(CLINIC, passer_by_s=3.2))
    tracks, hidden = clip.from_clicks().tracks, clip.truth.visible == 0
    by_hand = hidden[:, 1] & (clip.truth.time_s < 2.2) & (clip.truth.time_s > 0.3)
    assert by_hand.sum() > 3
    assert (tracks.status_of("hip")[by_hand] == Status.FILLED).all()
    assert hidden.all(axis=1).any()
    assert (tracks.status[hidden.all(axis=1)] == Status.MISSING).all()
    assert np.isnan(tracks.xy_px[tracks.status == Status.MISSING]).all()


@pytest.mark.parametrize("clicked", [True, False], ids=["clicks", "no clicks"])
def test_a_walker_who_crosses_the_picture_is_missing_outside_it(film, clicked):
    clip = film(Scene(RED, decoys=8, seed=12), size=(1200, 480), seconds=7.0, overground=True)
    tracked = clip.from_clicks() if clicked else track(clip.video)
    assert clip.missed(tracked) == {}
    assert (tracked.tracks.status[[0, -1]] == Status.MISSING).all()


def test_a_marker_that_is_seldom_seen_gets_a_warning(film):
    clip = film(Scene())
    (warning,) = clip.from_clicks(roi=(0, 0, 640, round(clip.truth.xy_px[0, 5, 1]) + 3)).warnings
    assert "toe marker is missing" in warning.text
