"""The operator's layer of a trial. Places are frame positions, so that a corrected capture rate moves none.

Tags and field names are the file format. Among edits with the same key, the latest holds.
"""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta, Struct

from markertrack.gait.model import Source

OTHER_CAMERA = "other camera"
FrameNumber = Annotated[int, Meta(ge=0)]


class _Edit(Struct, frozen=True, tag_field="edit", omit_defaults=True):
    pass


class EventEdit(_Edit, frozen=True, tag="event"):
    key: str
    kind: str
    position: float
    origin: float | None  # where the proposal that it replaces stood
    source: Source
    reviewed: bool
    deleted: bool = False
    other_leg: bool = False


class SpanEdit(_Edit, frozen=True, tag="span"):
    key: str
    name: str
    start: float
    end: float
    excluded: bool
    deleted: bool = False


class GapChecked(_Edit, frozen=True, tag="gap_checked"):
    start: float
    end: float
    other_leg: bool = False


class PointEdit(_Edit, frozen=True, tag="point"):
    marker: str
    frame: FrameNumber
    xy_px: tuple[float, float] | None  # None: the marker cannot be seen in this frame
    other_leg: bool = False


class RetrackedPoints(_Edit, frozen=True, tag="retracked"):
    """What tracking again through a manual point changed. It is kept in that point's step, to be undone with it."""

    marker: str
    points: tuple[tuple[FrameNumber, tuple[float, float] | None, Literal[0, 1, 2]], ...]  # frame, xy_px, Status
    other_leg: bool = False


class SyncEdit(_Edit, frozen=True, tag="sync"):
    key: str  # the log's hash, or OTHER_CAMERA
    anchors: tuple[tuple[float, float], ...]  # position, the log's time there; none returns to automatic
    drift_ppm: float = 0.0  # with one anchor; two give their own


class RoleEdit(_Edit, frozen=True, tag="role"):
    log_sha256: str
    channel: str
    role: str


class SettingEdit(_Edit, frozen=True, tag="setting"):
    key: str  # a field of Settings
    value: Any


class SignedOff(_Edit, frozen=True, tag="signed_off"):
    """Its step confirmed every label that was left, without the operator going to each."""


Edit = EventEdit | SpanEdit | GapChecked | PointEdit | RetrackedPoints | SyncEdit | RoleEdit | SettingEdit | SignedOff


class Step(Struct, frozen=True):
    """Edits that are made, and undone, together."""

    number: int
    title: str
    who: str
    when: str  # ISO 8601, UTC
    edits: tuple[Edit, ...]
    undone: bool = False


Keyed = TypeVar("Keyed", EventEdit, SpanEdit, SyncEdit, SettingEdit)


def latest(edits: Iterable[Edit], kind: type[Keyed]) -> dict[str, Keyed]:
    return {edit.key: edit for edit in edits if isinstance(edit, kind)}
