"""The numbers that the report shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from markertrack import gait
from markertrack.base.arrays import Floats
from markertrack.base.messages import in_words
from markertrack.formats.task import Task
from markertrack.gait.model import JOINTS, Scheme
from markertrack.results.summary import summary_of
from markertrack.results.tables import strides_table

# Where each phase starts, in per cent of the cycle: Perry, Gait Analysis: Normal and Pathological Function, 1992.
PERRY_STARTS_PCT = (0, 10, 30, 50, 60, 73, 87, 100)
PERRY_STANCE_PCT = 60
_LEAST_COVERAGE = 0.95


@dataclass(frozen=True, eq=False)
class Findings:
    summary: dict[str, Any]  # of the whole trial
    strides: pd.DataFrame  # those that the report rests on, with the shares of Perry's phases
    own_strides: pd.DataFrame  # the same, with the shares of the chosen scheme's
    perry: Scheme
    curves_deg: dict[str, Floats]  # by joint: (strides, 101), NaN throughout for a stride that lacks the angle
    estimated: set[str]  # the kinds of event that were mostly inferred, not seen


def findings_of(task: Task) -> Findings:
    document = task.document
    perry = gait.load_scheme("perry")
    strides = strides_table(document, perry)
    chosen = np.array([not task.reviewed_only or number in task.reviewed_strides for number in strides["stride"]], bool)
    curves_deg = {}
    for joint in JOINTS:
        curves = gait.cycle_curves(document.labelling, document.clock.time_s, document.proposal.angles_deg[joint])
        curves[np.isfinite(curves).mean(axis=1) < _LEAST_COVERAGE] = np.nan
        curves_deg[joint] = curves[chosen]
    estimated = set()
    for kind in gait.EVENT_KINDS:
        sources = [event.source for event in document.events if event.kind == kind]
        if 2 * sources.count("estimated") > len(sources):
            estimated.add(kind)
    own_strides = strides_table(document, task.scheme)[chosen]
    return Findings(
        summary_of(document, task.scheme, in_words), strides[chosen], own_strides, perry, curves_deg, estimated
    )


def known(table: pd.DataFrame, column: str) -> Floats:
    values = table[column].to_numpy(dtype=float)
    return np.asarray(values[np.isfinite(values)])


def mean_and_spread(curves: Floats) -> tuple[Floats, Floats]:
    table = pd.DataFrame(curves)
    return table.mean().to_numpy(dtype=float), table.std().to_numpy(dtype=float)
