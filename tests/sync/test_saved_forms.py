"""One log, saved in many ways, and files that are no log."""

import datetime
import json
import random
import zipfile

import numpy as np
import openpyxl
import pytest

from markertrack.base.siblings import sync

NAMES = ["millis", "fsr_heel", "accel (m/s²)"]
ROWS = [[41237 + 20 * n, 600 + n * 7 % 50, round(0.998 + n % 7 / 8, 3)] for n in range(40)]


def table(delimiter=",", end="\n", cell=str, names=NAMES):
    return "".join(delimiter.join(row) + end for row in [names, *([cell(v) for v in row] for row in ROWS)])


FORMS = {
    **{encoding: table().encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{f"separated by {mark!r}": table(mark) for mark in (";", "\t", "|", " | ", ", ", "   ")},
    **{f"lines end in {end!r}": table(end=end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n", "\n,,\n")},
    "decimal commas": table(";", cell=lambda v: str(v).replace(".", ",")),
    "quoted decimal commas": table(cell=lambda v: f'"{v}"'.replace(".", ",")),
    "thousands": table(";", cell=lambda v: f"{v:,}"),
    "thousands with spaces": table(";", cell=lambda v: f"{v:,}".replace(",", "\xa0").replace(".", ",")),
    "a title": "Walk 3, left shoe\n\n" + table(),
    "a padded title": "Subject,12,\nWalk 3,,\n,,\n" + table(),
    "a sep line": "sep=;\n" + table(";"),
    "comments": "# made today\n# " + table() + "# end\n",
    "whole lines quoted": "".join(f'"{line}"\n' for line in table().splitlines()),
    "capitals": table(names=[name.upper() for name in NAMES]),
    "a unit row": table(names=["time", "fsr_heel", "accel\nms", "N", "m/s²"]),
    "an empty first column": "".join(f",{line}\n" for line in table().splitlines()),
    "no last line end": table().rstrip(),
    "a card's padding": table().encode() + b"\0" * 5000,
    "noise at boot": b"\xfe\x01\x92rl\x00l\x9c\x9e|\n" + table().encode(),
    "a header with another delimiter": ", ".join(NAMES) + "\n" + table("\t").partition("\n")[2],
}


def assert_is_the_log(log):
    assert np.array_equal(log.time_s, [row[0] / 1000 for row in ROWS])
    assert np.array_equal(log.values, [row[1:] for row in ROWS])
    assert [channel.role for channel in log.channels] == ["heel", "acceleration"]


@pytest.mark.parametrize("form", FORMS)
def test_a_resaved_log_reads_the_same(read, form):
    assert_is_the_log(read(FORMS[form]))


def test_a_workbook_is_read_from_its_longest_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", datetime.date(2024, 1, 2)])
    sheet = book.create_sheet("Data")
    for row in [["Walk 3"], [], NAMES, *ROWS]:
        sheet.append(row)
    book.save(tmp_path / "log.xlsx")
    log = sync.read_log(tmp_path / "log.xlsx")
    assert_is_the_log(log)
    assert "'Data'" in log.notes[0]
    assert sync.read_rows(tmp_path / "log.xlsx") == [["Notes", "2024-01-02"]]


def test_names_in_another_script_survive_a_code_page(read):
    names = ["Время", "Давление на пятке", "Ускорение стопы"]
    assert [channel.name for channel in read(table(names=names).encode("cp1251")).channels] == names[1:]


def test_every_line_that_is_not_a_row_is_reported(read):
    lines = table().splitlines()
    lines[10:10] = ["41400,6", "41400,600,1.241420,601,1.3", "41400,6x0,1.2", "Battery low"]
    log = read(["Booting", *lines])
    assert_is_the_log(log)
    assert [(skip.first, skip.reason, skip.damaged) for skip in log.skipped] == [
        (1, "above the data", False),
        (12, "too few values", True),
        (13, "too many values", True),
        (14, "a value that cannot be read", True),
        (15, "text", False),
    ]


@pytest.mark.parametrize(("delimiter", "decimal"), [(",", "."), (";", ","), (" ", ".")])
def test_a_large_log_is_read_as_a_small_one_is(read, delimiter, decimal):
    values = np.random.default_rng(0).normal(size=(30_000, 3)).round(4)
    lines = [f"{n // 6000}:{n // 100 % 60:02}:00|{5 * n}|{a}|{b}|{c}|ok" for n, (a, b, c) in enumerate(values)]
    faults = {700: "0:07:00|3500|1.0", 9000: "1:30:00|45000|1.0|x|2.0|ok", 9001: '1:30:00|45005|"1.0|2|2.0|ok'}
    lines = [faults.get(n, line) for n, line in enumerate(lines)]
    lines[20_000] = "3:20:00|100000|NaN|-|ovf|ok"
    values[20_000] = np.nan
    log = read("\n".join(["clock|millis|a|b|c|state", *lines]).replace("|", delimiter).replace(".", decimal))
    assert np.array_equal(log.values, np.delete(values, list(faults), axis=0), equal_nan=True)
    assert [n for skip in log.skipped for n in range(skip.first, skip.last + 1)] == [n + 2 for n in faults]


@pytest.mark.parametrize("faults", [{}, {9000: "1,2", 9001: "1,2,3,4,5,6"}, {9000: "1,2,x,4"}], ids=str)
def test_a_large_log_of_plain_numbers_keeps_its_values_and_line_numbers(read, faults):
    values = np.random.default_rng(0).normal(size=(120_000, 3)).round(4)
    lines = [faults.get(n, f"{5 * n},{a},{b},{c}") for n, (a, b, c) in enumerate(values.tolist())]
    lines[-2] = f"7,{values[-2, 0]},0,0"
    log = read(["millis,a,b,c", *lines])
    lost = [*faults, len(lines) - 2]
    assert np.array_equal(log.values, np.delete(values, lost, axis=0))
    assert [n for skip in log.skipped for n in range(skip.first, skip.last + 1)] == [n + 2 for n in lost]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty, so the log"),
        (random.Random(0).randbytes(5000), "binary"),
        (b"PK\x03\x04 torn", "damaged"),
        ("millis,heel\n", "no rows of numbers"),
        ("millis,heel\n1,2\n", "fewer than two rows"),
        ("millis\n10\n20\n30\n", "no column of measurements"),
        (json.dumps([{"t": 1}, {"t": 2}]), "JSON"),
        (("1," * 1001 + "1\n") * 3, "1,000 columns"),
        ("1," * 200_000, "1,000 columns"),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_a_file_that_is_no_log_is_refused_with_its_name_and_the_cause(read, content, cause):
    with pytest.raises(sync.LogError, match=rf"log\.csv.*{cause}"):
        read(content)


def test_an_archive_and_an_oversized_file_are_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        archive.writestr("Gyroscope.csv", table())
    with pytest.raises(sync.LogError, match="Unpack it"):
        sync.read_log(tmp_path / "logs.zip")
    (tmp_path / "list.csv").write_text(table(), encoding="utf-8")
    with pytest.raises(sync.LogError, match="larger than the limit"):
        sync.read_rows(tmp_path / "list.csv", max_bytes=100)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_rows_of_text_keep_their_numbers_and_their_quoted_cells(tmp_path, delimiter):
    text = 'sep=|\nMy list\nvideo|roi\n|\n"a b.mp4"| "1,2,3,4"\nÄ.mp4|\n'.replace("|", delimiter)
    for content, first in ((text, [[]]), (text.partition("\n")[2], [])):
        (tmp_path / "list.csv").write_text(content, encoding="utf-16")
        rows = sync.read_rows(tmp_path / "list.csv")
        assert rows == [*first, ["My list"], ["video", "roi"], [], ["a b.mp4", "1,2,3,4"], ["Ä.mp4", ""]]


def test_numbers_as_people_write_them():
    written = {"1,5": 1.5, " −2e3 ": -2000, "1.234,5": 1234.5, "1,234,567": 1234567, "1 234": 1234, "'7": 7}
    assert {text: sync.parse_number(text) for text in written} == written
    assert [sync.parse_number(text) for text in ("", "nan", "1e999", "1_0", "1,2,3", "1,")] == [None] * 6


def test_a_garbage_float_is_an_unknown_value(read):
    log = read(["millis,heel", *(f"{10 * n},{'3.4e38' if n == 5 else n % 7}" for n in range(30))])
    assert np.flatnonzero(np.isnan(log.values[:, 0])).tolist() == [5]
