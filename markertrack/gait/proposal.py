"""From tracks to angles, events and the spans that have no phase."""

from collections.abc import Iterable, Iterator

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import Tracks
from markertrack.gait.angles.joints import measure_angles, per_frame, zeroed
from markertrack.gait.angles.leg import Leg, measure_leg
from markertrack.gait.angles.motion import smooth
from markertrack.gait.events.contacts import Levels
from markertrack.gait.events.facts import facts_of, warnings_of
from markertrack.gait.events.flags import Sight, cue_flags, rhythm_flags
from markertrack.gait.events.inner_events import Found, stance_events, swing_events
from markertrack.gait.events.steps import Steps, find_steps
from markertrack.gait.events.swings import foot_known
from markertrack.gait.model import EVENT_KINDS, JOINTS, Blank, Event, Proposal
from markertrack.gait.signals import first_known
from markertrack.gait.spans import merged, outside, runs


def propose(tracks: Tracks, *, neutral_s: tuple[float, float] | None = None) -> Proposal:
    """Everything that the picture alone says. `neutral_s` is a span of quiet standing whose angles become zero."""
    time_s = tracks.time_s
    leg = measure_leg(tracks)
    if leg is None:
        return _nothing(time_s)
    steps = find_steps(smooth(time_s, leg), Levels())
    angles = measure_angles(leg, steps)
    inner = stance_events(steps, angles) | swing_events(steps, angles)
    angles_deg, offsets_deg, neutral_warnings = zeroed(per_frame(angles, leg, steps), time_s, neutral_s)
    facts = {"conventions": angles.conventions, "neutral_offsets_deg": offsets_deg, **facts_of(leg, steps)}
    events = sorted(_events(tracks, leg, steps, inner), key=lambda event: (event.time_s, EVENT_KINDS.index(event.kind)))
    warnings = (*warnings_of(leg, steps), *neutral_warnings)
    return Proposal(leg.facing, angles_deg, tuple(events), _blanks(time_s, leg, steps, inner), facts, warnings)


def _nothing(time_s: Floats) -> Proposal:
    note = Notice("no_leg", "The hip, knee and ankle are never tracked together, so there are no angles or events.")
    blanks = (Blank(float(time_s[0]), _end_s(time_s), "tracking_gap"),) if len(time_s) > 1 else ()
    return Proposal("right", {joint: np.full(len(time_s), np.nan) for joint in JOINTS}, blanks=blanks, warnings=(note,))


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
    edges_s = np.append(time_s, _end_s(time_s))
    turned = merged((edges_s[first], edges_s[past]) for first, past in runs(leg.turned))

    first, past = runs(~foot_known(motion)).T.astype(float)
    within = (past > motion.frame_places[0]) & (first < motion.frame_places[-1])
    gaps = merged(piece for gap in spans_s(first[within], past[within]) for piece in outside(*gap, turned))
    blanks = [Blank(start_s, end_s, "tracking_gap") for start_s, end_s in gaps.tolist()]
    for span in merged([*idle, *map(tuple, turned.tolist())]).tolist():
        blanks += [Blank(start_s, end_s, "not_walking") for start_s, end_s in outside(span[0], span[1], gaps)]
    return tuple(sorted(blanks))


def _end_s(time_s: Floats) -> float:
    return float(2 * time_s[-1] - time_s[-2])
