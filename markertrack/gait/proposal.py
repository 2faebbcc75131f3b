"""From tracks to angles, events and the spans that have no phase."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import Side, Tracks
from markertrack.gait.angles.joints import measure_angles, per_frame, zeroed
from markertrack.gait.angles.leg import Leg, Pass, find_passes, measure_leg
from markertrack.gait.angles.motion import smooth
from markertrack.gait.events.contacts import Levels
from markertrack.gait.events.facts import facts_of, warnings_of
from markertrack.gait.events.flags import Sight, cue_flags, rhythm_flags
from markertrack.gait.events.inner_events import Found, stance_events, swing_events
from markertrack.gait.events.steps import Steps, find_steps
from markertrack.gait.events.swings import foot_known
from markertrack.gait.model import EVENT_KINDS, JOINTS, METHOD, Blank, Event, Passes, Proposal
from markertrack.gait.signals import first_known
from markertrack.gait.spans import merged, outside, runs

_FRAMING = ("initial_contact", "toe_off")


def propose(
    tracks: Tracks, *, neutral_s: tuple[float, float] | None = None, passes: Passes = "main", all_steps: bool = False
) -> Proposal:
    """Everything that the picture alone says. `neutral_s` is a span of quiet standing whose angles become zero.

    `passes` chooses by the way that the walker faces; each is analysed as if it were alone. `all_steps` also labels
    what looks like hopping or walking backwards.
    """
    time_s = tracks.time_s
    found = _each_pass(tracks, all_steps)
    if not found:
        return _nothing(time_s)
    ways = _facings(found)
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
            found.append((own, _one_pass(part, leg, own, all_steps)))
    return found


def _facings(found: list[tuple[Pass, Proposal]]) -> tuple[Side, ...]:
    steps = Counter(own.facing for own, part in found for event in part.events if event.kind in _FRAMING)
    return tuple(facing for facing, _ in steps.most_common())


def _longest(found: list[tuple[Pass, Proposal]]) -> tuple[Pass, Proposal]:
    return max(found, key=lambda pair: (len(pair[1].events), pair[0].rows.stop - pair[0].rows.start))


def _joined_blanks(time_s: Floats, chosen: list[tuple[Pass, Proposal]]) -> tuple[Blank, ...]:
    """Each pass's own, and not_walking for all that lies between the passes."""
    edges_s = np.append(time_s, _end_s(time_s)).tolist()
    blanks, done_s = [], edges_s[0]
    for own, part in chosen:
        start_s, end_s = edges_s[own.rows.start], edges_s[own.rows.stop]
        # No stride may reach from one pass into the next, even where they touch.
        start_s = edges_s[own.rows.start + 1] if blanks and start_s == done_s else start_s
        blanks.append(Blank(done_s, start_s, "not_walking"))
        blanks += [Blank(max(b.start_s, start_s), min(b.end_s, end_s), b.reason) for b in part.blanks]
        done_s = end_s
    blanks.append(Blank(done_s, edges_s[-1], "not_walking"))
    return tuple(blank for blank in blanks if blank.end_s > blank.start_s)


def _one_pass(tracks: Tracks, leg: Leg, own: Pass, all_steps: bool) -> Proposal:
    time_s = tracks.time_s
    steps = find_steps(smooth(time_s, leg), Levels(), all_steps)
    angles = measure_angles(leg, steps)
    inner = stance_events(steps, angles) | swing_events(steps, angles)
    facts = {"conventions": angles.conventions, **facts_of(leg, steps)}
    events = sorted(_events(tracks, leg, steps, inner), key=lambda event: (event.time_s, EVENT_KINDS.index(event.kind)))
    blanks = _blanks(time_s, leg, steps, inner)
    blanks = tuple(sorted((*blanks, *_unbounded(time_s, events, blanks))))
    warnings = tuple(warnings_of(leg, steps))
    return Proposal(leg.facing, per_frame(angles, leg, steps), tuple(events), blanks, facts, warnings, METHOD)


