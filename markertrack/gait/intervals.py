"""A scheme's view of a labelling: intervals, and a label for any time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.gait.labelling import END, Labelling
from markertrack.gait.model import EVENT_KINDS, STANCE_KINDS, Phase, Scheme
from markertrack.gait.sequence import CONTACT, TOE_OFF
from markertrack.gait.spans import containing, merged, outside, overlaps

# These end the brief phases of a landing. Where one is absent, the phase before it is the empty one.
_LANDING_KINDS = ("foot_flat", "opposite_toe_off")


class _Intervals(NamedTuple):
    phase: Ints  # the place in the scheme, or -1 for a stretch whose phases nobody marked
    stride: Ints  # 0 in a part-stride
    start_s: Floats
    end_s: Floats
    reviewed: Bools


def phases(labelling: Labelling, scheme: Scheme) -> tuple[Phase, ...]:
    """Every interval of the scheme: in order, without overlap, and outside `labelling.blanks`."""
    found = _intervals(labelling, scheme)
    found = _Intervals(*(column[found.phase >= 0] for column in found))  # type: ignore[arg-type]
    names = np.array([phase.name for phase in scheme.phases], dtype=object)[found.phase].tolist()
    strides = [number or None for number in found.stride.tolist()]
    return tuple(map(Phase, names, strides, found.start_s.tolist(), found.end_s.tolist(), found.reviewed.tolist()))


def label_columns(time_s: Floats, labelling: Labelling, scheme: Scheme) -> dict[str, NDArray[Any]]:
    """`stride` and `cycle_pct` (NaN outside a stride), `phase` ("" where none) and `label_status` at any times."""
    time_s = np.asarray(time_s, dtype=float)
    found = _intervals(labelling, scheme)
    found = _Intervals(*(column[found.end_s > found.start_s] for column in found))  # type: ignore[arg-type]
    interval = containing(time_s, found.start_s, found.end_s)
    status = np.array(["proposed", "reviewed"], dtype=object)[np.append(found.reviewed, False)[interval].astype(int)]
    phase = np.append(found.phase, -1)[interval]
    status[phase < 0] = "unmarked"
    status[interval < 0] = _why_unlabelled(time_s[interval < 0], found, labelling)

    number = np.append(found.stride, 0)[interval]
    start_s, end_s = np.array([(np.nan, np.nan), *((s.start_s, s.end_s) for s in labelling.strides)])[number].T
    names = np.array([*(phase.name for phase in scheme.phases), ""], dtype=object)
    return {
        "stride": np.where(number > 0, number, np.nan),
        "cycle_pct": 100 * (time_s - start_s) / (end_s - start_s),
        "phase": names[phase],
        "label_status": status,
    }


def missing_kinds(labelling: Labelling, scheme: Scheme) -> tuple[str, ...]:
    """The scheme's kinds of event that most strides lack, so that the phases next to them are not measured."""
    cycles = _cycles_for(labelling, scheme)
    swing = scheme.swing_kinds()
    has_stance = (cycles[:, [CONTACT, TOE_OFF]] >= 0).all(axis=1)
    has_swing = (cycles[:, [TOE_OFF, END]] >= 0).all(axis=1)
    missing = []
    for phase in scheme.phases[1:]:
        in_stance = phase.event in STANCE_KINDS and phase.event not in swing
        present = cycles[has_stance if in_stance else has_swing, EVENT_KINDS.index(phase.event)] >= 0
        if 2 * present.sum() < len(present):
            missing.append(phase.event)
    return tuple(missing)


def boundaries(labelling: Labelling, scheme: Scheme) -> tuple[Floats, Ints]:
    """For each cycle, when each phase starts and the last one ends (NaN if unknown), and those events' indices."""
    kinds = [phase.event for phase in scheme.phases]
    swing = scheme.swing_kinds()
    stance = [kind for kind in kinds[1:] if kind not in (*swing, "toe_off")]
    order = ["initial_contact", *stance, "toe_off", *swing]
    cycles = _cycles_for(labelling, scheme)
    index = cycles[:, [*map(EVENT_KINDS.index, order), END]]
    time_s, fixed = labelling.event_time_s[index], labelling.event_fixed[index]
    middle = order.index("toe_off")
    _put_in_turn(time_s[:, : middle + 1], fixed[:, : middle + 1], [kind in _LANDING_KINDS for kind in stance])
    _put_in_turn(time_s[:, middle:], fixed[:, middle:], [kind == "opposite_contact" for kind in swing])

    # One event that is absent among others did not happen. If its whole half or most strides lack it, nobody looked.
    missing = missing_kinds(labelling, scheme)
    for half, columns in ((stance, slice(CONTACT + 1, TOE_OFF)), (swing, slice(TOE_OFF + 1, END))):
        bare = (cycles[:, columns] < 0).all(axis=1) & (index[:, [*map(order.index, half)]] < 0).all(axis=1)
        for kind in half:
            column = order.index(kind)
            time_s[(index[:, column] < 0) & (bare | (kind in missing)), column] = np.nan
    wanted = [*map(order.index, kinds), -1]
    return time_s[:, wanted], index[:, wanted]


