"""What a detector reads: signals over time, from a log or from a trial, and the trial's labels for them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from markertrack import gait
from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.gait.model import Scheme
from markertrack.trial import Document, SyncedLog

CYCLE_COLUMN = "cycle_pct"


@dataclass(frozen=True, eq=False)
class Recording:
    origin: str  # names it in messages
    time_s: Floats  # never decreases
    values: Floats  # (rows, channels)
    channels: tuple[sync.Channel, ...]
    side: Side | None = None  # the leg in question, for a log of both
    sensor_time_s: Floats | None = None  # the log's own clock; None for angles from the video
    texts: tuple[sync.TextChannel, ...] = ()

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    def rows(self, rows: Bools | slice) -> "Recording":
        sensor_time_s = None if self.sensor_time_s is None else self.sensor_time_s[rows]
        texts = tuple(replace(text, codes=text.codes[rows]) for text in self.texts)
        return replace(
            self, time_s=self.time_s[rows], values=self.values[rows], sensor_time_s=sensor_time_s, texts=texts
        )

    @property
    def has_both_legs(self) -> bool:
        """Whether each channel with a role has its like on the other leg."""
        roles = [
            [c.role for c in self.channels if c.side == side and c.role != "other"] for side in ("left", "right", None)
        ]
        return bool(roles[0]) and sorted(roles[0]) == sorted(roles[1]) and not roles[2]

    def seen_as(self, side: Side | None) -> "Recording":
        """With the left and right channels swapped if need be, so that a model of one leg serves the other."""
        if side is None or self.side in (None, side):
            return self
        order = np.arange(len(self.channels))
        for role in sync.ROLES:
            left, right = (
                [n for n, channel in enumerate(self.channels) if (channel.role, channel.side) == (role, leg)]
                for leg in ("left", "right")
            )
            if len(left) == len(right):
                order[left + right] = right + left
        return replace(self, values=self.values[:, order], side=side)


@dataclass(frozen=True, eq=False)
class Labels:
    """The phases of whole strides, as ordered intervals of more than zero length."""

    start_s: Floats
    end_s: Floats
    phase: Ints
    stride: Ints
    reviewed: Bools

    def of_strides(self, numbers: Ints) -> "Labels":
        return self.where(np.isin(self.stride, numbers))

    def where(self, kept: Bools) -> "Labels":
        return Labels(self.start_s[kept], self.end_s[kept], self.phase[kept], self.stride[kept], self.reviewed[kept])

    def interval_at(self, time_s: Floats) -> Ints:
        """-1 where there is none."""
        index = np.searchsorted(self.start_s, time_s, side="right") - 1
        return np.where(time_s < np.append(self.end_s, -np.inf)[index], index, -1)

    def phase_at(self, time_s: Floats) -> Ints:
        return np.append(self.phase, -1)[self.interval_at(time_s)]

    def near(self, time_s: Floats, margin_s: float) -> Bools:
        following = np.searchsorted(self.end_s, time_s - margin_s)
        return np.append(self.start_s, np.inf)[following] <= time_s + margin_s


def labels_of(document: Document, scheme: Scheme, *, part_strides: bool = False) -> Labels:
    names = [phase.name for phase in scheme.phases]
    phases = [p for p in gait.phases(document.labelling, scheme) if p.end_s > p.start_s and (p.stride or part_strides)]
    return Labels(
        np.array([phase.start_s for phase in phases], dtype=float),
        np.array([phase.end_s for phase in phases], dtype=float),
        np.array([names.index(phase.name) for phase in phases], dtype=np.int64),
        np.array([phase.stride or 0 for phase in phases], dtype=np.int64),
        np.array([phase.reviewed for phase in phases], dtype=bool),
    )


def log_recording(log: sync.SensorLog, origin: str, side: Side | None = None) -> Recording:
    if side not in (None, "left", "right"):
        raise InputError(f"⟦side⟧ is {side!r}. Give left or right.")
    return Recording(origin, log.time_s, log.values, log.channels, side, log.time_s, log.texts)


def angle_recording(document: Document, origin: str) -> Recording:
    """The angles from the video, under their names in frames.csv, and the position in the cycle."""
    time_s = document.clock.time_s
    angles = {f"{j}_deg": angle for j, angle in document.proposal.angles_deg.items() if np.isfinite(angle).any()}
    if not angles:
        raise InputError(f"{origin} has no joint angles, since no leg was tracked in it. Use a trial with markers.")
    cycle_pct = gait.label_columns(time_s, document.labelling, document.settings.scheme)["cycle_pct"]
    channels = (*(sync.Channel(name, "angle", unit="deg") for name in angles), sync.Channel(CYCLE_COLUMN))
    return Recording(origin, time_s, np.column_stack([*angles.values(), cycle_pct]), channels)


def synced_recording(document: Document, synced: SyncedLog, origin: str) -> Recording:
    """A trial's log on the video's clock."""
    known = np.isfinite(synced.time_s)
    if not known.any():
        raise InputError(
            f"{origin}: the log {synced.name} is not synchronised with the labels (its status is "
            f"'{synced.alignment.status}'). Align it with ⟦sensor_offset⟧."
        )
    recording = log_recording(synced.log, f"{origin} ({synced.name})", document.side)
    return replace(recording, time_s=synced.time_s).rows(known)


def recording_of(
    document: Document, origin: str, check: Callable[[Recording], object], *, angles: bool, log: int | None = None
) -> tuple[Document, Recording]:
    """The first of the trial's sources that `check` does not refuse, and the leg whose labels go with it.

    The sources are its angles if wanted, and then each log in turn.
    """
    if log is not None and not 0 <= log < len(document.logs):
        raise InputError(f"{origin} has no log number {log + 1}: it has {len(document.logs)}. Choose one of those.")
    sources: list[SyncedLog | None] = [None] if angles and log is None else []
    sources += document.logs if log is None else [document.logs[log]]
    refusals = []
    for synced in sources:
        try:
            leg = _leg_of(document, synced, origin) if synced else document
            found = synced_recording(leg, synced, origin) if synced else angle_recording(leg, origin)
            check(found)
            return leg, found
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0] if refusals else InputError(f"{origin} has no sensor log. Add one with ⟦sensors⟧.")


def _leg_of(document: Document, synced: SyncedLog, origin: str) -> Document:
    """The one that wore the sensors: this one, unless they are known to be the other's."""
    leg = next((leg for leg in (document, *document.known_legs) if leg.side in synced.sides), document)
    sides = {channel.side for channel in synced.log.channels if channel.role != "other"}
    if sides and sides.isdisjoint({leg.side, None}):
        raise InputError(
            f"{origin} labels the {leg.side} leg, and the channels of {synced.name} are the {sides.pop()} one's. "
            f"If one of the two is wrong, run it again with ⟦side⟧ or ⟦channel=COLUMN={leg.side}⟧."
        )
    return leg


def origins_of(documents: Sequence[Document]) -> list[str]:
    """Names for messages. Trials are often made from files of one name, so several go by their own files."""
    if len(documents) == 1:
        return [f"The trial of {documents[0].contents.source.name}"]
    return [document.origin or f"Trial {number}" for number, document in enumerate(documents, 1)]
