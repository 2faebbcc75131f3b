"""Made-up logs in the formats that are known by a signature."""

import csv

import numpy as np
import pytest

from benchmarks.field_logs import verdict
from markertrack.base.siblings import sync
from tests.sync.vendor_logs import FRAMES, VENDOR_LOGS, tekscan


def series(log, name):
    """A channel's times and values."""
    values = log.values[:, [channel.name for channel in log.channels].index(name)]
    return log.time_s[np.isfinite(values)], values[np.isfinite(values)]


@pytest.mark.parametrize("resaved", [False, True])
@pytest.mark.parametrize("case", VENDOR_LOGS)
def test_a_vendors_log_needs_no_flags(read, case, resaved):
    lines, rate_hz, expected = VENDOR_LOGS[case]
    if resaved:  # by a European spreadsheet
        rows = [line.replace("\t", ",").split(",") for line in lines]
        rows = [[c.replace(".", ",") if sync.parse_number(c) is not None else c for c in row] for row in rows]
        lines = [";".join(row + [""] * (max(map(len, rows)) - len(row))) for row in rows]
    log = read(lines)
    assert log.format == case.partition(",")[0] == sync.describe_log(log)["format"]
    assert log.rate_hz == pytest.approx(rate_hz, rel=0.001) and len(log.time_s) == FRAMES
    assert not any(skip.damaged for skip in log.skipped)
    channels = {channel.name: channel for channel in log.channels}
    for name, (side, role, values) in expected.items():
        assert (channels[name].side, channels[name].role) == (side, role), name
        assert series(log, name)[1] == pytest.approx(values), name


@pytest.mark.parametrize("case", [case for case in VENDOR_LOGS if case.startswith("Delsys")])
def test_each_delsys_channel_keeps_its_own_clock(read, case):
    lines, _, expected = VENDOR_LOGS[case]
    assert series(read(lines), list(expected)[1])[0] == pytest.approx(np.arange(FRAMES // 4) / 250)


def test_vicons_events_are_marks_and_its_other_sections_are_named(read):
    log = read(VENDOR_LOGS["Vicon Nexus"][0])
    (events,) = log.texts
    assert events.labels == ("Left Foot Strike",) and log.time_s[events.codes == 0] == pytest.approx([0.112])
    assert "'Trajectories'" in " ".join(log.notes)


def test_an_insole_that_was_saved_heel_first_or_cut_short(read):
    upright, turned = read(tekscan()), read(tekscan(heel_first=True)[:-5])
    assert turned.values == pytest.approx(upright.values[:-1]) and "not whole" in turned.notes[-1]


def test_a_grid_over_the_size_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(sync.reading.vendors.tekscan, "MAX_PIECEWISE_BYTES", 1000)
    with pytest.raises(sync.LogError, match="larger than the limit"):
        read(tekscan())


def test_a_c3ds_analog_channels(tmp_path):
    ezc3d = pytest.importorskip("ezc3d")
    file, analog = ezc3d.c3d(), np.random.default_rng(0).normal(size=(1, 7, 100))
    file["parameters"]["POINT"]["RATE"]["value"], file["parameters"]["ANALOG"]["RATE"]["value"] = [100], [500]
    file["parameters"]["POINT"]["LABELS"]["value"] = ["LHEE"]
    file["parameters"]["ANALOG"]["LABELS"]["value"] = [*(f"CH{n}" for n in range(6)), "gyro_y"]
    file["data"]["points"], file["data"]["analogs"] = np.ones((4, 1, 20)), analog
    for name, value in {"USED": [1], "TYPE": [2], "CHANNEL": [1, 2, 3, 4, 5, 6]}.items():
        file.add_parameter("FORCE_PLATFORM", name, value)
    file.write(str(tmp_path / "walk.c3d"))
    log = sync.read_log((tmp_path / "walk.c3d").rename(tmp_path / "résultat.c3d"))
    assert log.values == pytest.approx(analog[0].T) and log.time_s == pytest.approx(np.arange(100) / 500)
    assert [channel.role for channel in log.channels] == [*["other"] * 2, "total_force", *["other"] * 3, "gyroscope"]


def test_every_log_from_the_field_is_read_right(reference_data):
    folder = reference_data / "field-logs"
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        verdicts = {case["file"]: verdict(folder / case["file"], case) for case in csv.DictReader(file)}
    assert verdicts and not {name: found for name, found in verdicts.items() if found[0] != "right"}


def test_an_insoles_total_is_the_load_that_its_vendor_states(reference_data):
    log = sync.read_log(reference_data / "field-logs" / "xsensor_insoles.csv")
    lines = (reference_data / "field-logs" / "xsensor_insoles.csv").read_text(encoding="utf-8-sig").splitlines()
    stated = [float(line.split(",")[1]) for line in lines if line.startswith("Est. Load")][:2]
    assert [series(log, f"{side} total force")[1][0] for side in ("left", "right")] == pytest.approx(stated, rel=0.01)
