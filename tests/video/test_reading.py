"""Real files of many codings, with each frame's number drawn in."""

import csv
import json
import random
from fractions import Fraction

import av
import numpy as np
import pytest

from markertrack.errors import InputError
from markertrack.video import VideoReader, fingerprint, probe, write_video

WIDTH, HEIGHT, BITS, FRAMES = 160, 96, 8, 50
ORANGE = (230, 120, 30)


def numbered(number):
    """Bars for the number's bits along the top, and an orange patch at the bottom left."""
    rgb = np.full((HEIGHT, WIDTH, 3), 90, np.uint8)
    for bit in range(BITS):
        rgb[:48, 20 * bit : 20 * bit + 20] = 235 if number >> bit & 1 else 20
    rgb[64:, :32] = ORANGE
    return rgb


def number_in(rgb):
    return sum(int(rgb[24, 20 * bit + 10, 1] > 128) << bit for bit in range(BITS))


def encode(path, codec="libx264", pixels="yuv420p", options=None, *, ticks=None, turn=0, sound=False, tags=None):
    """`turn` is how many quarter turns anticlockwise the stored picture lies from upright."""
    flags = {"movflags": "+faststart+use_metadata_tags"} if path.suffix in (".mp4", ".mov") else {}
    with av.open(str(path), "w", options=flags) as container:
        container.metadata.update(tags or {})
        audio = container.add_stream("aac", 8000, layout="mono") if sound else None
        stream = container.add_stream(codec, 25, {"g": "12", **(options or {})})
        stream.height, stream.width = np.rot90(numbered(0), turn).shape[:2]
        stream.pix_fmt = pixels
        if ticks is not None:
            stream.codec_context.time_base = Fraction(1, 1000)
        if turn:
            stream.set_display_rotation(-90 * turn)
        for number in range(FRAMES):
            picture = av.VideoFrame.from_ndarray(np.rot90(numbered(number), turn).copy(), format="rgb24")
            picture = picture.reformat(format=pixels, dst_color_range="JPEG" if "yuvj" in pixels else "MPEG")
            picture.pts, picture.time_base = (40 * number if ticks is None else ticks[number]), Fraction(1, 1000)
            container.mux(stream.encode(picture))
        container.mux(stream.encode())
        if audio:
            silence = av.AudioFrame.from_ndarray(np.zeros((1, 16000), np.float32), format="fltp", layout="mono")
            silence.sample_rate, silence.pts = 8000, 0
            container.mux([*audio.encode(silence), *audio.encode()])
    return path


QUIET_X265 = {"x265-params": "log-level=none:pools=1:keyint=12:min-keyint=12"}
CODINGS = {
    "b-frames.mp4": {"options": {"bf": "3"}},
    "open-gop.mkv": {"options": {"x264-params": "open-gop=1:bframes=3:scenecut=0"}},
    "hevc.mov": {"codec": "libx265", "options": QUIET_X265},
    "ten-bit.mp4": {"codec": "libx265", "pixels": "yuv420p10le", "options": QUIET_X265},
    "interlaced.ts": {"options": {"x264-params": "interlaced=1:tff=1"}},
    "full-range.mp4": {"pixels": "yuvj420p"},
    "mjpeg.avi": {"codec": "mjpeg", "pixels": "yuvj422p"},
    "mpeg4.avi": {"codec": "mpeg4", "options": {"bf": "2"}},
    "rgb.mkv": {"codec": "ffv1", "pixels": "bgr0"},
    "sound-first.mp4": {"sound": True},
    "quarter.mp4": {"turn": 1},
    "half.mp4": {"turn": 2},
    "three-quarters.mov": {"turn": 3},
    "yürüyüş 歩行 50%.mp4": {},
}


@pytest.mark.parametrize("name", CODINGS)
def test_frame_n_is_the_same_upright_picture_however_it_is_reached(tmp_path, name):
    with VideoReader(encode(tmp_path / name, **CODINGS[name])) as reader:
        assert (reader.info.width, reader.info.height, reader.info.warnings) == (WIDTH, HEIGHT, ())
        assert reader.info.frame_times_s == pytest.approx(np.arange(FRAMES) / 25)
        played = [frame.rgb() for frame in reader.frames()]
        assert [number_in(rgb) for rgb in played] == list(range(FRAMES))
        for number in [*random.Random(0).sample(range(FRAMES), 20), *range(26, 21, -1)]:
            assert np.array_equal(reader.frame(number).rgb(), played[number])
        for number, step in [*((n, 2) for n in range(0, 30, 2)), (29, 1), (30, 1), *((n, 3) for n in (7, 10, 16, 17))]:
            assert np.array_equal(reader.frame(number, step=step).rgb(), played[number])
        frame = reader.frame(37)
        y = frame.yuv_window(5, 3, 150, 90, 2)[0]
        assert np.array_equal(y, frame.grey(WIDTH, HEIGHT)[3:90:2, 5:150:2]) or reader.info.interlaced
        assert number_in(frame.rgb_window(0, 0, WIDTH, HEIGHT)) == 37
        assert frame.rgb_window(8, 72, 24, 88).mean(axis=(0, 1)) == pytest.approx(ORANGE, abs=6)
        assert played[37][72:88, 8:24].mean(axis=(0, 1)) == pytest.approx(ORANGE, abs=6)


