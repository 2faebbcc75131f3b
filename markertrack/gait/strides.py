"""Figures for each stride, and for the trial."""

from typing import TYPE_CHECKING, Any

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import Tracks
from markertrack.gait.distance import stride_lengths_m
from markertrack.gait.intervals import boundaries
from markertrack.gait.labelling import END, Labelling
from markertrack.gait.model import JOINTS, Proposal, Scheme
from markertrack.gait.sequence import CONTACT, TOE_OFF

if TYPE_CHECKING:
    import pandas as pd

POSSIBLE_CADENCE = (30.0, 220.0)  # steps a minute
FASTEST_RUNNING_CADENCE = 320.0
_SHORTEST_LIMP_PCT, _RUNNING_KNEE_DEG = 42.0, 25.0
MIN_COVERAGE = 0.95  # of a stride's frames must have an angle for its range to count


def stride_table(
    labelling: Labelling,
    scheme: Scheme,
    tracks: Tracks,
    proposal: Proposal,
    *,
    belt_speed_m_per_s: float | None = None,
    thigh_length_m: float | None = None,
    metres_per_px: float | None = None,
) -> "pd.DataFrame":
    """One row per stride. What cannot be measured is NaN."""
    import pandas as pd

    whole = labelling.cycle_stride > 0
    cycles = labelling.cycles[whole]
    start_s, toe_off_s, end_s = labelling.event_time_s[cycles[:, [CONTACT, TOE_OFF, END]]].T
    stride_s = end_s - start_s
    length_m = stride_lengths_m(tracks, start_s, toe_off_s, end_s, belt_speed_m_per_s, thigh_length_m, metres_per_px)
    columns: dict[str, Any] = {
        "stride": labelling.cycle_stride[whole],
        "start_s": start_s,
        "stride_time_s": stride_s,
        "stance_time_s": toe_off_s - start_s,
        "swing_time_s": end_s - toe_off_s,
        "reviewed": np.array([stride.reviewed for stride in labelling.strides], dtype=np.int64),
        "needs_review": labelling.event_flagged[cycles].any(axis=1).astype(np.int64),
        "cadence_steps_per_min": 120 / stride_s,
        "stance_pct": 100 * (toe_off_s - start_s) / stride_s,
        "swing_pct": 100 * (end_s - toe_off_s) / stride_s,
        "stride_length_m": length_m,
        "speed_m_per_s": length_m / stride_s,
    }
    shares = 100 * np.diff(boundaries(labelling, scheme)[0][whole], axis=1) / stride_s[:, None]
    columns |= {f"phase_{phase.name}_pct": shares[:, place] for place, phase in enumerate(scheme.phases)}
    for joint in JOINTS:
        low, high = _extremes(tracks.time_s, proposal.angles_deg.get(joint, np.empty(0)), start_s, end_s)
        columns |= {f"{joint}_min_deg": low, f"{joint}_max_deg": high, f"{joint}_range_deg": high - low}
    knee_deg = _at_times(tracks.time_s, proposal.angles_deg.get("knee", np.empty(0)), (start_s + toe_off_s) / 2)
    columns["gait"] = np.where(_is_running(columns["stance_pct"], knee_deg), "running", "walking").astype(object)
    return pd.DataFrame(columns)


def summarise(table: "pd.DataFrame") -> tuple[dict[str, Any], tuple[Notice, ...]]:
    """Counts, then the mean, spread and count of each measured column, as JSON values; and any warnings.

    Strides that need review are left out of the statistics, even if that leaves none.
    """
    doubtful = table["needs_review"].to_numpy(dtype=bool)
    summary: dict[str, Any] = {
        "strides": len(table),
        "strides_reviewed": int(table["reviewed"].sum()),
        "strides_to_review": int(doubtful.sum()),
        "strides_left_out": int(doubtful.sum()),
    }
    measured = table.select_dtypes("number").columns
    for column in measured.drop(["stride", "start_s", "reviewed", "needs_review"], errors="ignore"):
        values = table[column].to_numpy(dtype=float)[~doubtful]
        values = values[np.isfinite(values)]
        if len(values):
            summary[column] = _statistics(values, has_true_zero=not column.endswith(("_min_deg", "_max_deg")))
    cadence = table["cadence_steps_per_min"].to_numpy(dtype=float)
    gaits = table["gait"].to_numpy(dtype=object)
    warnings = (*_left_out_warnings(doubtful), *_mixture_warnings(gaits[~doubtful].tolist()))
    return summary, (*_cadence_warnings(cadence, gaits.tolist()), *warnings)


