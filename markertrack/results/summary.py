"""What a reader needs to trust and reproduce a trial's tables. It names no folder and no operator."""

import platform
from collections import Counter
from typing import Any

import av
import cv2
import msgspec
import numpy as np

from markertrack import gait
from markertrack.base.messages import all_worded, as_flag
from markertrack.base.siblings import sync
from markertrack.base.tracks import Status
from markertrack.errors import Naming
from markertrack.gait.model import JOINTS, Scheme
from markertrack.results.steps import symmetry
from markertrack.results.tables import channel_columns, strides_table
from markertrack.results.warnings import warnings_of
from markertrack.trial.database import FORMAT_VERSION
from markertrack.trial.document import Document
from markertrack.trial.results import to_json
from markertrack.trial.review import is_signed_off, review_items
from markertrack.version import __version__

_COORDINATES = "pixels of the upright picture, origin at the centre of the top-left pixel, y down"


def summary_of(document: Document, scheme: Scheme | None = None, naming: Naming = as_flag) -> dict[str, Any]:
    scheme = scheme or document.settings.scheme
    warnings = warnings_of(document, scheme)
    gaits = {leg.side: gait.summarise(strides_table(leg, scheme))[0] for leg in (*document.legs, document)}
    others = [leg for leg in document.legs if leg is not document]
    facts = dict(document.proposal.facts)
    summary = {
        "subject": document.settings.subject,
        "side": document.side,
        "facing": document.proposal.facing if document.tracks.markers else None,
        "scheme": scheme.name,
        "warnings": [warning.text for warning in warnings],
        "warning_codes": [warning.code for warning in warnings],
        "quality": _quality(document),
        "sync": [_sync(document, index) for index in range(len(document.logs))],
        "gait": gaits[document.side],
        "legs": list(gaits),
        "symmetry": symmetry(gaits) if len(gaits) > 1 else None,
        "other_leg": next(
            ({"side": leg.side, "quality": _quality(leg), "gait": gaits[leg.side]} for leg in others), None
        ),
        "other_side": document.other_camera and _alignment(document.other_camera),
        "conventions": {"coordinates": _COORDINATES, **facts.pop("conventions", {})},
        "analysis": facts,
        "settings": _settings(document, scheme),
        "inputs": _inputs(document),
        "versions": {
            "markertrack": __version__,
            "tracked_with": document.contents.tracking.version,
            "trial_format": FORMAT_VERSION,
            "python": platform.python_version(),
            **{module.__name__: module.__version__ for module in (av, cv2, np)},
        },
    }
    plain: dict[str, Any] = all_worded(msgspec.json.decode(to_json(summary)), naming)  # NaN becomes null
    return plain


def _quality(document: Document) -> dict[str, Any]:
    frames, tracks = document.frames, document.tracks
    time_s, status = tracks.time_s[frames], tracks.status[frames]
    to_review = [item.subject for item in review_items(document) if not item.done]

    def shares(statuses: Any) -> dict[str, float | None]:
        return {f"{kind.name.lower()}_pct": _percent(statuses == kind) for kind in Status}

    angles_deg = document.proposal.angles_deg
    return {
        "frames": len(time_s),
        "duration_s": round(float(time_s[-1] - time_s[0]), 6),
        **shares(status),
        "markers": {marker: shares(status[:, column]) for column, marker in enumerate(tracks.markers)},
        "angles_present_pct": {joint: _percent(np.isfinite(angles_deg[joint][frames])) for joint in JOINTS},
        "strides": len(document.strides),
        "strides_reviewed": sum(stride.reviewed for stride in document.strides),
        "events": len(document.events),
        "events_by_source": dict(Counter(event.source for event in document.events)),
        "events_to_review": sum(isinstance(subject, gait.Event) for subject in to_review),
        "gaps_to_review": sum(isinstance(subject, gait.Blank) for subject in to_review),
        "signed_off": is_signed_off(document),
        "edit_steps": sum(not step.undone for step in document.steps),
    }


def _percent(mask: Any) -> float | None:
    return round(100 * float(mask.mean()), 2) if mask.size else None


def _alignment(alignment: sync.Alignment) -> dict[str, Any]:
    def clock(found: Any) -> dict[str, float | None]:
        return {"offset_s": found and round(found.offset_s, 6), "drift_ppm": found and round(found.drift_ppm, 2)}

    return {
        "status": alignment.status,
        **clock(alignment.clock),
        "uncertainty_ms": None if alignment.uncertainty_s is None else round(1000 * alignment.uncertainty_s, 1),
        "method": alignment.method,
        "message": alignment.message,
        "candidates": [{**clock(found.clock), "score": round(found.score, 3)} for found in alignment.candidates],
    }


def _sync(document: Document, index: int) -> dict[str, Any]:
    synced, log = document.logs[index], document.logs[index].log
    return {
        "log": synced.name,
        **_alignment(synced.alignment),
        "legs": synced.sides,
        "rows": len(log.time_s),
        "rate_hz": round(log.rate_hz, 4),
        "time_from": log.time_from,
        "channels": [
            {"column": column, "role": channel.role, "side": channel.side, "unit": channel.unit}
            for column, channel in zip(channel_columns(document, index), log.channels, strict=True)
        ],
        "notes": log.notes,
    }


def _settings(document: Document, scheme: Scheme) -> dict[str, Any]:
    how = document.contents.tracking
    return {
        **vars(document.settings),
        "scheme": {"name": scheme.name, "phases": {phase.name: phase.event for phase in scheme.phases}},
        "start_frame": how.start_frame,
        "stop_frame": how.stop_frame,
        "clicks": [f"{marker}={x_px:g},{y_px:g}@{frame}" for marker, x_px, y_px, frame in how.clicks],
        "color_space": how.color_space,
        "roi": how.roi,
    }


def _inputs(document: Document) -> list[dict[str, Any]]:
    contents = document.main.contents
    recordings = [contents, contents.other] if contents.other and contents.has_second_camera else [contents]
    inputs: list[dict[str, Any]] = []
    for recording in recordings:
        source, points = recording.source, recording.points
        if source.kind == "video":
            size = {"width": source.width, "height": source.height, "fps": round(source.nominal_fps, 4)}
            inputs.append({"kind": "video", "name": source.name, "sampled_sha256": source.fingerprint, **size})
        if points is not None:
            inputs.append({"kind": "tracks", "name": points.name, "sha256": points.sha256, "format": points.format})
        elif source.kind == "tracks":
            inputs.append({"kind": "tracks", "name": source.name, "sha256": source.fingerprint})
    return inputs + [{"kind": "log", "name": synced.name, "sha256": synced.sha256} for synced in document.logs]
