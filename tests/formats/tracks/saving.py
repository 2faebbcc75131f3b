"""One generated walk with both legs, saved as other tools would."""

import json
from functools import cache

import numpy as np
import pytest

from markertrack.base.tracks import MARKERS
from markertrack.synthetic import make_walk

FPS = 50
PLUG_IN_GAIT = dict(zip(MARKERS, ("SHO", "GTR", "KNE", "ANK", "HEE", "TOE"), strict=True))
MEDIAPIPE = {
    "shoulder": (11, 12),
    "hip": (23, 24),
    "knee": (25, 26),
    "ankle": (27, 28),
    "heel": (29, 30),
    "toe": (31, 32),
}
BODY_25 = {"shoulder": (5, 2), "hip": (12, 9), "knee": (13, 10), "ankle": (14, 11), "heel": (21, 24), "toe": (19, 22)}
COCO = {"shoulder": (5, 6), "hip": (11, 12), "knee": (13, 14), "ankle": (15, 16)}


@cache
def walk():
    return make_walk(4.0, FPS, seed=1, overground=True, width=3000, height=720)


def in_picture():
    """By side and marker, (frames, 2) in pixels."""
    legs = {"left": walk().far_xy_px, "right": walk().tracks.xy_px}
    return {(side, marker): legs[side][:, at].copy() for side in legs for at, marker in enumerate(MARKERS)}


def in_room(heading_deg=0.0, up="z"):
    """By Plug-in Gait's names, (frames, 3) in millimetres."""
    cos, sin = np.cos(np.radians(heading_deg)), np.sin(np.radians(heading_deg))
    points = {}
    for (side, marker), xy in in_picture().items():
        ahead, height = (xy * (1, -1) + (0, walk().floor_y_px)).T * 1000 / walk().px_per_m
        leftwards = (100 if side == "left" else -100) + 20 * np.sin(walk().tracks.time_s * 5)
        xyz = np.column_stack([ahead * cos - leftwards * sin, ahead * sin + leftwards * cos, height])
        points[side[0].upper() + PLUG_IN_GAIT[marker]] = np.roll(xyz, "zxy".index(up), axis=1)
    return points


def skeleton(numbers, count, points=None):
    """(frames, count, 3) of x, y and confidence. The points that are no part of a leg lie on the shoulder."""
    points = points or in_picture()
    xy = np.repeat(points["left", "shoulder"][:, None], count, axis=1)
    for marker, pair in numbers.items():
        xy[:, pair[0]], xy[:, pair[1]] = points["left", marker], points["right", marker]
    return np.dstack([xy, np.full(xy.shape[:2], 0.8)])


def knee_deg(hip, knee, ankle):
    thigh, shank = (knee - hip) @ (1, 1j), (ankle - knee) @ (1, 1j)
    return np.degrees(np.angle(shank / thigh))


def assert_is_the_walk(points, *, within_deg=0.3, sides=("left", "right")):
    """Each leg is the right one, faces right, and has its own knee angles on the right clock."""
    true = in_picture()
    assert set(points.legs) == set(sides)
    for side, leg in points.legs.items():
        found = knee_deg(*(leg.xy_of(marker) for marker in MARKERS[1:4]))
        expected = knee_deg(*(true[side or "right", marker] for marker in MARKERS[1:4]))
        np.testing.assert_allclose(found, expected, atol=within_deg)
        np.testing.assert_allclose(np.diff(leg.time_s), 1 / FPS, atol=1e-4)


