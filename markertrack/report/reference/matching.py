"""The band for a trial, or the reason that there is none."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.gait.model import JOINTS
from markertrack.report.measures import Measures
from markertrack.report.reference.conventions import curve_name
from markertrack.report.reference.file import Quantity, Reference, load_reference

# Past the reference's own legs. Tall adults walk like other adults, but children do not.
_SHORTER, _LONGER = 0.95, 1.2


class CurveBand(NamedTuple):
    mean: Floats  # from 0 to 100% of the cycle
    sd: Floats
    people: int

    def share_within(self, curve: Floats) -> float:
        """Of the cycle, within 2 SD."""
        known = np.isfinite(curve)
        return float((np.abs(curve - self.mean) <= 2 * self.sd)[known].mean())


class Usual(NamedTuple):
    mean: float
    sd: float
    people: int


@dataclass(frozen=True, eq=False)
class Band:
    reference: Reference
    notes: tuple[str, ...]  # whom it is of and what it lacks, or why there is none
    curves_deg: dict[str, CurveBand] = field(default_factory=dict)  # by joint, in the trial's own definitions
    parameters: dict[str, Usual] = field(default_factory=dict)  # by column of strides.csv

    @property
    def fits(self) -> bool:
        return bool(self.parameters)

    @property
    def text(self) -> str:
        return " ".join(self.notes)

    def as_json(self) -> dict[str, Any]:
        return {
            "fits": self.fits,
            "text": self.text,
            "people": self.reference.people,
            "source": self.reference.source,
            "parameters": {
                name: {"mean": round(usual.mean, 4), "sd": round(usual.sd, 4), "people": usual.people}
                for name, usual in self.parameters.items()
            },
        }


class _Walker(NamedTuple):
    speed_legs_per_s: float
    leg_length_m: float | None

    def speed_text(self, *speeds_legs_per_s: float) -> str:
        speeds = (speed * (self.leg_length_m or 1) for speed in speeds_legs_per_s or [self.speed_legs_per_s])
        unit = "m/s" if self.leg_length_m else "leg lengths a second"
        return f"{' to '.join(f'{speed:.2f}' for speed in speeds)} {unit}"


def band_for(legs: Measures | Sequence[Measures], reference: Reference | None = None) -> Band:
    """For one leg, or for both legs of a trial on one chart. It is from `reference`, or from the shipped one."""
    reference = reference or load_reference()
    legs = [leg for leg in ([legs] if isinstance(legs, Measures) else legs) if leg.count]
    speeds = [leg.speed_legs_per_s for leg in legs if leg.speed_legs_per_s]
    lengths_m = [leg.leg_length_m for leg in legs if leg.leg_length_m]
    walker = _Walker(fmean(speeds or [0]), fmean(lengths_m) if lengths_m else None)
    if misfit := _misfit(legs, walker, reference):
        return Band(reference, (f"No reference band is drawn: {misfit}.",))
    parameters = {
        name: Usual(found.mean.item(), found.sd.item(), found.people)
        for name, quantity in reference.parameters.items()
        if (found := _at(quantity, walker.speed_legs_per_s))
    }
    notes = [
        f"The reference is of {reference.people} {reference.population}, {reference.gait}, fitted across their speeds "
        f"and taken at this one ({walker.speed_text()}), in proportion to leg length.",
        _size_note(walker, reference),
    ]
    curves: dict[str, CurveBand] = {}
    for joint in JOINTS:
        if measured := [leg for leg in legs if leg.curve_count(joint)]:
            curve, note = _curve_band(measured, joint, walker, reference)
            notes += filter(None, [note])
            curves |= {joint: curve} if curve else {}
    fewer = {joint: curve.people for joint, curve in curves.items() if curve.people < reference.people}
    notes += [f"The {joint} band is of {people} of them." for joint, people in fewer.items()]
    if any(reference.method != leg.document.proposal.method for leg in legs):
        notes.append("Its events were proposed by another release, which can shift stance and swing a little.")
    notes.append(f"Source: {reference.source.rstrip('.')}.")
    return Band(reference, tuple(dict.fromkeys(notes)), curves, parameters)


def _curve_band(
    legs: Sequence[Measures], joint: str, walker: _Walker, reference: Reference
) -> tuple[CurveBand | None, str]:
    """The band if there is one, and what must be said of it."""
    leg, none = legs[0], f"No {joint} band is drawn:"
    if len({curve_name(each, joint, zeroed=joint in each.neutral_deg) for each in legs}) > 1:
        return None, f"{none} the two legs' angles are defined differently."
    zeroed, plain = (
        _at(reference.curves_deg.get(curve_name(leg, joint, zeroed=each)), walker.speed_legs_per_s)
        for each in (True, False)
    )
    if joint in leg.neutral_deg and zeroed:
        return zeroed, ""
    if plain is None:
        angle = f"hip angle against the {leg.hip_against}" if joint == "hip" else f"{joint} angle"
        return None, f"{none} the reference has no {angle} at this speed."
    if joint not in leg.neutral_deg:
        return plain, ""
    moved = plain._replace(mean=plain.mean - fmean(each.neutral_deg[joint] for each in legs))
    return moved, "Its angles were not zeroed in standing, so the bands are moved by this trial's standing angles."


def _misfit(legs: Sequence[Measures], walker: _Walker, reference: Reference) -> str | None:
    whom = f"the reference is of {reference.population}"
    if not legs:
        return "there is no stride to set against one"
    if (gaits := {leg.gait for leg in legs}) != {reference.gait}:
        gait = "part walking, part running" if len(gaits) > 1 or "mixed" in gaits else gaits.pop()
        return f"{whom} {reference.gait}, and this is {gait}"
    if not walker.speed_legs_per_s:
        return "a band is matched for speed, which cannot be told without the hip, knee and ankle markers"
    if (length_m := walker.leg_length_m) and reference.leg_length_m:
        shortest_m, longest_m = reference.leg_length_m
        if not shortest_m * _SHORTER <= length_m <= longest_m * _LONGER:
            cause = ", which may be a child's" if length_m < shortest_m else ""
            return f"{whom} with legs of {_legs_text(reference)}, and this leg is {length_m:.2f} m{cause}"
    if not any(_at(quantity, walker.speed_legs_per_s) for quantity in reference.parameters.values()):
        speeds = [each for quantity in reference.parameters.values() for each in quantity.speeds_legs_per_s]
        return f"{whom} at {walker.speed_text(min(speeds), max(speeds))}, and this speed is {walker.speed_text()}"
    return None


def _size_note(walker: _Walker, reference: Reference) -> str:
    if walker.leg_length_m and reference.leg_length_m:
        size = f"; this leg measures {walker.leg_length_m:.2f} m, and theirs {_legs_text(reference)}"
    else:
        size = ", and with no scale the leg's length cannot be checked against theirs"
    return f"It holds only for people like them. The walker's age is not known{size}."


def _legs_text(reference: Reference) -> str:
    return " to ".join(f"{length_m:.2f}" for length_m in reference.leg_length_m or ()) + " m from hip to ankle"


def _at(quantity: Quantity | None, speed: float) -> CurveBand | None:
    if quantity is None or not quantity.speeds_legs_per_s[0] <= speed <= quantity.speeds_legs_per_s[-1]:
        return None
    places = np.log(quantity.speeds_legs_per_s)
    shares = np.array([np.interp(np.log(speed), places, one) for one in np.eye(len(places))])
    return CurveBand(shares @ np.array(quantity.mean), shares @ np.array(quantity.sd), quantity.people)
