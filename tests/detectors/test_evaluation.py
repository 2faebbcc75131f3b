"""Folds and figures."""

import shutil

import numpy as np
import pytest

from markertrack import detectors, gait
from markertrack.detectors.learning.folds import folds_of
from markertrack.detectors.learning.scores import Tally
from markertrack.detectors.learning.training import Recipe
from markertrack.detectors.recording import Labels
from markertrack.errors import InputError
from markertrack.trial import TrialFile, actions
from tests.detectors.walks import document_in

SHOE = gait.load_scheme("shoe")
TIME_S = np.arange(300) / 100 + 0.005


def examples(*folders):
    recipe = Recipe(detectors.DETECTORS["sequence"], SHOE, "pso", 0)
    return recipe.examples(list(map(document_in, folders)), None, False)


def figures(detected):
    """Against three strides of 1 s, in which each phase has 20 samples."""
    starts_s = np.arange(15) / 5
    tally = Tally(SHOE)
    tally.add(
        TIME_S, detected, Labels(starts_s, starts_s + 0.2, np.arange(15) % 5, np.arange(15) // 5 + 1, starts_s < 0)
    )
    return tally.figures()


def test_five_contiguous_folds_hold_each_whole_stride_once(first, second):
    trials = examples(first, second)
    folds = folds_of(trials, "strides")
    assert len(folds) == 5
    for number, trial in enumerate(trials):
        parts = [fold.held_out[number] for fold in folds]
        assert sorted(np.concatenate(parts)) == [stride.number for stride in trial.document.strides]
        assert all((np.diff(part) == 1).all() for part in parts)
        assert np.ptp(list(map(len, parts))) <= 1


@pytest.mark.parametrize(
    ("split", "names"), [("subject", ["A", "B"]), ("speed", ["1 m/s", "1.1 m/s"]), ("trial", ["trial 1", "trial 2"])]
)
def test_what_is_left_out_is_left_out_whole(split, names, first, second):
    trials = examples(first, second)
    folds = folds_of(trials, split)
    assert [fold.name for fold in folds] == names
    for fold, tested, learned in zip(folds, trials, trials[::-1], strict=True):
        assert [each.document for each in fold.test(trials)] == [tested.document]
        assert [each.document for each in fold.training(trials)] == [learned.document]


def test_a_late_detector_gets_the_figures_worked_out_by_hand():
    result = figures((np.arange(300) - 3) // 20 % 5)
    assert result["accuracy_pct"] == 85
    assert result["confusion"][1] == [9, 51, 0, 0, 0]
    assert result["events"]["toe_off"] == {"mae_ms": 30, "bias_ms": 30, "matched": 3, "missed": 0, "extra": 0}
    assert (result["event_mae_ms"], result["order_violations"]) == (30, 0)


def test_skips_steps_back_and_silence_are_counted():
    detected = np.arange(300) // 20 % 5
    detected[20:40] = 0  # skips stance
    detected[170:172] = 2  # steps back, and so leaves the floor twice
    detected[250:255] = -1
    result = figures(detected)
    assert (result["order_violations"], result["order_violations_in_labels"]) == (2, 0)
    assert (result["unanswered_samples"], result["accuracy_pct"]) == (5, 91)
    assert (result["events"]["foot_flat"]["missed"], result["events"]["toe_off"]["extra"]) == (1, 1)
    assert result["per_phase"]["heel_strike"] == {"accuracy_pct": 100, "precision_pct": 75, "samples": 60}


def test_it_follows_the_operators_reviews_and_exclusions(first, tmp_path):
    file = TrialFile(shutil.copytree(first, tmp_path / "trial"))
    strides = file.document.strides
    with pytest.raises(InputError, match="too few strides: 0 whole, reviewed"):
        detectors.evaluate([file.document], "foot-switch", reviewed_only=True)
    reviewed = [event for event in file.document.events if strides[0].start_s <= event.time_s <= strides[5].end_s]
    file.apply("Confirm", actions.confirm_events(file.document, reviewed))
    span_s = (strides[-2].start_s + 0.3, strides[-2].end_s - 0.3)
    file.apply("Exclude", actions.set_span(file.document, "stumble", *span_s, excluded=True))

    result = detectors.evaluate([file.document], "foot-switch")
    assert (result["strides"], result["reviewed_strides"]) == (len(strides) - 1, 6)
    result = detectors.evaluate([file.document], "foot-switch", reviewed_only=True)
    assert (result["strides"], result["reviewed_pct"]) == (6, 100)
    assert result["warnings"] == ["With only 6 strides these figures are rough. Record a longer walk."]
    stance_s, all_s = (
        sum(s.events["toe_off"].time_s - s.start_s for s in strides[:6]),
        strides[5].end_s - strides[0].start_s,
    )
    assert result["commonest_phase_pct"] == pytest.approx(100 * stance_s / all_s, abs=1)


def test_a_score_on_the_training_data_says_so(trained, seen, unseen):
    assert "flatters" in detectors.evaluate([seen], trained("foot-switch"))["warnings"][0]
    assert detectors.evaluate([unseen], trained("foot-switch"))["warnings"] == []
