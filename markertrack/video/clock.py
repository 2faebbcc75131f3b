"""From the timestamps of a video's pictures to strictly increasing times."""

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice

_REORDER_FRAMES = 16  # no codec moves a picture further than this from its place in the file


def steady_times(stamps_s: Floats, header_fps: float) -> tuple[Floats, list[Notice]]:
    """Times on the file's clock for pictures in display order, and what had to be repaired."""
    known = np.flatnonzero(np.isfinite(stamps_s))
    if len(np.unique(stamps_s[known])) < 2:
        cause = f"has no timestamps, so {header_fps:.4g} frames a second is a guess."
        note = Notice("no_timestamps", f"{cause} Give the true rate with ⟦capture_fps⟧.")
        return np.arange(len(stamps_s)) / header_fps, [note]
    notes = []
    step_s = 1 / usual_rate(np.unique(stamps_s[known]))
    runs = np.split(stamps_s[known], np.flatnonzero(np.diff(stamps_s[known]) < -_REORDER_FRAMES * step_s) + 1)
    if len(runs) > 1:
        step_s = 1 / usual_rate(np.unique(max(runs, key=len)), header_fps)
        cause = f"has a clock that starts again at frame {known[len(runs[0])]}, as in joined recordings."
        cure = "The time that passed there is unknown and is taken as one frame; analyse each part by itself."
        notes.append(Notice("video_restarts", f"{cause} {cure}"))
    joined_s = _join(runs, step_s)
    fresh = np.diff(joined_s, prepend=-np.inf) > 0
    good, good_s = known[fresh], joined_s[fresh]
    frames = np.arange(len(stamps_s))
    beyond_ends = frames - np.clip(frames, good[0], good[-1])
    frame_s = (good_s[-1] - good_s[0]) / (good[-1] - good[0])
    if len(good) < len(frames):
        cause = f"has missing or repeated timestamps on {len(frames) - len(good)} of its {len(frames)} frames."
        notes.append(Notice("timestamps_repaired", f"{cause} Their times are spread evenly between their neighbours'."))
    return np.interp(frames, good, good_s) + beyond_ends * frame_s, notes


def _join(runs: list[Floats], step_s: float) -> Floats:
    """Sort each run, since some files stamp pictures in decoding order, and lay the runs end to end."""
    joined = [np.sort(runs[0])]
    for run in runs[1:]:
        joined.append(np.sort(run) - run.min() + joined[-1][-1] + step_s)
    return np.concatenate(joined)


def usual_rate(time_s: Floats, default_fps: float = 25.0) -> float:
    """Frames a second, with gaps left out. A mean, because some files round their times to milliseconds."""
    steps_s = np.diff(time_s)
    if not len(steps_s):
        return default_fps
    middle_s = np.sort(steps_s)[(len(steps_s) - 1) // 2]
    return float(1 / steps_s[np.abs(steps_s - middle_s) < 0.4 * middle_s].mean())
