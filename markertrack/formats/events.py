"""Gait events from a table, an ELAN file or a C3D file."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from markertrack.base.messages import Notice
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.formats.table import HEADER_SEARCH_ROWS, Table, plain_name, read_cells, sections
from markertrack.formats.tracks.naming.words import side_words, words_of
from markertrack.formats.tracks.readers import c3d
from markertrack.gait.model import EVENT_KINDS, Event, Scheme

ByLeg = dict[Side | None, tuple[Event, ...]]
Found = list[tuple[Side | None, Event]]

# Without spaces or punctuation. LON and LOFF are Visual3D's.
_KINDS = {
    **{kind.replace("_", ""): kind for kind in EVENT_KINDS},
    **dict.fromkeys(
        ("heelstrike", "footstrike", "heelcontact", "footcontact", "contact", "strike", "ic", "hs", "fs", "on"),
        "initial_contact",
    ),
    **dict.fromkeys(("footoff", "terminalcontact", "finalcontact", "to", "tc", "fo", "off"), "toe_off"),
}
_EVENT_NAMES = ("event", "event_type", "event_name", "name", "label", "type")
_TIME_NAMES = ("time_s", "time")
_SIDE_NAME = re.compile(r"(?:\w+_)?(?:side|leg|foot|limb|context|laterality|lr|l_r|left_right)(?:_\w+)?")
_ONE_WALK_NAMES = ("subject", "person", "participant", "trial")
# What our own events.csv holds besides, and which is worked out anew
_DERIVED_NAMES = ("frame", "stride", "source", "proposed_time_s", "uncertainty_ms")


def read_events_by_leg(
    path: Path, scheme: Scheme, tier: str | None = None, time_scale: float = 1.0
) -> tuple[ByLeg, tuple[Notice, ...]]:
    """Each leg's events in order, in real seconds. The key None holds those whose leg the file does not name."""
    notes: list[Notice] = []
    if path.suffix.lower() == ".eaf":
        from markertrack.formats.elan import read_eaf_by_leg

        played = read_eaf_by_leg(path, tier, scheme)  # ELAN's clock is the video file's, slow motion and all
        found = [(leg, own._replace(time_s=own.time_s * time_scale)) for leg in played for own in played[leg]]
    elif path.suffix.lower() == ".c3d" or sync.is_c3d(path):
        found = _from_c3d(path, notes)
    else:
        found = _from_table(*_find_table(path, notes), notes)
    if not found:
        raise InputError(" ".join([f"{path} holds no gait events.", *(note.text for note in notes), "Check the file."]))
    legs = dict.fromkeys(leg for leg, _ in found)
    return {leg: _in_order(event for own, event in found if own == leg) for leg in legs}, tuple(notes)


def _in_order(events: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted(set(events), key=lambda event: (event.time_s, EVENT_KINDS.index(event.kind))))


def _side_of(text: str) -> Side | None:
    words = [word for word in words_of(text) if word not in ("foot", "leg", "side", "limb")]
    return side_words().get(words[0]) if len(words) == 1 else None


def _kind_of(label: str) -> tuple[Side | None, str] | None:
    """A label may hold the side too: LHS, Right Foot Off, toe_off_l."""
    joined = "".join(word for word in words_of(label) if not word.isdecimal())
    if joined in _KINDS:
        return None, _KINDS[joined]
    for word in ("left", "right", "l", "r"):
        if kind := _KINDS.get(joined.removeprefix(word)) or _KINDS.get(joined.removesuffix(word)):
            return side_words()[word], kind
    return None


def _tell_others(path: Path, labels: list[str], notes: list[Notice]) -> None:
    if labels:
        listing = ", ".join(f"{label[:40]!r} ({count})" for label, count in Counter(labels).most_common(12))
        notes.append(Notice("events_unused", f"These marks in {path.name} are no gait events of a leg: {listing}."))


