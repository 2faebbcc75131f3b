"""Spots that look like markers and are known not to be the leg's."""

from collections.abc import Iterable
from typing import NamedTuple

_CELL_PX = 8
_MOST_SUSPECTS = 400
_STILL_S = 0.12  # two sightings in one place, at least this far apart in time, make a decoy
_MOST_DECOYS = 2000


class Decoys:
    """Places where such a spot stands still: dots on the wall, lamps, reflections."""

    def __init__(self, tolerance_px: float) -> None:
        self.places: list[complex] = []
        self._tolerance_px = min(tolerance_px, _CELL_PX / 2)
        self._cells: dict[tuple[int, int], list[complex]] = {}
        self._suspects: list[tuple[float, complex]] = []

    def __contains__(self, at: complex) -> bool:
        places = self._cells.get((int(at.real) // _CELL_PX, int(at.imag) // _CELL_PX))
        return places is not None and any(abs(at - place) < self._tolerance_px for place in places)

    def note(self, points: Iterable[complex], time_s: float) -> None:
        """Take in the spots of a frame that belong to no marker."""
        fresh = [at for at in points if at not in self][:200]
        del self._suspects[:-_MOST_SUSPECTS]
        earlier = [at for then, at in self._suspects if abs(time_s - then) > _STILL_S]
        for at in fresh:
            if any(abs(at - before) < 0.6 * self._tolerance_px for before in earlier):
                self._add(at)
            else:
                self._suspects.append((time_s, at))

    def _add(self, at: complex) -> None:
        if len(self.places) < _MOST_DECOYS:
            self.places.append(at)
            reach = (-self._tolerance_px, self._tolerance_px)
            for cell in {(int(at.real + x) // _CELL_PX, int(at.imag + y) // _CELL_PX) for x in reach for y in reach}:
                self._cells.setdefault(cell, []).append(at)


class Rival(NamedTuple):
    """A spot that moves near a marker, such as a marker on the wrist or on the far foot."""

    at: complex
    step: complex | None  # its last move
    in_step_s: float  # how long it has moved with the body, at the place of a hidden marker


def rival_at(rivals: Iterable[Rival], at: complex, radius_px: float, leg_px: float) -> Rival | None:
    """The rival of the frame before that this spot continues."""
    for rival in rivals:
        if rival.step is None:
            if abs(at - rival.at) < 0.05 * leg_px:
                return rival
        elif abs(at - rival.at - rival.step) < radius_px + 0.3 * abs(rival.step):
            return rival
    return None
