from dataclasses import replace

import numpy as np
import pytest

from markertrack.base.tracks import MARKERS, Status
from markertrack.gait import propose
from tests.gait.walks import FRAMING, hidden, match, nearest, noisy, rows_of, times_of, walk_of, without


def flagged_s(proposal):
    return np.array([event.time_s for event in proposal.events if event.reasons])


@pytest.mark.parametrize("status", [Status.MISSING, Status.FILLED])
@pytest.mark.parametrize(("kind", "marker"), [("initial_contact", "heel"), ("toe_off", "toe")])
def test_a_hidden_marker_flags_the_event_beside_it_and_no_other_stride(kind, marker, status):
    walk = walk_of()
    true_s = nearest(walk.events, kind, 10).time_s
    proposal = propose(hidden(walk.tracks, true_s - 0.04, true_s + 0.04, marker, status=status))
    assert f"the {marker} marker was hidden" in nearest(proposal.events, kind, true_s).reasons[0]
    assert np.abs(flagged_s(proposal) - true_s).max() < 0.2


def test_a_point_that_the_operator_placed_raises_no_flag():
    assert not len(flagged_s(propose(hidden(walk_of().tracks, 5, 9, status=Status.MANUAL))))


def test_a_marker_that_is_never_seen_counts_as_absent():
    tracks = walk_of().tracks
    assert propose(hidden(tracks, 0, 99, "heel")).events == propose(without(tracks, "heel")).events


def test_frames_lost_at_an_event_flag_it():
    walk = walk_of()
    true_s = nearest(walk.events, "initial_contact", 10).time_s
    proposal = propose(rows_of(walk.tracks, np.abs(walk.tracks.time_s - true_s) > 0.06))
    assert "the frames round it are too far apart" in nearest(proposal.events, "initial_contact", true_s).reasons


def test_a_stride_unlike_its_neighbours_is_flagged():
    walk = walk_of()
    start_s = nearest(walk.events, "initial_contact", 10).time_s
    time_s = walk.tracks.time_s
    lingering = replace(walk.tracks, time_s=time_s + np.clip(time_s - start_s - 0.2, 0, 0.3))
    proposal = propose(lingering)
    assert "this stance is much longer" in nearest(proposal.events, "initial_contact", start_s).reasons[0]
    assert np.abs(flagged_s(proposal) - start_s - 0.5).max() < 0.7


def uncertainties_s(tracks):
    return np.array([event.uncertainty_s for event in propose(tracks).events if event.kind in FRAMING])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda tracks: noisy(tracks, 3.0),
        lambda tracks: rows_of(tracks, slice(None, None, 3)),
        lambda tracks: without(tracks, "heel", "toe"),
        lambda tracks: hidden(tracks, 0, 99, "heel", "toe", status=Status.REPAIRED),
        lambda tracks: hidden(tracks, 0, 99, "ankle", status=Status.FILLED),
    ],
    ids=["noise", "20 fps", "no foot", "repaired", "filled"],
)
def test_worse_tracks_widen_the_uncertainty(spoil):
    tracks = noisy(walk_of().tracks)
    assert np.median(uncertainties_s(spoil(tracks))) > 1.1 * np.median(uncertainties_s(tracks))


def test_an_event_is_flagged_exactly_when_it_is_too_uncertain():
    events = propose(hidden(noisy(walk_of().tracks), 8, 10, "heel", status=Status.FILLED)).events
    framing = [event for event in events if event.kind in FRAMING]
    assert any(event.reasons for event in framing)
    assert [bool(event.reasons) for event in framing] == [event.uncertainty_s > 0.04 for event in framing]
    assert {event.uncertainty_s for event in events if event.kind not in FRAMING} == {None}


def test_a_foot_that_jumps_to_the_other_leg_and_back_makes_no_step():
    walk = walk_of()
    tracks, start_s = noisy(walk.tracks), nearest(walk.events, "initial_contact", 10).time_s
    rows = (tracks.time_s > start_s + 0.5) & (tracks.time_s < start_s + 0.72)
    tracks.xy_px[rows, 2:] = walk.far_xy_px[rows, 2:]
    proposal = propose(tracks)
    assert match(walk, proposal.events, "initial_contact")[1:] == (0, 0)
    assert "tracking_gap" in {blank.reason for blank in proposal.blanks}


def test_a_pose_that_freezes_in_mid_swing_does_not_land():
    walk = walk_of()
    tracks = noisy(walk.tracks)
    frozen = np.searchsorted(tracks.time_s, nearest(walk.events, "toe_off", 10).time_s + 0.25)
    tracks.xy_px[frozen:] = tracks.xy_px[frozen]
    assert times_of(propose(tracks).events, "initial_contact")[-1] < tracks.time_s[frozen] - 0.5


@pytest.mark.parametrize("absent", [(), ("heel",), ("heel", "toe")], ids=str)
def test_a_tracking_fault_never_gives_a_wrong_event_without_a_flag(absent):
    walk = walk_of(10)
    tracks = noisy(without(walk.tracks, *absent))
    rng = np.random.default_rng(1)
    for _ in range(60):
        check_fault(walk, tracks, rng)


def check_fault(walk, tracks, rng):
    xy_px = tracks.xy_px.copy()
    first, marker = rng.integers(200, 400), rng.integers(2, len(tracks.markers))
    rows = slice(first, first + rng.choice([1, 3, 8, 20, 60]))
    fault = rng.choice(["elsewhere", "stuck", "swapped", "lost"])
    if fault == "elsewhere":
        xy_px[rows, marker] += rng.normal(0, 40, 2)
    elif fault == "stuck":
        xy_px[rows, marker] = xy_px[first, marker]
    elif fault == "swapped":
        xy_px[rows, marker] = walk.far_xy_px[rows, MARKERS.index(tracks.markers[marker])]
    else:
        xy_px[rows, marker] = np.nan
    for event in propose(replace(tracks, xy_px=xy_px)).events:
        if event.kind in FRAMING and not event.reasons:
            true_s = nearest(walk.events, event.kind, event.time_s).time_s
            assert event.time_s == pytest.approx(true_s, abs=0.05), (fault, tracks.markers[marker], rows, event)
