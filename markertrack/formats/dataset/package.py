"""datapackage.json, by the Frictionless Data Package standard. It names no folder and no operator."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from markertrack.base.siblings import sync
from markertrack.formats.csv_files import as_text
from markertrack.formats.dataset.columns import describe
from markertrack.version import __version__

PACKAGE_NAME = "datapackage.json"
FORMAT = 1
_ROWS = {
    "trials": "One row per trial. Its means leave out strides that are flagged and not yet reviewed.",
    "frames": "One row per frame.",
    "events": "One row per gait event.",
    "phases": "One row per phase of each stride. A phase may have no length.",
    "spans": "One row per span that an operator named or excluded.",
    "strides": "One row per whole stride.",
    "sensors": "One row per sample of a sensor log, as it was recorded.",
    "summary": "Quality figures, clock alignments, conventions, settings and versions.",
}


def table_resource(
    path: Path, columns: Sequence[str], channels: Iterable[tuple[str, sync.Channel | None]], warn: Callable[[str], None]
) -> dict[str, Any]:
    """`channels` are the columns that come from a log, once for each trial that has them."""
    by_column = defaultdict(list)
    for column, channel in channels:
        by_column[column].append(channel)
    fields = [
        _channel_field(column, by_column[column], path.name, warn) if column in by_column else describe(column)
        for column in columns
    ]
    schema = {"fields": fields, "missingValues": [""]}
    return {**resource(path), "profile": "tabular-data-resource", "mediatype": "text/csv", "schema": schema}


def resource(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    return {
        "name": path.stem,
        "path": path.name,
        "description": _ROWS[path.stem.partition("-")[0]],
        "format": path.suffix[1:],
        "encoding": "utf-8",
        "bytes": path.stat().st_size,
        "hash": f"sha256:{sha256}",
    }


def package(
    resources: list[dict[str, Any]], summaries: Mapping[str, dict[str, Any]], options: dict[str, Any]
) -> dict[str, Any]:
    provenance = ("subject", "inputs", "settings", "versions")
    return {
        "name": "markertrack-gait",
        "title": "Gait phase labels from side-view video",
        "description": "2D measurements of one leg or both in each trial. An empty cell is unknown. Text that a "
        "spreadsheet would take for a formula has an apostrophe put before it.",
        "resources": resources,
        "markertrack": {
            "format": FORMAT,
            "version": __version__,
            "options": options,
            "trials": [
                {"trial": name, **{key: summary[key] for key in provenance}} for name, summary in summaries.items()
            ],
        },
    }


def _channel_field(
    column: str, given: list[sync.Channel | None], file: str, warn: Callable[[str], None]
) -> dict[str, Any]:
    channels = [channel for channel in given if channel is not None]
    if len(channels) < len(given):
        return {"name": as_text(column), "type": "string", "unit": "", "description": "Text that the log holds."}
    units = sorted({channel.unit for channel in channels})
    meaning = f"A sensor channel (role: {' or '.join(sorted({channel.role for channel in channels}))})"
    if file.startswith("frames"):
        meaning += ", resampled to the frames"
    if len(units) > 1:
        meaning += ". Its unit differs between trials; summary.json gives each"
        warn(f"The column {column} of {file} has different units in different trials: {units}.")
    elif not units[0]:
        meaning += ", in the log's own unit, which it does not state"
    unit = units[0] if len(units) == 1 else ""
    return {"name": as_text(column), "type": "number", "unit": unit, "description": f"{meaning}."}