def test_each_frame_keeps_its_own_timestamp(tmp_path):
    ticks = np.cumsum(random.Random(1).choices([33, 34, 33, 67, 100], k=FRAMES)).tolist()
    with VideoReader(encode(tmp_path / "uneven.mkv", ticks=ticks)) as reader:
        assert [frame.time_s for frame in reader.frames()] == pytest.approx((np.array(ticks) - ticks[0]) / 1000)
        assert number_in(reader.frame(41).rgb()) == 41


def test_a_slow_motion_tag_is_read_and_an_ordinary_one_is_not(tmp_path):
    assert probe(encode(tmp_path / "slow.mp4", tags={"com.android.capture.fps": "200.000000"})).capture_fps == 200
    assert probe(encode(tmp_path / "plain.mp4", tags={"com.android.capture.fps": "30.000000"})).capture_fps is None


@pytest.mark.parametrize("name", ["b-frames.mp4", "open-gop.mkv", "mjpeg.avi", "interlaced.ts"])
def test_a_video_that_is_cut_short_gives_its_start_and_says_where_it_stops(tmp_path, name):
    whole = encode(tmp_path / name, **CODINGS[name]).read_bytes()
    cut = tmp_path / f"cut-{name}"
    cut.write_bytes(whole[: int(0.8 * len(whole)) | 1])
    with VideoReader(cut) as reader:
        numbers = [number_in(frame.rgb()) for frame in reader.frames()]
        assert 10 < len(numbers) == reader.info.frame_count < FRAMES
        assert numbers[:10] == list(range(10))
        assert f"stops at frame {len(numbers) - 1} " in reader.info.warnings[0].text


@pytest.mark.parametrize("seed", range(6))
def test_damage_never_makes_a_jump_disagree_about_a_frame_s_time(tmp_path, seed):
    name = ("b-frames.mp4", "mjpeg.avi", "interlaced.ts")[seed % 3]
    data, rng = bytearray(encode(tmp_path / name, **CODINGS[name]).read_bytes()), random.Random(seed)
    at = rng.randrange(len(data) // 2, len(data) - 300)
    data[at : at + 200] = rng.randbytes(200)
    (tmp_path / name).write_bytes(data)
    with VideoReader(tmp_path / name) as reader:
        played = [(frame.time_s, number_in(frame.rgb())) for frame in reader.frames()]
        assert len(played) == reader.info.frame_count
        assert (np.diff([time_s for time_s, _ in played]) > 0).all()
        for number in rng.sample(range(len(played)), 10):
            assert reader.frame(number).time_s == played[number][0]
        assert number_in(reader.frame(3).rgb()) == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "does not exist"), (b"", "is empty"), (b"time,force\n0,1\n" * 500, "not a video"), (b"\0" * 9000, "not a")],
    ids=["missing", "empty", "text", "zeros"],
)
def test_what_is_no_video_is_refused_by_name(tmp_path, content, cause):
    path = tmp_path / "walk.mp4"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=f"walk.mp4 .*{cause}"):
        probe(path)


def test_a_playlist_is_not_followed_to_other_files(tmp_path):
    encode(tmp_path / "other.mp4")
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile other.mp4\n")
    with pytest.raises(InputError, match="not a video"):
        probe(tmp_path / "list.mp4")


def test_a_written_video_reads_back_with_its_times_and_colours(tmp_path):
    times_s = np.array([0, 0.04, 0.08, 0.2, 0.24, 0.28])
    write_video(tmp_path / "out.mp4", map(numbered, range(6)), times_s=times_s)
    with VideoReader(tmp_path / "out.mp4") as reader:
        assert reader.info.frame_times_s == pytest.approx(times_s)
        assert number_in(reader.frame(5).rgb()) == 5
        assert reader.frame(5).rgb()[80, 16] == pytest.approx(ORANGE, abs=6)


def test_the_fingerprint_follows_content_and_not_the_name(tmp_path):
    first, second = encode(tmp_path / "a.mp4"), encode(tmp_path / "b.mp4", options={"bf": "0"})
    before = fingerprint(first)
    assert fingerprint(first.rename(tmp_path / "c.mp4")) == before != fingerprint(second)


def test_files_from_real_cameras(reference_data, command):
    with (reference_data / "cameras" / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            found = json.loads(command("inspect", reference_data / "cameras" / row.pop("file"), "--json").out)
            assert {key: found[key] for key in row} == pytest.approx({k: float(v) for k, v in row.items()}, abs=1e-3)


def test_a_tag_that_is_not_utf_8_does_no_harm(demo_inputs, tmp_path):
    data = (demo_inputs / "walk.mp4").read_bytes()
    assert b"VideoHandler" in data
    (tmp_path / "tagged.mp4").write_bytes(data.replace(b"VideoHandler", b"Vid\xe9oHandler"))
    assert probe(tmp_path / "tagged.mp4").frame_count == 480
