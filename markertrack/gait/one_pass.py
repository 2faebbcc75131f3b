"""From the tracks of one pass to its angles, its events and the spans that have no phase."""

from collections.abc import Iterator

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import Tracks
from markertrack.gait.angles.joints import measure_angles, per_frame
from markertrack.gait.angles.leg import Leg
from markertrack.gait.angles.passes import Pass
from markertrack.gait.events.facts import facts_of, warnings_of
from markertrack.gait.events.features import Scene
from markertrack.gait.events.flags import Sight, judged, limit_s, rhythm_doubts, timing_doubts
from markertrack.gait.events.inner_events import Found, opposite_events, stance_events, swing_events
from markertrack.gait.events.steps import Steps, find_steps
from markertrack.gait.events.swings import foot_known
from markertrack.gait.model import EVENT_KINDS, METHOD, Blank, Event, Proposal
from markertrack.gait.signals import first_known
from markertrack.gait.spans import merged, outside, runs


def propose_pass(tracks: Tracks, leg: Leg, own: Pass, all_steps: bool) -> Proposal:
    time_s = tracks.time_s
    steps = find_steps(Scene(time_s, leg), own, all_steps)
    angles = measure_angles(leg, steps)
    inner = stance_events(steps, angles) | opposite_events(steps) | swing_events(steps, angles)
    facts = {"conventions": angles.conventions, **facts_of(leg, steps)}
    events = sorted(_events(tracks, leg, steps, inner), key=lambda event: (event.time_s, EVENT_KINDS.index(event.kind)))
    blanks = _blanks(time_s, steps, inner)
    blanks = tuple(sorted((*blanks, *_unbounded(time_s, own, events, blanks))))
    warnings = tuple(warnings_of(leg, steps))
    return Proposal(leg.facing, per_frame(angles, leg, steps), tuple(events), blanks, facts, warnings, METHOD)


def _unbounded(time_s: Floats, own: Pass, events: list[Event], blanks: tuple[Blank, ...]) -> Iterator[Blank]:
    """The walking before the first event and after the last, where the recording cuts it short."""
    if events:
        taken = merged(blank[:2] for blank in blanks)
        ends = ((float(time_s[0]), events[0].time_s), (events[-1].time_s, end_of(time_s)))
        for (start_s, end_s), turns in zip(ends, own.turns, strict=True):
            if not turns and list(outside(start_s, end_s, taken)) == [(start_s, end_s)]:
                yield Blank(start_s, end_s, "unbounded")


def _events(tracks: Tracks, leg: Leg, steps: Steps, inner: dict[str, Found]) -> Iterator[Event]:
    sight, limit = Sight(tracks, leg, steps), limit_s(leg)
    leaving, landing = ((marker if marker in leg.points else "ankle",) for marker in ("toe", "heel"))
    framing = (("toe_off", steps.toe_off, "toe-off", leaving), ("initial_contact", steps.contact, "contact", landing))
    for (kind, timing, what, leading), rhythm in zip(framing, rhythm_doubts(leg, steps), strict=True):
        doubts = [*sight.of_framing(timing.place, leading), *rhythm, *timing_doubts(leg, steps, timing, what)]
        uncertainty_s, reasons = judged(doubts, len(timing.place), limit)
        for row, time_s in _known(steps.motion.time_s(timing.place)):
            yield Event(kind, time_s, "auto", reasons[row], time_s, uncertainty_s=float(uncertainty_s[row]))
    for kind, found in inner.items():
        reasons = judged(sight.of_inner(found.place, found.markers), len(found.place), limit)[1]
        for row, time_s in _known(steps.motion.time_s(found.place)):
            yield Event(kind, time_s, "estimated" if found.estimated[row] else "auto", reasons[row], time_s)


def _known(values: Floats) -> Iterator[tuple[int, float]]:
    rows = np.flatnonzero(np.isfinite(values))
    return zip(rows.tolist(), values[rows].tolist(), strict=True)


def _blanks(time_s: Floats, steps: Steps, inner: dict[str, Found]) -> tuple[Blank, ...]:
    motion, swings = steps.motion, steps.swings

    def spans_s(first: Floats, last: Floats) -> list[tuple[float, float]]:
        end_s = np.where(last > motion.frame_places[-1], end_of(time_s), motion.time_s(last))
        return list(zip(motion.time_s(first).tolist(), end_s.tolist(), strict=True))

    # A pause runs from the foot's settling to the heel's next rise, and a hop takes the stances on both sides with it.
    settled = first_known(inner["foot_flat"].place, steps.stance_start, np.append(0, swings.end))
    rising = first_known(inner["heel_off"].place, steps.stance_end, np.append(swings.start, np.inf))
    off = steps.no_step
    idle = spans_s(settled[steps.standing], rising[steps.standing]) + spans_s(settled[:-1][off], rising[1:][off])

    first, past = runs(~foot_known(motion)).T.astype(float)
    within = (past > motion.frame_places[0]) & (first < motion.frame_places[-1])
    gaps = merged(spans_s(first[within], past[within]))
    blanks = [Blank(start_s, end_s, "tracking_gap") for start_s, end_s in gaps.tolist()]
    for span in merged(idle).tolist():
        blanks += [Blank(start_s, end_s, "not_walking") for start_s, end_s in outside(span[0], span[1], gaps)]
    return tuple(sorted(blanks))


def end_of(time_s: Floats) -> float:
    return float(2 * time_s[-1] - time_s[-2])
