"""Out and back, the ends of a recording, and a camera that moves."""

from dataclasses import replace

import numpy as np
import pytest

from markertrack.base.tracks import Tracks
from markertrack.gait import facings, label, label_columns, load_scheme, propose
from tests.gait.walks import FRAMING, hidden, match, noisy, rows_of, times_of, walk_of


def test_each_pass_gives_what_it_gives_alone():
    out = noisy(walk_of(6, overground=True).tracks)
    back = noisy(walk_of(8, overground=True, facing="left", speed_m_per_s=1.3).tracks)
    back = replace(back, time_s=back.time_s + 7.5)
    parts = [(own.time_s, own.xy_px, own.status) for own in (out, back)]
    time_s, xy_px, status = map(np.concatenate, zip(*parts, strict=True))
    both = Tracks(time_s, out.markers, xy_px, status)
    assert facings(both) == ("left", "right")
    assert propose(both, passes="right").events == propose(out).events
    whole = propose(both, passes="all")
    assert whole.events == propose(out).events + propose(back).events
    assert np.nanmin(whole.angles_deg["knee"]) > -5
    assert max(stride.end_s - stride.start_s for stride in label(whole.events, whole.blanks).strides) < 1.4


def test_a_turn_in_view_is_left_out():
    walk = walk_of(24, turns_s=(12,), overground=True)
    contacts_s = times_of(propose(noisy(walk.tracks), passes="all").events, "initial_contact")
    assert np.abs(contacts_s - 12).min() > 1
    assert min((contacts_s < 12).sum(), (contacts_s > 12).sum()) >= 8


def test_sitting_down_is_no_step():
    tracks = noisy(walk_of(12, pauses_s=((6, 40),), overground=True).tracks)
    sat = np.clip((tracks.time_s - 8) / 1.2, 0, 1)
    thigh = (tracks.xy_of("hip") - tracks.xy_of("knee")) @ [1, 1j]
    moved = thigh * (np.exp(-0.5j * np.pi * sat) - 1)
    tracks.xy_px[:, :2] += np.column_stack([moved.real, moved.imag])[:, None]
    assert 4 < max(event.time_s for event in propose(tracks).events if event.kind in FRAMING) < 6.5


@pytest.mark.parametrize(("pauses_s", "status"), [((), "unbounded"), (((-9, 4),), "not_walking")])
def test_walking_before_the_first_event_is_not_called_standing(pauses_s, status):
    proposal = propose(walk_of(10, pauses_s=pauses_s).tracks)
    columns = label_columns(np.array([0.01]), label(proposal.events, proposal.blanks), load_scheme("stance-swing"))
    assert columns["label_status"].tolist() == [status]


def test_a_shaking_camera_loses_no_step():
    walk = walk_of()
    time_s = walk.tracks.time_s
    shake = 0.1 * walk.leg_px * np.column_stack([np.sin(2.1 * time_s), np.sin(3.3 * time_s) + np.sin(1.2 * time_s)])
    proposal = propose(noisy(replace(walk.tracks, xy_px=walk.tracks.xy_px + shake[:, None])))
    for kind in FRAMING:
        mean_ms, missed, extra = match(walk, proposal.events, kind)
        assert (missed, extra, mean_ms < 25) == (0, 0, True)


def test_a_floor_that_slopes_under_an_upright_walker_is_no_camera_tilt():
    tracks = noisy(walk_of(10).tracks)
    tracks.xy_px[..., 1] -= 0.2 * tracks.xy_px[..., 0]
    proposal = propose(tracks)
    assert proposal.facts["floor_slope_deg"] > 9
    assert proposal.warnings == ()


def test_a_clip_of_one_stride_gives_that_stride():
    walk = walk_of()
    first_s, last_s = times_of(walk.events, "initial_contact")[5:7]
    time_s = walk.tracks.time_s
    proposal = propose(rows_of(noisy(walk.tracks), (time_s > first_s - 0.07) & (time_s < last_s + 0.07)))
    assert times_of(proposal.events, "initial_contact") == pytest.approx([first_s, last_s], abs=0.04)
    assert facings(hidden(walk.tracks, 0, 99)) == ()
