from dataclasses import replace

import numpy as np
from pypdf import PdfReader

from tests.trials import make_trial, move, review, walk_of, without_markers


def report_text(command, file, out, *flags):
    assert command("export", file.path, "-o", out, "--format", "pdf", *flags).code == 0
    pdf = PdfReader(out / f"{file.path.parent.name}.pdf")
    assert len(pdf.pages) == 2
    return [" ".join(page.extract_text().split()) for page in pdf.pages]


def test_the_report_states_the_walk_its_review_and_its_limits(command, tmp_path, out):
    subject = r"$\bad{x}$ <b>Zoë</b>"
    file = make_trial(tmp_path / "walk", subject=subject, belt_speed_m_per_s=1.0)
    review(file, 1, 2)
    first, second = report_text(command, file, out)
    strides = file.document.strides
    times_s = np.array([stride.end_s - stride.start_s for stride in strides])
    stance_pct = 100 * np.array([s.events["toe_off"].time_s - s.start_s for s in strides]) / times_s
    assert subject in first
    assert f"2 of {len(strides)} strides reviewed" in first
    assert f"Stride time (s) {times_s.mean():.3f} ± {times_s.std(ddof=1):.3f}" in first
    assert f"Stance in all {stance_pct.mean():.1f} ± {stance_pct.std(ddof=1):.1f} 60 " in first
    assert "cyclogram" in second
    for page in (first, second):
        assert "2D measurements" in page
        assert "not a medical device" in page
        assert "secret-operator" not in page
        assert "nan" not in page.split()


def test_reviewed_only_rests_on_those_strides(command, trial, out):
    move(trial, "initial_contact", 3, -0.1)
    review(trial, 3)
    stride = trial.document.strides[2]
    first, _ = report_text(command, trial, out, "--reviewed-only")
    assert "reviewed strides only" in first
    assert f"Stride time (s) {stride.end_s - stride.start_s:.3f} 1 " in first


def test_what_was_not_measured_is_said_so_and_no_warning_is_dropped_silently(command, tmp_path, out):
    file = make_trial(tmp_path / "walk", tracks=without_markers(walk_of(12.0).tracks, "shoulder", "heel", "toe"))
    file.update_contents(lambda old: replace(old, warnings=tuple(f"Doubt {n} " + "word " * 40 for n in range(12))))
    first, second = report_text(command, file, out)
    assert "Ankle not measured" in first
    assert "against the vertical" in second
    assert "Doubt 0" in first
    assert "more in the trial's summary.json" in first
