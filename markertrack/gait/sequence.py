"""Where a sequence of events stops being continuous walking: blanks, pauses and faults of order."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.gait.model import EVENT_KINDS
from markertrack.gait.spans import containing, overlaps

CONTACT = EVENT_KINDS.index("initial_contact")
TOE_OFF = EVENT_KINDS.index("toe_off")

# A "half" runs from a contact or toe-off to the next one. Limits are ratios, so that they hold in slow motion.
NEIGHBOURS = 4  # on each side
PAUSE_RATIO = 2.3  # of the neighbours' median; a stance that swallows a missed swing and stance is about 2.6
MAX_STANCE_PER_SWING = 12.0  # a shuffle reaches about 6
MAX_SWING_PER_STANCE = 4.0
MAX_LONE_HALF_S = 5.0  # when there is nothing to compare with


class Links(NamedTuple):
    joined: Bools  # (events - 1,): walking goes on from this event to the next
    repeats: Ints  # rows of two contacts, or two toe-offs, with neither the other kind nor a blank between


def link(time_s: Floats, kind: Ints, placed: Bools, blanks: Floats) -> Links:
    """Join events that are in time order. `placed` marks those that a person stands behind."""
    framing = (kind == CONTACT) | (kind == TOE_OFF)
    frames = np.flatnonzero(framing)
    half = np.cumsum(framing)  # the half that follows each event; 0 comes before the first contact or toe-off
    blocked = _blocked(time_s, framing, half, placed, blanks)
    if not len(frames):
        return Links(np.zeros_like(blocked), np.empty((0, 2), dtype=np.int64))

    has_blank = np.bincount(half[:-1][blocked], minlength=len(frames) + 1)[1:-1] > 0
    alternates = np.diff(kind[frames]) != 0
    duration_s = np.diff(time_s[frames])
    limit_s = _longest_half_s(duration_s, kind[frames[:-1]] == CONTACT, alternates & ~has_blank)
    gap_s = np.diff(time_s)
    open_limit_s = limit_s.max() if len(limit_s) else MAX_LONE_HALF_S
    joined = ~blocked & (gap_s <= np.concatenate([[open_limit_s], limit_s, [open_limit_s]])[half[:-1]])

    for index in np.flatnonzero(alternates & (duration_s > limit_s)):
        first, last = frames[index : index + 2]
        if joined[first:last].all():
            joined[first + np.argmax(gap_s[first:last])] = False
    for index in np.flatnonzero(~alternates):
        first, last = frames[index : index + 2]
        strays = np.flatnonzero((kind[first + 1 : last] > TOE_OFF) == (kind[first] == CONTACT))
        joined[first + strays[0] if len(strays) else last - 1] = False
    repeats = np.flatnonzero(~alternates & ~has_blank)
    return Links(joined, np.column_stack([frames[repeats], frames[repeats + 1]]))


def local_median(values: Floats, neighbours: int = NEIGHBOURS) -> Floats:
    """The median of each value and its neighbours. At the ends the window slides inwards."""
    width = min(2 * neighbours + 1, len(values))
    if not width:
        return values
    medians: Floats = np.median(np.lib.stride_tricks.sliding_window_view(values, width), axis=1)
    return medians[np.clip(np.arange(len(values)) - neighbours, 0, len(medians) - 1)]


def usual(values: Floats) -> Floats:
    """At every position, the median of the known values round it."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, local_median(values[known])) if len(known) else values


def _blocked(time_s: Floats, framing: Bools, half: Ints, placed: Bools, blanks: Floats) -> Bools:
    """Gaps between events that cross a blank, unless their half holds an event that was placed in that blank."""
    blocked = overlaps(time_s[:-1], time_s[1:], blanks)
    holder = containing(time_s, blanks[:, 0], blanks[:, 1])
    vouchers = np.flatnonzero(placed & (holder >= 0))
    vouched = {*zip(half[vouchers].tolist(), holder[vouchers].tolist(), strict=True)}
    vouched |= {*zip((half - framing)[vouchers].tolist(), holder[vouchers].tolist(), strict=True)}
    if vouched:
        gaps = np.flatnonzero(blocked)
        firsts = np.searchsorted(blanks[:, 1], time_s[gaps], side="right").tolist()
        lasts = np.searchsorted(blanks[:, 0], time_s[gaps + 1]).tolist()
        blocked[gaps] = [
            any((own, blank) not in vouched for blank in range(first, last))
            for own, first, last in zip(half[gaps].tolist(), firsts, lasts, strict=True)
        ]
    return blocked


def _longest_half_s(duration_s: Floats, is_stance: Bools, whole: Bools) -> Floats:
    """How long each half may last before it is a pause."""

    def typical_s(chosen: Bools) -> Floats:
        places = np.flatnonzero(chosen & whole & (duration_s > 0))
        if not len(places):
            return np.full(len(duration_s), np.inf)
        return np.interp(np.arange(len(duration_s)), places, local_median(duration_s[places]))

    stance_s, swing_s = typical_s(is_stance), typical_s(~is_stance)
    own_s = PAUSE_RATIO * np.where(is_stance, stance_s, swing_s)
    other_s = np.where(is_stance, MAX_STANCE_PER_SWING * swing_s, MAX_SWING_PER_STANCE * stance_s)
    return np.minimum(own_s, np.where(np.isfinite(other_s), other_s, MAX_LONE_HALF_S))
