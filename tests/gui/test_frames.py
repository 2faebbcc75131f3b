"""The window's pictures, without a window: each is of its own frame, whatever has become of the cache."""

import os
import shutil
import stat
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from app.gui.frames import cache as frame_cache
from app.gui.frames import kept, proxy
from app.gui.frames.pictures import Look, Pictures
from markertrack.video import cache, container, fingerprint, write_video

FRAMES = list(range(100))


def bar(number):
    grey = np.full((16, 224), 30, np.uint8)
    grey[:, 2 * number : 2 * number + 20] = 220
    return grey


def number_in(image):
    return round(int(np.argmax(image[8, :, 1] > 125)) / 2)


def write_raw(path, numbers):
    """Not compressed, so that any two have the same size."""
    frames = (b"FRAME\n" + bar(number).tobytes() for number in numbers)
    path.write_bytes(b"YUV4MPEG2 W224 H16 F25:1 Ip A1:1 Cmono\n" + b"".join(frames))
    return path


def until(found):
    deadline_s = time.monotonic() + 120
    while not (outcome := found()):
        assert time.monotonic() < deadline_s
        time.sleep(0.002)
    return outcome


def opened(video):
    return closing(Pictures(video, len(FRAMES), lambda: None, pytest.fail))


def in_proxy(pictures):
    """The number that each small picture shows, once all are put away."""
    shown = [
        number_in(until(lambda n=n: [rgb] if (rgb := pictures.proxy.rgb(n)) is not None else [])[0]) for n in FRAMES
    ]
    until(lambda: not pictures.proxy._fresh)
    return shown


def open_once(video):
    """What the proxy shows, and whether any of it had to be made."""
    with opened(video) as pictures:
        return in_proxy(pictures), pictures.proxy._bytes_left < proxy.MAX_BYTES


@pytest.fixture
def video(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "LEFT_FREE_BYTES", 0)
    monkeypatch.setattr(proxy, "_PAUSE_S", 0.002)
    monkeypatch.setattr("app.gui.frames.pictures._IDLE_AFTER_S", 0)
    return write_raw(tmp_path / "walk.y4m", FRAMES)


def test_stepping_back_past_the_whole_frames_shows_each_at_full_size(tmp_path, monkeypatch):
    monkeypatch.setattr(frame_cache, "_MOST_BYTES", 0)
    write_video(tmp_path / "walk.mp4", (np.dstack([bar(n)] * 3) for n in FRAMES), 25, keyframe_interval_s=2)
    with opened(tmp_path / "walk.mp4") as pictures:
        pictures.spare_the_processor, seen = True, []
        pictures.set_look(Look(224))
        for number in [*FRAMES[::-1], *FRAMES[1:70]]:
            pictures.look_at(number)
            seen.append(until(pictures.picture))
            pictures.painted()
            assert (seen[-1].frame, number_in(seen[-1].bgra), seen[-1].look) == (number, number, Look(224))
            assert len(pictures._cache._frames) <= frame_cache._FEWEST_FRAMES + 1
        assert any(picture.is_copy for picture in seen)
        pictures.look_at(45)
        until(lambda: (picture := pictures.picture()) and not picture.is_copy)  # at rest, the frame itself


def test_a_copy_of_the_video_finds_the_kept_pictures_which_are_private(video, tmp_path):
    assert open_once(video) == (FRAMES, True)
    assert open_once(shutil.copyfile(video, tmp_path / "copy.y4m")) == (FRAMES, False)
    if os.name == "posix":
        modes = {stat.S_IMODE(entry.stat().st_mode) for entry in cache.folder().iterdir()}
        assert (stat.S_IMODE(cache.folder().stat().st_mode), modes) == (0o700, {0o600})


@pytest.mark.parametrize("damage", ["cut", "flipped", "swapped", "gone"])
def test_damaged_pictures_are_made_again(video, damage):
    open_once(video)
    first, second = sorted(cache.folder().iterdir(), key=lambda entry: entry.stat().st_size)[-2:]
    whole = first.read_bytes()
    if damage == "gone":
        first.unlink()
    else:
        flipped = whole[:-99] + bytes([whole[-99] ^ 1]) + whole[-98:]
        first.write_bytes({"cut": whole[:-99], "flipped": flipped, "swapped": second.read_bytes()}[damage])
    assert open_once(video) == (FRAMES, True)
    assert open_once(video) == (FRAMES, False)


def test_a_video_replaced_by_one_of_the_same_name_size_date_and_samples_shows_its_own_pictures(video, monkeypatch):
    monkeypatch.setattr(container, "_SAMPLE_BYTES", 4)
    open_once(video)
    before, known_as, others = video.stat(), fingerprint(video), [*FRAMES[:50], 51, *FRAMES[51:]]
    write_raw(video.with_name("other"), others).replace(video)
    os.utime(video, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert (fingerprint(video), video.stat().st_size) == (known_as, before.st_size)
    assert open_once(video) == (others, True)


def test_nothing_is_kept_of_a_video_that_changed_while_it_was_open(video):
    store = kept.Kept(frame_cache.Recording(video, [], len(FRAMES)), "look")
    store.open(lambda is_known: None)
    assert store.add({0: b"before"})
    write_raw(video.with_name("other"), FRAMES[::-1]).replace(video)
    assert not store.add({1: b"after"})


def test_two_windows_fill_one_cache(video, monkeypatch):
    monkeypatch.setattr(proxy, "_KEEP_EVERY_S", 0)
    with opened(video) as first, opened(video) as second:
        second.look_at(FRAMES[-1])
        assert in_proxy(first) == in_proxy(second) == FRAMES
    assert open_once(video)[0] == FRAMES
    assert not list(cache.folder().glob("writing*"))


def test_a_disk_that_fills_up_loses_no_picture_and_leaves_nothing_behind(video, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(Path, "replace", fail)
        assert open_once(video) == (FRAMES, True)
    assert not list(cache.folder().iterdir())
    assert open_once(video) == (FRAMES, True)


def test_the_last_of_a_disk_is_left_for_the_edits(video, monkeypatch):
    monkeypatch.setattr(cache, "LEFT_FREE_BYTES", 1 << 62)
    with opened(video) as pictures:
        until(lambda: pictures.proxy._bytes_left <= 0)
        pictures.look_at(70)
        assert number_in(until(pictures.picture).bgra) == 70
        assert (cache.size_bytes(), pictures.proxy._unkept.has.any()) == (0, False)
