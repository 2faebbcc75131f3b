"""A leg's strides from contact to contact, ready to be drawn on top of each other."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.gui.models.wording import shown
from app.gui.shell.preferences import Preferences
from markertrack import gait
from markertrack.base.arrays import Floats
from markertrack.errors import InputError
from markertrack.report.measures import CYCLE_POINTS, Measures, measure
from markertrack.report.reference import Band, band_for, load_reference
from markertrack.trial import Document

JOINTS = ("hip", "knee", "ankle")
CYCLE_PCT = np.linspace(0, 100, CYCLE_POINTS)


@dataclass(frozen=True, eq=False)
class Cycles:
    measures: Measures  # its means are those of the report, without flagged strides
    name: str
    visit: int | None = None  # in a comparison: 0 before, 1 after

    @cached_property
    def curves_deg(self) -> dict[str, Floats]:
        """By joint: (strides, points). A comparison leaves flagged strides out; otherwise they are there to be seen."""
        leg, drawn = self.measures.document, self.measures.kept | (self.visit is None)
        angles_deg = leg.proposal.angles_deg
        curves = (gait.cycle_curves(leg.labelling, leg.clock.time_s, angles_deg[j], CYCLE_POINTS) for j in gait.JOINTS)
        return {joint: np.where(drawn[:, None], each, np.nan) for joint, each in zip(gait.JOINTS, curves, strict=True)}

    @cached_property
    def means_deg(self) -> dict[str, Floats]:
        return {joint: self.measures.mean_deg(joint) for joint in gait.JOINTS}

    @cached_property
    def sds_deg(self) -> dict[str, Floats]:
        return {joint: self.measures.sd_deg(joint) for joint in gait.JOINTS}

    @cached_property
    def toe_off_pct(self) -> float | None:
        return self.measures.mean("stance_pct")

    def most_usual(self) -> int:
        """The place of the kept stride whose curves lie nearest to the means."""
        apart = np.hstack([self.curves_deg[joint] - self.means_deg[joint] for joint in JOINTS]) ** 2
        known = np.isfinite(apart)
        worst = apart[known].max(initial=0.0)  # a stride gains nothing by lacking an angle
        return int(np.where(self.measures.kept, np.where(known, apart, worst).sum(axis=1), np.inf).argmin())


class Legs(NamedTuple):
    """Of one trial."""

    cycles: tuple[Cycles, ...]  # the main leg first
    band: Band | None  # None: the reference cannot be read
    about_band: str


def legs_of(document: Document, path: Path | None) -> Legs:
    cycles = tuple(Cycles(measure(leg), leg.side.capitalize()) for leg in document.legs)
    try:
        reference = load_reference(path)
    except InputError as error:
        return Legs(cycles, None, f"No reference band is drawn. {shown(error)}")
    band = band_for([each.measures for each in cycles], reference)
    return Legs(cycles, band, shown(band.text))


def reference_path() -> Path | None:
    """Of the clinic's own bands, if the user has chosen any."""
    name = Preferences().text("reference")
    return Path(name) if name else None
