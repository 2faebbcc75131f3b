"""What pose tools save themselves: OpenPose's and YOLO's file to a frame, and AlphaPose's one JSON file."""

import os
import re
from collections import Counter
from pathlib import Path

import msgspec
import numpy as np

from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.readers.clocks import last_number
from markertrack.formats.tracks.readers.columns import without_lost

MAX_FILES = 200_000
MAX_BYTES = 300_000_000  # of one file, or of a folder's together
_MAX_NUMBERS = 50_000_000
_YOLO_LINE = re.compile(rb"\d+(?: -?[\d.e-]+){38,}\s")  # a class, a box and 17 points or more

Numbers = list[float | None]


class _Person(msgspec.Struct):
    pose_keypoints_2d: Numbers = []
    pose_keypoints: Numbers = []  # before version 1.3


class _Frame(msgspec.Struct):
    people: list[_Person]


class _Detection(msgspec.Struct):
    image_id: int | str
    keypoints: Numbers


def frame_files(folder: Path) -> list[Path]:
    """None unless they are a pose tool's."""
    try:
        with os.scandir(folder) as entries:
            names = sorted(
                entry.name for entry in entries if entry.name[0] != "." and last_number(entry.name) is not None
            )
        for suffix in (".json", ".txt"):
            files = [folder / name for name in names if name.lower().endswith(suffix)]
            for file in files[:: len(files) // 5 + 1]:
                with file.open("rb") as opened:
                    start = opened.read(2000)
                if b'"people"' in start if suffix == ".json" else _YOLO_LINE.match(start):
                    return files
    except OSError:
        pass
    return []


def read_folder(folder: Path) -> Saved:
    files = frame_files(folder)
    if not files:
        raise InputError(f"{folder} holds no keypoint files of OpenPose or YOLO. Give the folder that they lie in.")
    if len(files) > MAX_FILES:
        raise InputError(f"{folder} has more than the limit of {MAX_FILES:,} frames. Give a part of the recording.")
    recordings = Counter(re.sub(r"\d+(?=\D*$)", "#", file.stem) for file in files)
    if len(recordings) > 1:
        first, second = list(recordings)[:2]
        raise InputError(f"{folder} holds several recordings, such as {first} and {second}. Give each its own folder.")
    is_json = files[0].suffix.lower() == ".json"
    rows: list[tuple[int, Numbers]] = []
    damaged, room = [], MAX_BYTES
    for file in files:
        data = _bytes_of(file, room, folder)
        room -= len(data)
        try:
            people = _openpose(data) if is_json else _yolo(data)
        except (ValueError, RecursionError):
            people = []
            damaged.append(file.name)
        rows += [(last_number(file.stem) or 0, person) for person in people or [[]]]
    note = (
        f"{len(damaged)} of the files in {folder.name} cannot be read, such as {''.join(damaged[:1])}. They are gaps."
    )
    return _saved(folder, "OpenPose" if is_json else "YOLO", rows, (Notice("frames_damaged", note),) if damaged else ())


def read_results(path: Path) -> Saved:
    data = _bytes_of(path, MAX_BYTES, path).replace(b"NaN", b"null")
    if b'"people"' in data[:2000]:
        raise InputError(f"{path} is one frame of OpenPose's. Give the folder that holds them all.")
    try:
        found = msgspec.json.decode(data, type=list[_Detection])
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not a list of AlphaPose's results: {error}. Save the points as a table."
        ) from error
    frames = [last_number(str(detection.image_id)) for detection in found]
    rows = [(frame, own.keypoints) for frame, own in zip(frames, found, strict=True) if frame is not None]
    return _saved(path, "AlphaPose", rows, ())


def _bytes_of(file: Path, room: int, whole: Path) -> bytes:
    try:
        if file.stat().st_size > room:
            raise InputError(f"{whole} is larger than the limit of {MAX_BYTES / 1e6:,.0f} MB. Give a part of it.")
        return file.read_bytes().removeprefix(b"\xef\xbb\xbf")
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror or error}. Check the name and your access.") from error


def _openpose(data: bytes) -> list[Numbers]:
    frame = msgspec.json.decode(data.replace(b"NaN", b"null"), type=_Frame)  # Python writes NaN, which JSON lacks
    return [person.pose_keypoints_2d or person.pose_keypoints for person in frame.people]


def _yolo(data: bytes) -> list[Numbers]:
    """After the class and the box come the points, and then perhaps a score and a number for the person."""
    people: list[Numbers] = []
    for line in filter(bytes.strip, data.splitlines()):
        values: Numbers = [float(word) for word in line.split()[5:]]
        if 34 <= len(values) <= 36:  # 17 points with no scores
            values = [value for at in range(0, 34, 2) for value in (*values[at : at + 2], 1.0)]
        people.append(values[: len(values) // 3 * 3])
    return people


def _saved(path: Path, title: str, rows: list[tuple[int, Numbers]], notes: tuple[Notice, ...]) -> Saved:
    sizes = Counter(len(numbers) for _, numbers in rows if numbers and len(numbers) % 3 == 0)
    if not sizes:
        raise InputError(f"{path} holds nobody's points. Check that {title} found the walker.")
    size = sizes.most_common(1)[0][0]
    if size * len(rows) > _MAX_NUMBERS:
        raise InputError(f"{path} has more than the limit of {_MAX_NUMBERS:,} numbers. Give a part of it.")
    values = np.array([own if len(own) == size else [None] * size for _, own in rows], float).reshape(len(rows), -1, 3)
    values[~(np.abs(values) < 1e9)] = np.nan
    return Saved(
        path,
        title,
        [str(number) for number in range(size // 3)],
        lambda at: without_lost(values[:, at, :2], values[:, at, 2]),
        Clock(None, np.array([frame for frame, _ in rows])),
        crowd=True,
        notes=notes,
    )
