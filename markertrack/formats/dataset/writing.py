"""The tables of a data set, one trial at a time, so that a study of any size fits in memory."""

import json
import shutil
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from markertrack import gait
from markertrack.base.progress import Progress
from markertrack.base.siblings import sync
from markertrack.formats import csv_files
from markertrack.formats.dataset import package
from markertrack.formats.dataset.folds import deal_folds
from markertrack.formats.dataset.resampling import at_frames
from markertrack.formats.task import Task
from markertrack.results import tables
from markertrack.results.overview import overview
from markertrack.results.steps import symmetry
from markertrack.results.summary import summary_of


class _Part(NamedTuple):
    """One trial's rows of a table."""

    table: pd.DataFrame
    channels: Sequence[tuple[str, sync.Channel | None]] = ()  # the columns that come from a log; None for text


def write_dataset(tasks: Sequence[Task], stage: Path, *, resample: bool, folds: int | None, progress: Progress) -> None:
    _warn_of_mixtures(tasks, resample)
    keys: dict[Task, dict[str, Any]] = {task: {} for task in tasks}
    if len(tasks) > 1:
        keys = {task: {"trial": task.name, "subject": task.document.settings.subject} for task in tasks}
    if folds is not None:
        for task, fold in zip(tasks, deal_folds(tasks, folds), strict=True):
            keys[task]["fold"] = fold
    summaries = {task.name: _summary(task) for task in tasks}

    makers: dict[str, Callable[[Task], _Part | None]] = {}
    if len(tasks) > 1:
        makers["trials.csv"] = lambda task: _Part(pd.DataFrame([overview(summary_of(task.document, task.scheme))]))
    makers |= {name: partial(_labels, name) for name in csv_files.TABLES}
    if resample:
        makers["frames.csv"] = _frames_with_sensors
    for index in range(max(len(task.document.logs) for task in tasks)):
        makers[csv_files.sensors_file_name(index)] = partial(_sensors, index)
    resources = []
    for number, (name, make) in enumerate(makers.items()):
        tick = partial(progress, f"Writing {name}", number / len(makers))
        resources.append(_write_table(stage / name, make, keys, tick))

    several = {"trials": [keys[task] | summaries[task.name] for task in tasks]}
    _write_json(stage / csv_files.SUMMARY_NAME, several if len(tasks) > 1 else summaries[tasks[0].name])
    resources.append(package.resource(stage / csv_files.SUMMARY_NAME))
    options = {"reviewed_only": tasks[0].reviewed_only, "resample": resample, "folds": folds}
    _write_json(stage / package.PACKAGE_NAME, package.package(resources, summaries, options))


def _write_table(
    path: Path, make: Callable[[Task], _Part | None], keys: dict[Task, dict[str, Any]], tick: Callable[[], None]
) -> dict[str, Any]:
    # Trials differ in their markers and channels, so a first pass finds all the columns.
    columns: list[str] = []
    channels: list[tuple[str, sync.Channel | None]] = []
    for task, key in keys.items():
        tick()
        if part := make(task):
            columns = _merged(columns, list(dict.fromkeys([*key, *part.table.columns])))
            channels += part.channels
    piece = path.with_suffix(".part")
    with path.open("wb") as whole:
        for task, key in keys.items():
            tick()
            if part := make(task):
                table = part.table.assign(**key).reindex(columns=columns)
                header_bytes = csv_files.write_table(table.head(0), piece).stat().st_size
                with csv_files.write_table(table, piece).open("rb") as rows:
                    rows.seek(header_bytes if whole.tell() else 0)
                    shutil.copyfileobj(rows, whole)
    piece.unlink()
    return package.table_resource(path, columns, channels, next(iter(keys)).warn)


def _merged(columns: list[str], others: list[str]) -> list[str]:
    """Each new column goes before the known one that follows it."""
    merged, place = list(columns), len(columns)
    for column in reversed(others):
        if column in merged:
            place = merged.index(column)
        else:
            merged.insert(place, column)
    return merged


def _labels(name: str, task: Task) -> _Part:
    return _Part(_chosen_rows(csv_files.TABLES[name](task.document, task.scheme), task))


