import re
from dataclasses import replace

import numpy as np
import pytest

from markertrack.base.messages import Notice
from markertrack.base.tracks import Tracks
from markertrack.report.measures import measure
from markertrack.results.summary import summary_of
from markertrack.trial import actions, review_items
from tests.report.helpers import contacts_and_toe_offs, make_both_legs, make_run, report_text
from tests.trials import make_trial, move, review, walk_of, without_markers


def assert_no_raw_names(pages):
    assert not re.findall(r"[a-z]+_[a-z]+|⟦|\bnan\b", " ".join(pages))


def test_the_report_states_the_walk_its_review_its_reference_and_its_limits(command, tmp_path, out):
    subject = r"$\bad{x}$ <b>Zoë-1</b>"
    file = make_trial(tmp_path / "walk", subject=subject, belt_speed_m_per_s=1.0)
    review(file, 1, 2)
    first, second = report_text(command, file, out)
    strides = file.document.strides
    times_s = np.array([stride.end_s - stride.start_s for stride in strides])
    assert subject in first
    assert f"2 of {len(strides)} strides reviewed" in first
    assert f"Stride time (s) {times_s.mean():.3f} ± {times_s.std(ddof=1):.3f}" in first
    assert "Terminal stance" in first
    assert re.search(r"reference is of \d+ healthy adults.*\(1\.00 m/s\).*age is not known.*Source: .*Fukuchi", second)
    assert second.count("within 2 SD for") == 4
    assert_no_raw_names([first, second])
    for page in (first, second):
        assert "2D measurements" in page
        assert "not a medical device" in page
        assert "secret-operator" not in page


def test_a_flagged_stride_enters_no_mean_or_curve_until_it_is_reviewed(command, tmp_path, out):
    events = list(contacts_and_toe_offs(walk_of(12.0), 0.6))
    events[5] = events[5]._replace(time_s=events[5].time_s + 0.25, reasons=("late",))
    file = make_trial(tmp_path / "walk", events=tuple(events))
    count = len(file.document.strides)
    first, second = report_text(command, file, out)
    assert re.search(r"Stance \(% of cycle\) (▼ )?60.0 ± 0.0", first)
    assert f"rest on {count - 1} strides. 1 stride is flagged" in first
    assert f"Knee {count - 1} strides" in second
    review(file, 3)
    leg = measure(file.document)
    assert leg.curve_count("knee") == count
    assert leg.mean("stance_pct") > 61


def test_reviewed_only_rests_on_those_strides(command, trial, out):
    move(trial, "initial_contact", 3, -0.1)
    review(trial, 3)
    stride = trial.document.strides[2]
    first, _ = report_text(command, trial, out, "--reviewed-only")
    assert "reviewed strides only: 1 stride" in first
    assert re.search(rf"Stride time \(s\) (▲ )?{stride.end_s - stride.start_s:.3f} [^±]", first)


def test_both_legs_stand_side_by_side_and_a_sign_off_is_said(command, tmp_path, out):
    file = make_both_legs(tmp_path / "walk", belt_speed_m_per_s=1.0)
    for leg in file.document.legs:
        if flagged := [item.subject for item in review_items(leg)]:
            file.apply("Confirm", actions.confirm_events(leg, flagged))
    file.apply("Sign off", actions.sign_off(file.document))
    first, second = report_text(command, file, out)
    step = summary_of(file.document)["symmetry"]["step_time_s"]
    row = re.search(r"Step time \(s\) (\S+) ± \S+ \S+ (\S+) ± \S+ \S+ (\S+)", first).groups()
    figures = [float(text.replace("−", "-")) for text in row]
    assert figures[:2] == pytest.approx([step["left"], step["right"]], abs=0.001)
    assert figures[2] == pytest.approx(step["index_pct"], abs=0.1)
    assert "Step length (m)" in first
    assert "Double support" in first
    assert "Signed off by an operator" in first
    assert "strides reviewed" not in first
    assert second.count("Left:") == second.count("Right:") == 4


def test_a_run_is_not_set_against_walking(command, tmp_path, out):
    first, second = report_text(command, make_run(tmp_path / "run"), out)
    assert "Run Right leg" in first
    assert "Loading response" not in first
    assert "healthy adults walking, and this is running" in first
    assert "within 2 SD" not in second


def test_labels_made_by_hand_leave_no_stale_warning_or_raw_name(command, tmp_path, out):
    tracks = Tracks.without_markers(walk_of(12.0).tracks.time_s)
    file = make_trial(tmp_path / "walk", tracks=tracks, scheme="perry", side="left")
    assert "No whole stride was found" in report_text(command, file, out)[0]
    for event in contacts_and_toe_offs(walk_of(12.0), 0.6)[:7]:
        file.apply("Add", actions.add_event(file.document, event.kind, event.time_s))
    pages = report_text(command, file, out)
    assert "3 of 3 strides reviewed" in pages[0]
    assert "was found" not in pages[0]
    assert "were found" not in pages[0]
    assert "Mid stance unknown" in pages[0]
    assert_no_raw_names(pages)


def test_what_was_not_measured_is_said_so_and_no_warning_is_dropped(command, tmp_path, out):
    file = make_trial(tmp_path / "walk", tracks=without_markers(walk_of(12.0).tracks, "shoulder", "heel", "toe"))
    doubts = tuple(Notice("doubt", f"Doubt {n} of opposite_toe_off " + "word " * 40) for n in range(12))
    file.update_contents(lambda old: replace(old, warnings=doubts))
    first, second, third = report_text(command, file, out)
    assert "Ankle range (°) not measured" in first
    assert "against the vertical" in second
    assert "Continued on page 3" in first
    assert re.findall(r"Doubt (\d+)", first + third) == [str(n) for n in range(12)]
    assert_no_raw_names([first, third])
