"""Read: events that were labelled elsewhere, which stand in for the proposed ones."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from markertrack.base.messages import Notice
from markertrack.base.tracks import OPPOSITE, Side, Tracks
from markertrack.errors import InputError
from markertrack.formats.events import read_events_by_leg
from markertrack.gait.model import EVENT_KINDS, Event
from markertrack.trial import Contents, Document
from markertrack.trial.contents import time_scale


class Labels(NamedTuple):
    name: str
    by_leg: dict[Side | None, tuple[Event, ...]]  # on the file's clock of the recording
    warnings: tuple[Notice, ...]


def read_labels(path: Path, tier: str | None, contents: Contents) -> Labels:
    settings = contents.settings
    scale = time_scale(contents.source.nominal_fps, settings.capture_fps)
    by_leg, warnings = read_events_by_leg(path, settings.scheme, tier, scale)
    if settings.side and not settings.both_legs and not by_leg.keys() & {settings.side, None}:
        raise InputError(f"{path} holds no events of the {settings.side} leg. Check the file and ⟦side⟧.")
    first_s, last_s = contents.tracks.time_s[[0, -1]] * scale
    inside = {
        leg: tuple(e._replace(time_s=e.time_s / scale) for e in events if first_s - 1e-6 <= e.time_s <= last_s + 1e-6)
        for leg, events in by_leg.items()
    }
    times_s = [event.time_s for events in by_leg.values() for event in events]
    outside = len(times_s) - sum(map(len, inside.values()))
    if outside > len(times_s) / 2:
        advice = "Check that they belong to it and are in seconds"
        if contents.source.kind == "log":
            advice = "If they are on another clock, give ⟦sensor_offset⟧: what the log's clock reads at their zero"
        raise InputError(
            f"The events in {path} run from {min(times_s):g} to {max(times_s):g} s, but "
            f"{contents.source.name} runs from {first_s:g} to {last_s:g} s. {advice}."
        )
    if outside:
        note = f"{outside} of the events in {path.name} lie outside the trial and are left out."
        warnings += (Notice("events_outside", note),)
    return Labels(path.name, inside, warnings)


def with_labels(contents: Contents, labels: Labels, one_leg_asked_for: bool) -> Contents:
    """After tracking, since the way the walker faces tells which of two labelled legs was filmed."""
    named = [leg for leg in labels.by_leg if leg]
    side = contents.settings.side or (named[0] if len(named) == 1 else Document(contents).side if named else None)

    def of(*legs: Side | None) -> tuple[Event, ...]:
        events = {event for leg in legs for event in labels.by_leg.get(leg, ())}
        return tuple(sorted(events, key=lambda event: (event.time_s, EVENT_KINDS.index(event.kind))))

    other, both_legs = contents.other, contents.settings.both_legs
    if side and OPPOSITE[side] in named:
        unseen = replace(contents, tracks=Tracks.without_markers(contents.tracks.time_s), logs=(), points=None)
        other, both_legs = replace(other or unseen, imported_events=of(OPPOSITE[side])), not one_leg_asked_for
    return replace(
        contents,
        settings=replace(contents.settings, side=side, both_legs=both_legs),
        imported_events=of(side, None) if labels.by_leg.keys() & {side, None} else None,
        other=other,
        speed_changes=(),  # the labels are on the clock that the user knows
        warnings=(*contents.warnings, *labels.warnings),
    )
