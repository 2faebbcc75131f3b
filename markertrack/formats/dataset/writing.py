"""The tables of a data set, one trial at a time, so that a study of any size fits in memory."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from markertrack import gait
from markertrack.base.siblings import sync
from markertrack.formats import csv_files
from markertrack.formats.dataset import package
from markertrack.formats.dataset.growing import GrowingTable
from markertrack.formats.dataset.mixture import Mixture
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


def write_dataset(
    tasks: Iterable[Task], stage: Path, *, several: bool, resample: bool, folds: Sequence[int] | None
) -> None:
    """`folds` has each trial's."""
    grown: dict[str, GrowingTable] = {}
    channels: dict[str, list[tuple[str, sync.Channel | None]]] = defaultdict(list)
    keys, summaries, mixture = {}, {}, Mixture(resample)
    for number, task in enumerate(tasks):
        mixture.add(task)
        key: dict[str, Any] = {"trial": task.name, "subject": task.document.settings.subject} if several else {}
        key |= {} if folds is None else {"fold": folds[number]}
        summary = summary_of(task.document, task.scheme)
        parts = {"trials.csv": _Part(pd.DataFrame([overview(summary)]))} if several else {}
        parts |= _parts(task, resample)
        keys[task.name], summaries[task.name] = key, _of_chosen_strides(summary, parts["strides.csv"].table, task)
        cells, cells_done = sum(part.table.size for part in parts.values()), 0
        for name, (table, own_channels) in parts.items():
            on_share = partial(_tell, task, cells_done / cells, table.size / cells)
            table = table.assign(**key)[list(dict.fromkeys([*key, *table.columns]))]
            grown.setdefault(name, GrowingTable(stage / name)).add(table, on_share)
            channels[name] += own_channels
            cells_done += parts[name].table.size
    mixture.finish(task.warn)
    resources = []
    for name, whole in grown.items():
        tick = partial(task.progress, f"Finishing {name}", 1.0)
        tick()
        whole.finish(tick)
        resources.append(package.table_resource(whole.path, whole.columns, channels[name], task.warn))

    every = {"trials": [keys[name] | summary for name, summary in summaries.items()]}
    _write_json(stage / csv_files.SUMMARY_NAME, every if several else summaries[task.name])
    resources.append(package.resource(stage / csv_files.SUMMARY_NAME))
    options = {"reviewed_only": task.reviewed_only, "resample": resample, "folds": folds and max(folds)}
    _write_json(stage / package.PACKAGE_NAME, package.package(resources, summaries, options))


def _tell(task: Task, share_before: float, own_share: float, share_done: float) -> None:
    task.progress(f"Exporting {task.name}", share_before + own_share * share_done)


def _parts(task: Task, resample: bool) -> dict[str, _Part]:
    makers: dict[str, Callable[[Task], _Part]] = {name: partial(_labels, name) for name in csv_files.TABLES}
    if resample:
        makers["frames.csv"] = _frames_with_sensors
    for index in range(len(task.document.logs)):
        makers[csv_files.sensors_file_name(index)] = partial(_sensors, index)
    return {name: make(task) for name, make in makers.items()}


def _labels(name: str, task: Task) -> _Part:
    return _Part(_chosen_rows(csv_files.TABLES[name](task.document, task.scheme), task))


def _sensors(index: int, task: Task) -> _Part:
    document = task.document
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


def _of_chosen_strides(summary: dict[str, Any], table: pd.DataFrame, task: Task) -> dict[str, Any]:
    if task.reviewed_only:
        gaits = {side: gait.summarise(table[table["side"] == side])[0] for side in summary["legs"]}
        summary["gait"] = gaits[summary["side"]]
        if other := summary["other_leg"]:
            other["gait"], summary["symmetry"] = gaits[other["side"]], symmetry(gaits)
    return summary


def _write_json(path: Path, value: Any) -> None:
    text = json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="replace")
