"""Events on synthetic walks. Accuracy against force plates is tested in tests/run."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from markertrack.base.tracks import MARKERS, Status, Tracks
from markertrack.gait import BUILT_IN_SCHEMES, EVENT_KINDS, label, label_columns, load_scheme, phases, propose
from tests.gait.walks import FRAMING, hidden, match, nearest, noisy, rows_of, times_of, walk_of, without

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def assert_found(walk, events, within_ms):
    for kind in FRAMING:
        mean_ms, missed, extra = match(walk, events, kind)
        assert (missed, extra) == (0, 0), kind
        assert mean_ms < within_ms, kind


def statuses(proposal, time_s):
    return set(label_columns(time_s, label(proposal.events, proposal.blanks), load_scheme("shoe"))["label_status"])


@pytest.mark.parametrize("overground", [False, True])
@pytest.mark.parametrize("landing", ["heel", "flat", "forefoot"])
@pytest.mark.parametrize(("speed", "within_ms"), [(0.2, 50), (0.5, 25), (1.0, 20), (2.0, 20)])
def test_every_step_is_found_and_only_the_very_slow_are_doubted(speed, within_ms, landing, overground):
    walk = walk_of(24, speed_m_per_s=speed, landing=landing, overground=overground)
    proposal = propose(noisy(walk.tracks))
    assert_found(walk, proposal.events, within_ms)
    assert speed < 0.5 or not any(event.reasons for event in proposal.events if 0.2 < event.time_s < 23.8)
    assert ({blank.reason for blank in proposal.blanks}, proposal.warnings) == ({"unbounded"}, ())
    assert proposal.facts["surface"] == ("overground" if overground else "treadmill")


@pytest.mark.parametrize("speed", [0.2, 0.4])
def test_an_irregular_shuffle(speed):
    walk = walk_of(speed_m_per_s=speed, shuffling=True, landing="flat", variability=3, overground=True)
    assert_found(walk, propose(noisy(walk.tracks)).events, 30)


@pytest.mark.parametrize(
    ("absent", "within_ms"), [(("heel",), 20), (("toe",), 30), (("shoulder", "heel", "toe"), 30)], ids=str
)
def test_fewer_markers_give_every_event_and_say_what_they_cost(absent, within_ms):
    walk = walk_of()
    proposal = propose(noisy(without(walk.tracks, *absent)))
    assert_found(walk, proposal.events, within_ms)
    assert proposal.facts["cost_of_absent_markers"]
    for stride in label(proposal.events).strides:
        assert set(stride.events) == set(EVENT_KINDS)
        assert stride.events["heel_off"].source == ("estimated" if "toe" in absent else "auto")
    assert not any(event.reasons for event in proposal.events)


@pytest.mark.parametrize("fps", [25, 30, 120, 240])
def test_the_frame_rate_moves_no_event(fps):
    usual, other = (propose(walk_of(10, rate).tracks).events for rate in (60, fps))
    for stride in label(usual).strides[1:-1]:
        for kind, event in stride.events.items():
            assert nearest(other, kind, event.time_s).time_s == pytest.approx(event.time_s, abs=0.006), kind


def test_dropped_frames_move_no_event():
    walk = walk_of()
    kept = np.random.default_rng(0).random(len(walk.tracks.time_s)) > 0.15
    assert_found(walk, propose(rows_of(walk.tracks, kept)).events, 20)


@given(
    scale=st.floats(0.01, 50),
    mirrored=st.booleans(),
    moved_px=st.floats(-5000, 5000),
    later_s=st.floats(-100, 1e5),
    slowed=st.floats(0.25, 8),
)
def test_scaling_mirroring_and_shifting_move_no_event(scale, mirrored, moved_px, later_s, slowed):
    tracks = noisy(walk_of(8).tracks)
    xy_px = tracks.xy_px * [-scale if mirrored else scale, scale] + moved_px
    before = propose(tracks)
    after = propose(replace(tracks, xy_px=xy_px, time_s=tracks.time_s * slowed + later_s))
    assert after.facing == ("left" if mirrored else "right")
    assert [event.kind for event in after.events] == [event.kind for event in before.events]
    back_s = [(event.time_s - later_s) / slowed for event in after.events]
    assert back_s == pytest.approx([event.time_s for event in before.events], abs=2e-4)
    for joint, degrees in before.angles_deg.items():
        assert after.angles_deg[joint] == pytest.approx(degrees, abs=0.02)


@pytest.mark.parametrize("overground", [False, True])
@pytest.mark.parametrize("tilt_deg", [-10, 4])
def test_camera_tilt_is_measured_and_moves_no_event(tilt_deg, overground):
    level, tilted = (propose(walk_of(10, tilt_deg=tilt, overground=overground).tracks) for tilt in (0, tilt_deg))
    assert tilted.facts["floor_slope_deg"] == pytest.approx(-tilt_deg, abs=0.5)
    assert any("slopes" in warning.text for warning in tilted.warnings) == (abs(tilt_deg) > 6)
    for stride in label(level.events).strides:
        for kind, event in stride.events.items():
            assert nearest(tilted.events, kind, event.time_s).time_s == pytest.approx(event.time_s, abs=0.003), kind


def test_the_belt_speed_is_measured():
    walk = walk_of(speed_m_per_s=1.3, facing="left")
    assert propose(noisy(walk.tracks)).facts["belt_speed_px_per_s"] == pytest.approx(1.3 * walk.px_per_m, rel=0.02)


@pytest.mark.parametrize("speed", [0.5, 1.0, 1.5])
def test_the_other_events_keep_their_order_and_their_place(speed):
    walk = walk_of(30, speed_m_per_s=speed)
    events = propose(noisy(walk.tracks)).events
    strides = label(events).strides
    pct = {
        kind: np.array([100 * (s.events[kind].time_s - s.start_s) / (s.end_s - s.start_s) for s in strides])
        for kind in EVENT_KINDS
    }
    for chain in (
        ("initial_contact", "foot_flat", "heel_off", "toe_off", "peak_knee_flexion", "tibia_vertical"),
        ("initial_contact", "opposite_toe_off", "opposite_contact", "toe_off", "ankle_under_hip", "tibia_vertical"),
    ):
        assert (np.diff([pct[kind] for kind in chain], axis=0) > 0).all()
    assert max(share.std() for share in pct.values()) < 2
    for kind, far_kind in (("opposite_contact", "initial_contact"), ("opposite_toe_off", "toe_off")):
        for event in (stride.events[kind] for stride in strides):
            assert event.source == "estimated"
            assert nearest(walk.far_events, far_kind, event.time_s).time_s == pytest.approx(event.time_s, abs=0.06)


def test_swing_events_are_where_their_definitions_say():
    tracks = walk_of().tracks
    proposal = propose(tracks)
    for kind, above in (("ankle_under_hip", "hip"), ("tibia_vertical", "knee")):
        ahead_px = (tracks.xy_of("ankle") - tracks.xy_of(above))[:, 0]
        assert np.abs(np.interp(times_of(proposal.events, kind), tracks.time_s, ahead_px)).max() < 3
    knee_deg = proposal.angles_deg["knee"]
    for time_s in times_of(proposal.events, "peak_knee_flexion"):
        near = np.abs(tracks.time_s - time_s) < 0.3
        assert tracks.time_s[near][knee_deg[near].argmax()] == pytest.approx(time_s, abs=0.01)


@pytest.mark.parametrize("landing", ["flat", "forefoot"])
def test_a_landing_with_no_heel_strike_gives_that_phase_no_length(landing):
    found = phases(label(propose(noisy(walk_of(landing=landing).tracks)).events), load_scheme("shoe"))
    assert {phase.end_s - phase.start_s for phase in found if phase.name == "heel_strike"} == {0}


def test_a_step_too_short_to_bring_the_tibia_upright_takes_its_furthest_swing():
    tracks = walk_of(speed_m_per_s=0.3, shuffling=True).tracks
    xy_px = tracks.xy_px.copy()
    xy_px[:, MARKERS.index("knee"), 0] += 25
    uprights = [event for event in propose(replace(tracks, xy_px=xy_px)).events if event.kind == "tibia_vertical"]
    assert len(uprights) > 15
    assert {(event.source, event.reasons) for event in uprights} == {("estimated", ())}


@pytest.mark.parametrize("absent", [(), ("heel", "toe")], ids=str)
@pytest.mark.parametrize("overground", [False, True])
def test_standing_and_hopping_between_bouts_are_not_strides(overground, absent):
    walk = walk_of(30, pauses_s=((-9, 3), (11, 18), (26, 40)), hops_s=(1, 13, 15), overground=overground)
    proposal = propose(noisy(without(walk.tracks, *absent)))
    assert_found(walk, proposal.events, 35)
    assert max(stride.end_s - stride.start_s for stride in label(proposal.events, proposal.blanks).strides) < 1.4
    assert statuses(proposal, np.r_[0:2.3:0.05, 11.5:17.3:0.05, 26.5:30:0.05]) == {"not_walking"}
    assert statuses(proposal, np.r_[3.1:9:0.05, 18.1:24:0.05]) == {"proposed"}


def test_a_hop_in_mid_walk_is_left_out():
    walk = walk_of()
    toe_off_s = nearest(walk.events, "toe_off", 10).time_s
    flight_s = walk.tracks.time_s - toe_off_s
    xy_px = walk.tracks.xy_px.copy()
    xy_px[..., 1] -= walk.px_per_m * np.maximum(4.9 * flight_s * (0.36 - flight_s), 0)[:, None]
    proposal = propose(replace(walk.tracks, xy_px=xy_px))
    assert [match(walk, proposal.events, kind)[1:] for kind in FRAMING] == [(1, 0), (1, 0)]
    assert statuses(proposal, toe_off_s + np.r_[-0.3:0.7:0.05]) == {"not_walking"}
    assert "hops" in proposal.warnings[0].text
    overruled = propose(replace(walk.tracks, xy_px=xy_px), all_steps=True)
    assert [match(walk, overruled.events, kind)[1:] for kind in FRAMING] == [(0, 0), (0, 0)]


def test_someone_who_only_stands_has_angles_and_no_events():
    tracks = noisy(walk_of(6, pauses_s=((-9, 20),)).tracks, 1.0)
    proposal = propose(tracks)
    assert proposal.events == ()
    assert "No steps" in proposal.warnings[0].text
    assert np.abs(proposal.angles_deg["foot"]).mean() < 1
    assert statuses(proposal, tracks.time_s) == {"not_walking"}


@pytest.mark.parametrize("absent", [(), ("heel", "toe")], ids=str)
@pytest.mark.parametrize(("turns_s", "facing", "other_s"), [((16,), "right", (17, 24)), ((5, 19), "left", (0, 4))])
def test_only_the_main_direction_is_labelled(turns_s, facing, other_s, absent):
    walk = walk_of(24, turns_s=turns_s, overground=True)
    proposal = propose(noisy(without(walk.tracks, *absent)))
    assert proposal.facing == facing
    assert "turns round" in proposal.warnings[0].text
    assert statuses(proposal, np.arange(*other_s, 0.05)) == {"not_walking"}
    assert statuses(proposal, np.arange(7, 13, 0.05)) == {"proposed"}
    assert [match(walk, proposal.events, kind).extra for kind in FRAMING] == [0, 0]


@pytest.mark.parametrize("overground", [False, True])
def test_walking_backwards_is_not_labelled(overground):
    tracks = walk_of(overground=overground).tracks
    proposal = propose(replace(tracks, xy_px=tracks.xy_px[::-1]))
    assert proposal.events == ()
    assert [warning.code for warning in proposal.warnings] == ["backwards"]
    overruled = propose(replace(tracks, xy_px=tracks.xy_px[::-1]), all_steps=True)
    assert len(times_of(overruled.events, "initial_contact")) > 12
    assert all(event.reasons for event in overruled.events if event.kind in FRAMING)


@pytest.mark.parametrize("absent", [(), ("heel", "toe")], ids=str)
def test_a_clip_may_start_and_end_anywhere_in_a_stride(absent):
    walk = walk_of()
    tracks = noisy(without(walk.tracks, *absent))
    for first in range(0, 72, 2):
        for event in propose(rows_of(tracks, slice(first, first + 200))).events:
            if event.kind in FRAMING and not event.reasons:
                assert nearest(walk.events, event.kind, event.time_s).time_s == pytest.approx(event.time_s, abs=0.05)


@pytest.mark.parametrize("how", ["hidden", "absent from the clock"])
def test_no_phase_crosses_a_long_gap(how):
    walk = walk_of(10)
    for start_s in np.arange(4, 5.2, 0.1):
        for length_s in (0.3, 1.2):
            tracks = hidden(walk.tracks, start_s, start_s + length_s)
            proposal = propose(tracks if how == "hidden" else rows_of(tracks, tracks.status[:, 0] == Status.SEEN))
            assert statuses(proposal, start_s + np.arange(0.02, length_s - 0.02, 0.02)) == {"tracking_gap"}
            assert statuses(proposal, np.r_[1.5:3:0.05, 7.5:9:0.05]) == {"proposed"}
            for event in (event for event in proposal.events if event.kind in FRAMING and not event.reasons):
                assert nearest(walk.events, event.kind, event.time_s).time_s == pytest.approx(event.time_s, abs=0.04)


def test_a_hidden_hip_costs_no_stride():
    walk = walk_of()
    proposal = propose(hidden(walk.tracks, 8, 11, "hip"))
    assert_found(walk, proposal.events, 20)
    guessed = nearest(proposal.events, "ankle_under_hip", 9.5)
    assert (guessed.source, guessed.reasons) == ("estimated", ("the hip marker was hidden",))
    assert guessed.time_s == pytest.approx(nearest(propose(walk.tracks).events, guessed.kind, 9.5).time_s, abs=0.02)


@given(seed=st.integers(0, 10**6))
def test_any_tracks_give_an_orderly_proposal(seed):
    rng = np.random.default_rng(seed)
    for _ in range(4):
        check_orderly(spoilt_tracks(rng))


def spoilt_tracks(rng):
    frames = int(rng.choice([0, 1, 2, 3, 5, 30, 200, 480, 480, 480]))
    tracks = rows_of(walk_of(8).tracks, slice(0, frames, int(rng.choice([1, 1, 2, 9, 40]))))
    tracks = noisy(tracks, rng.choice([0, 0, 1, 10, 300]), rng.integers(99))
    xy_px, time_s = tracks.xy_px * rng.choice([1, 1, 1, 1, 0, 1e-9, 1e12]), tracks.time_s
    xy_px[rng.random(xy_px.shape[:2]) < rng.choice([0, 0, 0.05, 0.5, 0.99])] = rng.choice([np.nan, np.inf, 0])
    if rng.random() < 0.3:
        xy_px[:, rng.integers(6)] = xy_px[:, rng.integers(6)]
    if rng.random() < 0.3:
        time_s = np.cumsum(rng.choice([1e-6, 0.02, 1e5], len(time_s), p=rng.dirichlet([1, 5, 0.3])))
    tracks = replace(tracks, xy_px=xy_px, time_s=time_s)
    return without(tracks, *(marker for marker in MARKERS if rng.random() < 0.12))


def check_orderly(tracks: Tracks):
    proposal = propose(tracks, neutral_s=(0, 1))
    times_s = [event.time_s for event in proposal.events]
    assert times_s == sorted(times_s)
    assert all(tracks.time_s[0] <= time_s <= tracks.time_s[-1] for time_s in times_s)
    assert (np.diff(np.ravel([blank[:2] for blank in proposal.blanks])) >= 0).all()
    assert {len(degrees) for degrees in proposal.angles_deg.values()} == {len(tracks.time_s)}
    json.dumps(proposal.facts, allow_nan=False)
    labelling = label(proposal.events, proposal.blanks)
    for name in BUILT_IN_SCHEMES:
        assert (np.diff(np.ravel([phase[2:4] for phase in phases(labelling, load_scheme(name))])) >= 0).all()


def test_gait_analysis_loads_neither_scipy_nor_pandas():
    code = "import sys, markertrack.gait; sys.exit(bool({'scipy', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_ankle_alone_gives_a_last_toe_off_before_the_leg_leaves_the_picture():
    walk = walk_of(overground=True)
    toe_off_s = nearest(walk.events, "toe_off", 10).time_s
    events = propose(hidden(without(walk.tracks, "heel", "toe"), toe_off_s + 0.2, 99)).events
    assert times_of(events, "toe_off")[-1] == pytest.approx(toe_off_s, abs=0.04)
