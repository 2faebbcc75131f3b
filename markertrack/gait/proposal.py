"""From tracks to a proposal: choosing the passes, and joining what each one gives."""

from collections import Counter

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import Side, Tracks
from markertrack.gait.angles.joints import zeroed
from markertrack.gait.angles.leg import measure_leg
from markertrack.gait.angles.passes import Pass, find_passes
from markertrack.gait.model import JOINTS, METHOD, Blank, Passes, Proposal
from markertrack.gait.one_pass import end_of, propose_pass

_FRAMING = ("initial_contact", "toe_off")


def propose(
    tracks: Tracks,
    *,
    neutral_s: tuple[float, float] | None = None,
    passes: Passes = "main",
    all_steps: bool = False,
    main_facing: Side | None = None,
) -> Proposal:
    """Everything that the picture alone says. `neutral_s` is a span of quiet standing whose angles become zero.

    `passes` chooses by the way that the walker faces; each is analysed as if it were alone. `all_steps` also labels
    what looks like hopping or walking backwards. The main passes are those with most steps, or `main_facing`'s.
    """
    time_s = tracks.time_s
    found = _each_pass(tracks, all_steps)
    if not found:
        return _nothing(time_s)
    ways = sorted(_facings(found), key=lambda way: way != main_facing)
    facing = passes if passes in ("left", "right") else (*ways, _longest(found)[0].facing)[0]
    chosen = [(own, part) for own, part in found if passes == "all" or own.facing == facing]

    angles_deg = {joint: np.full(len(time_s), np.nan) for joint in JOINTS}
    for own, part in chosen:
        for joint in JOINTS:
            angles_deg[joint][own.rows] = part.angles_deg[joint]
    angles_deg, offsets_deg, neutral_warnings = zeroed(angles_deg, time_s, neutral_s)
    events = tuple(event for _, part in chosen for event in part.events)
    warnings = {note.code: note for _, part in chosen for note in part.warnings}
    if not events and "backwards" not in warnings:
        cure = "Check that the markers follow the leg of someone walking, side on."
        warnings["no_steps"] = Notice("no_steps", f"No steps were found. {cure}")
    notes = [*warnings.values(), *neutral_warnings]
    if passes == "main" and len(ways) > 1:
        cause = f"The walker turns round. Only the passes facing {facing} are labelled and have angles"
        notes.insert(0, Notice("turns_round", f"{cause}; use ⟦side=both⟧ to label every pass."))
    facts = {**_longest(chosen or found)[1].facts, "neutral_offsets_deg": offsets_deg}
    return Proposal(facing, angles_deg, events, _joined_blanks(time_s, chosen), facts, tuple(notes), METHOD)


def facings(tracks: Tracks) -> tuple[Side, ...]:
    """The directions in which there are steps, the main one first."""
    return _facings(_each_pass(tracks, all_steps=False))


def _each_pass(tracks: Tracks, all_steps: bool) -> list[tuple[Pass, Proposal]]:
    found = []
    for own in find_passes(tracks):
        part = Tracks(tracks.time_s[own.rows], tracks.markers, tracks.xy_px[own.rows], tracks.status[own.rows])
        if leg := measure_leg(part, own.facing):
            found.append((own, propose_pass(part, leg, own, all_steps)))
    return found


def _facings(found: list[tuple[Pass, Proposal]]) -> tuple[Side, ...]:
    steps = Counter(own.facing for own, part in found for event in part.events if event.kind in _FRAMING)
    return tuple(facing for facing, _ in steps.most_common())


def _longest(found: list[tuple[Pass, Proposal]]) -> tuple[Pass, Proposal]:
    return max(found, key=lambda pair: (len(pair[1].events), pair[0].rows.stop - pair[0].rows.start))


def _joined_blanks(time_s: Floats, chosen: list[tuple[Pass, Proposal]]) -> tuple[Blank, ...]:
    """Each pass's own, and not_walking for all that lies between the passes."""
    edges_s = np.append(time_s, end_of(time_s)).tolist()
    blanks: list[Blank] = []
    done_s = edges_s[0]
    for own, part in chosen:
        start_s, end_s = edges_s[own.rows.start], edges_s[own.rows.stop]
        # No stride may reach from one pass into the next, even where they touch.
        start_s = edges_s[own.rows.start + 1] if blanks and start_s == done_s else start_s
        blanks.append(Blank(done_s, start_s, "not_walking"))
        blanks += [Blank(max(b.start_s, start_s), min(b.end_s, end_s), b.reason) for b in part.blanks]
        done_s = end_s
    blanks.append(Blank(done_s, edges_s[-1], "not_walking"))
    return tuple(blank for blank in blanks if blank.end_s > blank.start_s)


def _nothing(time_s: Floats) -> Proposal:
    note = Notice("no_leg", "The hip, knee and ankle are never tracked together, so there are no angles or events.")
    blanks = (Blank(float(time_s[0]), end_of(time_s), "tracking_gap"),) if len(time_s) > 1 else ()
    return Proposal(
        "right",
        {joint: np.full(len(time_s), np.nan) for joint in JOINTS},
        blanks=blanks,
        warnings=(note,),
        method=METHOD,
    )
