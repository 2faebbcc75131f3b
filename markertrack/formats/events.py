"""Gait events from a table, an ELAN file or a C3D file."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from markertrack.base.messages import Notice
from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.formats.table import HEADER_SEARCH_ROWS, Table, plain_name, read_cells
from markertrack.gait.model import EVENT_KINDS, Event, Scheme

ByLeg = dict[Side | None, tuple[Event, ...]]
Found = list[tuple[Side | None, Event]]

_KINDS = {
    **{kind: kind for kind in EVENT_KINDS},
    **dict.fromkeys(("heel_strike", "foot_strike", "contact", "ic", "hs"), "initial_contact"),
    **dict.fromkeys(("foot_off", "terminal_contact", "to", "tc"), "toe_off"),
}
_SIDES: dict[str, Side] = {"left": "left", "l": "left", "right": "right", "r": "right"}
_TIME_NAMES = ("time_s", "time")


def read_events_by_leg(
    path: Path, scheme: Scheme, tier: str | None = None, time_scale: float = 1.0
) -> tuple[ByLeg, tuple[Notice, ...]]:
    """Each leg's events in order, in real seconds. The key None holds them all where the file names no leg."""
    found: Found
    if path.suffix.lower() == ".eaf":
        from markertrack.formats.elan import read_eaf_events

        played = read_eaf_events(path, tier, scheme)  # ELAN's clock is the video file's, slow motion and all
        found = [(None, event._replace(time_s=event.time_s * time_scale)) for event in played]
    else:
        found = _from_table(_find_table(path))
    if not found:
        raise InputError(f"{path} holds no events. Check the file.")
    legs = dict.fromkeys(leg for leg, _ in found)
    return {leg: _in_order(event for own, event in found if own == leg) for leg in legs}, ()


def read_events(
    path: Path, side: Side | None, scheme: Scheme, tier: str | None = None, time_scale: float = 1.0
) -> tuple[tuple[Event, ...], Side | None]:
    """One leg's events in order, in real seconds, and that leg where it is known."""
    by_leg, _ = read_events_by_leg(path, scheme, tier, time_scale)
    named = [leg for leg in by_leg if leg]
    if side is None and len(named) > 1:
        raise InputError(f"{path} has the events of both legs, and a trial is one leg. Choose it with ⟦side⟧.")
    side = side or next(iter(named), None)
    if not (events := _in_order(by_leg.get(side, ()) + by_leg.get(None, ()))):
        raise InputError(f"{path} holds no events of the {side} leg. Check the file and ⟦side⟧.")
    return events, side


def _in_order(events: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted(set(events), key=lambda event: (event.time_s, EVENT_KINDS.index(event.kind))))


def _find_table(path: Path) -> Table:
    cells = read_cells(path)
    for number, row in enumerate(cells[:HEADER_SEARCH_ROWS]):
        names = set(map(plain_name, row))
        if "event" in names and names.intersection(_TIME_NAMES):
            return Table.below(path, cells, number, row)
    raise InputError(f"{path} is not a table of events. Give it the columns event and time_s, or give an .eaf file.")


def _from_table(table: Table) -> Found:
    kinds, sides = table.texts(table.find("event")), table.texts(table.find("side", "leg", "foot", "limb", "context"))
    for index, (kind, leg) in enumerate(zip(kinds, sides, strict=True)):
        if plain_name(kind) not in _KINDS:
            raise table.fault(index, f"{kind[:40]!r} is not an event. Use {', '.join(EVENT_KINDS)}.")
        if leg and leg.casefold() not in _SIDES:
            raise table.fault(index, f"{leg[:40]!r} is not a side. Use left or right.")
    legs = [_SIDES.get(leg.casefold()) for leg in sides]
    time_s = table.numbers(table.find(*_TIME_NAMES) or 0, required=True)
    reviewed, flagged = (np.isin(table.texts(table.find(name)), ("1", "1.0")) for name in ("reviewed", "needs_review"))
    reasons = table.texts(table.find("reason"))
    return [
        (
            leg,
            Event(
                _KINDS[plain_name(kinds[index])],
                float(time_s[index]),
                "imported",
                (reasons[index] or "it was flagged in the imported file",) if flagged[index] else (),
                reviewed=bool(reviewed[index]),
            ),
        )
        for index, leg in enumerate(legs)
    ]