def _sensors(index: int, task: Task) -> _Part | None:
    document = task.document
    if index >= len(document.logs):
        return None
    log = document.logs[index].log
    channels: list[tuple[str, sync.Channel | None]] = [
        *zip(tables.channel_columns(document, index), log.channels, strict=True)
    ]
    channels += [(column, None) for column in tables.text_columns(document, index)]
    return _Part(_chosen_rows(tables.sensors_table(document, index, task.scheme), task), channels)


def _frames_with_sensors(task: Task) -> _Part:
    document = task.document
    table = tables.frames_table(document, task.scheme)
    frame_s = document.clock.time_s[document.frames]
    added, channels = {}, []
    for index, synced in enumerate(document.logs):
        for channel, values in zip(synced.log.channels, synced.log.values.T, strict=True):
            # Always prefixed: a log's own knee_deg or heel_x must never land in the picture's column of that name.
            column = f"{Path(csv_files.sensors_file_name(index)).stem}.{channel.name}"
            added[column] = at_frames(synced.time_s, values, frame_s, document.clock.period_s).round(9)
            channels.append((column, channel))
    return _Part(_chosen_rows(pd.concat([table, pd.DataFrame(added, table.index)], axis=1), task), channels)


def _chosen_rows(table: pd.DataFrame, task: Task) -> pd.DataFrame:
    if not task.reviewed_only or "stride" not in table:
        return table
    chosen = pd.Series(False, table.index)
    for leg in task.legs:
        own = table["stride"].isin(leg.reviewed_strides)
        if "proposed_time_s" in table and "sensor_time_s" not in table:  # also the contact that ends a stride
            ends_s = [stride.end_s for stride in leg.document.strides if stride.number in leg.reviewed_strides]
            own |= (table["event"] == "initial_contact") & table["time_s"].isin(pd.Series(ends_s).round(6))
        chosen |= own & (table["side"] == leg.document.side)
    if "other_stride" in table:  # the second leg's label stays only where it too was reviewed
        sides = table["other_side"]
        unseen = [sides.eq(leg.document.side) & ~table["other_stride"].isin(leg.reviewed_strides) for leg in task.legs]
        table = table.copy()
        table.loc[unseen[0] | unseen[1], ["other_stride", "other_cycle_pct", "other_phase"]] = None
        if task.legs[0].document.in_turn:
            chosen |= table["other_stride"].notna()
    return table[chosen]


def _summary(task: Task) -> dict[str, Any]:
    summary = summary_of(task.document, task.scheme)
    if task.reviewed_only:
        table = _labels("strides.csv", task).table
        gaits = {side: gait.summarise(table[table["side"] == side])[0] for side in summary["legs"]}
        summary["gait"] = gaits[summary["side"]]
        if other := summary["other_leg"]:
            other["gait"], summary["symmetry"] = gaits[other["side"]], symmetry(gaits)
    return summary


def _warn_of_mixtures(tasks: Sequence[Task], resample: bool) -> None:
    warn = tasks[0].warn
    if len({task.scheme for task in tasks}) > 1:
        names = ", ".join(sorted({task.scheme.name for task in tasks}))
        warn(f"The trials use different schemes ({names}), whose phases do not compare. Give ⟦scheme⟧ to use one.")
    of_recording: dict[str, list[Task]] = defaultdict(list)
    for task in tasks:
        earlier = of_recording[task.document.contents.source.fingerprint]
        if twin := next((other for other in earlier if task.document.overlaps(other.document)), None):
            warn(f"{twin.name} and {task.name} cover the same part of the same recording, so its strides count twice.")
        earlier.append(task)
        for synced in task.document.logs:
            if synced.alignment.clock is None:
                lost = "no phase, and its columns of frames.csv are empty" if resample else "no phase"
                warn(f"{task.name}: {synced.name} is not on the video's clock, so its rows have {lost}.")
    if resample and not any(task.document.logs for task in tasks):
        warn("No trial has a sensor log, so ⟦resample⟧ adds nothing.")


def _write_json(path: Path, value: Any) -> None:
    text = json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="replace")
