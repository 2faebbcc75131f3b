"""Every format gives the same walk."""

import random
import re
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest

from markertrack.base.tracks import MARKERS
from markertrack.errors import InputError
from markertrack.formats.events import read_events_by_leg
from markertrack.formats.tracks import holds_tracks, read_points, readers
from markertrack.gait import load_scheme
from tests.formats.tracks import saving
from tests.formats.tracks.saving import BODY_25, COCO, FPS, MEDIAPIPE, assert_is_the_walk, in_picture, in_room, skeleton

LABORATORIES = {
    "trc": saving.trc,
    "trc-names-side-by-side": lambda folder, points: saving.trc(folder, points, spaced=False),
    "nexus": saving.nexus,
    "qualisys": saving.qualisys,
    "qualisys-bare": lambda folder, points: saving.qualisys(folder, points, headed=False),
    "motive": saving.motive,
    "c3d": saving.c3d,
}


def numbered(folder, spelling, first=0, roles=("x", "y", "z", "v"), scale=(1, 1)):
    points = skeleton(MEDIAPIPE, 33)
    depth = np.random.default_rng(0).normal(0, 0.1, points.shape[:2])
    values = np.dstack([points[..., :2] / scale, depth, points[..., 2]])
    header = [spelling.format(n=n + first, role=role) for n in range(33) for role in roles]
    return saving.write_rows(folder / "numbered.csv", [header, *values.reshape(len(values), -1).tolist()])


def long_table(folder):
    rows = [
        [frame, f"{side}_{marker}".upper(), *xy[frame], 0.9]
        for frame in range(len(skeleton(COCO, 17)))
        for (side, marker), xy in in_picture().items()
    ]
    return saving.write_rows(folder / "long.csv", [["frame", "landmark", "x", "y", "visibility"], *rows])


def tuples(folder):
    columns = {
        f"{side} {marker}": [str(tuple(row)) for row in xy.tolist()] for (side, marker), xy in in_picture().items()
    }
    pd.DataFrame(columns).to_csv(folder / "tuples.csv", index_label="Frame")
    return folder / "tuples.csv"


def headless(folder):
    return saving.write_rows(folder / "bare.csv", [[n, *own.ravel()] for n, own in enumerate(skeleton(BODY_25, 25))])


def yolo(folder):
    (folder / "labels").mkdir()
    for n, own in enumerate(skeleton(COCO, 17) / (3000, 720, 1)):
        saving.write_rows(folder / "labels" / f"walk_{n + 1}.txt", [[0, 0.5, 0.5, 0.1, 0.9, *own.ravel()]], " ")
    return folder / "labels"


POSES = {
    "openpose": lambda folder: saving.openpose(folder, skeleton(BODY_25, 25)),
    "alphapose": lambda folder: saving.alphapose(folder, skeleton(COCO, 17)),
    "yolo": yolo,
    "x0": lambda folder: numbered(folder, "{role}{n}"),
    "x1": lambda folder: numbered(folder, "{role}{n}", first=1),
    "landmark_0_x": lambda folder: numbered(folder, "landmark_{n}_{role}", roles=("x", "y", "z", "visibility")),
    "long": long_table,
    "tuples": tuples,
    "headless": headless,
    **{
        spelling: lambda folder, spelling=spelling: saving.table(folder, in_picture(), spelling)
        for spelling in ("{marker}{S}.{axis}", "{S}{M}{A}", "{A}_{side}_{marker}", "{M} {side} {A} (px)")
    },
}


def clicks(folder, by_frame=True):
    points = np.array([in_picture()["right", marker] for marker in MARKERS if marker != "heel"])
    rows = (points.transpose(1, 0, 2) if by_frame else points).reshape(-1, 2)
    return saving.write_rows(folder / "clicks.txt", rows.tolist(), "\t")


def winter(folder):
    names = " ".join(f"'RIGHT {marker.upper()}'" for marker in MARKERS)
    values = np.hstack([in_picture()["right", marker] * (1, -1) for marker in MARKERS])
    rows = [
        [f"'FRAME' 'TIME' {names}"],
        ["'N' 'S'", *["'X' 'Y'"] * 6],
        *([n, n / FPS, *row] for n, row in enumerate(values)),
    ]
    return saving.write_rows(folder / "winter.txt", rows, " ")


