"""Naming the points, choosing the walker, making the side view, and repairing it."""

import numpy as np
import pytest

from markertrack.base.tracks import MARKERS, Status
from markertrack.errors import InputError
from markertrack.formats.tracks import read_points
from markertrack.formats.tracks.naming.words import meanings
from markertrack.synthetic import make_walk, write_track_table
from tests.formats.tracks import saving
from tests.formats.tracks.saving import BODY_25, FPS, assert_is_the_walk, in_picture, in_room, skeleton

NAMES = {
    ("left", "knee"): [
        "LKNE",
        "Walker 1:LKNE",
        "L_FLE",
        "LLE",
        "l knee 1",
        "Q_LKneeOut",
        "L_knee_study",
        "genou gauche",
    ],
    ("right", "knee"): [
        "R.Knee",
        "kneeR",
        "7 - R_Knee",
        "GenouD",
        "Knie rechts",
        "Rodilla derecha",
        "RIGHT KNEE",
        "RLEK",
    ],
    ("left", "hip"): ["LGT", "L.GTR", "L_FTC", "LHJC", "Hüfte links", "PoseLandmark.LEFT_HIP", "hip_l"],
    ("right", "ankle"): ["RLM", "r mall", "R_FAL", "RANK", "Malléole ext D", "right_ankle"],
    ("left", "heel"): ["LHEE", "LCA", "L_FCC", "LHEEL", "talon_g"],
    ("right", "toe"): ["RIGHT_FOOT_INDEX", "RBigToe", "r met", "R_FM2", "RMT5"],
    (None, "heel"): ["heel", "Heel/0"],
    (None, "psis"): ["SACR", "V.Sacral"],
    None: ["R.Knee.Medial", "LKneeAngles", "LTHI", "R_FME", "left_elbow", "acc_left_knee", "RTOE1", "left_index"],
}


def test_the_usual_names_are_known():
    for expected, names in NAMES.items():
        assert {name: own and own[1:3] for name, own in zip(names, meanings(names), strict=True)} == dict.fromkeys(
            names, expected
        )
    assert meanings(["r thigh", "r knee 1"])[0].part == "hip"  # only in Davis's set


@pytest.mark.parametrize(("heading_deg", "up"), [(0, "z"), (130, "x"), (270, "y")])
@pytest.mark.parametrize("treadmill", [False, True])
def test_the_view_is_the_walks_own_plane(tmp_path, heading_deg, up, treadmill):
    points = in_room(heading_deg, up)
    travel = np.linspace(0, points["RGTR"][-1] - points["RGTR"][0], len(points["RGTR"])) * treadmill
    found = read_points(saving.trc(tmp_path, {name: xyz - travel for name, xyz in points.items()}))
    assert_is_the_walk(found)
    assert found.guesses["up"] == f"+{up}"


def test_a_walk_round_a_corner_loses_the_part_that_would_be_seen_end_on(tmp_path):
    straight, turned = in_room(0), in_room(90)
    shift = straight["RGTR"][-1] - turned["RGTR"][0]
    points = {name: np.vstack([straight[name], (turned[name] + shift)[:120]]) for name in straight}
    found = read_points(saving.trc(tmp_path, points))
    seen = found.legs["right"].status_of("knee") == Status.SEEN
    assert ("off_the_plane" in dict(found.warnings), seen[:160].all(), seen[240:].any()) == (True, True, False)


def test_a_unit_that_makes_no_human_leg_is_not_believed(tmp_path):
    found = read_points(saving.trc(tmp_path, in_room(), unit="m"))
    assert (found.guesses["unit"], "length_unit_guessed" in dict(found.warnings)) == ("mm", True)
    flat = {f"{side}_{marker}": np.column_stack([xy, 0 * xy[:, 0]]) for (side, marker), xy in in_picture().items()}
    found = read_points(saving.trc(tmp_path, flat, unit="m"))  # as Sports2D saves pixels
    assert found.metres_per_px is None
    assert found.legs["left"].xy_of("knee") == pytest.approx(in_picture()["left", "knee"], abs=0.01)


def with_pelvis_for_hips():
    """Bell's shares of a pelvis 278 mm wide put the hips 100 mm from the middle."""
    points = in_room()
    for side, outwards in (("L", 1), ("R", -1)):
        points[f"{side}ASI"] = points.pop(f"{side}GTR") + 278 * np.array([0.19, 0.14 * outwards, 0.30])
    points["SACR"] = (points["LASI"] + points["RASI"]) / 2 - (180, 0, 0)
    return points


def test_the_hip_is_estimated_from_the_pelvis_unless_a_point_is_named(tmp_path):
    path = saving.trc(tmp_path, with_pelvis_for_hips())
    found = read_points(path)
    assert_is_the_walk(found, within_deg=1.5)
    assert "hip_estimated" in dict(found.warnings)
    named = read_points(path, rename={"LASI": "hip", "SACR": "right_shoulder"}).guesses["points"]
    assert (named["left_hip"], named["right_shoulder"], named["left_shoulder"]) == ("LASI", "SACR", "LSHO")
    assert named["right_hip"].startswith("estimated")


def test_a_marker_worn_only_for_standing_is_passed_over(tmp_path):
    points = with_pelvis_for_hips() | {"RGTR": in_room()["RGTR"], "RMT5": in_room()["RTOE"]}
    points["RGTR"][5:] = points["RTOE"][5:] = np.nan
    sources = read_points(saving.trc(tmp_path, points)).guesses["points"]
    assert (sources["right_toe"], sources["right_hip"][:9]) == ("RMT5", "estimated")


