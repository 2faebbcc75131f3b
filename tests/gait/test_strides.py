"""Strides, their phases and their figures."""

from dataclasses import replace

import numpy as np
import pytest

from markertrack.base.tracks import Status
from markertrack.gait import Blank, Event, label, label_columns, load_scheme, phases, propose, stride_table, summarise
from tests.gait.walks import hidden, noisy, times_of, walk_of

SHOE = load_scheme("shoe")


def table_of(tracks, **known):
    proposal = propose(tracks)
    return stride_table(label(proposal.events, proposal.blanks), SHOE, tracks, proposal, **known)


def steady_events(strides=6, **inner_s):
    within_s = {"initial_contact": 0.0, "toe_off": 0.6, **inner_s}
    return [Event(kind, stride + at_s) for stride in range(strides) for kind, at_s in within_s.items()]


def test_times_and_shares_match_the_walk():
    walk = walk_of()
    table = table_of(noisy(walk.tracks))
    true_s = np.diff(times_of(walk.events, "initial_contact"))
    assert table.stride_time_s.mean() == pytest.approx(true_s.mean(), abs=0.005)
    assert (table.stance_time_s + table.swing_time_s).tolist() == pytest.approx(table.stride_time_s.tolist())
    assert table.filter(like="phase_").sum(axis=1).tolist() == pytest.approx([100] * len(table))
    assert table.speed_m_per_s.isna().all()
    summary, warnings = summarise(table)
    assert summary["cadence_steps_per_min"]["mean"] == pytest.approx(120 / true_s.mean(), rel=0.01)
    assert summary["stride_time_s"]["cv_pct"] == pytest.approx(100 * true_s.std(ddof=1) / true_s.mean(), abs=0.4)
    assert warnings == ()


@pytest.mark.parametrize(("overground", "known"), [(False, "belt"), (False, "thigh"), (True, "thigh")])
def test_a_belt_speed_or_a_known_length_gives_the_speed(overground, known):
    walk = walk_of(speed_m_per_s=1.3, overground=overground)
    given = {"belt_speed_m_per_s": 1.3} if known == "belt" else {"thigh_length_m": walk.thigh_length_m}
    table = table_of(noisy(walk.tracks), **given)
    assert table.speed_m_per_s.mean() == pytest.approx(1.3, rel=0.03)
    assert table.stride_length_m.tolist() == pytest.approx((table.speed_m_per_s * table.stride_time_s).tolist())


def test_a_belt_speed_gives_no_length_overground():
    assert table_of(walk_of(overground=True).tracks, belt_speed_m_per_s=1.0).stride_length_m.isna().all()


def test_an_impossible_cadence_is_warned_of():
    tracks = walk_of().tracks
    (warning,) = summarise(table_of(replace(tracks, time_s=4 * tracks.time_s)))[1]
    assert "slow motion" in warning.text


def test_an_event_out_of_turn_empties_its_phase_and_raises_no_flag():
    labelling = label(steady_events(foot_flat=0.05, opposite_toe_off=0.1, opposite_contact=0.5, heel_off=0.55))
    lengths_s = {p.name: p.end_s - p.start_s for p in phases(labelling, load_scheme("pressure")) if p.stride == 2}
    assert lengths_s["terminal_stance"] == 0
    assert sum(lengths_s.values()) == pytest.approx(1)
    assert not any(event.reasons for event in labelling.events)


def test_contacts_and_toe_offs_that_do_not_alternate_are_flagged_and_make_no_stride():
    labelling = label([event for event in steady_events() if event.time_s != 2.6])
    assert [event.time_s for event in labelling.events if event.needs_review] == [2, 3]
    assert [stride.start_s for stride in labelling.strides] == [0, 1, 3, 4]


def test_an_excluded_span_is_cut_out_of_the_phases_and_costs_its_stride():
    labelling = label(steady_events(), [Blank(2.2, 2.4, "excluded")])
    assert [stride.start_s for stride in labelling.strides] == [0, 1, 3, 4]
    spans_s = [p[2:4] for p in phases(labelling, load_scheme("stance-swing")) if 2 <= p.start_s < 2.5]
    assert spans_s == [(2, 2.2), (2.4, 2.6)]


def test_flagged_strides_are_listed_but_left_out_of_the_means():
    table = table_of(hidden(walk_of().tracks, 8, 10, "heel", status=Status.FILLED))
    table.loc[table.needs_review == 1, "stride_time_s"] = 9.0
    summary, warnings = summarise(table)
    assert 0 < summary["strides_left_out"] == len(table) - summary["stride_time_s"]["n"]
    assert summary["stride_time_s"]["mean"] < 1.3
    assert [warning.code for warning in warnings] == ["strides_left_out"]
    summary, warnings = summarise(table.assign(needs_review=1))
    assert "stride_time_s" not in summary
    assert [warning.code for warning in warnings] == ["all_strides_left_out"]


RUN_S = {"toe_off": 0.35, "foot_flat": 0.05, "heel_off": 0.2, "opposite_contact": 0.5, "opposite_toe_off": 0.85}
WALK_S = {"foot_flat": 0.05, "opposite_toe_off": 0.1, "heel_off": 0.3, "opposite_contact": 0.5}


@pytest.mark.parametrize(
    ("within_s", "scheme", "gait", "shares"),
    [
        (RUN_S, "running", "running", [35, 15, 35, 15]),
        (RUN_S, "pressure", "running", [0, 0, 20, 15, 0, 65]),
        (WALK_S, "running", "walking", [60, 0, 40, 0]),
    ],
)
def test_a_run_has_flight_where_a_walk_has_double_support(within_s, scheme, gait, shares):
    tracks = hidden(walk_of(6).tracks, 0, 99)
    table = stride_table(label(steady_events(**within_s)), load_scheme(scheme), tracks, propose(tracks))
    assert set(table.gait) == {gait}
    assert table.filter(like="phase_").iloc[2].tolist() == pytest.approx(shares)


def test_phases_whose_events_nobody_marked_are_unknown():
    labelling, time_s = label(steady_events()), np.array([1.3, 1.8])
    perry, plain = (label_columns(time_s, labelling, load_scheme(name)) for name in ("perry", "stance-swing"))
    assert (perry["phase"].tolist(), set(perry["label_status"]), set(perry["stride"])) == (["", ""], {"unmarked"}, {2})
    assert plain["phase"].tolist() == ["stance", "swing"]
    assert phases(labelling, load_scheme("perry")) == ()
