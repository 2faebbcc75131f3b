"""The clock of a camera on the other leg, from what both cameras see: the trunk.

The trunk rises and surges a little differently in each stride. Taking from every moment the same moment a stride
earlier leaves only that variation, which two recordings share at one offset alone. Nothing rests on the two steps
being alike, so a limp does not shift the result.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.siblings import sync
from markertrack.base.tracks import Tracks
from markertrack.gait.model import Proposal

_STEP_S = 0.01
_SMOOTHING_STRIDES = 0.03
_LONGEST_BRIDGE_S = 0.12
_LEAST_OVERLAP_STRIDES = 3.0
_FALSE_LOCK_CHANCE = 1e-3  # that an unrelated walk does as well at any offset
_LEAST_CORRELATION, _SAME_LEG_CORRELATION = 0.3, 0.7
_LEAST_LEAD = 2.0  # standard deviations, over the best other offset: a change of pace makes many fit
_CLIP = 3.0  # standard deviations; one stumble in each recording must not make a match
_REFINING_STRIDES = 0.12
_DRIFT_PIECE_S = 40.0
_METHOD = "the trunk's movement from stride to stride in both cameras"
_BY_HAND = "give ⟦other_offset⟧: what that camera's clock reads at the first frame of this one"


@dataclass(frozen=True, eq=False)
class _View:
    start_s: float
    trunk: dict[str, Floats]  # speeds every _STEP_S, NaN where unknown
    reach: Floats  # how far the ankle is ahead of the hip

    def varying(self, name: str, stride: int) -> Floats:
        change = np.full(len(self.reach), np.nan)
        change[stride:] = self.trunk[name][stride:] - self.trunk[name][: max(len(change) - stride, 0)]
        return _standardised(_each_step(change, stride)).clip(-_CLIP, _CLIP)


def align_other_camera(
    tracks: Tracks, proposal: Proposal, other_tracks: Tracks, other_proposal: Proposal
) -> sync.Alignment:
    strides_s = _stride_s(proposal), _stride_s(other_proposal)
    if not np.isfinite(strides_s).any() or not (proposal.events and other_proposal.events):
        stepping = proposal.events and other_proposal.events
        return _unsure("ambiguous" if stepping else "none", "The recordings have too few steps to be aligned by")
    stride = round(float(np.nanmean(strides_s)) / _STEP_S)
    ours, theirs = _view(tracks, proposal, stride), _view(other_tracks, other_proposal, stride)
    names = sorted(ours.trunk.keys() & theirs.trunk.keys())
    lags = np.arange(1 - len(ours.reach), len(theirs.reach))
    offsets_s = theirs.start_s - ours.start_s + _STEP_S * lags
    legs_alike, _ = _correlation([_standardised(ours.reach)], [_standardised(theirs.reach)])
    changes = [[view.varying(name, stride) for name in names] for view in (ours, theirs)]
    alike, shared = _correlation(*changes)
    alike[~(shared >= _LEAST_OVERLAP_STRIDES * stride)] = 0
    z = np.arctanh(alike.clip(-0.999, 0.999)) * np.sqrt(
        np.maximum(shared / _memory(changes[0], changes[1], stride) - 3, 0)
    )
    # The trunk bounces with each step, so only the legs tell an offset from one half a stride away.
    z_opposed, z_in_step = np.where(legs_alike < 0, z, 0), z[legs_alike >= 0].max(initial=0)
    best = int(z_opposed.argmax())
    chance = len(lags) / (_SMOOTHING_STRIDES * stride) * math.erfc(z_opposed[best] / math.sqrt(2)) / 2
    lead = z_opposed[best] - z_opposed[np.abs(lags - lags[best]) > 0.3 * stride].max(initial=0)

    if z_in_step > z_opposed[best] + _LEAST_LEAD and alike[z.argmax()] > _SAME_LEG_CORRELATION:
        return _unsure("none", "The two recordings seem to show the same leg")
    if chance < _FALSE_LOCK_CHANCE and lead > _LEAST_LEAD and z_opposed[best] > z_in_step:
        speeds = [[_standardised(view.trunk[name]) for name in names] for view in (ours, theirs)]
        clock = _refined(speeds[0], speeds[1], int(lags[best]), stride, ours.start_s, theirs.start_s)
        message = f"Locked on {shared[best] / stride:.0f} strides that both cameras show."
        return sync.Alignment("locked", clock, None, (sync.Candidate(clock, float(alike[best])),), _METHOD, message)
    if abs(math.log(strides_s[0] / strides_s[1])) > 0.15:
        paces = f"A stride takes {strides_s[0]:.2f} s in this recording and {strides_s[1]:.2f} s in the other"
        return _unsure("none", paces)
    from scipy.signal import find_peaks

    peaks = find_peaks(-legs_alike, height=0.3, distance=0.6 * stride)[0]
    ranked = sorted(peaks.tolist(), key=lambda peak: (-z[peak], abs(offsets_s[peak])))[:5]
    candidates = tuple(sync.Candidate(sync.Clock(float(offsets_s[at])), max(float(alike[at]), 0.0)) for at in ranked)
    return _unsure("ambiguous", "The strides are too few or too alike to tell which is which", candidates)


def _unsure(
    status: Literal["ambiguous", "none"], cause: str, candidates: tuple[sync.Candidate, ...] = ()
) -> sync.Alignment:
    offsets = ", ".join(f"{candidate.clock.offset_s:.3f}" for candidate in candidates[:3])
    likeliest = f" Likeliest offsets: {offsets} s." if offsets else ""
    message = f"{cause}.{likeliest} Check that both show the same walk, then {_BY_HAND}."
    return sync.Alignment(status, None, None, candidates, _METHOD, message)


def _stride_s(proposal: Proposal) -> float:
    times_s = [
        [event.time_s for event in proposal.events if event.kind == kind] for kind in ("initial_contact", "toe_off")
    ]
    strides_s = np.concatenate([np.diff(own) for own in times_s])
    return float(np.median(strides_s)) if len(strides_s) else math.nan


def _view(tracks: Tracks, proposal: Proposal, stride: int) -> _View:
    from scipy.ndimage import gaussian_filter1d

    grid_s = np.arange(tracks.time_s[0], tracks.time_s[-1], _STEP_S)
    forward = 1 if proposal.facing == "right" else -1

    walking = np.ones(len(grid_s), bool)
    for blank in proposal.blanks:
        walking[slice(*np.searchsorted(grid_s, blank[:2]))] = False

    def gridded(values: Floats, order: int) -> Floats:
        time_s, values = tracks.time_s[np.isfinite(values)], values[np.isfinite(values)]
        if len(values) < 2:
            return np.full(len(grid_s), np.nan)
        after = np.searchsorted(time_s, grid_s).clip(1, len(time_s) - 1)
        known = (np.diff(time_s)[after - 1] < _LONGEST_BRIDGE_S) & (grid_s >= time_s[0]) & (grid_s <= time_s[-1])
        even = np.where(known & walking, np.interp(grid_s, time_s, values), np.nan)
        return gaussian_filter1d(even, _SMOOTHING_STRIDES * stride, order=order, mode="constant", cval=np.nan)

    trunk = {
        f"{marker} {axis}": gridded(sign * tracks.xy_of(marker)[:, axis], 1)
        for marker in {"hip", "shoulder"}.intersection(tracks.markers)
        for axis, sign in enumerate((forward, 1))
    }
    reach = gridded(forward * (tracks.xy_of("ankle") - tracks.xy_of("hip"))[:, 0], 0)
    return _View(float(grid_s[0]), trunk, reach)


def _standardised(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    if len(known) < 3 or not (spread := 1.48 * np.median(np.abs(known - np.median(known)))):
        return np.full(len(values), np.nan)
    return np.asarray((values - known.mean()) / spread)


def _correlation(ours: list[Floats], theirs: list[Floats]) -> tuple[Floats, Floats]:
    """Of all the signals together at every lag of theirs, and how many samples of a signal that rests on."""
    from scipy.signal import correlate

    sums = np.zeros((4, len(ours[0]) + len(theirs[0]) - 1))
    for pair in zip(ours, theirs, strict=True):
        (a, b), (has_a, has_b) = map(np.nan_to_num, pair), (np.isfinite(own).astype(float) for own in pair)
        sums += [correlate(y, x, method="fft") for x, y in ((a, b), (a * a, has_b), (has_a, b * b), (has_a, has_b))]
    product, power_a, power_b, count = sums
    enough = count > 2.5
    return np.where(enough, product / np.sqrt(np.maximum(power_a * power_b, 1e-9)), 0), count / len(ours)


def _memory(ours: list[Floats], theirs: list[Floats], stride: int) -> float:
    """Samples of a signal for each independent one, by Bartlett's formula over every pair of signals."""
    from scipy.signal import correlate

    def covariances(signals: list[Floats]) -> Floats:
        padded = [np.pad(np.nan_to_num(signal), 2 * stride) for signal in signals]
        table = np.array([[correlate(a, b[2 * stride : -2 * stride], "valid") for a in padded] for b in padded])
        return np.asarray(table / max(np.trace(table)[2 * stride], 1e-9))

    return max(float((covariances(ours) * covariances(theirs)).sum()), 1.0)


