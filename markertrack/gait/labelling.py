"""Grouping events into strides and part-strides, whatever the scheme."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.gait.model import EVENT_KINDS, UNLABELLED, Blank, BlankReason, Event, Stride
from markertrack.gait.sequence import CONTACT, TOE_OFF, link
from markertrack.gait.spans import merged, outside, overlaps

END = len(EVENT_KINDS)  # the column of a cycle's closing contact
NO_TOE_OFF = "two contacts with no toe-off between them"
NO_CONTACT = "two toe-offs with no contact between them"
_KIND_NUMBERS = {kind: number for number, kind in enumerate(EVENT_KINDS)}


@dataclass(frozen=True, eq=False)
class Labelling:
    """Events and the strides that they make. A cycle is a stride or a part of one."""

    events: tuple[Event, ...]  # as given, with reasons added for faults of sequence
    strides: tuple[Stride, ...]
    blanks: tuple[Blank, ...]  # ordered and disjoint, less what placed events have won back
    cycles: Ints  # (cycles, END + 1): the index in `events` of each kind and of the closing contact, or -1
    cycle_stride: Ints  # each cycle's stride number, or 0
    cycle_reviewed: Bools
    # The arrays below have a value per event, and a last one that the index -1 finds.
    event_cycle: Ints
    event_time_s: Floats
    event_fixed: Bools  # edited or imported: it holds its place against a proposed event
    event_reviewed: Bools
    event_flagged: Bools
    unbounded_s: Floats  # rows of (start, end): walking that the recording cuts short. `blanks` leaves these out.


def label(events: Sequence[Event], blanks: Iterable[Blank] = ()) -> Labelling:
    """Make strides of the events. The result keeps them in the order given."""
    blanks = tuple(blanks)
    excluded = _spans(blanks, "excluded")
    unknown = _spans(blanks, *UNLABELLED)
    # By columns and without Python's loops: the window does this on each edit of thousands of events.
    kinds, times_s, sources, reasons, _, checked, _ = zip(*events, Event("", np.nan), strict=True)
    time_s, reviewed = np.fromiter(times_s, float), np.fromiter(checked, bool)
    kind = np.fromiter(map(_KIND_NUMBERS.get, kinds, repeat(-1)), np.int64)
    fixed = np.fromiter(map({"edited", "imported"}.__contains__, sources), bool)
    placed = fixed | reviewed | np.fromiter(map({"shifted"}.__contains__, sources), bool)

    used = np.flatnonzero((kind >= 0) & np.isfinite(time_s) & (placed | ~overlaps(time_s, time_s, unknown)))
    used = used[np.lexsort((kind[used], time_s[used]))]
    joined, repeats = link(time_s[used], kind[used], placed[used], unknown)
    repeats = used[repeats]
    repeats = repeats[~overlaps(time_s[repeats[:, 0]], time_s[repeats[:, 1]], excluded)]
    events, flagged = _with_faults(events, repeats), np.fromiter(map(bool, reasons), bool)
    flagged[repeats] = True
    flagged &= ~reviewed

    cycles, owner = _cycles(time_s[used], kind[used], 2 * fixed[used] + reviewed[used], joined)
    cycles = np.append(used, -1)[cycles]
    event_cycle = np.full(len(time_s), -1)
    event_cycle[used] = owner
    frame = cycles[:, [CONTACT, TOE_OFF, END]]
    start_s, end_s = time_s[frame[:, 0]], time_s[frame[:, 2]]
    whole = (frame >= 0).all(axis=1) & ~overlaps(start_s, end_s, excluded)
    cycle_stride = np.where(whole, np.cumsum(whole), 0)
    cycle_reviewed = reviewed[frame[:, 0]] & reviewed[frame[:, 1]]
    strides = _strides(events, cycles[whole], (cycle_reviewed & ~flagged[frame[:, 2]])[whole])
    left = _remaining(blanks, time_s[used], joined)
    per_event = (event_cycle, time_s, fixed, reviewed, flagged)
    return Labelling(
        events, strides, left, cycles, cycle_stride, cycle_reviewed, *per_event, _spans(blanks, "unbounded")
    )


def stride_numbers(labelling: Labelling) -> tuple[int | None, ...]:
    """The stride of each event. A contact belongs to the stride that it starts."""
    numbers = np.append(labelling.cycle_stride, 0)[labelling.event_cycle[:-1]]
    return tuple(number or None for number in numbers.tolist())


def _spans(blanks: tuple[Blank, ...], *reasons: BlankReason) -> Floats:
    return merged((blank.start_s, blank.end_s) for blank in blanks if blank.reason in reasons)


def _with_faults(events: Sequence[Event], repeats: Ints) -> tuple[Event, ...]:
    result = list(events)
    for index in np.unique(repeats).tolist():
        event = result[index]
        reason = NO_TOE_OFF if event.kind == "initial_contact" else NO_CONTACT
        if reason not in event.reasons:
            result[index] = event._replace(reasons=(*event.reasons, reason))
    return tuple(result)


def _cycles(time_s: Floats, kind: Ints, rank: Ints, joined: Bools) -> tuple[Ints, Ints]:
    """The table of cycles and each event's cycle. Of two events of a kind in one cycle, the higher `rank` counts."""
    if not len(kind):
        return np.empty((0, END + 1), dtype=np.int64), kind
    starts_run = np.append(True, ~joined)
    run = np.cumsum(starts_run)
    owner = np.cumsum(starts_run | (kind == CONTACT)) - 1
    table = np.full((owner[-1] + 1, END + 1), -1)
    closing = np.flatnonzero((kind == CONTACT) & ~starts_run)
    table[owner[closing] - 1, END] = closing

    framing = (kind == CONTACT) | (kind == TOE_OFF)
    frames = np.append(np.flatnonzero(framing), -1)
    half = np.cumsum(framing)
    before, after = frames[half - 1], frames[half]
    opened, closed = (before >= 0) & (run[before] == run), (after >= 0) & (run[after] == run)
    in_stance = np.where(opened, kind[before] == CONTACT, kind[after] == TOE_OFF)
    astray = ~framing & (in_stance != (kind < TOE_OFF))
    # A stance event found in swing goes to the nearer stance, and the other way round.
    nearer_end = time_s[after] - time_s < time_s - time_s[before]
    owner = owner + (astray & ~in_stance & nearer_end) - (astray & in_stance & ~nearer_end)
    counts = np.where(astray, opened & closed, opened | closed) & (owner >= 0) & (owner < len(table))
    owner = np.where(counts, owner, -1)

    best_first = np.flatnonzero(counts)
    best_first = best_first[np.lexsort((astray[best_first], -rank[best_first]))]
    cells, first = np.unique(owner[best_first] * (END + 1) + kind[best_first], return_index=True)
    table.flat[cells] = best_first[first]
    return table, owner


