"""Finding the videos and giving each a folder. Nothing is run here, so the videos are stand-ins."""

import csv
import io
import json
import random
import shutil

import openpyxl
import pytest

from markertrack.batch.folders import REGISTER_NAME, assign_folders, content_of
from markertrack.batch.listing import MAX_BYTES, read_list
from markertrack.batch.scanning import scan_folder
from markertrack.errors import InputError
from markertrack.run.parsing import request_from

ROWS = [
    ["Video", "Log", "Subject", "Belt speed (m/s)", "--marker", "Scheme"],
    ["p1\\Zoë walk.mp4", "p1\\left.csv; p1\\right.csv", "007", "1.25", "hip=1,2 knee=3,4@5", "Perry"],
    [],
    ["b.mp4", "", "Müller, A", "", "", ""],
]


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(name.encode())
    return root


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def listed(tmp_path, text, warnings=None):
    (tmp_path / "list.csv").write_bytes(text.encode())
    return read_list(tmp_path / "list.csv", ([] if warnings is None else warnings).append)


def folders(entries, out):
    out.mkdir(exist_ok=True)
    names = assign_folders(entries, [content_of(entry.video) for entry in entries], out, "batch.csv")
    return dict(zip(names, (entry.label for entry in entries), strict=True))


@pytest.mark.parametrize(
    ("encoding", "delimiter", "above"),
    [
        ("utf-8", ",", ""),
        ("utf-8-sig", ";", "sep=;\r\n"),
        ("cp1252", ";", "Study 4;;;;;\r\n;;;;;\r\n"),
        ("utf-16", "\t", ""),
        ("xlsx", ",", ""),
    ],
)
def test_a_list_reads_the_same_however_excel_saved_it(tmp_path, encoding, delimiter, above):
    touch(tmp_path, "p1/Zoë walk.mp4", "p1/left.csv", "p1/right.csv")
    path = tmp_path / ("list.xlsx" if encoding == "xlsx" else "list.csv")
    if encoding == "xlsx":
        book = openpyxl.Workbook()
        for row in ROWS:
            book.active.append([1.25 if cell == "1.25" else cell for cell in row])
        book.save(path)
    else:
        text = above + as_csv(ROWS, delimiter)
        path.write_bytes((text.replace("1.25", "1,25") if delimiter == ";" else text).encode(encoding))
    warnings = []
    first, second = read_list(path, warnings.append)
    assert ["read as cp1252" in warning for warning in warnings] == [True] * (encoding == "cp1252")
    request = request_from(first.video, **first.options)
    assert request.input == tmp_path / "p1" / "Zoë walk.mp4"
    assert [log.path for log in request.logs] == [tmp_path / "p1" / "left.csv", tmp_path / "p1" / "right.csv"]
    assert (request.subject, request.belt_speed_m_per_s, request.scheme) == ("007", 1.25, "perry")
    assert request.clicks == (("hip", 1, 2, 0), ("knee", 3, 4, 5))
    assert (second.options, second.fault) == ({"subject": "Müller, A"}, "")


def test_a_list_of_names_alone_keeps_their_spaces_and_finds_their_logs(tmp_path):
    touch(tmp_path, "my walk 1.mp4", "my walk 1.csv")
    entries = listed(tmp_path, "video\nmy walk 1.mp4\nmy walk 2.mp4\nmy walk 3.mp4\n")
    assert [entry.label for entry in entries] == [f"my walk {number}.mp4" for number in (1, 2, 3)]
    assert [entry.namesake_log for entry in entries] == [str(tmp_path / "my walk 1.csv"), None, None]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("a.mp4,fast,", "start is 'fast'"),
        (",1,", "names no video"),
        ('a.mp4,,"1,200"', "may be 1200 or 1.200"),
        ("a.mp4,1,5,100", "more cells than the header"),
    ],
)
def test_a_bad_row_fails_alone_and_is_named(tmp_path, row, said):
    good, bad, _ = listed(tmp_path, f"video,start,sensor_rate\nb.mp4,0,auto\n{row}\nc.mp4,1,50\n")
    assert (good.fault, good.options) == ("", {"start": 0, "sensor_rate": ["auto"]})
    assert "row 3" in bad.fault
    assert said in bad.fault


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("video,belt_sped\na.mp4,1\n", "If that is belt_speed"),
        ("video,belt speed (km/h)\na.mp4,4\n", "that option's unit"),
        ("video,subject,Subject\na.mp4,1,2\n", "subject twice"),
        ("a.mp4,a.csv\n", "no column called video"),
        ("video,log\n", "lists no video"),
        ("video\n" + "a" * MAX_BYTES, "larger than"),
    ],
    ids=lambda value: value[:20],
)
def test_an_unusable_list_is_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        listed(tmp_path, text)


