from dataclasses import replace

import numpy as np
import pytest

from markertrack.base.tracks import MARKERS, Tracks
from markertrack.gait import JOINTS, propose
from tests.gait.walks import hidden, noisy, walk_of, without


def true_angles(walk):
    """From the walker's own motion in metres, not from the picture."""
    body = walk.body
    trunk, thigh, shank = np.degrees(np.angle(1j * np.diff(body.near[:, :4]))).T
    foot = np.degrees(body.foot.pitch_rad)
    fine = {"hip": thigh - trunk, "knee": thigh - shank, "ankle": foot - shank, "foot": foot, "thigh": thigh}
    return {name: np.interp(walk.tracks.time_s, body.time_s, degrees) for name, degrees in fine.items()}


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize(
    "options", [{}, {"facing": "left"}, {"tilt_deg": 5}, {"fps": 30}, {"overground": True}], ids=str
)
def test_angles_match_the_motion_however_it_is_filmed(options):
    walk = walk_of(**options)
    proposal = propose(noisy(walk.tracks))
    assert proposal.facing == walk.facing
    for joint in JOINTS:
        assert rms(proposal.angles_deg[joint] - true_angles(walk)[joint]) < (0.5 if joint in ("hip", "knee") else 1)


@pytest.mark.parametrize("forwards", [1, -1])
def test_signs_in_a_pose_drawn_by_hand(forwards):
    # Upright trunk, thigh 45° forwards, shank upright, foot level.
    pose = np.array([(0, 0), (0, 100), (70, 170), (70, 270), (55, 280), (100, 280)]) * [forwards, 1.0]
    tracks = Tracks(np.arange(30) / 30, MARKERS, np.tile(pose, (30, 1, 1)), np.ones((30, 6), dtype=np.uint8))
    angles = propose(tracks).angles_deg
    assert [angles[joint][15] for joint in JOINTS] == pytest.approx([45, 45, 0, 0], abs=1e-6)


def test_smoothing_takes_out_noise_and_adds_no_lag():
    walk = walk_of()
    tracks, true_deg = noisy(walk.tracks, 2.0), true_angles(walk)["knee"]
    thigh, shank = (np.arctan2(*(tracks.xy_of(b) - tracks.xy_of(a)).T) for a, b in (("hip", "knee"), ("knee", "ankle")))
    error_deg = propose(tracks).angles_deg["knee"] - true_deg
    assert rms(error_deg) < 0.55 * rms(np.degrees(thigh - shank) - true_deg)
    lag_s = -np.polyfit(np.gradient(true_deg, tracks.time_s), error_deg, 1)[0]
    assert abs(lag_s) < 0.001


def test_with_no_shoulder_the_hip_is_against_the_vertical_and_says_so():
    walk = walk_of(tilt_deg=5)
    for tracks in (without(walk.tracks, "shoulder"), hidden(walk.tracks, 1, 99, "shoulder")):
        proposal = propose(tracks)
        assert rms(proposal.angles_deg["hip"] - true_angles(walk)["thigh"]) < 0.5
        assert "vertical" in proposal.facts["conventions"]["hip"]
    assert "shoulder" in propose(walk.tracks).facts["conventions"]["hip"]


def test_the_foot_angle_needs_a_toe_but_no_heel():
    walk = walk_of()
    proposal = propose(without(walk.tracks, "heel"))
    assert rms(proposal.angles_deg["foot"] - true_angles(walk)["foot"]) < 1
    assert "ankle-toe" in proposal.facts["conventions"]["foot"]
    assert np.isnan(propose(without(walk.tracks, "toe")).angles_deg["ankle"]).all()


def test_an_angle_is_unknown_exactly_where_its_marker_is_and_true_beside_that():
    walk = walk_of()
    tracks = hidden(hidden(walk.tracks, 5, 5.05, "knee"), 9, 11, "knee")
    angles = propose(tracks).angles_deg
    lost = np.isnan(tracks.xy_of("knee")[:, 0])
    assert (np.isnan(angles["knee"]) == lost).all()
    assert np.isfinite(angles["foot"]).all()
    assert np.abs(angles["knee"] - true_angles(walk)["knee"])[~lost].max() < 2


def test_neutral_zeroes_quiet_standing_and_moves_no_event():
    tracks = walk_of(pauses_s=((-9, 4),)).tracks
    xy_px = tracks.xy_px.copy()
    xy_px[:, MARKERS.index("knee"), 0] += 10
    plain, zeroed = (propose(replace(tracks, xy_px=xy_px), neutral_s=span) for span in (None, (0.5, 2.5)))
    assert zeroed.facts["neutral_offsets_deg"]["knee"] > 10
    for joint, offset_deg in zeroed.facts["neutral_offsets_deg"].items():
        assert np.median(zeroed.angles_deg[joint][30:150]) == pytest.approx(0, abs=0.05)
        assert zeroed.angles_deg[joint] + offset_deg == pytest.approx(plain.angles_deg[joint])
    assert (zeroed.events, zeroed.warnings) == (plain.events, ())


@pytest.mark.parametrize(("span", "words"), [((5, 7), "not quiet standing"), ((50, 60), "no offset was taken")])
def test_an_unusable_neutral_span_is_warned_of(span, words):
    (warning,) = propose(walk_of().tracks, neutral_s=span).warnings
    assert words in warning.text
