import datetime

import numpy as np
import pytest

from markertrack.base.siblings import sync


def log_of(name, stamps):
    return [f"{name},heel", *(f"{stamp},{n * 7 % 11}" for n, stamp in enumerate(stamps))]


@pytest.mark.parametrize(
    ("name", "first", "per_second"),
    [
        ("time", 12.5, 1),
        ("time", 12_500, 1e3),
        ("time", 2_000_000_000, 1e6),  # as large as an epoch in seconds
        ("Time [µs]", 0, 1e6),
        ("timestamp", 1.7e9, 1),
        ("timestamp", 1.7e12, 1e3),
        ("timestamp", 1.7e18, 1e9),
        ("t_ns", 5, 1e9),
        ("", 300, 1e3),
    ],
)
def test_the_unit_is_found_and_the_clock_is_not_rezeroed(read, name, first, per_second):
    log = read(log_of(name, (f"{first + n * per_second / 50:.3f}" for n in range(100))))
    assert log.time_s == pytest.approx(first / per_second + np.arange(100) / 50, abs=1e-5)


@pytest.mark.parametrize(
    "form",
    ["%H:%M:%S.%f", "%Y-%m-%dT%H:%M:%S.%f+01:00", "%d/%m/%Y %H:%M:%S.%f", "%m/%d/%y %I:%M:%S.%f %p", "%M:%S.%f"],
)
def test_time_runs_on_across_midnight(read, form):
    start = datetime.datetime(2024, 1, 31, 23, 59, 59)
    log = read(log_of("when", ((start + datetime.timedelta(seconds=n / 50)).strftime(form) for n in range(100))))
    assert log.time_s - log.time_s[0] == pytest.approx(np.arange(100) / 50, abs=1e-5)
    assert not log.restarts


@pytest.mark.parametrize("period", [16, 256, 1000, 65_536])
def test_a_wrapping_counter_keeps_its_gaps(read, period):
    counts = np.delete(np.arange(period - 90, period + 210), [40, 41, 89, 90, 200])
    log = read(["# Sample rate: 50 Hz", *log_of("packet", counts % period)])
    assert np.diff(log.time_s) == pytest.approx(np.diff(counts) / 50)


def test_a_gap_stays_a_gap_and_is_left_out_of_the_rate(read):
    stamps = [*range(0, 1000, 10), *range(1030, 2000, 10), 30_000, 30_010, *range(60_000, 61_000, 10)]
    log = read(log_of("millis", stamps))
    assert log.time_s * 1000 == pytest.approx(stamps)
    assert log.rate_hz == pytest.approx(100)
    assert sync.describe_log(log)["gaps"] == 3


def test_a_rate_that_the_clock_cannot_resolve(read):
    assert read(log_of("millis", (int(n * 1000 / 700) for n in range(2000)))).rate_hz == pytest.approx(700, rel=0.002)


def test_a_restart_is_marked_and_time_goes_on(read):
    log = read(log_of("millis", [*range(5000, 6000, 10), *range(20, 520, 10)]))
    assert log.restarts == (100,)
    assert log.time_s == pytest.approx(5 + np.arange(150) / 100)


def test_torn_stamps_are_dropped_and_late_packets_put_back(read):
    stamps = list(range(41_000, 42_000, 10))
    stamps[0], stamps[30], stamps[60], stamps[-1] = 0, 300, 4_160_041, 41
    stamps[80], stamps[81] = stamps[81], stamps[80]
    log = read(log_of("millis", stamps))
    assert log.time_s * 1000 == pytest.approx(np.delete(np.arange(41_000, 42_000, 10), [0, 30, 60, 99]))
    assert [skip.first for skip in log.skipped] == [2, 32, 62, 101]
    assert log.values[77:79, 0].tolist() == [81 * 7 % 11, 80 * 7 % 11]
    assert not log.restarts


