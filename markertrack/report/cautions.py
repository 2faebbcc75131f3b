"""What can make two trials differ although the walker has not changed."""

from collections.abc import Iterator, Mapping, Sequence

from markertrack.base.messages import Notice
from markertrack.report.intervals import CONFIDENCE
from markertrack.report.measures import Measures
from markertrack.results.warnings import warnings_of
from markertrack.trial import Document

_UNLIKE_SPEED = 0.1
_UNLIKE_LEG = 0.08


def in_general(legs_by_trial: Mapping[str, Sequence[Measures]]) -> tuple[Notice, ...]:
    zeroed = [name for name, legs in legs_by_trial.items() if any(leg.neutral_deg for leg in legs)]
    if not zeroed:
        neutral = "No trial used ⟦neutral⟧ to zero its angles in quiet standing, so any such shift is in these figures."
    elif len(zeroed) == len(legs_by_trial):
        neutral = (
            "Every trial used ⟦neutral⟧ to zero its angles in quiet standing. That takes most of such a shift out, "
            "and with it any real change in how the walker stands."
        )
    else:
        neutral = f"Only {', '.join(zeroed)} used ⟦neutral⟧ to zero the angles in quiet standing."
    markers = (
        "Moving a marker between visits shifts its angles: 1 cm at the knee is about 3° of knee flexion. "
        "That moves a whole curve up or down, and hardly changes its range or the times."
    )
    chance = (
        f"The intervals are over strides, and hold together with {CONFIDENCE:.0%} confidence. They allow for "
        "successive strides being alike, but not for how a person differs from day to day. Whether a change matters "
        "is a clinical judgement."
    )
    return Notice("markers_move", markers), Notice("neutral", neutral), Notice("intervals", chance)


def of_pair(first: str, before: Measures, later: str, after: Measures) -> Iterator[Notice]:
    both, old, new = f"{first} and {later}", before.document, after.document
    if old.settings.subject and new.settings.subject and old.settings.subject != new.settings.subject:
        yield Notice("different_subjects", f"{both} are of different subjects.")
    elif _differs(before.leg_length_m, after.leg_length_m, _UNLIKE_LEG):
        cause = f"The leg's length differs between {both}. Unless the walker has grown, check the markers and the scale"
        yield Notice("different_leg_lengths", f"{cause}: speeds and lengths depend on it.")
    if before.side != after.side:
        cause = f"{both} have no leg in common, so the {after.side} leg is set against the {before.side}."
        yield Notice("different_legs", f"{cause} That shows asymmetry as well as change.")
    elif old.overlaps(new) and {s.start_s for s in old.strides} & {s.start_s for s in new.strides}:
        yield Notice("same_strides", f"{both} share strides of one recording, so the intervals do not hold.")
    if before.gait != after.gait:
        yield Notice("different_gaits", f"The gait is {before.gait} in {first} and {after.gait} in {later}.")
    yield from _speed_warnings(first, before, later, after)
    if before.hip_against != after.hip_against and before.curve_count("hip") and after.curve_count("hip"):
        cause = f"The hip angle is against the {before.hip_against} in {first} and the {after.hip_against} in {later}"
        yield Notice("different_hip_angles", f"{cause}, since only one has a shoulder marker. It is not compared.")
    if before.neutral_deg.keys() != after.neutral_deg.keys():
        cause = f"Only one of {both} was zeroed with ⟦neutral⟧, so their curves are offset."
        yield Notice("different_zeros", f"{cause} Ranges are compared, but not the highest and lowest angles.")
    if old.proposal.method != new.proposal.method:
        cause = f"The events of {both} were proposed by different releases, which alone can shift stance and swing."
        yield Notice("different_methods", f"{cause} Propose the older one's anew in the window.")


def about_the_walk(document: Document) -> list[Notice]:
    """A trial's own warnings, but for those about logs and phases, which a comparison does not use."""
    return [note for note in warnings_of(document) if not note.code.startswith(("log_", "events_missing"))]


def _speed_warnings(first: str, before: Measures, later: str, after: Measures) -> Iterator[Notice]:
    old, new = before.mean("speed_m_per_s"), after.mean("speed_m_per_s")
    if not (old and new):
        old, new = before.speed_legs_per_s, after.speed_legs_per_s
    effect = "Speed alone changes the times and the angles."
    if not (old and new):
        yield Notice("speed_unknown", f"Nothing tells whether {first} and {later} are at the same speed. {effect}")
    elif _differs(old, new, _UNLIKE_SPEED):
        how = f"about {5 * round(20 * abs(new / old - 1))}% {'faster' if new > old else 'slower'}"
        yield Notice("different_speeds", f"{later} is {how} than {first}. {effect}")


def _differs(old: float | None, new: float | None, share: float) -> bool:
    return bool(old and new and abs(new / old - 1) > share)
