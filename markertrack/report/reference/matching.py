"""The band for one leg of a trial, or the reason that there is none."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.gait.model import JOINTS
from markertrack.report.measures import Measures
from markertrack.report.reference.conventions import curve_name
from markertrack.report.reference.file import Quantity, Reference, load_reference

_LEG_MARGIN = 0.1  # markers and scales make a leg seem this much longer or shorter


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
    curves_deg: dict[str, CurveBand] = field(default_factory=dict)  # by joint, in the leg's own definitions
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


def band_for(leg: Measures, reference: Reference | None = None) -> Band:
    """From `reference`, or from the shipped one."""
    reference = reference or load_reference()
    speed = leg.speed_legs_per_s
    if (misfit := _misfit(leg, reference)) or speed is None:
        return Band(reference, (f"No reference band is drawn: {misfit}.",))
    parameters = {
        name: Usual(found.mean.item(), found.sd.item(), found.people)
        for name, quantity in reference.parameters.items()
        if (found := _at(quantity, speed))
    }
    curves, shifted, lacking = {}, False, []
    for joint in filter(leg.curve_count, JOINTS):
        zeroed, plain = (
            _at(reference.curves_deg.get(curve_name(leg, joint, zeroed=each)), speed) for each in (True, False)
        )
        if zeroed and joint in leg.neutral_deg:
            curves[joint] = zeroed
        elif plain:
            curves[joint] = plain._replace(mean=plain.mean - leg.neutral_deg.get(joint, 0.0))
            shifted |= joint in leg.neutral_deg
        else:
            lacking.append(f"the hip angle against the {leg.hip_against}" if joint == "hip" else f"the {joint} angle")
    notes = [
        f"The reference is of {reference.people} {reference.population}, {reference.gait}, and is fitted to this "
        f"speed for the leg's length ({_speed_text(leg, speed)}).",
        _size_note(leg, reference),
    ]
    if lacking:
        notes.append(f"No band is drawn for {' or '.join(lacking)}: the reference has none at this speed.")
    if shifted:
        notes.append("Its angles were not zeroed in standing, so the bands are moved by this trial's standing angles.")
    if reference.method != leg.document.proposal.method:
        notes.append("Its events were proposed by another release, which can shift stance and swing a little.")
    return Band(reference, (*notes, f"Source: {reference.source.rstrip('.')}."), curves, parameters)


def _misfit(leg: Measures, reference: Reference) -> str | None:
    whom = f"the reference is of {reference.population}"
    if not leg.count:
        return "there is no stride to set against one"
    if leg.gait != reference.gait:
        return (
            f"{whom} {reference.gait}, and this is {'part walking, part running' if leg.gait == 'mixed' else leg.gait}"
        )
    if (speed := leg.speed_legs_per_s) is None:
        return "a band is matched for speed, which cannot be told without the hip, knee and ankle markers"
    if (length_m := leg.leg_length_m) and reference.leg_length_m:
        shortest_m, longest_m = reference.leg_length_m
        if not shortest_m * (1 - _LEG_MARGIN / 2) <= length_m <= longest_m * (1 + _LEG_MARGIN):
            cause = "as a child's is" if length_m < shortest_m else "which is longer"
            return f"{whom} with legs of {_legs_text(reference)}, and this one is {length_m:.2f} m, {cause}"
    if not any(_at(quantity, speed) for quantity in reference.parameters.values()):
        speeds = [each for quantity in reference.parameters.values() for each in quantity.speeds_legs_per_s]
        covered = f"{_speed_text(leg, min(speeds)).split()[0]} to {_speed_text(leg, max(speeds))}"
        return f"{whom} at {covered}, and this speed is {_speed_text(leg, speed)}"
    return None


def _size_note(leg: Measures, reference: Reference) -> str:
    if leg.leg_length_m and reference.leg_length_m:
        size = f"this leg measures {leg.leg_length_m:.2f} m, and theirs {_legs_text(reference)}"
    else:
        size = "with no scale, neither can the walker's size be checked against theirs"
    return f"It holds only for people like them. The walker's age is not known; {size}."


def _legs_text(reference: Reference) -> str:
    return " to ".join(f"{length_m:.2f}" for length_m in reference.leg_length_m or ()) + " m from hip to ankle"


def _speed_text(leg: Measures, speed_legs_per_s: float) -> str:
    if leg.leg_length_m:
        return f"{speed_legs_per_s * leg.leg_length_m:.2f} m/s"
    return f"{speed_legs_per_s:.2f} leg lengths a second"


def _at(quantity: Quantity | None, speed: float) -> CurveBand | None:
    if quantity is None or not quantity.speeds_legs_per_s[0] <= speed <= quantity.speeds_legs_per_s[-1]:
        return None
    places = np.log(quantity.speeds_legs_per_s)
    shares = np.array([np.interp(np.log(speed), places, one) for one in np.eye(len(places))])
    return CurveBand(shares @ np.array(quantity.mean), shares @ np.array(quantity.sd), quantity.people)
