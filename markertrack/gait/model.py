"""What gait analysis hands on: angles, events, spans, schemes, strides and phases."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import dropwhile
from typing import Any, Literal, NamedTuple

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import Side

EVENT_KINDS = (
    "initial_contact",
    "foot_flat",
    "opposite_toe_off",
    "heel_off",
    "opposite_contact",
    "toe_off",
    "peak_knee_flexion",
    "ankle_under_hip",
    "tibia_vertical",
)
STANCE_KINDS = EVENT_KINDS[1:5]  # between contact and toe-off, in walking
OPPOSITE_KINDS = ("opposite_toe_off", "opposite_contact")  # in running they fall in swing
JOINTS = ("hip", "knee", "ankle", "foot")
METHOD = 2  # rises whenever the same tracks would get other events

Source = Literal["auto", "estimated", "imported", "shifted", "edited"]
BlankReason = Literal["not_walking", "tracking_gap", "untracked", "excluded", "unbounded"]
UNLABELLED: tuple[BlankReason, ...] = (
    "untracked",
    "tracking_gap",
    "not_walking",
)  # in an overlap the first holds
Passes = Literal["main", "left", "right", "all"]


class Event(NamedTuple):
    kind: str
    time_s: float
    source: Source = "auto"
    reasons: tuple[str, ...] = ()  # why to check it, in plain words
    proposed_time_s: float | None = None  # None for an event that the operator added
    reviewed: bool = False
    uncertainty_s: float | None = None  # nine in ten true events lie within this of a proposed contact or toe-off

    @property
    def needs_review(self) -> bool:
        return bool(self.reasons) and not self.reviewed


class Blank(NamedTuple):
    """A half-open span in which no phase is labelled.

    An `unbounded` one is walking before the first event or after the last. It keeps no event or phase out.
    """

    start_s: float
    end_s: float
    reason: BlankReason


@dataclass(frozen=True, eq=False)
class Proposal:
    """All that the machine concludes from the tracks. Trial files store it."""

    facing: Side
    angles_deg: Mapping[str, Floats]  # one array for each of JOINTS, a value per frame, NaN where unknown
    events: tuple[Event, ...] = ()  # in time order
    blanks: tuple[Blank, ...] = ()  # in time order
    facts: Mapping[str, Any] = field(default_factory=dict)  # JSON values for the summary: conventions, belt, offsets
    warnings: tuple[Notice, ...] = ()
    method: int = 1  # the METHOD that made it


class SchemePhase(NamedTuple):
    name: str
    event: str  # the kind of event that starts it
    title: str  # as the window shows it


@dataclass(frozen=True)
class Scheme:
    name: str
    phases: tuple[SchemePhase, ...]  # in cycle order, the first from initial_contact

    def swing_kinds(self) -> list[str]:
        """The events that start a phase after toe-off."""
        kinds = dropwhile(lambda kind: kind in STANCE_KINDS, (phase.event for phase in self.phases[1:]))
        return [kind for kind in kinds if kind != "toe_off"]


class Stride(NamedTuple):
    """From one initial contact to the next, with a toe-off between them."""

    number: int  # from 1
    start_s: float
    end_s: float
    events: Mapping[str, Event]  # by kind; always initial_contact and toe_off
    reviewed: bool


class Phase(NamedTuple):
    """A half-open interval, which may have zero length."""

    name: str
    stride: int | None  # None in a part-stride, before the first contact of a bout or after its last
    start_s: float
    end_s: float
    reviewed: bool
