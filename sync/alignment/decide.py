"""Decide whether a log is locked to the reference. If it is not, say why, and what to do."""

import math
from collections.abc import Callable

import numpy as np

from ..model import Alignment, Candidate, SensorLog
from .fit import MIN_STRIDES
from .match import Match, Search, search
from .reference import Reference
from .traces import SLOWEST_RATE_HZ

MAX_UNCERTAINTY_S = 0.06
_MAX_CANDIDATES = 5
_USUAL_DRIFT_PPM = 3000
_ENOUGH_STRIDES = 15  # with fewer in common, a true match often cannot be told from chance
_BY_HAND = "give ⟦sensor_offset⟧ (what the log's clock reads at the first frame), or place a sync anchor in the window"


def align(log: SensorLog, reference: Reference, progress: Callable[[float], None] = lambda share: None) -> Alignment:
    """Find the log's clock. `progress` is told the share that is done, and may raise to stop the search."""
    with np.errstate(all="ignore"):  # a damaged log can hold any value at all
        found = search(log, reference, progress)
        progress(1.0)
        convincing = sorted((match for match in found.matches if match.convincing), key=lambda m: m.uncertainty_s)
        if not convincing:
            return _not_convinced(found, log)
        best = convincing[0]
        rivals = [match for match in convincing if _contradict(best, match)]
        if rivals:
            return _ambiguous([best, *rivals], "The log fits this walk equally well at more than one offset.")
        best = _most_exact(best, found.matches)
        if not best.uncertainty_s <= MAX_UNCERTAINTY_S:
            return _ambiguous([best], _why_inexact(best))
        return _locked(best, log)


def _most_exact(proven: Match, matches: list[Match]) -> Match:
    """Once one channel has shown which stride is which, any that pairs the same strides may time them."""
    alike = (
        match
        for match in matches
        if match.piece_s == proven.piece_s and match.agrees_with(proven) and match.in_step and match.evidence.z > 2
    )
    return min([proven, *alike], key=lambda match: match.uncertainty_s)


def _contradict(best: Match, other: Match) -> bool:
    """Two parts of a log whose clock restarts may both be right, if they cover different strides."""
    if best.piece_s == other.piece_s:
        return not other.agrees_with(best)
    first_s, second_s = (np.clip(m.clock.to_reference(np.array(m.piece_s)), *m.reference_s) for m in (best, other))
    return bool(min(first_s[1], second_s[1]) - max(first_s[0], second_s[0]) > best.pairing.reference.period_s)


def _locked(best: Match, log: SensorLog) -> Alignment:
    message = (
        f"Locked on {len(best.fit.rows)} strides, to within {math.ceil(1000 * best.uncertainty_s)} ms. "
        "Any constant delay in the sensor or its link is absorbed into the offset, so it cannot be measured from here."
    )
    if abs(best.clock.drift_ppm) > _USUAL_DRIFT_PPM:
        message += (
            f" The log's clock runs {best.clock.drift_ppm / 1e4:+.1f}% against the video's. That is allowed for, "
            "but one of the two rates is not what it claims."
        )
    if log.restarts:
        message += (
            f" The log's clock restarts, so only its rows from {best.piece_s[0]:.2f} to {best.piece_s[1]:.2f} s are "
            "aligned. To use another part too, save it as a log of its own."
        )
    valid_s = best.piece_s if log.restarts else None
    return Alignment(
        "locked", best.clock, best.uncertainty_s, _candidates([best]), best.pairing.method, message, valid_s
    )


def _why_inexact(best: Match) -> str:
    if best.fit.wander_s() > MAX_UNCERTAINTY_S / 2:
        return (
            "The log is of this walk, but its clock jumps or bends against the video's, so no one offset and drift "
            "fit all of it. Samples may be lost with no trace in the log; ⟦start⟧ and ⟦end⟧ can pick out a steady part."
        )
    return f"The log is of this walk, but {best.pairing.method} is too unlike to time it to {MAX_UNCERTAINTY_S:g} s."


def _not_convinced(found: Search, log: SensorLog) -> Alignment:
    if not found.reference_walks:
        return _none(f"The video has fewer than {MIN_STRIDES} tracked strides to align the log with. Track more of it")
    if log.rate_hz < SLOWEST_RATE_HZ:
        return _none(f"At {log.rate_hz:.3g} Hz the log is too slow to show strides. Check its rate (⟦sensor_rate⟧)")
    if not found.periods_s:
        return _none(
            f"No channel of the log shows {MIN_STRIDES} or more strides like the video's. Check that it is the right "
            "file, and its rate and channel roles with `markertrack inspect`"
        )
    ranked = sorted(found.matches, key=lambda match: -match.evidence.z)
    if ranked and ranked[0].other_foot:
        return _none(
            "The log follows this walk half a stride late or early, so it seems to be from the other foot. "
            "Use the filmed leg's log, check ⟦side⟧"
        )
    if likely := [match for match in ranked if _is_likely(match)]:
        strides = len(likely[0].fit.rows)
        if likely[0].beyond_chance:
            return _ambiguous(likely, "The log is of this walk, but it could be from either foot.")
        if strides < _ENOUGH_STRIDES:
            reason = f"The log and the video have only {strides} strides in common, too few to tell them apart."
        else:
            reason = "The strides are too alike, or too roughly measured, to tell which is which."
        return _ambiguous(likely, f"{reason} The log may also be of another walk.")
    ours_s, theirs_s = min(found.periods_s, key=lambda pair: abs(math.log(pair[0] / pair[1])))
    if abs(math.log(ours_s / theirs_s)) > 0.05:
        return _none(
            f"A stride takes {theirs_s:.2f} s in the log but {ours_s:.2f} s in the video. Check that they are of the "
            "same walk, check their rates (⟦sensor_rate⟧, ⟦capture_fps⟧)"
        )
    return _none("The log's strides do not match the video's. Check that both are of the same walk and the same leg")


def _is_likely(match: Match) -> bool:
    """A few strides at the ends of any two walks can be laid on each other, so that alone is no candidate."""
    shorter = min(len(match.pairing.reference), len(match.pairing.log))
    tight = match.unexplained < 0.8 or match.fit.scatter_s < 0.007 * match.pairing.reference.period_s
    return match.beyond_chance or (tight and len(match.fit.rows) > min(shorter / 2, _ENOUGH_STRIDES))


def _none(reason_and_advice: str) -> Alignment:
    return Alignment("none", message=f"{reason_and_advice}, or set the clock yourself: {_BY_HAND}.")


def _ambiguous(ranked: list[Match], reason: str) -> Alignment:
    candidates = _candidates(ranked)
    offsets = ", ".join(f"{candidate.clock.offset_s:.3f}" for candidate in candidates[:3])
    message = f"{reason} Likeliest offsets: {offsets} s. Check one against the video, then {_BY_HAND}."
    return Alignment("ambiguous", candidates=candidates, method=ranked[0].pairing.method, message=message)


def _candidates(ranked: list[Match]) -> tuple[Candidate, ...]:
    distinct: list[Match] = []
    for match in ranked:
        if len(distinct) < _MAX_CANDIDATES and not any(match.agrees_with(other) for other in distinct):
            distinct.append(match)
    return tuple(Candidate(match.clock, max(0.0, match.evidence.correlation)) for match in distinct)