def test_a_marker_set_that_is_not_known_is_named_side_by_side_from_its_movement(tmp_path):
    points = {f"{name[0]}_P{'SGKAHT'.index(name[1])}q": xyz for name, xyz in in_room(40).items()}
    found = read_points(saving.trc(tmp_path, points))
    assert_is_the_walk(found)
    assert "L_P2q as the left knee" in dict(found.warnings)["points_named_by_movement"]


def test_an_elbow_with_a_knees_name_is_refused(tmp_path):
    points = {name: xyz for name, xyz in in_room().items() if name[0] == "R" and name != "RKNE"}
    points["RLE"] = (points["RSHO"] + points["RGTR"]) / 2
    with pytest.raises(InputError, match="knee: RLE"):
        read_points(saving.trc(tmp_path, points))


def test_rename_overrules_what_the_movement_suggests(tmp_path):
    path = saving.kinovea(tmp_path, MARKERS)
    assert read_points(path).guesses["points"] == {marker: f"Trajectory {n}" for n, marker in enumerate(MARKERS, 1)}
    named = read_points(path, rename={"Trajectory 5": "toe"}).guesses
    assert (named["points"]["toe"], named["unused_points"]) == ("Trajectory 5", ["Trajectory 6"])
    with pytest.raises(InputError, match=r"no hip or knee or ankle.*Trajectory 3"):
        read_points(saving.kinovea(tmp_path, ("shoulder", "hip", "knee")))


def test_the_walker_is_followed_past_a_larger_bystander_and_through_an_absence(tmp_path):
    walker = skeleton(BODY_25, 25)
    bystander = np.repeat(walker[100:101] * (1, 1.2, 1), len(walker), axis=0)
    bystander[..., :2] += np.random.default_rng(0).normal(0, 2, (len(walker), 25, 2))
    walker[130:175] = np.nan
    found = read_points(saving.openpose(tmp_path, walker, bystander), fps=FPS)
    np.testing.assert_allclose(found.legs["left"].xy_of("ankle"), walker[:, 14, :2], atol=0.01)
    assert found.frame_numbers.tolist() == list(range(len(walker)))
    assert not found.warnings


def test_a_second_walker_is_told_of_and_can_be_chosen(tmp_path):
    points = {
        f"{who}:{name}": xyz * size for who, size in (("Child", 0.7), ("Adult", 1)) for name, xyz in in_room().items()
    }
    path = saving.nexus(tmp_path, points)
    found = read_points(path)
    assert (found.guesses["person"]["chosen"], "several_walkers" in dict(found.warnings)) == ("Adult", True)
    assert read_points(path, rename={"Child:LKNE": "knee"}).guesses["points"]["right_ankle"] == "Child:RANK"


@pytest.mark.parametrize("parts", [MARKERS[1:], MARKERS[3:], ("toe",)], ids=["leg", "foot", "toe"])
def test_swapped_points_go_back_to_their_leg_and_are_marked(tmp_path, parts):
    points = in_picture()
    apart = np.abs(points["left", "ankle"] - points["right", "ankle"])[:, 0] > 0.3 * saving.walk().leg_px
    rows = np.flatnonzero(apart)[20:45]
    for part in parts:
        points["left", part][rows], points["right", part][rows] = (
            points["right", part][rows],
            points["left", part][rows],
        )
    found = read_points(saving.table(tmp_path, points))
    assert_is_the_walk(found)
    assert found.legs["left"].xy_of("toe") == pytest.approx(in_picture()["left", "toe"], abs=0.01)
    assert np.flatnonzero(found.legs["left"].status_of("toe") == Status.REPAIRED).tolist() == rows.tolist()


@pytest.mark.parametrize("fault", ["other leg", "stray", "stuck foot", "frozen pose"])
def test_what_one_leg_cannot_do_is_left_out(tmp_path, fault):
    true = in_picture()
    points = {key: xy.copy() for key, xy in true.items() if key[0] == "right"}
    start = int(np.argmax(np.diff(true["right", "ankle"][50:120, 0]))) + 50  # in full swing
    rows = slice(start, {"stray": start + 1, "frozen pose": None}.get(fault, start + 11))
    for part in MARKERS if fault == "frozen pose" else MARKERS[3:]:
        point = points["right", part]
        point[rows] = {"other leg": true["left", part][rows], "stray": (5, 5)}.get(fault, point[start - 1])
    found = read_points(saving.table(tmp_path, points))
    wrong = np.abs(points["right", "ankle"] - true["right", "ankle"]).max(axis=1) > 0
    assert np.array_equal(found.legs["right"].status_of("ankle") == Status.MISSING, wrong)
    assert len(found.warnings) == 1


@pytest.mark.parametrize("fps", [15, 120])
def test_standing_hopping_turning_and_whole_pixels_are_no_faults(tmp_path, fps):
    walk = make_walk(14.0, fps, speed_m_per_s=1.8, overground=True, pauses_s=[(3, 7)], hops_s=[5], turns_s=[10])
    walk.tracks.xy_px[:] = walk.tracks.xy_px.round()
    write_track_table(tmp_path / "walk.csv", walk)
    assert read_points(tmp_path / "walk.csv").guesses["repairs"] == {}
