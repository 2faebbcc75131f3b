"""Telling tracks from a sensor log or a folder of videos."""

import os
import re
from pathlib import Path

from markertrack.base.siblings import sync
from markertrack.base.tracks import REQUIRED_MARKERS
from markertrack.errors import InputError
from markertrack.formats.table import HEADER_SEARCH_ROWS, Table
from markertrack.formats.tracks import measures, readers
from markertrack.formats.tracks.model import Findings
from markertrack.formats.tracks.naming.choosing import choose
from markertrack.formats.tracks.naming.numbered import numbers_of
from markertrack.formats.tracks.naming.words import meanings
from markertrack.formats.tracks.readers import columns, headers, nexus, pose_files

_TRIED_BYTES = 1_000_000  # a table this small is simply tried
_SHORTEST_WALK_S = 0.7
_POSE_POINTS = 15


def holds_tracks(path: Path) -> bool:
    """Whether it is meant as tracks. They may still be unusable."""
    if os.path.isdir(path):
        return bool(pose_files.frame_files(path))
    if not os.path.isfile(path):
        return False
    head = readers.head_of(path)
    if path.suffix.lower() == ".json":
        return '"keypoints"' in head or '"people"' in head
    try:
        # A laboratory's file may have force plates too, and is then a log unless its points are a walk.
        if sync.is_c3d(path):
            file = sync.read_c3d(path)
            return _is_walk(path) if file.numbers("ANALOG:USED").any() else bool(file.numbers("POINT:USED").any())
        if (read := readers.export_reader(head)) is nexus.read:
            return nexus.has_trajectories(path) and (not re.search(r"(?im)^\W*devices", head) or _is_walk(path))
        if read:
            return True
        if (named := _names_a_leg(path, head)) is not None:
            return named
        return path.stat().st_size < _TRIED_BYTES * (20 if head.startswith("PK") else 1) and _is_walk(path)
    except (InputError, sync.LogError, OSError):
        return False


def _is_walk(path: Path) -> bool:
    saved = readers.read_saved(path, 30.0)
    choose(saved, {}, Findings(path))
    return saved.clock.time_s is None or saved.clock.time_s.max() - saved.clock.time_s.min() > _SHORTEST_WALK_S


def _names_a_leg(path: Path, head: str) -> bool | None:
    """None where the first rows of a table do not tell."""
    delimiter = max("\t;,", key=lambda mark: head.count(mark) * (1 if mark == "," else 2))
    rows = [[cell.strip('" ') for cell in line.split(delimiter)] for line in head.split("\n")[:-1]]
    header = headers.find_header(rows)
    if header is None:  # a table with a row to a point has the names down its side
        top = rows[:HEADER_SEARCH_ROWS]
        if not any({"x", "y"} <= headers.bare_columns(row)[0].keys() for row in top):
            return None
        parts = {meaning.part for meaning in meanings([cell for row in top for cell in row[:9]]) if meaning}
        return True if "knee" in parts or re.search(r"(?i)landmark|keypoint", head[:2000]) else None
    names = [point.name for point in header.points]
    if header.title == "DeepLabCut" or len(numbers_of(names)) >= _POSE_POINTS:
        return True
    found = {own.part: point for own, point in zip(meanings(names), header.points, strict=True) if own and not own.side}
    if found.keys() >= set(REQUIRED_MARKERS):  # a log of joint angles has the columns hip_x, hip_y and hip_z too
        table = Table(path, header.names, list(enumerate(rows[header.row + 1 :])))
        try:
            points = columns.with_true_axes(table, [found[part] for part in REQUIRED_MARKERS])
            leg = {part: columns.position_in(table, own) for part, own in zip(REQUIRED_MARKERS, points, strict=False)}
        except InputError:
            return True
        return len(leg) < len(REQUIRED_MARKERS) or measures.is_proportioned(leg)
    return True if {"knee", "ankle"} <= {meaning.part for meaning in meanings(names) if meaning} else None
