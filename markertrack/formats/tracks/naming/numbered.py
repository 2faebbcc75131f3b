"""Points that are merely numbered, as a pose model orders them."""

import re

import numpy as np

from markertrack.base.tracks import REQUIRED_MARKERS, Side
from markertrack.formats.tracks.measures import lengths, middle
from markertrack.formats.tracks.model import Leg, Saved
from markertrack.formats.tracks.naming.words import Meaning, listed

_SIDES: tuple[Side, Side] = ("left", "right")
_WORST_MISFIT = 1.0
_OTHER_SIZE = 0.3  # added to the misfit of a model that has more points than the file


def numbers_of(names: list[str]) -> dict[int, int]:
    """The place among the names of each number, in the largest family that differs only in its number."""
    families: dict[str, dict[int, int]] = {}
    for place, name in enumerate(names):
        if match := re.fullmatch(r"(.*\D)?(\d{1,3})(\D*)", name):
            families.setdefault(f"{match[1]} {match[3]}", {})[int(match[2])] = place
    return max(families.values(), key=len, default={})


def by_number(saved: Saved) -> tuple[str, list[Meaning | None]] | None:
    """The model whose order makes two likely legs of the points, counted from 0 or from 1."""
    places = numbers_of(saved.names)
    best: tuple[str, list[Meaning | None]] | None = None
    least = _WORST_MISFIT
    for title, model in listed("skeletons").items():
        for first in (0, 1):
            found = {
                (side, part): places[number + first]
                for part, pair in model["parts"].items()
                for side, number in zip(_SIDES, pair, strict=True)
                if number + first in places
            }
            whole = all((side, part) in found for side in _SIDES for part in REQUIRED_MARKERS)
            if not whole or min(places) < first or max(places) - first >= max(model["sizes"]):
                continue
            legs = [{part: saved.position(at) for (own, part), at in found.items() if own == side} for side in _SIDES]
            # A pose model's depth can be too poor to judge by, and a laboratory's third axis may be the vertical.
            misfit = min(_misfit(legs, axes) for axes in (2, 3))
            misfit += _OTHER_SIZE * (len(places) not in model["sizes"] or min(places) != first)
            if misfit < least:
                named = {at: Meaning("", side, part, 0) for (side, part), at in found.items()}
                least, best = misfit, (f"{title}, from {first}", [named.get(at) for at in range(len(saved.names))])
    return best


def _misfit(legs: list[Leg], axes: int) -> float:
    """Near 0 for two legs that hang side by side, each nearly straight and with a shank as long as its thigh."""

    def apart(upper: str, lower: str, leg: Leg, other: Leg | None = None) -> float:
        return middle(lengths((leg[upper] - (other or leg)[lower])[:, :axes]))

    bones = np.array([[apart("hip", "knee", leg), apart("knee", "ankle", leg)] for leg in legs])
    if not (bones > 0).all():
        return np.inf
    size = bones.sum() / 2
    faults = [np.ptp(np.log(bones)), max(0, apart("hip", "hip", *legs) / size - 0.35) * 3]
    for leg in legs:
        faults.append(max(0, 0.85 - apart("hip", "ankle", leg) / size) * 3)
        faults += [max(0, apart("ankle", part, leg) / size - 0.35) for part in ("heel", "toe") if part in leg]
        if "shoulder" in leg:
            faults.append(max(0, 1.2 - apart("shoulder", "ankle", leg) / size) * 3)
    return float(np.nansum(faults))
