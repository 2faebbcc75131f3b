"""Logs that are more than one plain table of numbers."""

import json

import numpy as np
import pytest

from markertrack.base.siblings import sync

N = range(60)
HEEL, TOE = [n * 7 % 11 for n in N], [500 + n * 3 % 5 for n in N]
TIME_S = np.arange(60) / 50


def stamp(n):
    return f"2024-03-01 10:00:{n / 50:06.3f}"


# Each holds HEEL and then TOE, at 50 Hz.
TWO_SERIES = {
    "under two headers": ["ms,heel", *(f"{20 * n},{HEEL[n]}" for n in N), "ms,toe", *(f"{20 * n},{TOE[n]}" for n in N)],
    "of different widths": [
        *["ms,heel", *(f"{20 * n},{HEEL[n]}" for n in N), ""],
        *["ms,toe,battery", *(f"{20 * n},{TOE[n]},3.7" for n in N)],
    ],
    "under two titles": [
        *["Left shoe", "ms,fsr", *(f"{20 * n},{HEEL[n]}" for n in N)],
        *["Right shoe", "ms,fsr", *(f"{20 * n},{TOE[n]}" for n in N)],
    ],
    "with nothing between": [*(f"{stamp(n)},{HEEL[n]}" for n in N), *(f"{stamp(n)},{TOE[n]}" for n in N)],
    "sorted by a tag": ["ms,sensor,value", *(f"{20 * n},{s},{v[n]}" for s, v in (("a", HEEL), ("b", TOE)) for n in N)],
    "tagged in turn": [f"{s},{20 * n},{v[n]}" for n in N for s, v in (("HEEL", HEEL), ("TOE", TOE))],
    "tagged, of different widths": [
        line for n in N for line in (f"{20 * n}\tHEEL\t{HEEL[n]}", f"{20 * n}\tTOE\t{TOE[n]}\t3.7")
    ],
    "a line with no time": [line for n in N for line in (f"A,{20 * n},{HEEL[n]}", f"B,{TOE[n]}")],
    "tagged, with checksums": [
        line for n in N for line in (f"$HEEL,{20 * n},{HEEL[n]}*4F", f"$TOE,{20 * n},{TOE[n]},3.7*1A")
    ],
    "radios by their addresses": [
        f"{stamp(n)},C4:7F:51:{s}:AA:FF,{v[n]}" for n in N for s, v in ((10, HEEL), (11, TOE))
    ],
    "numbered nodes": ["node,millis,fsr", *(f"{s},{20 * n},{v[n]}" for n in N for s, v in ((1, HEEL), (2, TOE)))],
    "nodes with no header": [f"{s},{20 * n},{v[n]}" for n in N for s, v in ((1, HEEL), (2, TOE))],
    "nodes with their own clocks": [
        f"node: {s}, millis: {start + 20 * n}, fsr: {v[n]}" for n in N for s, start, v in ((1, 0, HEEL), (2, 9000, TOE))
    ],
    "a channel on each line": [",".join(map(str, row)) for row in (["time", *TIME_S], ["heel", *HEEL], ["toe", *TOE])],
    "JSON records": json.dumps([{"ms": 20 * n, "fsr": {"heel": HEEL[n], "toe": TOE[n]}} for n in N], indent=1),
    "JSON arrays": json.dumps({"name": "walk", "sample_rate": 50, "data": {"heel": HEEL, "toe": TOE}}),
    "JSON rows": json.dumps(
        {"interval_ms": 20, "sensors": [{"name": "heel"}, {"name": "toe"}], "values": [*zip(HEEL, TOE, strict=True)]}
    ),
    "JSON packets": json.dumps(
        {"data": [{"Timestamp": 20 * n, "heel": HEEL[n : n + 6], "toe": TOE[n : n + 6]} for n in N[::6]]}
    ),
    "JSON lines of packets": [
        json.dumps({"millis": 20 * n, "samples": [{"heel": HEEL[m], "toe": TOE[m]} for m in (n, n + 1)]})
        for n in N[::2]
    ],
    "JSON with a tag": json.dumps(
        [
            {"sensor": s, "time": str(10**18 + n * 2 * 10**7), s: str(v[n])}
            for s, v in (("a", HEEL), ("b", TOE))
            for n in N
        ]
    ),
    "JSON with an array for each sensor": json.dumps(
        {s: [{"t": n / 50, "value": v[n]} for n in N] for s, v in (("heel", HEEL), ("toe", TOE))}
    ),
}


@pytest.mark.parametrize("structure", TWO_SERIES)
def test_two_series_end_up_side_by_side(read, tmp_path, structure):
    log = read(TWO_SERIES[structure])
    assert log.values[:, :2].T.tolist() == [HEEL, TOE]
    assert log.time_s - log.time_s[0] == pytest.approx(TIME_S, abs=1e-5)
    assert not log.restarts and not any(skip.damaged for skip in log.skipped)
    assert {channel.name for channel in log.channels} <= set(sync.preview_log(tmp_path / "log.csv").columns)


def test_sensors_that_take_turns_keep_their_own_moments_and_take_a_role_together(read):
    lines = ["millis,node,a", *(f"{10 * n},{'PQ'[n % 2]},{n}" for n in N)]
    log = read(lines, roles={"a": "heel", "Q a": "left"})
    assert log.rate_hz == pytest.approx(50) and sync.describe_log(log)["gaps"] == 0
    assert np.nansum(log.values, axis=1) == pytest.approx(100 * log.time_s)
    assert [(channel.role, channel.side) for channel in log.channels] == [("heel", None), ("heel", "left")]
    assert read(lines, roles={"node": "other"}).values.shape == (60, 1)


