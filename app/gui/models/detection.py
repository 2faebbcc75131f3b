"""A detector's phases beside the trial's own."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.gui.models.curves import Plot
from markertrack import gait
from markertrack.base.arrays import Floats, Ints
from markertrack.gait.model import Scheme
from markertrack.gait.spans import containing, runs
from markertrack.trial import Document


class Comparison(NamedTuple):
    agreement_pct: float | None  # of the labelled samples
    disagreements_s: Floats  # rows of (start, end)


@dataclass(frozen=True, eq=False)
class Detection:
    title: str
    scheme: Scheme
    time_s: Floats  # on the video's clock
    phase: Ints  # places in the scheme, -1 where it has none
    plots: tuple[Plot, ...] = ()

    def bands(self, start_s: float, end_s: float) -> list[tuple[float, float, int]]:
        first, last = np.searchsorted(self.time_s, [start_s, end_s]).tolist()
        rows = slice(max(first - 1, 0), last + 1)
        time_s, phase = self.time_s[rows], self.phase[rows]
        starts = np.flatnonzero(np.diff(phase, prepend=-2))
        ends_s = np.append(time_s[starts[1:]], time_s[-1:])
        bands = zip(time_s[starts].tolist(), ends_s.tolist(), phase[starts].tolist(), strict=True)
        return [band for band in bands if band[2] >= 0]

    def compare(self, document: Document) -> Comparison:
        """With the labels as they are now, so that a correction shows at once."""
        places = {phase.name: place for place, phase in enumerate(self.scheme.phases)}
        own = document.phases if self.scheme == document.settings.scheme else None
        phases = [p for p in own or gait.phases(document.labelling, self.scheme) if p.end_s > p.start_s]
        starts_s, ends_s = np.array([p.start_s for p in phases]), np.array([p.end_s for p in phases])
        truth = np.array([*(places[p.name] for p in phases), -1])[containing(self.time_s, starts_s, ends_s)]
        wrong = (truth >= 0) & (truth != self.phase)
        agreement_pct = 100 * (1 - wrong.sum() / (truth >= 0).sum()) if (truth >= 0).any() else None
        return Comparison(agreement_pct, self.time_s[np.minimum(runs(wrong), len(self.time_s) - 1)])
