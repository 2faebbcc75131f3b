"""What every detector must do."""

import json
from dataclasses import replace

import numpy as np
import pytest

from markertrack import detectors
from markertrack.detectors.learning import evaluation
from markertrack.errors import Cancelled, InputError
from tests.detectors.walks import log_of, rows_of, with_log

LIVE = [name for name, detector in detectors.DETECTORS.items() if detector.live]
every_detector = pytest.mark.parametrize("name", detectors.DETECTORS)


@every_detector
def test_it_beats_guessing_on_another_walk(name, trained, unseen):
    result = detectors.evaluate([unseen], trained(name), log=0)
    assert result["accuracy_pct"] > result["commonest_phase_pct"] + 15
    confusion = np.array(result["confusion"])
    assert confusion.sum() + result["unanswered_samples"] == result["samples"]
    assert result["accuracy_pct"] == pytest.approx(100 * confusion.trace() / result["samples"], abs=0.005)
    assert list(result["per_phase"]) == list(trained(name).phase_names)
    assert json.loads(json.dumps(result, allow_nan=False)) == result


@every_detector
def test_its_file_gives_the_same_model_and_phases(name, trained, unseen, tmp_path):
    detectors.save_model(trained(name), tmp_path / "model.json")
    loaded = detectors.load_model(tmp_path / "model.json")
    assert loaded == trained(name)
    on_log, on_trial = detectors.detect(loaded, log_of(unseen)), detectors.detect(trained(name), unseen, log=0)
    np.testing.assert_array_equal(on_log.phase, on_trial.phase)


@every_detector
def test_the_same_seed_gives_the_same_model(name, trained, seen):
    assert detectors.train([seen], name, log=0, optimizer="ga") == trained(name)


@pytest.mark.parametrize("name", ["sequence", "state-machine", "lvq"])
def test_another_seed_gives_another_model(name, trained, seen):
    assert detectors.train([seen], name, log=0, optimizer="ga", seed=1).parameters != trained(name).parameters


@every_detector
def test_nothing_of_a_test_fold_reaches_its_model(name, seen, monkeypatch):
    """The third fold's rows are replaced by huge noise, and that fold's model must not change by one bit."""
    real_fit, real_folds = evaluation.fit, evaluation.folds_of
    models, held_out = [], []

    def third_fold(examples, split):
        fold = real_folds(examples, split)[2]
        held_out.append(fold.held_out[0])
        return [fold]

    def watched_fit(*arguments):
        models.append(real_fit(*arguments))
        return models[-1]

    monkeypatch.setattr(evaluation, "folds_of", third_fold)
    monkeypatch.setattr(evaluation, "fit", watched_fit)
    clean = detectors.evaluate([seen], name, log=0, optimizer="ga")
    strides = [seen.strides[number - 1] for number in held_out[0]]
    time_s, values = seen.logs[0].time_s, log_of(seen).values.copy()
    rows = (time_s >= strides[0].start_s) & (time_s < strides[-1].end_s)
    values[rows] = np.random.default_rng(0).uniform(-3000, 3000, values[rows].shape)
    spoilt = detectors.evaluate([with_log(seen, values=values)], name, log=0, optimizer="ga")
    assert clean["samples"] == rows.sum()
    assert spoilt["accuracy_pct"] < clean["accuracy_pct"] - 10
    assert models[0] == models[1]


def rough(log):
    """With lost packets, a long gap, empty cells, a silent sensor and rows that share a time."""
    random = np.random.default_rng(0)
    kept = random.random(len(log.time_s)) > 0.05
    kept[300:340] = False
    log = rows_of(log, kept)
    log.values[random.random(log.values.shape) < 0.02] = np.nan
    log.values[450:480] = np.nan
    log.time_s[200::50] = log.time_s[199:-1:50]
    return log


@pytest.mark.parametrize("name", LIVE)
def test_live_use_gives_the_causal_phases(name, trained, unseen):
    log = rough(log_of(unseen))
    live = detectors.LiveDetector(trained(name), [channel.name for channel in log.channels])
    pushed = [live.push(time_s, row) for time_s, row in zip(log.time_s, log.values, strict=True)]
    assert pushed == list(detectors.detect(trained(name), log, causal=True).columns()["phase"])
    assert set(pushed[470:480]) == {""}
    assert len(set(pushed[480:]) - {""}) > 1


@pytest.mark.parametrize("name", LIVE)
def test_no_later_sample_changes_a_causal_answer(name, trained, unseen):
    log = log_of(unseen)
    whole = detectors.detect(trained(name), log, causal=True)
    for count in (301, 417, 530):
        start = detectors.detect(trained(name), rows_of(log, slice(count)), causal=True)
        np.testing.assert_array_equal(start.phase, whole.phase[:count])
        for key, curve in start.curves.items():
            np.testing.assert_allclose(curve, whole.curves[key][:count], atol=1e-9)


def test_a_detector_that_needs_the_strides_end_is_not_offered_live(trained, unseen):
    with pytest.raises(InputError, match="cannot run live"):
        detectors.LiveDetector(trained("fuzzy-angles"), ["hip_deg", "knee_deg", "cycle_pct"])
    with pytest.raises(InputError, match="`causal`"):
        detectors.detect("fuzzy-angles", unseen, causal=True)


@every_detector
def test_columns_are_found_by_name(name, trained, unseen):
    log = log_of(unseen)
    channels = tuple(replace(channel, name=channel.name.upper()) for channel in log.channels[::-1])
    shuffled = replace(log, values=log.values[:, ::-1], channels=channels)
    np.testing.assert_array_equal(*(detectors.detect(trained(name), each).phase for each in (log, shuffled)))


@every_detector
def test_other_units_get_a_warning(name, trained, unseen):
    log = log_of(unseen)
    assert not detectors.detect(trained(name), log).warnings
    warnings = detectors.detect(trained(name), replace(log, values=log.values / 200)).warnings
    assert "cannot be trusted" in warnings[0]


@every_detector
def test_training_can_be_cancelled(name, seen):
    def cancel(stage, share_done):
        raise Cancelled

    with pytest.raises(Cancelled):
        detectors.train([seen], name, progress=cancel)
