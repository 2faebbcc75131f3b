"""Several files of one recording, folders of pictures, and the cache."""

import hashlib
import os
import shutil
import stat

import cv2
import numpy as np
import pytest

from markertrack.errors import InputError
from markertrack.video import VideoReader, cache, fingerprint, first_frame, is_picture_folder, probe, write_video
from markertrack.video.files import kept_index, reader


def picture(number, width=160):
    """A bar that moves two pixels in each frame."""
    rgb = np.full((48, width, 3), 30, np.uint8)
    rgb[:, 2 * number : 2 * number + 20] = 220
    return rgb


def number_in(frame):
    return round(int(np.argmax(frame.rgb()[24, :, 1] > 125)) / 2)


def film(path, numbers, fps=25, width=160):
    write_video(path, (picture(number, width) for number in numbers), fps, keyframe_interval_s=0.4)
    return path


def photograph(folder, names):
    folder.mkdir(exist_ok=True)
    for number, name in enumerate(names):
        (folder / name).write_bytes(cv2.imencode(name[-4:].lower(), picture(number))[1].tobytes())
    return folder


@pytest.fixture
def parts(tmp_path):
    return [film(tmp_path / f"{a}.mp4", range(a, b)) for a, b in ((0, 23), (23, 40), (40, 60))]


def test_parts_are_read_as_one_video(parts):
    video = probe(parts[0], continued_by=parts[1:])
    assert (video.parts, video.warnings) == (tuple(parts), ())
    assert video.frame_times_s == pytest.approx(np.arange(60) / 25)
    with VideoReader(video) as whole:
        assert {0, 23, 40} <= set(whole.keyframes)
        jumps = [whole.frame(number) for number in (59, 22, 23, 5, 40, 39, 41)]
        for frame in (*jumps, *(every := list(whole.frames()))):
            assert (number_in(frame), frame.time_s) == (frame.index, video.frame_times_s[frame.index])
        assert [frame.index for frame in every] == list(range(60))
        with pytest.raises(IndexError):
            whole.frame(60)


def test_parts_that_are_out_of_order_or_left_out_are_noticed(parts):
    for first, second in ((1, 0), (0, 2)):
        assert [note.code for note in probe(parts[first], continued_by=[parts[second]]).warnings] == [
            "parts_do_not_join"
        ]


def test_parts_of_different_recordings_are_refused(tmp_path, parts):
    others = {
        "200 x 48 pixels": film(tmp_path / "wide.mp4", range(9), width=200),
        "50 frames a second": film(tmp_path / "quick.mp4", range(9), 50),
        "the same video": shutil.copy(parts[0], tmp_path / "copy.mp4"),
        "is a folder": tmp_path,
        "does not exist": tmp_path / "absent.mp4",
    }
    for cause, other in others.items():
        with pytest.raises(InputError, match=cause):
            probe(parts[0], continued_by=[other])
    parts[0].write_bytes(parts[0].read_bytes()[:-60])
    with pytest.raises(InputError, match="cut short"):
        probe(parts[0], continued_by=parts[1:])


def test_a_fingerprint_covers_every_part_and_picture(tmp_path, parts):
    data = parts[0].read_bytes()
    assert fingerprint(parts[0]) == hashlib.sha256(f"{len(data)}\n".encode() + data).hexdigest()
    assert len({fingerprint(parts[0], rest) for rest in ((), parts[1:2], parts[1:], parts[:0:-1])}) == 4
    folder = photograph(tmp_path / "stills", [f"{number}.png" for number in range(5)])
    before = fingerprint(folder)
    (folder / "notes.txt").write_text("left leg")
    assert fingerprint(shutil.copytree(folder, tmp_path / "moved")) == before
    (folder / "4.png").rename(folder / "6.png")
    assert fingerprint(folder) != before


@pytest.mark.parametrize(
    ("names", "places", "codes"),
    [
        (["f8.png", "f9.png", "f10.png", "f11.png"], [0, 1, 2, 3], []),
        (["歩 01_cam2.JPG", "歩 02_cam2.JPG", "歩 03_cam2.JPG", "歩 06_cam2.JPG"], [0, 1, 2, 5], ["pictures_missing"]),
        (["0.bmp", "33.bmp", "67.bmp", "100.bmp"], [0, 1, 2, 3], ["picture_numbers"]),
    ],
)
def test_numbered_pictures_are_read_as_a_video(tmp_path, names, places, codes):
    folder = photograph(tmp_path / "stills", names)
    photograph(folder, ["cover.png", "._" + names[0]])
    assert is_picture_folder(folder)
    video = probe(folder, capture_fps=50)
    assert (video.width, video.height, video.nominal_fps) == (160, 48, 50)
    assert video.frame_times_s == pytest.approx(np.divide(places, 50))
    assert [note.code for note in video.warnings] == codes
    with VideoReader(video) as pictures:
        assert [number_in(frame) for frame in (pictures.frame(2), *pictures.frames())] == [2, 0, 1, 2, 3]
        assert pictures.frame(3).time_s == video.frame_times_s[3]
        assert pictures.frame(1).rgb_window(0, 0, 160, 48) == pytest.approx(picture(1), abs=12)
    assert number_in(first_frame(folder)) == 0