def write_rows(path, rows, delimiter=","):
    def text(cell):
        return cell if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.7g}"

    path.write_text("".join(delimiter.join(map(text, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def _flat(points):
    return np.hstack(list(points.values())).tolist()


def _spaced(names):
    return [cell for name in names for cell in (name, "", "")]


def trc(folder, points, unit="mm", *, spaced=True):
    rows = [
        ["PathFileType", "4", "(X/Y/Z)", "walk.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [FPS, FPS, len(_flat(points)), len(points), unit],
        ["Frame#", "Time", *(_spaced(points) if spaced else points)],
        ["", "", *(f"{axis}{n + 1}" for n in range(len(points)) for axis in "XYZ")],
        [],
    ]
    return write_rows(folder / "walk.trc", rows + [[n + 1, n / FPS, *row] for n, row in enumerate(_flat(points))], "\t")


def nexus(folder, points):
    plates = [
        ["Devices"],
        [1000],
        ["", "", "Plate - Force"],
        ["Frame", "Sub Frame", "Fz"],
        ["", "", "N"],
        [101, 0, 3],
        [],
    ]
    header = [
        ["Trajectories"],
        [FPS],
        ["", "", *_spaced(name if ":" in name else f"Walker:{name}" for name in points)],
        ["Frame", "Sub Frame", *"XYZ" * len(points)],
        ["", "", *["mm"] * 3 * len(points)],
    ]
    return write_rows(
        folder / "nexus.csv", plates + header + [[n + 101, 0, *row] for n, row in enumerate(_flat(points))]
    )


def qualisys(folder, points, *, headed=True):
    rows = [
        ["NO_OF_FRAMES", len(_flat(points))],
        ["FREQUENCY", FPS],
        ["DATA_INCLUDED", "3D"],
        ["MARKER_NAMES", *points],
    ]
    if headed:
        rows.append(["Frame", "Time", *(f"{name} {axis}" for name in points for axis in "XYZ")])
    rows += [[*[n + 1, n / FPS] * headed, *row] for n, row in enumerate(_flat(points))]
    return write_rows(folder / "qualisys.tsv", rows, "\t")


def motive(folder, points, kind="Marker"):
    width = 3 * len(points)
    rows = [
        ["Format Version", "1.23", "Take Name", "walk", "Export Frame Rate", FPS, "Length Units", "Meters"],
        [],
        ["", "Type", *[kind] * width],
        ["", "Name", *(f"Walker:{name}" for name in points for _ in "XYZ")],
        ["", "ID", *["A1"] * width],
        ["", "", *["Position"] * width],
        ["Frame", "Time (Seconds)", *"XYZ" * len(points)],
    ]
    rows += [[n, n / FPS, *np.divide(row, 1000)] for n, row in enumerate(_flat(points))]
    return write_rows(folder / "motive.csv", rows)


def c3d(folder, points, events=()):
    """Written by ezc3d, from frame 101 on."""
    ezc3d = pytest.importorskip("ezc3d")

    file = ezc3d.c3d()
    for name, value in {"RATE": [FPS], "UNITS": ["mm"], "LABELS": list(points)}.items():
        file["parameters"]["POINT"][name]["value"] = value
    file["header"]["points"]["first_frame"] = 100
    xyz = np.array(list(points.values())).transpose(2, 0, 1)
    file["data"]["points"] = np.concatenate([xyz, np.ones_like(xyz[:1])])
    for context, label, time_s in events:
        file.add_event(list(divmod(time_s, 60)), context, label)
    file.write(str(folder / "walk.c3d"))
    return (folder / "walk.c3d").rename(folder / "résultat.c3d")


def openpose(folder, *people):
    """Each person is a skeleton. They come in another order in every frame."""
    (folder / "json").mkdir()
    for frame in range(len(people[0])):
        there = [own[frame] for own in np.roll(people, frame, axis=0) if not np.isnan(own[frame]).all()]
        content = {"version": 1.3, "people": [{"pose_keypoints_2d": own.round(3).ravel().tolist()} for own in there]}
        (folder / "json" / f"walk_{frame}_keypoints.json").write_text(json.dumps(content))
    return folder / "json"


def alphapose(folder, person):
    found = [{"image_id": f"{n}.jpg", "keypoints": own.round(3).ravel().tolist()} for n, own in enumerate(person)]
    (folder / "results.json").write_text(json.dumps(found))
    return folder / "results.json"


def kinovea(folder, markers, *, named=False, decimal="."):
    lines = ["#Kinovea Trajectory data export", "#T X Y"]
    for marker in markers:
        lines += [f"# {marker}"] * named
        for n, (x, y) in enumerate(in_picture()["right", marker]):
            time = f"{1000 * n / FPS:g}" if named else f"0:00:{n // FPS:02}:{n % FPS * 100 // FPS:02}"
            lines.append(f"{time} {x:.2f} {720 - y:.2f} ".replace(".", decimal))
        lines += ["", ""]
    (folder / "kinovea.txt").write_text("\n".join(lines))
    return folder / "kinovea.txt"


def table(folder, points, spelling="{side}_{marker}_{axis}"):
    header = [
        spelling.format(side=s, S=s[0].upper(), marker=m, M=m.title(), axis=a, A=a.upper())
        for s, m in points
        for a in "xy"
    ]
    return write_rows(
        folder / "table.csv", [["time_s", *header], *([n / FPS, *row] for n, row in enumerate(_flat(points)))]
    )