def cycle_curves(labelling: Labelling, time_s: Floats, values: Floats, points: int = 101) -> Floats:
    """The values over each stride, from 0 to 100% of it: (strides, points), NaN where unknown."""
    start_s, end_s = np.reshape([(stride.start_s, stride.end_s) for stride in labelling.strides], (-1, 2)).T
    wanted_s = np.linspace(start_s, end_s, points, axis=1)
    if not len(time_s) or not wanted_s.size:
        return np.full(wanted_s.shape, np.nan)
    return np.interp(wanted_s, time_s, values, left=np.nan, right=np.nan)


def _is_running(stance_pct: Floats, mid_stance_knee_deg: Floats) -> Bools:
    """A stance under half the stride leaves a flight. A limp can have one too, but not on a bent, springing knee."""
    limping = (stance_pct > _SHORTEST_LIMP_PCT) & (mid_stance_knee_deg < _RUNNING_KNEE_DEG)
    return (stance_pct < 50) & ~limping


def _at_times(time_s: Floats, values: Floats, wanted_s: Floats) -> Floats:
    if len(values) != len(time_s) or not len(time_s):
        return np.full(len(wanted_s), np.nan)
    return np.interp(wanted_s, time_s, values, left=np.nan, right=np.nan)


def _extremes(time_s: Floats, angle_deg: Floats, start_s: Floats, end_s: Floats) -> tuple[Floats, Floats]:
    low, high = np.full((2, len(start_s)), np.nan)
    if len(angle_deg) != len(time_s) or not len(time_s):
        return low, high
    first, last = np.searchsorted(time_s, [start_s, end_s])
    for row in np.flatnonzero((start_s >= time_s[0]) & (end_s <= time_s[-1]) & (last > first)):
        values = angle_deg[first[row] : last[row]]
        known = values[np.isfinite(values)]
        if len(known) >= MIN_COVERAGE * len(values):
            low[row], high[row] = known.min(), known.max()
    return low, high


def _statistics(values: Floats, has_true_zero: bool) -> dict[str, float | None]:
    mean = float(values.mean())
    sd = float(values.std(ddof=1)) if len(values) > 1 else None
    return {
        "mean": round(mean, 4),
        "sd": None if sd is None else round(sd, 4),
        "cv_pct": round(100 * sd / mean, 2) if sd is not None and has_true_zero and mean > 0 else None,
        "n": len(values),
    }


def _left_out_warnings(doubtful: Bools) -> tuple[Notice, ...]:
    if not doubtful.any():
        return ()
    if doubtful.all():
        cause = "Every stride is flagged, so there are no means. The table of strides still lists each."
        return (Notice("all_strides_left_out", f"{cause} Review the flagged events to bring them in."),)
    count = int(doubtful.sum())
    cause = f"{count} of {len(doubtful)} strides {'is' if count == 1 else 'are'} flagged and left out of the means."
    return (Notice("strides_left_out", f"{cause} Review the flagged events to bring them in."),)


def _mixture_warnings(gaits: list[str]) -> tuple[Notice, ...]:
    if len(set(gaits)) < 2:
        return ()
    cause = f"The means mix walking and running: {gaits.count('running')} of {len(gaits)} strides are running."
    return (Notice("mixed_gaits", f"{cause} Use ⟦start⟧ and ⟦end⟧ to analyse one of them."),)


def _cadence_warnings(cadence: Floats, gaits: list[str]) -> tuple[Notice, ...]:
    if not len(cadence):
        return ()
    typical = float(np.median(cadence))
    gait = "running" if 2 * gaits.count("running") > len(gaits) else "walking"
    if POSSIBLE_CADENCE[0] <= typical <= (FASTEST_RUNNING_CADENCE if gait == "running" else POSSIBLE_CADENCE[1]):
        return ()
    cause = "is slow motion" if typical < POSSIBLE_CADENCE[0] else "is sped up"
    doubt = f"A cadence of {typical:.0f} steps a minute is not possible in {gait}, so every time is in doubt."
    cure = f"The video probably {cause} or states a wrong frame rate: give the true rate with ⟦capture_fps⟧."
    return (Notice("impossible_cadence", f"{doubt} {cure}"),)
