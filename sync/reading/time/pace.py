"""A log's rate with its gaps left out, and the times of samples that were stamped in bursts."""

import numpy as np

from ...model import Floats

_BURST_SHARE = 0.2  # of steps that are next to nothing
_CATCHING_UP_ROWS = 50
_WINDOWS_TICK_S = 1 / 64


def comes_in_bursts(time_s: Floats) -> bool:
    steps = np.diff(time_s)
    return bool(np.mean(steps < 0.3 * _mean_step(steps)) > _BURST_SHARE)


def step_of(time_s: Floats, tick_s: float = 0.0) -> float:
    """The time from one sample to the next when none is lost. `tick_s` is the least that the clock can show."""
    steps = np.diff(time_s)
    if comes_in_bursts(time_s):
        return _mean_step(steps)
    median = float(np.median(steps))
    near = steps[np.abs(steps - median) < 0.002]
    if abs(median - _WINDOWS_TICK_S) < 0.0007 and len(near) and np.ptp(near) > 1e-4:
        tick_s = 1.1 * _WINDOWS_TICK_S
    long, short = steps > max(1.6 * median, median + 1.01 * tick_s), steps < 0.4 * median
    if long.mean() > 0.25:  # so uneven that only the median means anything
        return median
    if len(steps) > 1:  # where stamps are early and late by turns, the median is too short, but that of pairs is not
        long &= steps > 0.8 * np.median(steps[1:] + steps[:-1])
    usual = float(steps[~long & ~short].mean()) if (~long & ~short).any() else median
    # A late stamp makes one long step and one short one, and loses nothing.
    lost_s = max(0.0, float((steps[long] - usual).sum() - (usual - steps[short]).sum()))
    step_s = (float(steps.sum()) - lost_s) / len(steps)
    is_only_late = lost_s > 0 and (steps > 1.75 * step_s).any() and not len(gaps_in(time_s, step_s))
    return float(steps.mean()) if is_only_late else step_s


def spread_bursts(time_s: Floats, step_s: float, sample_numbers: Floats | None = None) -> Floats:
    """No sample was taken later than the next ones' arrival allows, so each moves back to that time.

    It looks only a few bursts ahead, so that an error in the rate cannot add up. A gap stays a gap.
    """
    numbers = np.arange(len(time_s)) if sample_numbers is None else sample_numbers
    steps = np.diff(time_s)
    between_s = float(np.median(steps[steps >= 0.3 * step_s]))
    delays_s = time_s - time_s[0] - numbers * step_s
    reach = 1
    while reach < min(len(time_s), 4 * between_s / step_s):
        delays_s[:-reach] = np.minimum(delays_s[:-reach], delays_s[reach:])
        reach *= 2
    spread_s = time_s[0] + np.maximum.accumulate(delays_s + numbers * step_s)
    return np.asarray(spread_s + (between_s - step_s if is_cut_to_seconds(time_s) else 0))  # stamps are then early


def is_cut_to_seconds(time_s: Floats) -> bool:
    return bool((time_s == np.round(time_s)).all())


def spread_seconds(time_s: Floats) -> tuple[Floats, float] | None:
    """The times of rows that are stamped in whole seconds, and their step. None if no second is there in full.

    A full second's rows share it evenly. Those of a second in which recording started stand at its end.
    """
    seconds, firsts, counts = np.unique(time_s, return_index=True, return_counts=True)
    follows, is_followed = np.diff(seconds, prepend=-np.inf) == 1, np.diff(seconds, append=np.inf) == 1
    full = follows & is_followed
    if not full.any():
        return None
    usual = np.median(counts[full])
    step_s = 1 / float(counts[full & (2 * counts >= usual)].mean())
    steps_s = np.where(full, 1 / counts, np.minimum(step_s, 1 / counts))
    starts_s = seconds + np.where(is_followed & ~follows, 1 - counts * steps_s, 0)
    places = np.arange(len(time_s)) - np.repeat(firsts, counts)
    return np.repeat(starts_s, counts) + places * np.repeat(steps_s, counts), step_s


def gaps_in(time_s: Floats, step_s: float) -> Floats:
    """The long steps in which samples were lost. After a stamp that was merely late, the next ones catch up."""
    steps_s = np.diff(time_s)
    long = np.flatnonzero(steps_s > 1.75 * step_s)
    if len(time_s) > 1.2 * (time_s[-1] - time_s[0]) / step_s:  # several sensors' rows cannot be counted as one's
        return np.asarray(steps_s[long])
    delays_s = time_s - time_s[0] - step_s * np.arange(len(time_s))
    before_s, after_s = delays_s[long], delays_s[long + 1]
    for reach in range(1, _CATCHING_UP_ROWS):
        before_s = np.minimum(before_s, delays_s[np.maximum(long - reach, 0)])
        after_s = np.minimum(after_s, delays_s[np.minimum(long + 1 + reach, len(time_s) - 1)])
    return np.asarray(steps_s[long[after_s - before_s > 0.75 * step_s]])


def _mean_step(steps: Floats) -> float:
    """The mean, less the pauses that are far longer than the usual wait between bursts."""
    moving = np.sort(steps[steps > 0])
    if not len(moving):
        return 0.0
    usual = moving[: max(1, len(moving) - max(1, len(moving) // 100))] if len(moving) > 3 else moving
    wait = usual[np.searchsorted(np.cumsum(usual), usual.sum() / 2)]  # half of the time passes in longer steps
    return float(steps[steps <= 3.5 * wait].mean())
