"""A sensor log together with its place on the video's clock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side
from markertrack.trial.contents import AttachedLog
from markertrack.trial.edits import SyncEdit
from markertrack.trial.frame_clock import FrameClock


@dataclass(frozen=True, eq=False)
class SyncedLog:
    name: str
    sha256: str
    log: sync.SensorLog  # with the operator's roles
    alignment: sync.Alignment
    sides: tuple[Side, ...]  # the legs that it was worn on, of those that the trial knows

    @cached_property
    def time_s(self) -> Floats:
        """Each row's time on the video's clock, NaN where that is not known."""
        if self.alignment.clock is None:
            return np.full(len(self.log.time_s), np.nan)
        first_s, last_s = self.alignment.valid_log_s or (-np.inf, np.inf)
        valid = (self.log.time_s >= first_s) & (self.log.time_s <= last_s)
        return np.where(valid, self.alignment.clock.to_reference(self.log.time_s), np.nan)


def manual_alignment(attached: AttachedLog, edit: SyncEdit | None, frames: FrameClock) -> sync.Alignment | None:
    """The operator's anchors overrule a given offset, which overrules the automatic alignment."""
    if edit is not None and edit.anchors:
        anchors = [(frames.time_at(position), log_s) for position, log_s in edit.anchors]
        clock, method = sync.clock_from_anchors(anchors, drift_ppm=edit.drift_ppm), "the operator's anchors"
    elif edit is None and attached.given_clock is not None:
        clock, method = attached.given_clock, "a given offset"
    else:
        return None
    if not attached.log.restarts:
        return sync.Alignment("manual", clock, method=method)
    start_s, end_s = clock.to_log(frames.time_s[[0, -1]])
    runs_s = [(float(run[0]), float(run[-1])) for run in np.split(attached.log.time_s, attached.log.restarts)]
    best_s = max(runs_s, key=lambda run_s: min(run_s[1], end_s) - max(run_s[0], start_s))
    message = "The log's clock restarts, so only the part that overlaps the video most is on the video's clock."
    return sync.Alignment("manual", clock, method=method, message=message, valid_log_s=best_s)
