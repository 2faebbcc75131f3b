"""Camera files as OpenCV, ROS and people's scripts write them, and `markertrack calibrate`."""

import json

import numpy as np
import pytest

from benchmarks.camera_boards import film_board, straightness_px
from markertrack.camera import Lens, load_lens
from markertrack.camera.lens_file import save_lens
from markertrack.errors import InputError
from markertrack.video import write_video

MATRIX = [[900, 0, 960], [0, 910, 540], [0, 0, 1]]
PINHOLE = Lens("pinhole", (900, 910), (960, 540), (-0.2, 0.05, 0.001, 0, 1e-5), (1920, 1080))
FISHEYE = Lens("fisheye", (900, 910), (960, 540), (0.1, 0.02, 0.003, 0), (1920, 1080))
ROS = """image_width: 1920
image_height: 1080
camera_name: side
camera_matrix: {rows: 3, cols: 3, data: [900, 0, 960, 0, 910, 540, 0, 0, 1]}
distortion_model: %s
distortion_coefficients:
  rows: 1
  data: [%s]
"""


def as_json(**entries):
    return json.dumps({"camera_matrix": MATRIX, "dist_coeffs": [PINHOLE.distortion], **entries})


@pytest.mark.parametrize("lens", [PINHOLE, FISHEYE])
@pytest.mark.parametrize("name", ["lens.yml", "lens.xml", "lens.json", "yürüyüş"])
def test_what_opencv_writes_is_read_back(tmp_path, name, lens):
    save_lens(tmp_path / name, lens, 0.2)
    assert load_lens(tmp_path / name) == lens


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "lens"),
    [
        (ROS % ("plumb_bob", "-0.2, 0.05, 0.001, 0, 1e-5"), PINHOLE),
        (ROS % ("equidistant", "0.1, 0.02, 0.003, 0"), FISHEYE),
        (as_json(image_size=[1920, 1080]), PINHOLE),
        (json.dumps({"side": {"K": MATRIX, "D": [[0.1], [0.02], [0.003], [0]], "DIM": [1920, 1080]}}), FISHEYE),
    ],
)
def test_other_writers_files_are_read(tmp_path, text, lens, encoding):
    (tmp_path / "lens").write_text(text, encoding, newline="\r\n")
    assert load_lens(tmp_path / "lens") == lens


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("time_s,hip_x\n0,1\n", "has no camera_matrix"),
        ("<opencv_storage>\n<camera_matrix>", "near line 2"),
        ("a: [1, 2\nb: {", "cannot be read as"),
        (as_json(camera_matrix=[900, 910, 960, 540]), "not the nine numbers"),
        (as_json(dist_coeffs=[]), "no distortion_coefficients"),
        (as_json(dist_coeffs=[0.1, 0.2, 0.3]), "has 3 distortion_coefficients"),
        (as_json(dist_coeffs=[0.1, float("nan"), 0, 0, 0]), "where a number belongs"),
        (as_json(dist_coeffs=[-0.2, 0.05, 0, 0]), "either kind of lens"),
        (as_json(fisheye_model=1), "a fisheye lens has 4"),
        (as_json(distortion_model="double_sphere"), "only pinhole and fisheye"),
        (f'{{"left": {as_json()}, "right": {as_json()}}}', "describes 2 cameras"),
    ],
)
def test_an_unusable_file_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "lens").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_lens(tmp_path / "lens")


@pytest.mark.parametrize(
    ("lens", "reach", "codes"),
    [
        (Lens("fisheye", (230.0, 230.0), (243.0, 150.0), (0.03, 0, 0, 0), (480, 300)), 0.65, []),
        (
            Lens("pinhole", (400.0, 400.0), (240.0, 146.0), (-0.1, 0, 0.01, 0, 0), (480, 300)),
            0.25,
            ["lens_edges_unseen"],
        ),
    ],
)
def test_a_filmed_chessboard_gives_its_lens(tmp_path, command, lens, reach, codes):
    video = film_board(tmp_path / "board.mp4", lens, views=10, squares=(8, 6), reach=reach)
    outcome = command("calibrate", video, "-o", tmp_path / "lens.yml", "--json")
    assert json.loads(outcome.out)["warning_codes"] == codes
    found = load_lens(tmp_path / "lens.yml")
    assert (found.model, found.size_px) == (lens.model, lens.size_px)
    assert found.focal_px == pytest.approx(lens.focal_px, rel=0.02)
    assert straightness_px(found, lens) < 0.5


def test_calibrating_without_enough_of_a_board_writes_nothing(tmp_path, command):
    board = np.pad(np.indices((6, 8)).sum(axis=0) % 2, 2, constant_values=1).repeat(20, 0).repeat(20, 1)
    for grey, cause in ((0 * board, "No chessboard"), (board, "in 1 of the 5 different places")):
        write_video(tmp_path / "still.mp4", [np.dstack([grey * 200 + 20] * 3).astype(np.uint8)] * 4, 10)
        outcome = command("calibrate", tmp_path / "still.mp4", "-o", tmp_path / "lens.yml")
        assert outcome.code == 2 and cause in outcome.err
    assert not (tmp_path / "lens.yml").exists()
    assert "no name for a lens file" in command("calibrate", tmp_path / "still.mp4", "-o", tmp_path / "still.mp4").err
