"""Logs put on the clock of synthetic walks, and of the reference walks where they are at hand."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

from benchmarks.sync_cases import gaitmap_pair, generated_case, reference_case
from markertrack.base.siblings import sync
from markertrack.synthetic import make_walk, write_shoe_log

case_of = cache(generated_case)


def assert_locked(case, within_ms, reference=None):
    found = sync.align(case.log, reference or case.reference())
    assert found.status == "locked", found.message
    assert case.error_s(found) < min(within_ms / 1000, found.uncertainty_s + 0.002)
    return found


@pytest.mark.parametrize(("kind", "within_ms"), [("gyroscope", 5), ("angle", 5), ("force", 20), ("acceleration", 20)])
@pytest.mark.parametrize("speed", [0.6, 1.3])
def test_each_kind_of_sensor_locks_alone(kind, within_ms, speed):
    found = assert_locked(case_of(1, speed_m_per_s=speed).with_sensors(kind), within_ms)
    assert "constant delay" in found.message


@pytest.mark.parametrize("drift_ppm", [-2000, 2000])
@pytest.mark.parametrize(("filmed_s", "logged_s"), [((0, 22), (7, 40)), ((8, 30), (-5, 23))])
def test_either_may_start_first_and_the_clock_may_drift(filmed_s, logged_s, drift_ppm):
    case = case_of(2).filmed(*filmed_s).logged(*logged_s).on_clock(sync.Clock(-40.0, drift_ppm))
    assert assert_locked(case, 5).clock.drift_ppm == pytest.approx(drift_ppm, abs=300)


def test_a_gyroscope_may_be_mounted_any_way_round():
    case = case_of(2).with_sensors("gyroscope")
    axes = case.log.values * [-0.5, 0.7, -0.5] + np.random.default_rng(0).normal(0, 5, (len(case.log.time_s), 3))
    channels = tuple(sync.Channel(f"gyro_{axis}", "gyroscope") for axis in "xyz")
    assert_locked(replace(case, log=replace(case.log, values=axes, channels=channels)), 5)


def test_lost_packets_and_a_long_gap_do_not_move_the_clock():
    case = case_of(2)
    time_s = case.clock.to_reference(case.log.time_s)
    kept = (np.random.default_rng(0).random(len(time_s)) > 0.1) & (np.abs(time_s - 15) > 3)
    assert_locked(replace(case, log=replace(case.log, time_s=case.log.time_s[kept], values=case.log.values[kept])), 5)


def test_only_the_part_after_a_restart_of_the_clock_is_aligned():
    case, earlier = case_of(2), case_of(3).log
    before_s = earlier.time_s - earlier.time_s[-1] + case.log.time_s[0] - 0.01
    log = replace(
        case.log,
        time_s=np.append(before_s, case.log.time_s),
        values=np.vstack([earlier.values, case.log.values]),
        restarts=(len(before_s),),
    )
    assert assert_locked(replace(case, log=log), 5).valid_log_s == tuple(case.log.time_s[[0, -1]])


def test_without_foot_markers_the_stated_uncertainty_still_covers_the_error():
    assert_locked(case_of(2).with_markers(("hip", "knee", "ankle")).with_sensors("gyroscope"), 60)


@pytest.mark.parametrize("kind", ["all", "force"])
def test_another_walk_at_the_same_speed_is_never_locked(kind):
    for ours, theirs in permutations((2, 3, 4), 2):
        found = sync.align(case_of(theirs).with_sensors(kind).log, case_of(ours).reference())
        assert (found.status != "locked", found.clock) == (True, None)
        assert "⟦sensor_offset⟧" in found.message


def test_strides_that_never_vary_are_not_locked(tmp_path):
    case = case_of(5, variability=0)
    write_shoe_log(tmp_path / "shoe.csv", make_walk(30, seed=6, variability=0))
    assert sync.align(sync.read_log(tmp_path / "shoe.csv"), case.reference()).status != "locked"


def test_a_log_of_both_feet_is_aligned_by_the_filmed_one():
    case = case_of(2)
    log, half_stride = case.log, 55
    channels = [replace(c, name=f"{side} {c.name}", side=side) for side in ("left", "right") for c in log.channels]
    both = replace(log, values=np.hstack([np.roll(log.values, half_stride, 0), log.values]), channels=tuple(channels))
    assert assert_locked(replace(case, log=both), 5).method.startswith("right")


def test_a_still_sensor_says_that_it_shows_no_strides():
    case = case_of(2)
    still = replace(case.log, values=np.random.default_rng(0).normal(0, 1, case.log.values.shape))
    found = sync.align(still, case.reference())
    assert found.status == "none"
    assert "⟦sensor_offset⟧" in found.message


def test_one_anchor_sets_the_offset_and_two_the_drift():
    assert sync.clock_from_anchors([(2.0, 14.5)]) == sync.Clock(12.5)
    clock = sync.clock_from_anchors([(0.0, 10.0), (100.0, 110.1)])
    assert (clock.offset_s, clock.drift_ppm) == pytest.approx((10, 1000))
    with pytest.raises(sync.LogError, match="same step"):
        sync.clock_from_anchors([(0.0, 10.0), (2.0, 13.1)])


def test_each_reference_log_locks_to_its_own_walk_and_foot_alone(reference_data):
    cases = [reference_case(log.parent) for log in sorted((reference_data / "walks").glob("*/shoe.csv"))]
    assert cases
    for case in cases:
        reference = case.reference()
        has_motion = any(channel.role in ("gyroscope", "angle") for channel in case.log.channels)
        assert_locked(case, 10 if has_motion else 20, reference)
        for other in cases:
            if (other.walk, other.side) != (case.walk, case.side):
                assert sync.align(other.log, reference).status != "locked"


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_real_gyroscope_locks_to_motion_capture(reference_data, side):
    reference, log = gaitmap_pair(reference_data / "logs", side)
    rows = log.time_s > 6
    found = sync.align(replace(log, time_s=log.time_s[rows] + 123.456, values=log.values[rows]), reference)
    assert found.clock.to_reference(log.time_s[rows] + 123.456) == pytest.approx(log.time_s[rows], abs=0.01)


def test_two_halves_of_a_walk_whose_toe_offs_agree_by_luck_are_not_locked(reference_data):
    for log in sorted((reference_data / "walks").glob("*/shoe.csv")):
        case = reference_case(log.parent)
        half_s = case.tracks.time_s[-1] / 2
        if later := case.logged(half_s, np.inf).with_sensors("force"):
            assert sync.align(later.log, case.filmed(0, half_s).reference()).status != "locked"