@pytest.mark.parametrize("between", [["Rebooted"], ["Trial 2", "ms,heel"], ["Error, retrying"]], ids=str)
def test_a_restart_is_not_a_second_sensor(read, between):
    rows = [f"{20 * n},{HEEL[n]}" for n in N]
    log = read(["Trial 1", "ms,heel", *rows, *between, *rows])
    assert log.values[:, 0].tolist() == HEEL * 2 and log.restarts == (60,)


def test_a_switch_or_a_quick_phase_is_no_tag(read):
    log = read(
        ["ms,sensor1,heel,what", *(f"{100 * n},{n // 3 % 2},{HEEL[n]},{['stance', 'swing'][n // 3 % 2]}" for n in N)]
    )
    assert [channel.name for channel in log.channels] == ["sensor1", "heel"] and log.texts[0].name == "what"


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (
            ["ms,heel,toe", *(f"{20 * n},1,2" for n in N), "ms,ax,ay", *(f"{2000 + 20 * n},1,2" for n in N)],
            "columns change to 'ms', 'ax'",
        ),
        (["heel,toe", *["1,2", "4,3"] * 30, "ax,ay", *["1,2", "4,3"] * 9], "one table after another"),
        ([line for n in N for line in (f"Frame {n}", *["1,5,3", "4,2,6"] * 4)], "block of 8 lines for each frame"),
        (["1,50,3", "40,2,6", "9,9,70", ""] * 20, "block of 3 lines for each frame"),
        ([",".join(["7"] * (2 + n % 3)) for n in N], "mixes lines of several forms"),
        ([",".join(map(str, HEEL))] * 3, "as if each line were a channel"),
        (json.dumps({"samples": HEEL})[:-9], "damaged JSON"),
        ("[" * 100_000, "nested too deeply"),
        (json.dumps({"people": [{"pose_keypoints_2d": HEEL}]}), "body's points"),
        ('<?xml version="1.0"?>\n<log/>', "XML"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_structure_that_cannot_be_read_is_named_and_no_rate_gets_past_it(read, lines, cause):
    for rate_hz in (None, 50):
        with pytest.raises(sync.LogError, match=cause) as refusal:
            read(lines, rate_hz=rate_hz)
        assert "sensor_rate" not in str(refusal.value)


def marks_of(text):
    return [text.labels[code] if code >= 0 else "" for code in text.codes]


MARKS = ["HS" if n % 100 == 3 else "TO" if n % 100 == 61 else "" for n in range(3000)]
MARKED = {
    "last": lambda n: f"{10 * n},{n % 7},{MARKS[n]}",
    "between": lambda n: f"{10 * n},{MARKS[n]},{n % 7}",
    "first": lambda n: f"{MARKS[n]},{10 * n},{n % 7}",
    "in place of a zero": lambda n: f"{10 * n},{n % 7},{MARKS[n] or 0}",
    "after the last column": lambda n: f"{10 * n},{n % 7},{MARKS[n]}".rstrip(","),
    "on a line of its own": lambda n: f"{10 * n},{n % 7}\n{MARKS[n]}".rstrip(),
    "labelled": lambda n: f"millis: {10 * n}, mark: {MARKS[n] or 'none'}, heel: {n % 7}",
    "in JSON lines": lambda n: json.dumps({"millis": 10 * n, "heel": n % 7, "mark": MARKS[n] or None}),
}


@pytest.mark.parametrize("place", MARKED)
def test_sparse_marks_are_kept_with_their_rows(read, place):
    log = read(map(MARKED[place], range(3000)))
    assert log.values.T.tolist() == [[n % 7 for n in range(3000)]]
    assert [marks_of(text) for text in log.texts] == [MARKS]


@pytest.mark.parametrize("mark", ",.")
def test_a_clock_whose_thousands_are_grouped_beside_whole_numbers(read, mark):
    log = read(["millis;heel", *(f"{20 * n:,};{HEEL[n]}".replace(",", mark) for n in N)])
    assert log.time_s == pytest.approx(TIME_S)


def test_a_large_log_keeps_its_text(read):
    phases = [["stance", "swing", ""][n // 50 % 3] for n in range(60_000)]
    log = read(
        ["millis,heel,phase,mark", *(f"{10 * n},{n % 700}.25,{p},{MARKS[n % 3000]}" for n, p in enumerate(phases))]
    )
    assert [marks_of(text) for text in log.texts] == [phases, MARKS * 20]


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_cells_with_their_unit_are_numbers(read, delimiter):
    log = read(line.replace(",", delimiter) for line in ["t,a,b", *(f"{20 * n}ms,{n / 8} g,{-n} °/s" for n in N)])
    assert log.time_s == pytest.approx(TIME_S) and log.values.tolist() == [[n / 8, -n] for n in N]
    assert [(channel.unit, channel.role) for channel in log.channels] == [("g", "acceleration"), ("°/s", "gyroscope")]


@pytest.mark.parametrize(("form", "bits"), [("0x{:04X}", 16), ("{:04x}", 16), ("{:04X}", 32)])
def test_hexadecimal_counts_are_numbers_with_their_signs(read, form, bits):
    counts = [[round(500 * np.sin(n / 5)), 480 + n, 16 + n % 2] for n in N]
    log = read(["millis,a,b,c", *(f"{20 * n}," + ",".join(form.format(c % 2**bits) for c in counts[n]) for n in N)])
    assert log.values.tolist() == counts and log.time_s == pytest.approx(TIME_S)