def _strides(events: tuple[Event, ...], cycles: Ints, reviewed: Bools) -> tuple[Stride, ...]:
    return tuple(
        Stride(
            number,
            events[row[CONTACT]].time_s,
            events[row[END]].time_s,
            {kind: events[index] for kind, index in zip(EVENT_KINDS, row, strict=False) if index >= 0},
            is_reviewed,
        )
        for number, (row, is_reviewed) in enumerate(zip(cycles.tolist(), reviewed.tolist(), strict=True), 1)
    )


def _remaining(blanks: tuple[Blank, ...], time_s: Floats, joined: Bools) -> tuple[Blank, ...]:
    """The blanks without overlap: an exclusion comes first, then walking, then a tracking gap."""
    taken = _spans(blanks, "excluded")
    result = [Blank(start, end, "excluded") for start, end in taken.tolist()]
    won = joined & overlaps(time_s[:-1], time_s[1:], _spans(blanks, *UNLABELLED))
    spans = list(zip(time_s[:-1][won].tolist(), time_s[1:][won].tolist(), strict=True))
    for reason in UNLABELLED:
        taken = merged([*spans, *((blank.start_s, blank.end_s) for blank in result)])
        for start, end in _spans(blanks, reason).tolist():
            result += [Blank(low, high, reason) for low, high in outside(start, end, taken)]
    return tuple(sorted(result))