@pytest.mark.parametrize("within_s", [0, 0.0002])
def test_bursts_are_spread_out_but_not_across_a_gap(read, within_s):
    true_s = np.delete(np.arange(2000), np.s_[1000:1200]) / 100
    delays_s = np.repeat(np.random.default_rng(0).exponential(0.004, len(true_s) // 5), 5)
    arrival_s = np.repeat(true_s[4::5], 5) + delays_s + within_s * (np.arange(len(true_s)) % 5)
    log = read(log_of("time_s", arrival_s.round(4)))
    assert log.rate_hz == pytest.approx(100, rel=0.005)
    assert np.percentile(np.abs(log.time_s - true_s), 95) < 0.005


def test_a_clock_of_whole_seconds(read):
    log = read(log_of("time", (f"10:00:{n // 25:02}" for n in range(500))))
    assert log.time_s == pytest.approx(36_000 + np.arange(500) / 25, abs=0.1)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["heel,toe", *["1,2", "5,1", "3,3"] * 9], "no time column"),
        (log_of("sample", range(30)), "counts its samples"),
        (log_of("time", range(30)), "counts its samples"),
        (log_of("time", range(0, 30_000, 1000)), "unit of 'time'"),
        (log_of("time", range(0, 6_000_000, 500)), "unit of 'time'"),
        (log_of("ticks", range(0, 9600, 320)), "unit of 'ticks'"),
    ],
)
def test_a_rate_that_the_file_cannot_tell_is_asked_for(read, tmp_path, lines, cause):
    with pytest.raises(sync.RateUnknown, match=f"{cause}.*⟦sensor_rate⟧"):
        read(lines)
    assert "heel" in sync.preview_log(tmp_path / "log.csv").roles
    assert np.diff(read(lines, rate_hz=40).time_s) == pytest.approx(1 / 40)


def test_a_given_rate_overrules_a_guessed_unit_but_not_a_clock(read):
    assert read(log_of("time", range(0, 3000, 100)), rate_hz=10_000).duration_s == pytest.approx(0.0029)
    lines = log_of("millis", range(0, 600, 20))
    log = read(lines, rate_hz=40)
    assert log.rate_hz == pytest.approx(50) and "is not used" in " ".join(log.notes)
    assert read(lines, rate_hz=40, roles={"millis": "other"}).rate_hz == 40


def test_any_column_can_be_named_as_the_time(read):
    lines = ["a,b,c", *(f"{n % 3},{n % 5},{n * 20}" for n in range(30))]
    assert read(lines, roles={"C": "time"}).rate_hz == pytest.approx(50)
    with pytest.raises(sync.LogError, match="'a'"):
        read(lines, roles={"a": "time"})


def test_a_sensor_with_other_times_keeps_them(read):
    lines = ["Time (s),heel,Time (s),gyro", *(f"{n / 100},{n % 3},{n / 25},{n % 4}" for n in range(50))]
    log = read(lines)
    assert [channel.name for channel in log.channels] == ["heel", "gyro"]
    known = np.isfinite(log.values[:, 1])
    assert log.time_s[known] == pytest.approx(np.arange(50) / 25)
    assert log.values[known, 1].tolist() == [n % 4 for n in range(50)]


@pytest.mark.parametrize("header", [[], ["a,b,zaman"]])
def test_a_clock_is_found_in_any_column(read, header):
    log = read([*header, *(f"{n % 3},{n % 5},{70_000 + 8004 * n + n % 3 * 4}" for n in range(60))])
    assert log.rate_hz == pytest.approx(125, rel=0.002) and log.values.shape == (60, 2)


def test_millis_at_two_samples_a_second(read):
    assert read(f"{1200 + 501 * n},{n % 7}" for n in range(200)).rate_hz == pytest.approx(1000 / 501)


@pytest.mark.parametrize(
    "banner",
    ["Walk 3, recorded at 80 Hz", "low-pass filter 20 Hz\nLogger v2 (80Hz)", "interval_ms: 12.5", "80 samples/s"],
)
def test_a_rate_is_found_anywhere_in_the_header(read, banner):
    assert read([banner, "heel,toe", *(f"{n % 7},{n % 5}" for n in range(30))]).rate_hz == 80


@pytest.mark.parametrize("banner", ["Cutoff 20 Hz", "6 Hz low-pass", "IMU 100 Hz, GPS 5 Hz"])
def test_another_frequency_is_not_taken_for_the_rate(read, banner):
    with pytest.raises(sync.RateUnknown):
        read([banner, "heel,toe", *(f"{n % 7},{n % 5}" for n in range(30))])


def test_whole_seconds_that_begin_and_end_part_way(read):
    log = read(["gyro", *(f"Thu Nov 23 22:27:{n // 50:02} CST 2017 {n % 7}" for n in range(35, 260))])
    assert log.time_s == pytest.approx(80_820 + np.arange(35, 260) / 50)
    assert log.rate_hz == pytest.approx(50) and log.channels[0].role == "gyroscope"


@pytest.mark.parametrize("lost", [0, 6])
def test_late_stamps_are_no_gap(read, lost):
    stamps = np.arange(1000) * 5 + np.arange(1000) % 2
    for late in range(50, 1000, 90):
        stamps[late : late + 4] = stamps[late + 4]
    facts = sync.describe_log(read(log_of("millis", np.delete(stamps, range(520, 520 + lost)))))
    assert facts["gaps"] == bool(lost) and facts["rate_hz"] == pytest.approx(200, rel=0.01)