def test_unusable_pictures_are_refused_with_the_cause(tmp_path, parts):
    folder = photograph(tmp_path / "stills", ["1.png", "2.png", "3.png"])
    for rate, cause in ((None, "has no clock"), (0, "above zero")):
        with pytest.raises(InputError, match=cause):
            probe(folder, capture_fps=rate)
    (folder / "2.png").write_bytes(b"")
    cv2.imwrite(str(folder / "3.png"), picture(0, 200))
    with VideoReader(folder, frame_count=3) as pictures:
        for number, cause in ((1, "2.png is damaged"), (2, "3.png is 200 x 48")):
            with pytest.raises(InputError, match=cause):
                pictures.frame(number)
    for names in (["a1.png", "a2.png", "b1.png", "b2.png"], ["c1_1.png", "c1_2.png", "c2_1.png", "c2_2.png"]):
        with pytest.raises(InputError, match="more than one series"):
            probe(photograph(tmp_path / names[0][0], names), capture_fps=30)
    photograph(tmp_path, ["0.png", "23.png"])
    assert not any(map(is_picture_folder, (tmp_path, parts[0], tmp_path / "absent")))


@pytest.fixture
def scans(tmp_path, monkeypatch):
    """A cache of the test's own, as a new process finds it, and the files that have been read through."""
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_enabled", True)
    monkeypatch.setattr(kept_index, "SMALLEST_BYTES", 0)
    monkeypatch.setattr(reader, "_INDEXES_KEPT", 0)
    monkeypatch.setattr(reader, "_indexes", {})
    read, build = [], reader.build_index
    monkeypatch.setattr(reader, "build_index", lambda path, progress: read.append(path) or build(path, progress))
    return read


def test_an_index_is_kept_under_any_name_until_it_is_stale_or_damaged(tmp_path, scans):
    first = probe(film(tmp_path / "walk.mp4", range(40)))
    path = first.path.rename(tmp_path / "renamed.mp4")
    with VideoReader(path) as again:
        assert (again.info.path, len(scans)) == (path, 1)
        assert again.info.frame_times_s.tolist() == first.frame_times_s.tolist()
        assert [number_in(again.frame(number)) for number in (33, 7)] == [33, 7]
    (entry,) = cache.folder().iterdir()
    if os.name == "posix":
        assert [stat.S_IMODE(each.stat().st_mode) for each in (entry.parent, entry)] == [0o700, 0o600]
    whole = entry.read_bytes()
    for count, damaged in enumerate((b"", whole[:-9], whole[:60] + bytes([whole[60] ^ 1]) + whole[61:]), 2):
        entry.write_bytes(damaged)
        assert probe(path).frame_times_s.tolist() == first.frame_times_s.tolist()
        assert (len(scans), entry.read_bytes()) == (count, whole)
    assert probe(film(path, range(30), 50)).frame_times_s == pytest.approx(np.arange(30) / 50)


def test_the_cache_drops_what_was_used_longest_ago(scans, monkeypatch):
    monkeypatch.setattr(cache, "LIMIT_BYTES", 2500)
    for name in "ab":
        cache.store("key", name, name.encode() * 1000)
    for entry in cache.folder().iterdir():
        os.utime(entry, (1, 1))
    assert cache.load("key", "a") == b"a" * 1000
    cache.store("key", "c", b"c" * 1000)
    cache.store("key", "d", b"d" * 3000)
    assert [name for name in "abcd" if cache.load("key", name)] == ["a", "c"]
    (cache.folder() / "mine.txt").write_text("not the cache's")
    assert cache.size_bytes() == cache.clear() > 2000
    assert [entry.name for entry in cache.folder().iterdir()] == ["mine.txt"]


def test_a_cache_that_is_off_or_cannot_be_written_changes_nothing(tmp_path, parts, scans, monkeypatch):
    cache.set_enabled(False)
    assert probe(parts[0]).frame_count == 23
    assert not (tmp_path / "cache").exists()
    cache.set_enabled(True)
    monkeypatch.setenv(cache.VARIABLE, str(parts[1]))
    assert probe(parts[0]).frame_count == 23
    monkeypatch.setenv(cache.VARIABLE, "off")
    assert not cache.is_enabled()
