"""Each later trial against the first, leg by leg."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from markertrack.base.messages import Notice
from markertrack.base.tracks import Side
from markertrack.errors import InputError
from markertrack.gait.model import JOINTS
from markertrack.report import cautions
from markertrack.report.intervals import CONFIDENCE, FEWEST_STRIDES, change_interval
from markertrack.report.measures import Measures, left_first, measure
from markertrack.report.parameters import PARAMETERS, Parameter
from markertrack.report.reference import Band, Reference, band_for
from markertrack.results.naming import trial_names
from markertrack.trial import Document

MOST_TRIALS = 12


class Visit(NamedTuple):
    name: str
    document: Document
    legs: dict[Side, Measures]  # left first


class Change(NamedTuple):
    parameter: Parameter
    before: float
    after: float
    interval: tuple[float, float] | None  # of the difference; None with too few strides

    @property
    def difference(self) -> float:
        return self.after - self.before

    @property
    def changed(self) -> bool:
        """Whether the interval, to the decimals that it is written with, leaves zero out."""
        low, high = (round(end, self.parameter.decimals) for end in self.interval or (0, 0))
        return low > 0 or high < 0

    def cells(self) -> list[str]:
        """As a table's row: the parameter, before, after, the change and its interval."""
        text = self.parameter.text
        interval = " to ".join(text(end, "+") for end in self.interval) if self.interval else "too few strides"
        return [self.parameter.heading, text(self.before), text(self.after), text(self.difference, "+"), interval]


class Pair(NamedTuple):
    """One leg of a later trial against the first trial's."""

    visit: Visit  # the later one
    before: Measures
    after: Measures
    changes: tuple[Change, ...]

    @property
    def title(self) -> str:
        same = self.before.side == self.after.side
        return f"{self.after.side.capitalize()} leg" + ("" if same else f" against {self.before.side} leg")


@dataclass(frozen=True, eq=False)
class Comparison:
    visits: tuple[Visit, ...]
    pairs: tuple[Pair, ...]
    bands: dict[Side, Band]  # at the speed of the last trial that has this leg
    cautions: tuple[Notice, ...]  # true of every comparison
    warnings: tuple[Notice, ...]  # about these trials

    def finding(self, visit: Visit) -> str:
        """What a later trial shows, in one sentence."""
        changes = [change for pair in self.pairs if pair.visit is visit for change in pair.changes]
        judged, changed = sum(bool(each.interval) for each in changes), sum(each.changed for each in changes)
        found = f"{changed or 'none'} of {judged} parameters changed by more than chance explains"
        return (
            f"From {self.visits[0].name} to {visit.name}, {found if judged else 'there are too few strides to tell'}."
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "baseline": self.visits[0].name,
            "confidence": CONFIDENCE,
            "trials": list(map(_visit_json, self.visits)),
            "changes": [_change_json(pair, change) for pair in self.pairs for change in pair.changes],
            "reference": {side: band.as_json() for side, band in self.bands.items()},
            "cautions": [caution.text for caution in self.cautions],
            "warnings": [warning.text for warning in self.warnings],
            "warning_codes": [warning.code for warning in self.warnings],
        }


def compare(documents: Sequence[tuple[Path, Document]], reference: Reference | None = None) -> Comparison:
    """The trials, each with the path of its file, the earliest first. `reference` replaces the shipped bands."""
    if not 2 <= len(documents) <= MOST_TRIALS:
        raise InputError(
            f"A comparison takes 2 to {MOST_TRIALS} trials, not {len(documents)}. Name the earliest first."
        )
    visits = [_visit(name, *given) for name, given in zip(trial_names(documents), documents, strict=True)]
    first, *later = visits
    pairs = [pair for visit in later for pair in _pairs(first, visit)]
    latest = {side: list(visit.legs.values()) for visit in visits for side in visit.legs}
    bands = {side: band_for(latest[side], reference) for side in sorted(latest)}
    warnings = [
        *(note for pair in pairs for note in cautions.of_pair(first.name, pair.before, pair.visit.name, pair.after)),
        *(note for visit in visits for note in _visit_warnings(visit, pairs)),
    ]
    general = cautions.in_general({visit.name: list(visit.legs.values()) for visit in visits})
    return Comparison(tuple(visits), tuple(pairs), bands, general, tuple(dict.fromkeys(warnings)))


