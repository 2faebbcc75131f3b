"""Unusable input gets one message that names the cause, and writes nothing."""

import pandas as pd
import pytest

import markertrack
from markertrack import detectors
from tests.detectors.walks import run, write_walk

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def model(trained, tmp_path):
    detectors.save_model(trained("state-machine"), tmp_path / "model.json")
    return tmp_path / "model.json"


@pytest.fixture(scope="module")
def gyroscope_only(first, tmp_path_factory):
    folder = tmp_path_factory.mktemp("gyroscope")
    pd.read_csv(first / "shoe.csv")[["millis", "gyro_dps"]].to_csv(folder / "gyro.csv", index=False)
    return run(first, folder, folder / "gyro.csv")


def test_too_few_strides(refusal, tmp_path, out):
    short = run(write_walk(tmp_path / "short", 5.0), tmp_path / "short")
    for name in detectors.DETECTORS:
        assert "too few strides" in refusal("train", short, "--detector", name, "-o", out)
    assert "at least 5 are needed" in refusal("evaluate", short)


def test_a_missing_channel(refusal, gyroscope_only, first, model, out):
    for name in ("state-machine", "foot-switch", "fuzzy-pressure"):
        message = refusal("train", gyroscope_only, "--detector", name, "-o", out)
        assert "no channel for the force under the heel" in message and "gyro_dps" in message
    assert "lacks the channels fsr_heel" in refusal("detect", gyroscope_only / "gyro.csv", "--model", model, "-o", out)
    assert "lacks the channels fsr_heel" in refusal("evaluate", gyroscope_only, "--model", model)
    assert "lacks the channel emg" in refusal("train", first, "--use", "emg", "-o", out)
    assert "which another trial has" in refusal("train", first, gyroscope_only, "-o", out)
    assert "position in the gait cycle" in refusal(
        "detect", first / "shoe.csv", "--detector", "fuzzy-angles", "-o", out
    )


def test_an_unsynchronised_log_or_none(refusal, first, model, tmp_path, out):
    log = pd.read_csv(first / "shoe.csv")
    log.assign(**log.drop(columns="millis").sample(frac=1, random_state=0, ignore_index=True)).to_csv(
        tmp_path / "jumbled.csv", index=False
    )
    trial = markertrack.process(first / "tracks.csv", tmp_path / "trial", sensors=tmp_path / "jumbled.csv").path
    for arguments in (["train", trial, "-o", out], ["evaluate", trial], ["detect", trial, "--model", model, "-o", out]):
        assert "jumbled.csv is not synchronised" in refusal(*arguments)
    alone = markertrack.process(first / "tracks.csv", tmp_path / "alone").path
    assert "has no sensor log" in refusal("train", alone, "-o", out)


def test_angles_that_no_rule_fits(refusal, first, tmp_path, out):
    frames = pd.read_csv(first / "frames.csv")
    frames.assign(hip_deg=frames.hip_x + 1000, knee_deg=frames.knee_x + 1000).to_csv(tmp_path / "px.csv", index=False)
    assert "no rule fits" in refusal("detect", tmp_path / "px.csv", "--detector", "fuzzy-angles", "-o", out)


def test_a_log_whose_clock_puts_it_beside_the_walk(refusal, first, tmp_path, out):
    trial = markertrack.process(first / "tracks.csv", tmp_path, sensors=first / "shoe.csv", sensor_offset=500).path
    assert "does not overlap" in refusal("train", trial, "-o", out)


def test_another_scheme(refusal, first, second, model, tmp_path, out):
    perry = run(first, tmp_path / "perry", scheme="perry")
    assert "from another scheme, 'shoe'" in refusal("detect", perry, "--model", model, "-o", out)
    assert "from another scheme, 'shoe'" in refusal("evaluate", perry, "--model", model)
    assert "not those of 'perry'" in refusal("detect", first, "--model", model, "--scheme", "perry", "-o", out)
    assert "cannot be read from them" in refusal("train", first, "--detector", "lvq", "--scheme", "shoe", "-o", out)
    assert "different schemes (perry, shoe)" in refusal("train", perry, second, "-o", out)


def test_labels_that_lack_the_schemes_events(refusal, first, tmp_path, out):
    events = markertrack.open_trial(first).events().query("event in ('initial_contact', 'toe_off')")
    events.to_csv(tmp_path / "events.csv", index=False)
    trial = markertrack.process(
        None, tmp_path / "t", events=tmp_path / "events.csv", sensors=first / "shoe.csv", sensor_offset=12
    )
    assert "Use --scheme stance-swing" in refusal("train", trial.path, "--scheme", "shoe", "-o", out)
    assert "no joint angles" in refusal("train", trial.path, "--detector", "lvq", "-o", out)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("train TRIAL --detector magic -o OUT", "Choose one of sequence"),
        ("train TRIAL --optimizer adam -o OUT", "ga or pso"),
        ("train TRIAL --seed -1 -o OUT", "out of range"),
        ("train TRIAL --log 2 -o OUT", "no log number 2"),
        ("train TRIAL TRIAL -o OUT", "the same recording"),
        ("train TRIAL --c-header OUT -o MODEL", "only the state machine"),
        ("train TRIAL -o TRIAL", "Write to a new file"),
        ("evaluate TRIAL --split subject", "needs at least two"),
        ("evaluate TRIAL --split random", "no split called"),
        ("evaluate TRIAL --model MODEL --split trial", "scored as it is"),
        ("evaluate TRIAL --model MODEL --detector lvq", "either"),
        ("evaluate TRIAL --figure OUT", ".png"),
        ("detect walk.MP4 --model MODEL -o OUT", "is a video. Make a trial"),
        ("detect LOG -o OUT", "either"),
        ("detect LOG --detector sequence -o OUT", "has to learn from labels first"),
        ("detect LOG --model MODEL --normal LOG -o OUT", "its own thresholds"),
        ("detect LOG --model MODEL --side both -o OUT", "left or right"),
        ("detect LOG --model MODEL --log 2 -o OUT", "is a log"),
        ("detect LOG --model MODEL -o LOG", "Write to a new file"),
        ("detect LOG --detector foot-switch --normal TRIAL -o OUT", "where a sensor log is needed"),
        ("detect TRIAL --model MODEL --sensor-rate 50 -o OUT", "a trial keeps its own"),
        ("predict-angles TRIAL TRIAL", "hold the same angles"),
        ("predict-angles TRIAL LOG --network lstm", "no network called"),
        ("classify-patterns LOG", "At least two patterns"),
        ("classify-patterns TRIAL", "no named span"),
        ("classify-patterns LOG -o OUT", "--predict"),
    ],
)
def test_a_slip_on_the_command_line(line, cause, refusal, first, model, out):
    paths = {"TRIAL": first, "LOG": first / "shoe.csv", "MODEL": model, "OUT": out}
    assert cause in refusal(*(paths.get(word, word) for word in line.split()))


def test_parts_of_one_recording_serve_together_unless_they_overlap(command, demo_inputs, tmp_path):
    log = ["--sensors", demo_inputs / "shoe.csv", "--sensor-offset", 12]
    for name, start_s, end_s in (("early", 0, 8), ("late", 8, 16), ("middle", 5, 12)):
        command("run", demo_inputs / "tracks.csv", *log, "--start", start_s, "--end", end_s, "-o", tmp_path / name)
    judge = ["evaluate", "--detector", "foot-switch", tmp_path / "early"]
    assert command(*judge, tmp_path / "late").code == 0
    refusal = command(*judge, tmp_path / "middle")
    assert refusal.code == 2
    assert str(tmp_path / "middle") in refusal.err and "same part" in refusal.err
