"""Gait events from a table or an ELAN file."""

from pathlib import Path

import numpy as np

from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.formats.table import HEADER_SEARCH_ROWS, Table, plain_name, read_cells
from markertrack.gait.model import EVENT_KINDS, Event, Scheme

_KINDS = {
    **{kind: kind for kind in EVENT_KINDS},
    **dict.fromkeys(("heel_strike", "foot_strike", "contact", "ic", "hs"), "initial_contact"),
    **dict.fromkeys(("foot_off", "terminal_contact", "to", "tc"), "toe_off"),
}
_SIDES: dict[str, Side] = {"left": "left", "l": "left", "right": "right", "r": "right"}
_TIME_NAMES = ("time_s", "time")


def read_events(
    path: Path, side: Side | None, scheme: Scheme, tier: str | None = None, time_scale: float = 1.0
) -> tuple[tuple[Event, ...], Side | None]:
    """One leg's events in order, in real seconds, and that leg where it is known."""
    if path.suffix.lower() == ".eaf":
        from markertrack.formats.elan import read_eaf_events

        played = read_eaf_events(path, tier, scheme)  # ELAN's clock is the video file's, slow motion and all
        events = [event._replace(time_s=event.time_s * time_scale) for event in played]
    else:
        events, side = _from_table(_find_table(path), side)
    if not events:
        raise InputError(f"{path} holds no events{f' of the {side} leg' if side else ''}. Check the file and ⟦side⟧.")
    return tuple(sorted(set(events), key=lambda event: (event.time_s, EVENT_KINDS.index(event.kind)))), side


def _find_table(path: Path) -> Table:
    cells = read_cells(path)
    for number, row in enumerate(cells[:HEADER_SEARCH_ROWS]):
        names = set(map(plain_name, row))
        if "event" in names and names.intersection(_TIME_NAMES):
            return Table.below(path, cells, number, row)
    raise InputError(f"{path} is not a table of events. Give it the columns event and time_s, or give an .eaf file.")


def _from_table(table: Table, side: Side | None) -> tuple[list[Event], Side | None]:
    kinds, sides = table.texts(table.find("event")), table.texts(table.find("side"))
    for index, (kind, leg) in enumerate(zip(kinds, sides, strict=True)):
        if plain_name(kind) not in _KINDS:
            raise table.fault(index, f"{kind[:40]!r} is not an event. Use {', '.join(EVENT_KINDS)}.")
        if leg and leg.casefold() not in _SIDES:
            raise table.fault(index, f"{leg[:40]!r} is not a side. Use left or right.")
    legs = [_SIDES.get(leg.casefold()) for leg in sides]
    named = {leg for leg in legs if leg}
    if side is None and len(named) > 1:
        raise InputError(f"{table.path} has the events of both legs, and a trial is one leg. Choose it with ⟦side⟧.")
    side = side or next(iter(named), None)

    time_s = table.numbers(table.find(*_TIME_NAMES) or 0, required=True)
    reviewed, flagged = (np.isin(table.texts(table.find(name)), ("1", "1.0")) for name in ("reviewed", "needs_review"))
    reasons = table.texts(table.find("reason"))
    events = [
        Event(
            _KINDS[plain_name(kinds[index])],
            float(time_s[index]),
            "imported",
            (reasons[index] or "it was flagged in the imported file",) if flagged[index] else (),
            reviewed=bool(reviewed[index]),
        )
        for index, leg in enumerate(legs)
        if leg in (None, side)
    ]
    return events, side