ONE_LEG = {
    "kinovea": lambda folder: saving.kinovea(folder, ("toe", "hip", "ankle", "knee")),
    "kinovea-commas": lambda folder: saving.kinovea(folder, MARKERS, decimal=","),
    "kinovea-named": lambda folder: saving.kinovea(folder, MARKERS, named=True),
    "clicks": clicks,
    "clicks-point-by-point": lambda folder: clicks(folder, by_frame=False),
    "winter": winter,
}


@pytest.mark.parametrize("kind", LABORATORIES)
def test_a_laboratorys_export_gives_both_legs_in_millimetres(tmp_path, kind):
    path = LABORATORIES[kind](tmp_path, in_room(200, "y"))
    points = read_points(path)
    assert_is_the_walk(points)
    thigh = np.linalg.norm(points.legs["left"].xy_of("hip") - points.legs["left"].xy_of("knee"), axis=1)
    assert np.median(thigh) * points.metres_per_px == pytest.approx(saving.walk().thigh_length_m, rel=0.02)
    assert (holds_tracks(path), points.nearer, points.guesses["repairs"]) == (True, None, {})
    assert [note.code for note in points.warnings] == ["sections_unused"] * (kind == "nexus")


@pytest.mark.parametrize("kind", POSES)
def test_a_pose_tools_points_keep_their_pixels(tmp_path, kind):
    path = POSES[kind](tmp_path)
    points = read_points(path, fps=FPS, frame_size=(3000, 720))
    assert_is_the_walk(points)
    assert points.legs["left"].xy_of("ankle") == pytest.approx(in_picture()["left", "ankle"], abs=0.01)
    assert (holds_tracks(path), points.nearer, points.metres_per_px) == (True, "right", None)


@pytest.mark.parametrize("kind", ONE_LEG)
def test_one_legs_points_are_read_with_or_without_names(tmp_path, kind):
    path = ONE_LEG[kind](tmp_path)
    points = read_points(path, fps=FPS)
    assert_is_the_walk(points, sides=["right" if kind == "winter" else None])
    (leg,) = points.legs.values()
    assert leg.xy_of("toe")[:, 0] == pytest.approx(in_picture()["right", "toe"][:, 0], abs=0.01)
    assert holds_tracks(path)


def test_coordinates_from_0_to_1_need_the_pictures_size(tmp_path):
    path = numbered(tmp_path, "{role}{n}", scale=(3000, 720))
    with pytest.raises(InputError, match="frame_size"):
        read_points(path, fps=FPS)
    assert_is_the_walk(read_points(path, fps=FPS, frame_size=(3000, 720)))


def test_thousands_are_not_taken_for_decimals(tmp_path):
    def grouped(number):
        return f"{float(number[0]):,.1f}".removesuffix(".0")

    path = saving.trc(tmp_path, in_room())
    path.write_text(re.sub(r"(?<=\t)\d{4}(\.\d+)?", grouped, path.read_text()))
    found = read_points(path)
    assert_is_the_walk(found)
    assert not found.warnings


def test_a_click_that_is_missing_is_refused_rather_than_shifting_every_name(tmp_path):
    lines = clicks(tmp_path).read_text().splitlines()
    (tmp_path / "clicks.txt").write_text("\n".join(lines[:500] + lines[501:]))
    with pytest.raises(InputError, match=r"missing or extra near row (49|50)\d"):
        read_points(tmp_path / "clicks.txt", fps=FPS)


def test_a_c3ds_events_are_on_the_clock_of_its_points(tmp_path):
    marks = [("Left", "Foot Strike", 2.5), ("Right", "Foot Off", 2.625), ("General", "Beep", 3.0)]
    path = saving.c3d(tmp_path, in_room(), marks)
    by_leg, notes = read_events_by_leg(path, load_scheme("shoe"))
    assert {leg: own[0][:2] for leg, own in by_leg.items()} == {
        "left": ("initial_contact", 2.5),
        "right": ("toe_off", 2.625),
    }
    assert "Beep" in dict(notes)["events_unused"]
    assert read_points(path).legs["left"].time_s[0] == 100 / FPS