def _refined(
    ours: list[Floats], theirs: list[Floats], lag: int, stride: int, our_start_s: float, their_start_s: float
) -> sync.Clock:
    """The trunk's own bounce is the sharper signal, once the stride is known. A long walk shows the drift too."""
    first, past = max(0, -lag), min(len(ours[0]), len(theirs[0]) - lag)
    reach = max(round(_REFINING_STRIDES * stride), 2)
    found = []
    for rows in np.array_split(np.arange(first, past), max(int((past - first) * _STEP_S / _DRIFT_PIECE_S), 1)):
        pieces = (
            [_each_step(own[rows], stride) for own in ours],
            [_each_step(own[rows + lag], stride) for own in theirs],
        )
        alike = _correlation(*pieces)[0][len(rows) - 1 - reach : len(rows) + reach]
        top = int(alike[1:-1].argmax()) + 1
        before, peak, after = alike[top - 1 : top + 2]
        if peak > max(before, after, _LEAST_CORRELATION):
            shift = top - reach + (before - after) / (2 * (before - 2 * peak + after))
            found.append((our_start_s + _STEP_S * rows.mean(), their_start_s - our_start_s + _STEP_S * (lag + shift)))
    time_s, offset_s = np.transpose(found or [(0.0, their_start_s - our_start_s + _STEP_S * lag)])
    if len(found) < 3:
        return sync.Clock(float(offset_s.mean()))
    from scipy.stats import theilslopes

    line = theilslopes(offset_s, time_s)
    return sync.Clock(float(line.intercept), 1e6 * float(line.slope))


def _each_step(speed: Floats, stride: int) -> Floats:
    """The pelvis rocks and turns once a stride, which moves the two hips opposite ways. This cancels that."""
    return speed + np.append(np.full(stride // 2, np.nan), speed)[: len(speed)]
