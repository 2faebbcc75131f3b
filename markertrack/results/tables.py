"""One leg as tidy tables. Times are rounded to the microsecond, positions and angles to a thousandth."""

from collections.abc import Callable
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from markertrack import gait
from markertrack.base.arrays import Floats
from markertrack.base.siblings import sync
from markertrack.base.tracks import Status
from markertrack.gait.model import JOINTS, Event, Scheme
from markertrack.results.steps import step_columns
from markertrack.trial.document import Document

if TYPE_CHECKING:
    import pandas as pd

TableMaker = Callable[[Document, Scheme | None], "pd.DataFrame"]
LABEL_COLUMNS = ("side", "stride", "cycle_pct", "scheme", "phase", "label_status")
# Also those that a data set of several trials adds, so that a channel has one name in every export.
RESERVED_COLUMNS: tuple[str, ...] = ("sensor_time_s", "time_s", "frame", "trial", "subject", "fold", *LABEL_COLUMNS)
RESERVED_COLUMNS += tuple(f"other_{name}" for name in LABEL_COLUMNS)
_STATUS_NAMES = np.array([status.name.lower() for status in Status], dtype=object)


def frames_table(document: Document, scheme: Scheme | None = None) -> "pd.DataFrame":
    """With the other leg's columns too, where it is labelled."""
    main, *others = document.legs
    time_s = main.clock.time_s[main.frames]
    columns: dict[str, Any] = {"frame": np.arange(len(main.clock.time_s))[main.frames], "time_s": time_s.round(6)}
    columns |= _leg_columns(main, time_s, scheme)
    for other in others:
        columns |= as_other(_leg_columns(other, time_s, scheme))
    return _table(columns)


def _leg_columns(leg: Document, time_s: Floats, scheme: Scheme | None) -> dict[str, Any]:
    """A second camera's points are those of its nearest frame, and its angles lie between two frames."""
    tracks, angles_deg = leg.tracks, leg.proposal.angles_deg
    nearest = leg.clock.positions_at(time_s).round().clip(0, len(tracks.time_s) - 1).astype(int)
    shown = np.abs(tracks.time_s[nearest] - time_s) < leg.clock.period_s
    shown &= leg.own_frames[nearest]
    columns: dict[str, Any] = {}
    for marker in tracks.markers:
        xy_px = np.where(shown[:, None], tracks.xy_of(marker)[nearest], np.nan)
        columns[f"{marker}_x"], columns[f"{marker}_y"] = xy_px.round(3).T
        columns[f"{marker}_status"] = _STATUS_NAMES[np.where(shown, tracks.status_of(marker)[nearest], Status.MISSING)]
    for joint in JOINTS:
        between = (
            np.interp(time_s, tracks.time_s, angles_deg[joint]) if leg.has_own_camera else angles_deg[joint][nearest]
        )
        columns[f"{joint}_deg"] = np.where(shown, between, np.nan).round(3)
    return columns | label_columns(leg, time_s, scheme)


def events_table(document: Document, scheme: Scheme | None = None) -> "pd.DataFrame":
    """The same in every scheme. Events in an excluded span are left out."""
    kept = set(included(document.events, document))
    rows = [row for row in zip(document.events, gait.stride_numbers(document.labelling), strict=True) if row[0] in kept]
    events = [event for event, _ in rows]
    time_s = _floats([event.time_s for event in events])
    return _table(
        {
            "event": _texts([event.kind for event in events]),
            "side": document.side,
            "time_s": time_s.round(6),
            "frame": document.main.clock.positions_at(time_s).round().astype(np.int64),
            "stride": _floats([stride for _, stride in rows]),
            "source": _texts([event.source for event in events]),
            "proposed_time_s": _floats([event.proposed_time_s for event in events]).round(6),
            "reviewed": np.array([event.reviewed for event in events], np.int64),
            "needs_review": np.array([event.needs_review for event in events], np.int64),
            "reason": _texts(["; ".join(event.reasons) for event in events]),
            "uncertainty_ms": (1000 * _floats([event.uncertainty_s for event in events])).round(1),
        }
    )


def phases_table(document: Document, scheme: Scheme | None = None) -> "pd.DataFrame":
    scheme = scheme or document.settings.scheme
    phases = gait.phases(document.labelling, scheme)
    return _table(
        {
            "scheme": scheme.name,
            "phase": _texts([phase.name for phase in phases]),
            "side": document.side,
            "stride": _floats([phase.stride for phase in phases]),
            "start_s": _floats([phase.start_s for phase in phases]).round(6),
            "end_s": _floats([phase.end_s for phase in phases]).round(6),
            "reviewed": np.array([phase.reviewed for phase in phases], np.int64),
        }
    )


def spans_table(document: Document, scheme: Scheme | None = None) -> "pd.DataFrame":
    """The same in every scheme."""
    spans = document.spans
    return _table(
        {
            "name": _texts([span.name for span in spans]),
            "start_s": _floats([span.start_s for span in spans]).round(6),
            "end_s": _floats([span.end_s for span in spans]).round(6),
            "excluded": np.array([span.excluded for span in spans], np.int64),
        }
    )