def test_a_c3d_that_was_cut_short_says_so(tmp_path):
    path = saving.c3d(tmp_path, in_room())
    path.write_bytes(path.read_bytes()[:-10_000])
    assert "file_cut_short" in dict(read_points(path).warnings)


def test_both_legs_of_our_own_table_read_back(command, tmp_path):
    assert command("run", saving.trc(tmp_path, in_room()), "-o", tmp_path / "out").code == 0
    assert_is_the_walk(read_points(tmp_path / "out" / "frames.csv"))


def test_joint_angles_under_the_names_of_points_are_a_log(tmp_path):
    header = ["Time", *(f"{joint}_{axis}" for joint in ("Hip", "Knee", "Ankle") for axis in "xyz")]
    rows = [[n / FPS, 20 * np.cos(n / 8), n % 3, n % 2, 30 + 30 * np.sin(n / 8), 2, 4, 9, -70, 178] for n in range(200)]
    path = saving.write_rows(tmp_path / "angles.txt", [header, *rows], "\t")
    assert not holds_tracks(path)
    with pytest.raises(InputError, match="If these are angles"):
        read_points(path)


def test_logs_and_other_folders_are_not_tracks(tmp_path):
    imus = [f"{kind}_{place}_{axis}" for kind in ("acc", "gyro") for place in MARKERS for axis in "xyz"]
    noise = np.random.default_rng(0).normal(size=(200, len(imus))).tolist()
    paths = saving.write_rows(tmp_path / "imu.csv", [imus, *noise]), saving.write_rows(tmp_path / "bare.csv", noise)
    assert not any(map(holds_tracks, (*paths, tmp_path, tmp_path / "absent.csv")))


@pytest.mark.parametrize(
    ("kind", "limit"),
    [("trc", "MAX_TEXT_BYTES"), ("openpose", "pose_files.MAX_BYTES"), ("yolo", "pose_files.MAX_FILES")],
)
def test_too_much_is_refused_before_it_is_read(tmp_path, monkeypatch, kind, limit):
    path = saving.trc(tmp_path, in_room()) if kind == "trc" else POSES[kind](tmp_path)
    monkeypatch.setattr(f"{readers.__name__}.{limit}", 100)
    with pytest.raises(InputError, match="limit"):
        read_points(path, fps=FPS)


PIECES = [b",", b"\t", b" ", b"\n", b'"', b"\0", b"\xff", b"1e999", b"-", b"0", b"9" * 25, b"X", b":", b"#", b"[", b""]


def mangled(sample, rng):
    """Mostly in the header, where a parser has its choices."""
    data = bytearray(sample)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(min(len(data), rng.choice((100, 1000, len(data))))) if data else 0
        data[at : at + rng.choice((0, 1, 1, 5, 40, 400))] = rng.choice(PIECES)
    return data[: rng.randint(0, len(data))] if rng.random() < 0.1 else data


@pytest.mark.parametrize(
    "kind", ["trc", "nexus", "qualisys", "motive", "c3d", "alphapose", "long", "kinovea", "clicks"]
)
def test_mangled_files_are_read_or_refused_but_never_crash(tmp_path, kind, rounds=25):
    short = {name: xyz[:30] for name, xyz in in_room().items()}
    path = LABORATORIES[kind](tmp_path, short) if kind in LABORATORIES else (POSES | ONE_LEG)[kind](tmp_path)
    path = shutil.copy(path, tmp_path / f"mangled{path.suffix}")
    sample, rng, refused = path.read_bytes(), random.Random(kind), 0
    for _ in range(rounds):
        path.write_bytes(mangled(sample, rng))
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            holds_tracks(path)
            try:
                legs = read_points(path, fps=FPS).legs
            except InputError as error:
                assert "mangled" in str(error)
                refused += 1
                continue
        for leg in legs.values():
            assert (np.diff(leg.time_s) > 0).all()
            assert np.array_equal(np.isfinite(leg.xy_px).all(axis=2), leg.status > 0)
    assert refused
