"""Slow motion that begins or ends inside a clip, as phones export it.

A leg goes round the same loop of postures in every stride. Slow motion changes the time that the loop takes, at once
and by a large factor, and leaves its shape as it is. A walker who changes pace that much changes the shape too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import Tracks
from markertrack.camera.checks.leg import Points, leg_of
from markertrack.camera.checks.pace import Pace, pace_of, postures_of
from markertrack.video.clock import usual_rate

_LEAST_FACTOR = 1.75  # phones slow by two or more
_CAMERA_FPS = np.array([60, 120, 240, 480, 960])
_SAME_FACTOR = 0.17  # strides differ, and a factor is measured from two or three
_SHORTEST_LOOPS = 0.4  # on either side of a change
_RAMP_LOOPS = 0.2  # on either side of it, where a phone may ease from one speed to the other
_UNLIKE, _MOST_UNLIKE = 0.3, 0.35  # of the postures' own spread
_PHASES = np.linspace(0, 1, 96, endpoint=False)


class SpeedChange(NamedTuple):
    time_s: float  # on the file's clock
    factor: float  # from here on, the file plays this many times slower than before
    from_s: float  # the change, and any easing into it, lies between these two
    to_s: float


def speed_changes(tracks: Tracks) -> tuple[SpeedChange, ...]:
    """Of tracks on the file's own clock. A change needs a stride and a half on one side, and half on the other."""
    leg = leg_of(tracks)
    if leg is None:
        return ()
    postures = postures_of(leg)
    pace = pace_of(leg.time_s, postures)
    if pace is None:
        return ()
    per_loop = len(pace.loops) / pace.loops[-1]
    cuts = _steps(pace.slowness, round(_SHORTEST_LOOPS * per_loop), round(0.75 * per_loop))
    bounds = pace.loops[[0, *cuts, -1]].tolist()
    found = (_change(leg.time_s, postures, pace, *three) for three in zip(bounds, bounds[1:], bounds[2:], strict=False))
    return tuple(filter(None, found))


def retimed(time_s: Floats, changes: Sequence[SpeedChange], capture_fps: float | None = None) -> Floats | None:
    """Real seconds for each frame, in place of the file's clock and of any scaling by `capture_fps`.

    The quickest part plays at life's speed, and the slowest shows every frame that was filmed, at `capture_fps`.
    None if the changes contradict that rate, or if there is none and they match no rate that cameras offer.
    """
    if not changes:
        return None
    measured = np.cumprod([1.0, *(change.factor for change in changes)])
    levels = np.log(measured)
    alike = np.abs(levels[:, None] - levels) < np.log(_LEAST_FACTOR) / 1.5
    levels = alike @ levels / alike.sum(axis=1)
    levels -= levels.min()
    file_fps = usual_rate(time_s)
    stated = (capture_fps or 0) / file_fps
    offered = np.concatenate([[1, 2, 4, 8], _CAMERA_FPS / max(round(file_fps), 1)])
    if stated > _LEAST_FACTOR and abs(levels.max() - np.log(stated)) < 1.5 * _SAME_FACTOR:
        offered = np.append(offered[offered < stated / 1.5], stated)
    off_by = np.abs(levels[:, None] - np.log(offered))
    slowness = offered[off_by.argmin(axis=1)]
    if stated > _LEAST_FACTOR:
        if abs(np.log(slowness.max() / stated)) > 0.01:
            return None
    elif off_by.min(axis=1).max() > _SAME_FACTOR:
        return None
    knots_s = np.array([time_s[0], *np.clip([change.time_s for change in changes], time_s[0], time_s[-1]), time_s[-1]])
    return np.asarray(time_s[0] + np.interp(time_s, knots_s, np.append(0, np.cumsum(np.diff(knots_s) / slowness))))


def _steps(slowness: Floats, shortest: int, window: int) -> list[int]:
    """Where the level after differs from the level before, each at its sharpest."""
    places = np.arange(shortest, len(slowness) - shortest + 1)
    total = np.append(0, np.cumsum(slowness))
    first, stop = np.maximum(places - window, 0), np.minimum(places + window, len(slowness))
    before, after = places - first, stop - places
    step = (total[stop] - total[places]) / after - (total[places] - total[first]) / before
    strength = np.abs(step) * np.sqrt(before * after / (before + after))
    strength[np.abs(step) < 0.8 * np.log(_LEAST_FACTOR)] = 0
    cuts = []
    while strength.any():
        best = int(strength.argmax())
        cuts.append(int(places[best]))
        near = np.abs(places - places[best])
        strength[(near < shortest) | ((near <= window) & (step * step[best] > 0))] = 0
    return sorted(cuts)