def _cycles_for(labelling: Labelling, scheme: Scheme) -> Ints:
    """The other leg's toe-off goes with the contact nearest to it. Listed in swing, it is the closing contact's."""
    cycles = labelling.cycles
    if "opposite_toe_off" in scheme.swing_kinds() and len(cycles):
        column = EVENT_KINDS.index("opposite_toe_off")
        cycles = cycles.copy()
        cycles[:, column] = np.where(cycles[:, END] >= 0, np.append(cycles[1:, column], -1), -1)
    return cycles


def _put_in_turn(time_s: Floats, fixed: Bools, early: list[bool]) -> None:
    """Order a stance or a swing in place. Its first and last columns are contact and toe-off, which never give way.

    An absent event joins the one after it, or the one before it if it is `early`.
    """
    first, inner, last = time_s[:, :1], time_s[:, 1:-1], time_s[:, -1:]
    absent = np.isnan(inner)
    inner[:] = np.where(absent, np.nan, np.fmin(np.fmax(inner, first), last))
    held = np.where(fixed[:, 1:-1], inner, np.nan)
    held = np.where(np.isnan(held), np.nan, _no_later_than_next(held))
    pushed = np.fmax(np.where(np.isnan(held), inner, held), np.fmax.accumulate(held, axis=1))
    inner[:] = np.where(absent, np.nan, _no_later_than_next(np.where(absent, np.nan, pushed)))

    framed = np.isfinite(first + last)
    for column in np.flatnonzero(early):
        rows = absent[:, column] & framed[:, 0]
        inner[rows, column] = time_s[rows, column]
    inner[:] = np.where(framed, _no_later_than_next(time_s)[:, 1:-1], inner)


def _no_later_than_next(time_s: Floats) -> Floats:
    return np.fmin.accumulate(time_s[:, ::-1], axis=1)[:, ::-1]


def _intervals(labelling: Labelling, scheme: Scheme) -> _Intervals:
    time_s, index = boundaries(labelling, scheme)
    cycle, column = np.nonzero(np.isfinite(time_s))
    within = cycle[:-1] == cycle[1:]
    cycle, first, last = cycle[:-1][within], column[:-1][within], column[1:][within]
    phase = np.where(last == first + 1, first, -1)
    ends = np.stack([index[cycle, first], index[cycle, last]])
    reviewed = labelling.cycle_reviewed[cycle] | labelling.event_reviewed[ends].all(axis=0)
    reviewed &= ~labelling.event_flagged[ends].any(axis=0)
    found = _Intervals(phase, labelling.cycle_stride[cycle], time_s[cycle, first], time_s[cycle, last], reviewed)
    return _cut(found, merged((b.start_s, b.end_s) for b in labelling.blanks if b.reason == "excluded"))


def _cut(found: _Intervals, excluded: Floats) -> _Intervals:
    """The intervals less the excluded spans."""
    hit = np.flatnonzero(overlaps(found.start_s, found.end_s, excluded))
    pieces = [list(outside(found.start_s[row], found.end_s[row], excluded)) for row in hit]
    copies = np.ones(len(found.phase), dtype=np.int64)
    copies[hit] = [len(left) for left in pieces]
    rows = np.repeat(np.arange(len(copies)), copies)
    spans = np.column_stack([found.start_s, found.end_s])[rows]
    spans[np.isin(rows, hit)] = np.reshape([piece for left in pieces for piece in left], (-1, 2))
    return _Intervals(found.phase[rows], found.stride[rows], spans[:, 0], spans[:, 1], found.reviewed[rows])


def _why_unlabelled(time_s: Floats, found: _Intervals, labelling: Labelling) -> NDArray[np.object_]:
    """A blank's own reason; beside a gap or unbounded walking, up to the next phase, that; else not_walking."""
    start_s, end_s = np.reshape([blank[:2] for blank in labelling.blanks], (-1, 2)).T
    reasons = np.array([*(blank.reason for blank in labelling.blanks), "not_walking"], dtype=object)
    blank = containing(time_s, start_s, end_s)
    why = reasons[blank]
    stretch = np.searchsorted(found.start_s, time_s, side="right")
    is_gap = (reasons == "tracking_gap") | (reasons == "untracked")
    gap_stretch = np.where(is_gap, np.searchsorted(found.start_s, np.append(end_s, 0.0)), -1)
    following = np.searchsorted(start_s, time_s, side="right")
    beside = (gap_stretch[following] == stretch) | (gap_stretch[following - 1] == stretch)
    # Any other blank ends unbounded walking, as a phase does.
    stops_s = np.sort(np.append(found.start_s, start_s))
    cut_short = np.searchsorted(stops_s, labelling.unbounded_s.mean(axis=1), side="right")
    why[(blank < 0) & np.isin(np.searchsorted(stops_s, time_s, side="right"), cut_short)] = "unbounded"
    why[(blank < 0) & beside] = "tracking_gap"
    return why
