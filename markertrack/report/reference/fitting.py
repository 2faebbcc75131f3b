"""From healthy people's trials to a mean and an SD at each speed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.errors import InputError
from markertrack.gait import load_scheme
from markertrack.report.measures import Measures, measure
from markertrack.report.parameters import OF_TIME
from markertrack.report.reference.conventions import named_curves
from markertrack.report.reference.file import FEWEST_PEOPLE, FORMAT, KIND, MAX_TEXT_LENGTH, Quantity, Reference
from markertrack.results.warnings import warnings_of
from markertrack.trial import Document

_ENOUGH_PEOPLE = 10
_SPEEDS = 7
_BEYOND = 1.1  # how far past its walkers' speeds a band reaches
_PEOPLE_PER_TERM = 3
_SMOOTHING_PCT = 4.0
_LEAST_SD_DEG = 1.0  # no angle is measured better, and a flat foot is 0 in everybody
_BENDS_ANGLES = ("camera_not_square", "wide_lens", "neutral_not_still")


class Walker(NamedTuple):
    person: str
    leg: Measures


def build_reference(
    documents: Sequence[tuple[Path, Document]], population: str, source: str, warn: Callable[[str], None]
) -> Reference:
    """Trials with the same subject are one person, and each person weighs the same."""
    for setting, text in (("⟦population⟧", population), ("⟦source⟧", source)):
        if not text.strip() or len(text) > MAX_TEXT_LENGTH or not text.isprintable():
            raise InputError(f"{setting} must be one line of 1 to {MAX_TEXT_LENGTH} characters.")
    walkers = _usable_walkers(documents, warn)
    people = len({walker.person for walker in walkers})
    if people < FEWEST_PEOPLE:
        raise InputError(
            f"A reference needs at least {FEWEST_PEOPLE} people with usable strides, and these trials have {people}. "
            "Add trials. Those with the same ⟦subject⟧ are one person."
        )
    if unnamed := len({walker.person for walker in walkers if not walker.leg.document.settings.subject}):
        warn(f"{unnamed} recordings have no ⟦subject⟧ and count as a person each. Repeats make the band too narrow.")
    if people < _ENOUGH_PEOPLE:
        warn(f"With only {people} people the SD is itself uncertain. Aim for {_ENOUGH_PEOPLE} or more.")
    return fit_reference(walkers, population, source)


def fit_reference(walkers: Sequence[Walker], population: str, source: str) -> Reference:
    lengths_m = defaultdict(list)
    for person, leg in walkers:
        if leg.leg_length_m:
            lengths_m[person].append(leg.leg_length_m)
    legs_m = [round(float(np.median(own)), 2) for own in lengths_m.values()]
    return Reference(
        kind=KIND,
        format=FORMAT,
        population=population,
        source=source,
        people=len({walker.person for walker in walkers}),
        gait="running" if walkers[0].leg.gait == "running" else "walking",
        leg_length_m=(min(legs_m), max(legs_m)) if len(legs_m) >= FEWEST_PEOPLE else None,
        method=min(leg.document.proposal.method for _, leg in walkers),
        curves_deg=dict(_quantities(walkers, [named_curves(leg) for _, leg in walkers])),
        parameters=dict(_quantities(walkers, [_parameters(leg) for _, leg in walkers])),
    )


def _usable_walkers(documents: Sequence[tuple[Path, Document]], warn: Callable[[str], None]) -> list[Walker]:
    found: list[tuple[Path, Walker]] = []
    for path, document in documents:
        person = document.settings.subject or document.contents.source.fingerprint
        legs = [leg for leg in map(measure, document.analyse().legs) if leg.speed_legs_per_s]
        warnings = dict(warnings_of(document))
        if not legs:
            warn(f"{path} is left out: it has no whole stride that is tracked and not flagged.")
        elif "impossible_cadence" in warnings:
            warn(f"{path} is left out: its frame rate is in doubt. Run it with ⟦capture_fps⟧.")
        else:
            found += [(path, Walker(person, leg)) for leg in legs]
            for code in filter(warnings.__contains__, _BENDS_ANGLES):
                warn(f"{path} may spoil the bands. {warnings[code]}")
    gaits = Counter(walker.leg.gait for _, walker in found)
    gait = "running" if gaits["running"] > gaits["walking"] else "walking"
    for path, side in dict.fromkeys((path, walker.leg.side) for path, walker in found if walker.leg.gait != gait):
        warn(f"The {side} leg of {path} is left out: this reference is of {gait} alone.")
    return [walker for _, walker in found if walker.leg.gait == gait]


def _parameters(leg: Measures) -> dict[str, Floats]:
    columns = [parameter.name for parameter in OF_TIME]
    if leg.gait == "walking":
        columns += [f"phase_{phase.name}_pct" for phase in load_scheme("perry").phases]
    means = {name: mean for name in columns if (mean := leg.mean(name)) is not None}
    overlap_pct = 2 * means["stance_pct"] - 100
    if_symmetric = {  # as a healthy walker is, where only one leg was filmed
        "step_time_s": means["stride_time_s"] / 2,
        "double_support_pct": max(overlap_pct, 0),
        "flight_pct": max(-overlap_pct, 0),
    }
    return {name: np.array([mean]) for name, mean in (if_symmetric | means).items()}


def _quantities(walkers: Sequence[Walker], values: Sequence[dict[str, Floats]]) -> Iterator[tuple[str, Quantity]]:
    for name in dict.fromkeys(name for own in values for name in own):
        rows = [(walker, own[name]) for walker, own in zip(walkers, values, strict=True) if name in own]
        names, person = np.unique([walker.person for walker, _ in rows], return_inverse=True)
        if len(names) >= FEWEST_PEOPLE:
            speeds = np.array([walker.leg.speed_legs_per_s for walker, _ in rows], dtype=float)
            in_ratio = name.endswith(("_s", "_per_min"))  # a longer time varies more
            yield name, fit_quantity(person, speeds, np.array([value for _, value in rows]), in_ratio)


def fit_quantity(person: Ints, speeds: Floats, values: Floats, in_ratio: bool) -> Quantity:
    """A polynomial in the logarithm of speed, of the degree that best foretells a person who was left out.

    The SD is of those people's errors, so it includes how uncertain the mean is.
    """
    people = range(person.max() + 1)
    weights = 1 / np.bincount(person)[person]
    centre = np.log(speeds).mean()
    values = np.log(values.clip(1e-3)) if in_ratio else values

    def foretold(degree: int, rows: slice | np.ndarray, wanted: Floats) -> Floats:
        root = np.sqrt(weights[rows])[:, None]
        known, asked = (np.vander(np.log(each) - centre, degree + 1) for each in (speeds[rows], wanted))
        return np.asarray(asked @ np.linalg.lstsq(root * known, root * values[rows], rcond=None)[0])

    def variance(degree: int) -> Floats:
        errors = (values[person == out] - foretold(degree, person != out, speeds[person == out]) for out in people)
        return np.asarray(np.mean([(error**2).mean(axis=0) for error in errors], axis=0))

    variances = [variance(degree) for degree in range(min(3, len(people) // _PEOPLE_PER_TERM))]
    degree = int(np.argmin([each.mean() for each in variances]))
    # One person alone does not stretch the range.
    slowest = sorted(speeds[person == each].min() for each in people)[1]
    fastest = sorted(speeds[person == each].max() for each in people)[-2]
    grid = np.geomspace(slowest / _BEYOND, fastest * _BEYOND, _SPEEDS if degree else 2)
    mean = foretold(degree, slice(None), grid)
    sd = np.broadcast_to(np.sqrt(_smoothed(variances[degree])), mean.shape)
    if in_ratio:
        mean, sd = np.exp(mean), np.exp(mean) * sd
    sd, decimals = (sd, 4) if values.shape[1] == 1 else (sd.clip(_LEAST_SD_DEG), 2)
    return Quantity(len(people), grid.round(4).tolist(), mean.round(decimals).tolist(), sd.round(decimals).tolist())


def _smoothed(variances: Floats) -> Floats:
    """A few people's curves cross by chance, which would pinch the band there."""
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(variances, _SMOOTHING_PCT, mode="wrap"))