def _change(time_s: Floats, postures: Points, pace: Pace, first: float, cut: float, last: float) -> SpeedChange | None:
    """Fit two speeds to one loop of postures around a suspected change. The three places are counted in loops."""
    from scipy.optimize import least_squares

    def when_s(*loops: float) -> Floats:
        return np.asarray(np.interp(loops, pace.loops, pace.time_s))

    first, last = first + _RAMP_LOOPS * (first > pace.loops[0]), last - _RAMP_LOOPS * (last < pace.loops[-1])
    longer_after = bool(last - cut > cut - first)
    if max(last - cut, cut - first) < 1 + _RAMP_LOOPS or min(last - cut, cut - first) < _RAMP_LOOPS:
        return None
    way = 1 if longer_after else -1
    loop, loop_s = _one_loop(time_s, postures, *when_s(cut + way * _RAMP_LOOPS, cut + way * (1 + _RAMP_LOOPS)))
    first, last = max(first, cut - 1.2), min(last, cut + 1.2)
    from_s, cut_s, to_s = when_s(first, cut, last)
    near = (time_s >= from_s) & (time_s <= to_s)
    at_s, seen = time_s[near], postures[:, near]
    after = at_s > cut_s
    if min(after.sum(), (~after).sum()) < 4:
        return None
    weights = np.where(after, after.sum(), (~after).sum()) ** -0.5 / np.sqrt(loop.var(axis=1).sum())
    levels = [np.median(pace.slowness[(pace.loops >= a) & (pace.loops <= b)]) for a, b in ((first, cut), (cut, last))]
    log_rates = levels[longer_after] - np.array(levels) - np.log(loop_s)
    fast_s = float(np.exp(-log_rates.max()))  # the quicker side's stride

    def misfits(guess: Floats) -> Floats:
        phases = guess[0] + _turned(at_s - guess[1], guess[2], *np.exp(guess[3:]))
        return np.ascontiguousarray((_at(phases, _PHASES, loop, period=1) - seen) * weights).view(float).ravel()

    guesses = [np.array([phase, cut_s, 0.05 * fast_s, *log_rates]) for phase in _PHASES[::3]]
    fit = least_squares(
        misfits,
        min(guesses, key=lambda guess: np.square(misfits(guess)).sum()),
        bounds=([-1, from_s, 1e-3 * fast_s, *(log_rates - 0.7)], [2, to_s, 0.75 * fast_s, *(log_rates + 0.7)]),
        x_scale=[1, fast_s, fast_s, 1, 1],
        max_nfev=30,
    )
    phase, change_s, half_s, log_before, log_after = fit.x.tolist()
    squares = np.square(misfits(fit.x)).reshape(2, -1, 2).sum(axis=(0, 2))
    jump = abs(log_before - log_after)
    # The larger the jump, the less a walker could have made it, and the more the two strides may differ.
    unlike = np.sqrt(max(squares[after].sum(), squares[~after].sum()))
    if jump < np.log(_LEAST_FACTOR) or unlike > min(_UNLIKE * jump, _MOST_UNLIKE):
        return None
    rates = np.exp([log_before, log_after])
    phases = phase + _turned(at_s - change_s, half_s, *rates)
    change_s, half_s = _sharpened(at_s, seen, phases, loop, change_s, rates)
    half_s += 0.05 * fast_s
    return SpeedChange(change_s, float(np.exp(log_before - log_after)), change_s - half_s, change_s + half_s)


def _turned(since_s: Floats, half_s: Floats | float, rate_before: float, rate_after: float) -> Floats:
    """Loops gone round, when the rate goes evenly from one to the other within `half_s` of the change."""
    eased_s = np.clip(since_s + half_s, 0, 2 * half_s) ** 2 / (4 * half_s) + np.maximum(since_s - half_s, 0)
    return np.asarray(rate_before * since_s + (rate_after - rate_before) * eased_s)


def _sharpened(
    at_s: Floats, seen: Points, phases: Floats, loop: Points, about_s: float, rates: Floats
) -> tuple[float, float]:
    """The change's time and half its length, from how far the leg moves in each frame.

    Strides differ by more than a frame, so the postures themselves place it only roughly.
    """
    fast_s = 1 / rates.max()
    middles = (phases[1:] + phases[:-1]) / 2
    ahead, behind = (_at(middles + shift, _PHASES, loop, period=1) for shift in (0.02, -0.02))
    usual = np.linalg.norm(ahead - behind, axis=0) / 0.04
    moved = np.linalg.norm(np.diff(seen), axis=0) / usual
    times_s, halves_s = np.meshgrid(np.linspace(-0.25, 0.25, 101), np.append(1e-3, np.linspace(0.1, 0.8, 8)))
    times_s, halves_s = about_s + fast_s * times_s.reshape(-1, 1), fast_s * halves_s.reshape(-1, 1)
    near = np.abs(at_s - about_s) < fast_s
    steps = near[1:] & near[:-1]
    expected = np.diff(_turned(at_s[near] - times_s, halves_s, *rates))
    best = (np.abs(np.log((moved[steps] + 1e-6) / expected)) @ usual[steps]).argmin()
    if halves_s[best, 0] > 0.15 * fast_s:  # an eased change has no one frame, and the postures keep the clock better
        return about_s, float(halves_s[best, 0])
    return float(times_s[best, 0]), float(halves_s[best, 0])


def _one_loop(time_s: Floats, postures: Points, start_s: float, about_s: float) -> tuple[Points, float]:
    """The postures at evenly spaced times from `start_s` to their return near `about_s`, and the time that took."""
    spans_s = (about_s - start_s) * np.linspace(0.75, 1.25, 101)
    sample_s = start_s + (about_s - start_s) * np.linspace(0, 0.15, 8)
    apart = np.abs(_at(sample_s + spans_s[:, None], time_s, postures) - _at(sample_s, time_s, postures)[:, None])
    span_s = float(spans_s[np.square(apart).sum(axis=(0, 2)).argmin()])
    return _at(min(start_s, start_s + span_s) + abs(span_s) * _PHASES, time_s, postures), abs(span_s)


def _at(wanted: Floats, known: Floats, postures: Points, period: float | None = None) -> Points:
    return np.array([np.interp(wanted, known, points, period=period) for points in postures])
