"""A trial's contents and results as named byte strings: JSON, and NumPy's .npy for arrays."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from markertrack.base.messages import Notice
from markertrack.base.siblings import sync
from markertrack.base.tracks import MARKERS, Tracks
from markertrack.camera import SpeedChange
from markertrack.gait.model import JOINTS, Event, Proposal
from markertrack.trial.contents import AttachedLog, Contents, ImportedPoints, Settings, Source, Tracking
from markertrack.trial.results import to_json

RESULTS = "results/"
_OTHER, _MOTION = "other/", "tracks/camera_motion"


@dataclass(frozen=True)
class _LogHeader:
    name: str
    path: str
    sha256: str
    given_clock: sync.Clock | None
    channels: tuple[sync.Channel, ...]
    rate_hz: float
    time_from: str
    restarts: tuple[int, ...]
    skipped: tuple[sync.SkippedLines, ...]
    notes: tuple[str, ...]
    by_operator: bool = False
    texts: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each with its labels
    format: str = ""


@dataclass(frozen=True)
class _Header:
    source: Source
    settings: Settings
    tracking: Tracking
    markers: tuple[str, ...]
    logs: tuple[_LogHeader, ...]
    imported_events: tuple[Event, ...] | None
    warnings: tuple[Notice, ...]
    points: ImportedPoints | None = None
    other_offset_s: float | None = None
    speed_changes: tuple[SpeedChange, ...] = ()


def contents_to_parts(contents: Contents) -> Iterator[tuple[str, bytes]]:
    logs = tuple(_log_header(attached) for attached in contents.logs)
    tracks = contents.tracks
    header = _Header(
        contents.source,
        contents.settings,
        contents.tracking,
        tracks.markers,
        logs,
        contents.imported_events,
        contents.warnings,
        contents.points,
        contents.other_offset_s,
        contents.speed_changes,
    )
    yield "header", to_json(header)
    yield "tracks/time_s", _to_npy(tracks.time_s)
    yield "tracks/xy_px", _to_npy(tracks.xy_px)
    yield "tracks/status", _to_npy(tracks.status)
    for number, attached in enumerate(contents.logs):
        yield f"logs/{number}/time_s", _to_npy(attached.log.time_s)
        for column, values in enumerate(attached.log.values.T):  # a part each, since SQLite limits a value's size
            yield f"logs/{number}/{column}", _to_npy(values)
        for column, text in enumerate(attached.log.texts):
            yield f"logs/{number}/texts/{column}", _to_npy(text.codes)
    if contents.camera_motion is not None:
        yield _MOTION, _to_npy(contents.camera_motion)
    if contents.other is not None:
        yield from ((f"{_OTHER}{name}", data) for name, data in contents_to_parts(contents.other))


def contents_from_parts(parts: Mapping[str, bytes]) -> Contents:
    header = msgspec.json.decode(parts["header"], type=_Header)
    time_s, xy_px, status = (_from_npy(parts[f"tracks/{name}"]) for name in ("time_s", "xy_px", "status"))
    shape = (len(time_s), len(header.markers))
    if xy_px.shape != (*shape, 2) or status.shape != shape or not set(header.markers) <= set(MARKERS):
        raise ValueError("the tracks do not fit their markers")
    tracks = Tracks(time_s, header.markers, xy_px, status)
    logs = tuple(_attached_log(log, parts, f"logs/{number}") for number, log in enumerate(header.logs))
    others = {name.removeprefix(_OTHER): data for name, data in parts.items() if name.startswith(_OTHER)}
    return Contents(
        header.source,
        header.settings,
        header.tracking,
        tracks,
        logs,
        header.imported_events,
        header.warnings,
        header.points,
        contents_from_parts(others) if others else None,
        header.other_offset_s,
        _from_npy(parts[_MOTION]) if _MOTION in parts else None,
        header.speed_changes,
    )


def results_to_parts(results: Mapping[str, Proposal | sync.Alignment]) -> Iterator[tuple[str, bytes]]:
    for key, result in results.items():
        if isinstance(result, Proposal):
            yield f"{RESULTS}{key}", to_json(replace(result, angles_deg={}))
            yield f"{RESULTS}angles/{key}", _to_npy(np.array([result.angles_deg[joint] for joint in JOINTS]))
        else:
            yield f"{RESULTS}{key}", to_json(result)


def results_from_parts(parts: Mapping[str, bytes]) -> dict[str, Proposal | sync.Alignment]:
    results: dict[str, Proposal | sync.Alignment] = {}
    for name, data in parts.items():
        key = name.removeprefix(RESULTS)
        if name.startswith(f"{RESULTS}proposal/"):
            angles_deg = dict(zip(JOINTS, _from_npy(parts[f"{RESULTS}angles/{key}"]), strict=True))
            results[key] = replace(msgspec.json.decode(data, type=Proposal), angles_deg=angles_deg)
        elif name.startswith(f"{RESULTS}alignment/"):
            results[key] = msgspec.json.decode(data, type=sync.Alignment)
    return results


def _log_header(attached: AttachedLog) -> _LogHeader:
    log = attached.log
    reading = (log.channels, log.rate_hz, log.time_from, log.restarts, log.skipped, log.notes)
    further = (attached.by_operator, tuple((text.name, text.labels) for text in log.texts), log.format)
    return _LogHeader(attached.name, attached.path, attached.sha256, attached.given_clock, *reading, *further)


def _attached_log(header: _LogHeader, parts: Mapping[str, bytes], prefix: str) -> AttachedLog:
    time_s = _from_npy(parts[f"{prefix}/time_s"])
    values = np.empty((len(time_s), len(header.channels)), order="F")
    for column in range(len(header.channels)):
        values[:, column] = _from_npy(parts[f"{prefix}/{column}"])
    texts = tuple(
        sync.TextChannel(name, labels, _from_npy(parts[f"{prefix}/texts/{column}"]))
        for column, (name, labels) in enumerate(header.texts)
    )
    reading = (header.channels, header.rate_hz, header.time_from, header.restarts, header.skipped, header.notes)
    log = sync.SensorLog(time_s, values, *reading, texts=texts, format=header.format)
    return AttachedLog(header.name, header.path, header.sha256, log, header.given_clock, header.by_operator)


def _to_npy(array: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


def _from_npy(data: bytes) -> NDArray[Any]:
    return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))