def strides_table(document: Document, scheme: Scheme | None = None) -> "pd.DataFrame":
    settings = document.settings
    table = gait.stride_table(
        document.labelling,
        scheme or settings.scheme,
        document.in_plane.tracks,
        document.proposal,
        belt_speed_m_per_s=settings.belt_speed_m_per_s,
        thigh_length_m=settings.thigh_length_m,
        metres_per_px=document.in_plane.metres_per_px,
    )
    if len(document.legs) > 1:
        table = table.assign(**step_columns(document, table["speed_m_per_s"].to_numpy(float)))
    table = table.round({name: 3 if name.endswith(("_deg", "_pct", "_per_min")) else 6 for name in table.columns})
    table.insert(0, "side", document.side)
    return table


def sensors_table(document: Document, index: int = 0, scheme: Scheme | None = None) -> "pd.DataFrame":
    synced = document.logs[index]
    columns: dict[str, Any] = {"sensor_time_s": synced.log.time_s.round(9), "time_s": synced.time_s.round(6)}
    columns |= dict(zip(channel_columns(document, index), synced.log.values.T, strict=True))
    legs = sorted(document.legs, key=lambda leg: leg.side not in synced.sides)  # the leg that wore it comes first
    columns |= label_columns(legs[0], synced.time_s, scheme)
    for leg in legs[1:]:
        columns |= as_other(label_columns(leg, synced.time_s, scheme))
    for column, text in zip(text_columns(document, index), synced.log.texts, strict=True):
        columns[column] = _texts([*text.labels, None])[text.codes]
    return _table(columns)


def as_other(columns: dict[str, Any]) -> dict[str, Any]:
    return {f"other_{name}": values for name, values in columns.items() if name not in ("frame", "time_s", "scheme")}


def channel_columns(document: Document, index: int) -> list[str]:
    """The column of each of a log's channels: its name, with a suffix where that is one of ours."""
    log = document.logs[index].log
    return _free_columns(log)[: len(log.channels)]


def text_columns(document: Document, index: int) -> list[str]:
    log = document.logs[index].log
    return _free_columns(log)[len(log.channels) :]


def _free_columns(log: sync.SensorLog) -> list[str]:
    names = [*(channel.name for channel in log.channels), *(text.name for text in log.texts)]
    columns: list[str] = []
    for name in names:
        column = name
        while column.casefold() in RESERVED_COLUMNS or column in columns or (column != name and column in names):
            column += "_sensor"
        columns.append(column)
    return columns


def label_columns(document: Document, time_s: Floats, scheme: Scheme | None = None) -> dict[str, Any]:
    """The labels at any times on the video's clock. NaN stands for a time that is not known."""
    scheme = scheme or document.settings.scheme
    first_s, last_s = document.clock.time_s[[0, -1]]
    inside = (time_s >= first_s) & (time_s <= last_s)
    columns: dict[str, Any] = {
        "side": document.side,
        "stride": np.full(len(time_s), np.nan),
        "cycle_pct": np.full(len(time_s), np.nan),
        "scheme": scheme.name,
        "phase": np.full(len(time_s), "", dtype=object),
        "label_status": np.array(["outside_video", "not_synced"], dtype=object)[np.isnan(time_s).astype(int)],
    }
    for name, values in gait.label_columns(time_s[inside], document.labelling, scheme).items():
        columns[name][inside] = values
    columns["cycle_pct"] = np.floor(1000 * columns["cycle_pct"]) / 1000  # never up to 100, which is the next stride
    columns["phase"][columns["phase"] == ""] = None
    return columns


def of_all_legs(make: TableMaker) -> TableMaker:
    """From a table of one leg to one with the rows of both, in time order."""

    def make_all(document: Document, scheme: Scheme | None = None) -> "pd.DataFrame":
        import pandas as pd

        first, *others = [make(leg, scheme) for leg in document.legs]
        if not (others := [table for table in others if len(table)]):
            return first
        table = pd.concat([first, *others] if len(first) else others)
        return table.sort_values("time_s" if "time_s" in table else "start_s", kind="stable", ignore_index=True)

    return make_all


def included(events: tuple[Event, ...], *documents: Document) -> list[Event]:
    """The events that lie in no excluded span of any of the documents."""
    spans = [blank for document in documents for blank in document.blanks if blank.reason == "excluded"]
    spans = sorted(span for span in spans if span.start_s < span.end_s)
    time_s = _floats([event.time_s for event in events])
    begun = np.searchsorted([span.start_s for span in spans], time_s, side="left")
    ended = np.searchsorted(sorted(span.end_s for span in spans), time_s, side="right")
    return list(compress(events, begun == ended))


def _table(columns: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(columns)
    for name in table.columns.intersection(["stride", "other_stride"]):
        table[name] = table[name].astype("Int64")
    return table


def _floats(values: list[Any]) -> Floats:
    return np.array(values, dtype=float)


def _texts(values: list[Any]) -> Any:
    return np.array(values, dtype=object)