def _unbounded(time_s: Floats, events: list[Event], blanks: tuple[Blank, ...]) -> Iterator[Blank]:
    """The walking before the first event and after the last, where the recording cuts it short."""
    if events:
        taken = merged(blank[:2] for blank in blanks)
        for start_s, end_s in ((float(time_s[0]), events[0].time_s), (events[-1].time_s, _end_s(time_s))):
            if list(outside(start_s, end_s, taken)) == [(start_s, end_s)]:
                yield Blank(start_s, end_s, "unbounded")


def _nothing(time_s: Floats) -> Proposal:
    note = Notice("no_leg", "The hip, knee and ankle are never tracked together, so there are no angles or events.")
    blanks = (Blank(float(time_s[0]), _end_s(time_s), "tracking_gap"),) if len(time_s) > 1 else ()
    return Proposal(
        "right",
        {joint: np.full(len(time_s), np.nan) for joint in JOINTS},
        blanks=blanks,
        warnings=(note,),
        method=METHOD,
    )


def _events(tracks: Tracks, leg: Leg, steps: Steps, inner: dict[str, Found]) -> Iterator[Event]:
    sight = Sight(tracks, leg, steps)

    def made(kind: str, places: Floats, estimated: Bools, flags: Iterable[tuple[Bools, str]]) -> Iterator[Event]:
        reasons: list[tuple[str, ...]] = [()] * len(places)
        for flagged, reason in flags:
            for row in np.flatnonzero(flagged).tolist():
                reasons[row] += (reason,)
        for time_s, is_estimate, own in zip(
            steps.motion.time_s(places).tolist(), estimated.tolist(), reasons, strict=True
        ):
            if time_s == time_s:  # not NaN
                yield Event(kind, time_s, "estimated" if is_estimate else "auto", own, time_s)

    has_heel, has_toe = "heel" in leg.points, "toe" in leg.points
    framing = (
        (
            "toe_off",
            steps.toe_off,
            "toe-off",
            ("toe", "heel" if has_heel else "ankle") if has_toe else ("ankle", "knee"),
        ),
        ("initial_contact", steps.contact, "contact", ("heel",) if has_heel else ("ankle", "toe")),
    )
    for (kind, timing, what, markers), rhythm in zip(framing, rhythm_flags(steps), strict=True):
        seen = [*sight.flags(timing.place, markers, strict=True), *sight.timing_flags(timing.place)]
        yield from made(kind, timing.place, np.isinf(timing.doubt), [*seen, *cue_flags(timing, what), *rhythm])
    for kind, found in inner.items():
        yield from made(kind, found.place, found.estimated, sight.flags(found.place, found.markers, strict=False))


def _blanks(time_s: Floats, leg: Leg, steps: Steps, inner: dict[str, Found]) -> tuple[Blank, ...]:
    motion, swings = steps.motion, steps.swings

    def spans_s(first: Floats, last: Floats) -> list[tuple[float, float]]:
        end_s = np.where(last > motion.frame_places[-1], _end_s(time_s), motion.time_s(last))
        return list(zip(motion.time_s(first).tolist(), end_s.tolist(), strict=True))

    # A pause runs from the foot's settling to the heel's next rise, and a hop takes the stances on both sides with it.
    settled = first_known(inner["foot_flat"].place, steps.stance_start, np.append(0, swings.end))
    rising = first_known(inner["heel_off"].place, steps.stance_end, np.append(swings.start, np.inf))
    off = steps.hop | steps.backwards
    idle = spans_s(settled[steps.standing], rising[steps.standing]) + spans_s(settled[:-1][off], rising[1:][off])

    first, past = runs(~foot_known(motion)).T.astype(float)
    within = (past > motion.frame_places[0]) & (first < motion.frame_places[-1])
    gaps = merged(spans_s(first[within], past[within]))
    blanks = [Blank(start_s, end_s, "tracking_gap") for start_s, end_s in gaps.tolist()]
    for span in merged(idle).tolist():
        blanks += [Blank(start_s, end_s, "not_walking") for start_s, end_s in outside(span[0], span[1], gaps)]
    return tuple(sorted(blanks))


def _end_s(time_s: Floats) -> float:
    return float(2 * time_s[-1] - time_s[-2])