def _from_c3d(path: Path, notes: list[Notice]) -> Found:
    file = c3d.opened(path)
    times = file.numbers("EVENT:TIMES")
    times_s = (60 * times[0:-1:2] + times[1::2]).tolist()  # each is minutes and seconds
    used = next(iter(file.numbers("EVENT:USED")), len(times_s))
    contexts, subjects = ([*file.texts(f"EVENT:{name}"), *[""] * len(times_s)] for name in ("CONTEXTS", "SUBJECTS"))
    listed = zip(file.texts("EVENT:LABELS"), times_s, contexts, subjects, strict=False)
    marks = [mark for at, mark in enumerate(listed) if at < used] or [(*own, "", "") for own in file.header_events]
    found: Found = []
    others, walkers = [], set()
    for label, time_s, context, subject in marks:
        meaning = _kind_of(label)
        if meaning and abs(time_s) < 1e9:
            found.append((meaning[0] or _side_of(context), Event(meaning[1], round(time_s, 6), "imported")))
            walkers.add(subject)
        else:
            others.append(label)
    if len(walkers - {""}) > 1:
        raise InputError(f"{path} has the events of {len(walkers)} subjects. Export the walker's alone.")
    if any(leg for leg, _ in found):  # then a strike in the context General is of neither leg
        others += [f"{event.kind} of no leg" for leg, event in found if not leg]
        found = [(leg, event) for leg, event in found if leg]
    _tell_others(path, others, notes)
    return found


def _find_table(path: Path, notes: list[Notice]) -> tuple[Table, bool]:
    """The table, and whether it is a Vicon export's, which has marks of other kinds too."""
    cells = read_cells(path)
    parts = sections(cells)
    own = next((part for part in parts if part.title.casefold() == "events"), None)
    if own and len(parts) > 1:
        others = ", ".join(part.title for part in parts[:12] if part is not own)
        notes.append(Notice("sections_unused", f"For events, only that section of {path.name} is read, not: {others}."))
    start, stop = own[1:] if own else (0, len(cells))
    for number, row in enumerate(cells[start:stop][:HEADER_SEARCH_ROWS], start):
        names = set(map(plain_name, row))
        if names.intersection(_EVENT_NAMES) and names.intersection(_TIME_NAMES):
            return Table.below(path, cells[:stop], number, row), {"subject", "context", "name"} <= names
    raise InputError(
        f"{path} is not a table of events. Give it the columns event and time_s, or give an .eaf or .c3d file."
    )


def _side_column(table: Table, taken: Iterable[int | None]) -> int | None:
    """Whatever it is called, a column that holds only left and right is the side."""
    free = [at for at in range(len(table.names)) if at not in taken and any(table.texts(at))]
    named = [at for at in free if _SIDE_NAME.fullmatch(plain_name(table.names[at]))]
    sided = [at for at in (*named, *free) if all(_side_of(text) for text in set(table.texts(at)) if text)]
    sided = [at for at in sided if at in named or len({_side_of(text) for text in set(table.texts(at)) if text}) > 1]
    exact = [at for at in named if "_" not in plain_name(table.names[at])]
    return table.find("side") if table.find("side") is not None else next(iter(sided + exact), None)


def _from_table(table: Table, is_vicon: bool, notes: list[Notice]) -> Found:
    used = {"event": table.find(*_EVENT_NAMES), "time": table.find(*_TIME_NAMES)}
    used |= {name: table.find(name) for name in ("reviewed", "needs_review", "reason", *_DERIVED_NAMES)}
    used["side"] = _side_column(table, used.values())
    for name in _ONE_WALK_NAMES:
        if (count := len(set(table.texts(table.find(name, f"{name}_id"))) - {""})) > 1:
            raise InputError(f"{table.path} has the events of {count} {name}s. Save those of this walk alone.")
    width = max((len(row) for _, row in table.rows), default=0)
    if unused := [at for at in range(min(width, len(table.names))) if at not in used.values() and any(table.texts(at))]:
        listing = ", ".join(table.names[at][:40] or f"column {at + 1}" for at in unused[:12])
        notes.append(Notice("columns_unused", f"These columns of {table.path.name} are not read: {listing}."))

    time_s = table.numbers(used["time"] or 0, required=True)
    reviewed, flagged = (np.isin(table.texts(used[name]), ("1", "1.0")) for name in ("reviewed", "needs_review"))
    found: Found = []
    others = []
    rows = zip(*(table.texts(used[name]) for name in ("event", "side", "reason")), strict=True)
    for index, (label, leg, reason) in enumerate(rows):
        meaning, side = _kind_of(label), _side_of(leg)
        if is_vicon and not (meaning and side):
            others.append(label)
            continue
        if meaning is None:
            raise table.fault(index, f"{label[:40]!r} is not an event. Use {', '.join(EVENT_KINDS)}.")
        if leg and (side is None or meaning[0] not in (None, side)):
            raise table.fault(index, f"{leg[:40]!r} is not a side{' of that event' * bool(side)}. Use left or right.")
        reasons = (reason or "it was flagged in the imported file",) if flagged[index] else ()
        event = Event(meaning[1], float(time_s[index]), "imported", reasons, reviewed=bool(reviewed[index]))
        found.append((side or meaning[0], event))
    _tell_others(table.path, others, notes)
    return found
