"""Every plausible way to lay a log on the reference, each with the tests that a lock must pass."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..model import Clock, SensorLog
from .evidence import Evidence, weigh
from .fit import MIN_STRIDES, Fit, plausible_fits
from .pairings import Pairing, models_of, pairings
from .reference import Reference
from .traces import SLOWEST_RATE_HZ

FALSE_LOCK_CHANCE = 1e-3  # that an unrelated walk passes the test of correlation alone, at any offset
_EXACT_ENOUGH_S = 0.015  # no other channel is tried after a lock as good as this
_UNEXPLAINED_BY_CHANCE = 0.9  # unrelated walks seldom leave less
_MAX_UNEXPLAINED = 0.4  # the other foot leaves more
_FURTHER_LANDMARK_WORTH = 0.3  # landmarks of one stride move together, so each adds only part of a degree of freedom
_MAX_PIECES = 50  # the longest of a log whose clock keeps restarting


@dataclass(frozen=True, eq=False)
class Match:
    """One way to lay a piece of the log on the reference."""

    pairing: Pairing
    fit: Fit
    evidence: Evidence
    piece_s: tuple[float, float]  # the part of the log between restarts of its clock
    reference_s: tuple[float, float]
    offsets_tried: float

    @property
    def beyond_chance(self) -> bool:
        """Either the strides' differences correlate, or they cancel too well for luck; a short walk needs that."""
        by_correlation = self.offsets_tried * math.erfc(self.evidence.z / math.sqrt(2)) / 2
        if by_correlation < FALSE_LOCK_CHANCE:
            return True
        strides, landmarks = self.fit.errors_s.shape
        freedom = (strides - 2) * (1 + _FURTHER_LANDMARK_WORTH * (landmarks - 1))
        if by_correlation > 1 or self.unexplained > _MAX_UNEXPLAINED:
            return False
        return bool(
            self.offsets_tried * (self.unexplained / _UNEXPLAINED_BY_CHANCE) ** freedom < FALSE_LOCK_CHANCE / 10
        )

    @cached_property
    def unexplained(self) -> float:
        """How far paired strides disagree, as a share of how far successive ones do in the steadier recording.

        Only the paired strides count, since any two steady stretches of an unsteady walk agree well.
        """
        ours_s = self.pairing.reference.variability_among_s(self.fit.rows)
        return self.fit.scatter_s / max(min(ours_s, self.pairing.log.variability_among_s(self.fit.log_rows)), 1e-6)

    @property
    def in_step(self) -> bool:
        """Whether paired strides agree better than successive strides do."""
        return self.fit.scatter_s < 1.2 * max(self.pairing.reference.variability_s, self.pairing.log.variability_s)

    @property
    def same_foot(self) -> bool:
        lag = abs(self.evidence.lag_strides)
        return lag < self.pairing.max_lag_strides and lag + 2.5 * self.evidence.lag_error < 0.5

    @property
    def other_foot(self) -> bool:
        lag = abs(self.evidence.lag_strides)
        return self.beyond_chance and self.pairing.max_lag_strides < lag < 0.75 and lag > 2.5 * self.evidence.lag_error

    @property
    def convincing(self) -> bool:
        return self.beyond_chance and self.in_step and self.same_foot

    @cached_property
    def best_fit(self) -> Fit:
        return self.pairing.refined(self.fit)

    @property
    def clock(self) -> Clock:
        return self.best_fit.clock

    @cached_property
    def uncertainty_s(self) -> float:
        overlap_s = np.clip(self.clock.to_reference(np.array(self.piece_s)), *self.reference_s)
        random_s = 2.5 * max(self.best_fit.error_at_s(time_s) for time_s in overlap_s)
        return math.hypot(random_s, self.pairing.doubt_s(self.fit)) + self.fit.wander_s()

    def agrees_with(self, other: "Match") -> bool:
        at_s = np.array(self.fit.centre_s)
        apart_s = abs(self.fit.clock.to_log(at_s) - other.fit.clock.to_log(at_s))
        return bool(apart_s < 0.3 * self.pairing.reference.period_s)


@dataclass(eq=False)
class Search:
    matches: list[Match] = field(default_factory=list)
    reference_walks: bool = False  # it has enough strides to look for
    periods_s: list[tuple[float, float]] = field(default_factory=list)  # (reference, log), wherever both have strides


def search(log: SensorLog, reference: Reference, progress: Callable[[float], None]) -> Search:
    models = models_of(reference)
    found = Search(reference_walks=bool(models) or len(reference.stances_s) >= MIN_STRIDES)
    if not found.reference_walks or log.rate_hz < SLOWEST_RATE_HZ:
        return found
    pieces = sorted(pairwise(sorted({0, *log.restarts, len(log.time_s)})), key=lambda rows: rows[0] - rows[1])
    for start, stop in sorted(pieces[:_MAX_PIECES]):
        piece = replace(log, time_s=log.time_s[start:stop], values=log.values[start:stop], restarts=())
        piece_s = float(piece.time_s[0]), float(piece.time_s[-1])
        for count, pairing in enumerate(pairings(piece, reference, models)):
            progress((start + (stop - start) * count / (count + 3)) / len(log.time_s))
            ours, theirs = pairing.reference, pairing.log
            if min(len(ours), len(theirs)) < MIN_STRIDES:
                continue
            found.periods_s.append((ours.period_s, theirs.period_s))
            # Each further way of comparing is another go at a lucky fit.
            offsets_tried = (count + 1) * (len(ours) + len(theirs)) * len(log.time_s) / (stop - start)
            matches = [
                Match(pairing, fit, weigh(ours, theirs, fit), piece_s, reference.span_s, offsets_tried)
                for fit in plausible_fits(ours, theirs)
            ]
            found.matches += matches
            if any(match.convincing and match.uncertainty_s <= _EXACT_ENOUGH_S for match in matches):
                break
    return found