def _visit(name: str, path: Path, document: Document) -> Visit:
    legs = [measure(leg) for leg in left_first(document.analyse())]
    if not any(leg.count for leg in legs):
        flagged = any(leg.flagged for leg in legs)
        cause = "Every stride is flagged. Review some" if flagged else "It has no whole stride. Label some"
        raise InputError(f"{path} cannot be compared. {cause} in the window first.")
    return Visit(name, document, {leg.side: leg for leg in legs if leg.count})


def _pairs(first: Visit, visit: Visit) -> list[Pair]:
    legs = [(first.legs[side], leg) for side, leg in visit.legs.items() if side in first.legs]
    legs = legs or list(zip(first.legs.values(), visit.legs.values(), strict=True))
    alike = [[each for each in PARAMETERS if _comparable(each, *both)] for both in legs]
    among = sum(map(len, alike))

    def change(parameter: Parameter, *both: Measures) -> Change:
        before, after = (leg.values(parameter.name) for leg in both)
        return Change(parameter, float(before.mean()), float(after.mean()), change_interval(before, after, among))

    return [
        Pair(visit, *both, tuple(change(parameter, *both) for parameter in parameters))
        for both, parameters in zip(legs, alike, strict=True)
    ]


def _comparable(parameter: Parameter, before: Measures, after: Measures) -> bool:
    means = [leg.mean(parameter.name) for leg in (before, after)]
    if None in means or not any(means):  # a walk has no flight, and a run no double support
        return False
    joint = parameter.name.partition("_")[0]
    if joint == "hip" and before.hip_against != after.hip_against:
        return False
    same_zero = (joint in before.neutral_deg) == (joint in after.neutral_deg)
    return same_zero or parameter.name.endswith("_range_deg")


def _visit_warnings(visit: Visit, pairs: Sequence[Pair]) -> Iterator[Notice]:
    for side, leg in visit.legs.items():
        if not any(leg is pair.before or leg is pair.after for pair in pairs):
            yield Notice("leg_not_compared", f"The {side} leg of {visit.name} has none to be compared with.")
        elif leg.count < FEWEST_STRIDES:
            cause = f"The {side} leg of {visit.name} has fewer than {FEWEST_STRIDES} usable strides"
            yield Notice("too_few_strides", f"{cause}, so its changes have no interval and may be chance.")
    for warning in cautions.about_the_walk(visit.document):
        yield warning._replace(text=f"{visit.name}: {warning.text}")


def _visit_json(visit: Visit) -> dict[str, Any]:
    return {
        "trial": visit.name,
        "subject": visit.document.settings.subject,
        "legs": {side: _leg_json(leg) for side, leg in visit.legs.items()},
    }


def _leg_json(leg: Measures) -> dict[str, Any]:
    return {
        "strides": leg.count,
        "strides_left_out": leg.flagged,
        "gait": leg.gait,
        "neutral": bool(leg.neutral_deg),
        "hip_against": leg.hip_against,
        "mean_curves_deg": {
            joint: [None if np.isnan(value) else value for value in leg.mean_deg(joint).round(2).tolist()]
            for joint in JOINTS
            if leg.curve_count(joint)
        },
    }


def _change_json(pair: Pair, change: Change) -> dict[str, Any]:
    low, high = (round(end, 4) for end in change.interval) if change.interval else (None, None)
    return {
        "trial": pair.visit.name,
        "side": pair.after.side,
        "parameter": change.parameter.name,
        "before": round(change.before, 4),
        "after": round(change.after, 4),
        "change": round(change.difference, 4),
        "ci_low": low,
        "ci_high": high,
        "changed": change.changed,
    }