def test_other_columns_are_named_and_passed_over(tmp_path):
    warnings = []
    (entry,) = listed(tmp_path, "video,Notes,age\na.mp4,tired,71\n", warnings)
    assert entry.options == {}
    assert "'Notes', 'age'" in warnings[0]


def test_a_damaged_list_gives_entries_or_a_message(tmp_path, out, rounds=300):
    rng, usable = random.Random(2), 0
    odd = ['"', "\0", ",", ";", "\n", "~x", "..", "/", "nan", "1e999", "=", "@", "é" * 300, "name", "roi", "video"]
    for _ in range(rounds):
        text = as_csv(ROWS)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(odd) + text[at + rng.choice([0, 1, 7]) :]
        try:
            entries = listed(tmp_path, text)
            assert all((out / name).parent == out and name[0] != "." for name in folders(entries, out))
            for entry in entries:
                request_from(entry.video, **entry.options)
            usable += 1
        except InputError:
            pass
    assert 0 < usable < rounds


def test_a_folder_is_searched_and_logs_are_paired_by_name(tmp_path):
    wanted = ["a.mp4", "p1/deep/Walk.MOV", "p2/a.mp4"]
    others = ["a.csv", "a.txt", "p1/deep/WALK.CSV", "p1/a.csv", "._a.mp4", ".bin/b.mp4", "a-overlay.mp4", "out/a/c.mp4"]
    touch(tmp_path, *wanted, *others)
    warnings = []
    entries = scan_folder(tmp_path, tmp_path / "out", warnings.append)
    assert [entry.label for entry in entries] == wanted
    assert [entry.namesake_log for entry in entries] == [str(tmp_path / others[0]), str(tmp_path / others[2]), None]
    assert "not with a.txt" in warnings[0]


def test_folders_never_collide_and_stay_with_their_videos(tmp_path, out):
    videos = touch(tmp_path / "videos", "p/walk.mp4", "p-Walk.mp4", "walk.mp4", "batch.csv.mp4", "notes.mp4")
    touch(out, "notes/mine.txt")

    def now(root=videos):
        return folders(scan_folder(root, out, pytest.fail), out)

    before = now()
    assert list(before) == ["batch.csv-2", "notes-2", "p-Walk", "walk", "p-walk-2"]
    touch(videos, "walk.avi")  # it sorts before walk.mp4
    assert now() == before | {"walk-2": "walk.avi"}
    (videos / "notes.mp4").rename(videos / "renamed.mp4")
    moved = shutil.move(videos, tmp_path / "moved")
    assert now(moved) == before | {"walk-2": "walk.avi", "notes-2": "renamed.mp4"}
    another_day = tmp_path / "another day"
    another_day.mkdir()
    (another_day / "walk.mp4").write_bytes(b"other content")
    assert now(another_day) == {"walk-3": "walk.mp4"}


def test_rows_that_share_a_video_keep_their_folders_when_sorted(tmp_path, out):
    touch(tmp_path, "a.mp4")
    assert list(folders(listed(tmp_path, "video,start\na.mp4,0\na.mp4,60\n"), out)) == ["a", "a-2"]
    assert list(folders(listed(tmp_path, "video,start\na.mp4,60\na.mp4,0\n"), out)) == ["a-2", "a"]
    assert list(folders(listed(tmp_path, "video,name\na.mp4,../up\n"), out)) == ["up"]
    with pytest.raises(InputError, match="twice"):
        folders(listed(tmp_path, "video,name\na.mp4,x\nb.mp4,X\n"), out)


def test_a_newer_register_is_refused_untouched(tmp_path, out):
    out.mkdir()
    (out / REGISTER_NAME).write_text(newer := json.dumps({"format": 2}))
    with pytest.raises(InputError, match="newer MarkerTrack"):
        folders(listed(tmp_path, "video\na.mp4\n"), out)
    assert (out / REGISTER_NAME).read_text() == newer
