"""What a plot of strides holds: its lines, bands, key and readings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor

from app.gui.models.axis import Range
from app.gui.plots import figure, key
from app.gui.plots.cycles import CYCLE_PCT, Cycles
from app.gui.plots.figure import Chart, Line, Stroke
from app.gui.plots.picture import Picture
from app.gui.shell import theme
from app.gui.widgets import drawing
from markertrack.base.arrays import Floats
from markertrack.report.parameters import POSITIVE
from markertrack.report.reference import Band
from markertrack.report.reference.matching import CurveBand

_MEAN_WIDTH = 2.6
_VISIT_STYLES = ((2, figure.DASHED), (3, figure.SOLID))  # green and purple, since red and blue stand for legs
_BAND_ALPHA = 0.16  # of 2 SD; 1 SD lies on top of it


class Mark(NamedTuple):
    """A stride of one group."""

    group: int
    place: int


@dataclass(frozen=True, eq=False)
class Overlay:
    joint: str
    against: str | None = None  # another joint; None: the cycle
    groups: Sequence[Cycles] = ()
    band: Band | None = None
    is_small: bool = False  # with room for few words

    @property
    def title(self) -> str:
        name = self.joint.capitalize()
        if self.against:
            return f"{name}–{self.against}" if self.is_small else f"{name} (up) against {self.against} (°)"
        return f"{name} (°)" if self.is_small else f"{name} (°, {POSITIVE[self.joint].lower()} +)"

    @cached_property
    def has_data(self) -> bool:
        return any(np.isfinite(np.add(*self.strides(group))).any() for group in self.groups)

    def strides(self, group: Cycles) -> tuple[Floats, Floats]:
        """Across and up, a row for each."""
        y = group.curves_deg[self.joint]
        return group.curves_deg[self.against] if self.against else np.broadcast_to(CYCLE_PCT, y.shape), y

    def picture(self, y_range: Range | None = None) -> Picture:
        """With no range, all of it fits."""
        strides = [line for group in self.groups for line in self._stride_lines(group)]
        fill, bands = theme.color(theme.current().faint, _BAND_ALPHA), []
        if usual := self._reference:
            bands = [figure.Band(CYCLE_PCT, usual.mean - n * usual.sd, usual.mean + n * usual.sd, fill) for n in (2, 1)]
        y_range = y_range or _fitting(*(line.y for line in strides), *(b.low for b in bands), *(b.high for b in bands))
        if self.against:
            means = [Line(g.means_deg[self.against], g.means_deg[self.joint], stroke_of(g)) for g in self.groups]
            chart = Chart(_fitting(*(line.x for line in strides)), y_range, [*strides, *means], (), "°", "°")
            return Picture(self.title, self._key(), chart)
        means = [Line(CYCLE_PCT, group.means_deg[self.joint], stroke_of(group)) for group in self.groups]
        toe_offs = [
            Line(np.full(2, group.toe_off_pct), np.array(y_range), stroke_of(group)._replace(width=figure.BOLD))
            for group in self.groups
            if group.toe_off_pct is not None
        ]
        notes = [figure.Note(max(line.x[0] for line in toe_offs), "Toe-off")] if toe_offs and not self.is_small else []
        chart = Chart(Range(0, 100), y_range, [*toe_offs, *strides, *means], bands, "%", "°", notes)
        return Picture(self.title, self._key(), chart, "" if self.is_small else "Gait cycle, from initial contact")

    def _stride_lines(self, group: Cycles) -> list[Line]:
        """The more strides there are, the paler each is."""
        (x, y), kept, mean = self.strides(group), group.measures.kept, stroke_of(group)
        pale = theme.color(mean.ink.name(), float(np.clip(1.8 / np.sqrt(kept.sum() + 1), 0.22, 0.5)))
        return [
            Line(_joined(x[kept]), _joined(y[kept]), Stroke(pale, figure.THIN, mean.dashes)),
            Line(_joined(x[~kept]), _joined(y[~kept]), _flagged_stroke()),
        ]

    def _key(self) -> list[key.Entry]:
        entries = [
            key.Entry(stroke_of(g), g.name + f", mean of {g.measures.curve_count(self.joint):,}" * (not self.is_small))
            for g in self.groups
        ]
        if any(group.measures.flagged and group.visit is None for group in self.groups):
            entries.append(key.Entry(_flagged_stroke(), "To check" if self.is_small else "To check, not in the mean"))
        if self.is_small or self.against:
            return entries
        if self._reference is None:
            return [*entries, key.Entry(None, "No reference band fits")]
        return [*entries, key.Entry(_band_sample(), f"Reference ± 1 and 2 SD, {self._reference.people} people")]

    def entries_at(self, x: float, y: float, near: tuple[Mark, float] | None) -> list[key.Entry]:
        """The readings under the mouse. `near` is the stride there, and how far through its cycle it is."""
        if self.against:
            entries = [
                key.Entry(None, name.capitalize(), key.reading(value, "°"))
                for name, value in ((self.joint, y), (self.against, x))
            ]
        else:
            entries = [key.Entry(None, f"{x:.0f}% of the cycle")]
            for group in self.groups:
                entries.append(
                    key.Entry(
                        stroke_of(group), group.name, _spread(x, group.means_deg[self.joint], group.sds_deg[self.joint])
                    )
                )
            if usual := self._reference:
                entries.append(key.Entry(_band_sample(), "Reference", _spread(x, usual.mean, usual.sd)))
        if near:
            (number, place), cycle_pct = near
            group = self.groups[number]
            name = f"{group.name}, stride {group.measures.document.strides[place].number}"
            value = float(np.interp(cycle_pct, CYCLE_PCT, group.curves_deg[self.joint][place]))
            entries.append(key.Entry(Stroke(theme.color(theme.current().text)), name, key.reading(value, "°")))
        return entries

    @property
    def _reference(self) -> CurveBand | None:
        return self.band.curves_deg.get(self.joint) if self.band and not self.against else None


def stroke_of(group: Cycles) -> Stroke:
    """The right leg is dashed as well as blue."""
    if group.visit is not None:
        style, dashes = _VISIT_STYLES[group.visit]
        return Stroke(drawing.curve_color(style), _MEAN_WIDTH, dashes)
    side = group.measures.side
    return Stroke(theme.color(theme.leg_color(side)), _MEAN_WIDTH, figure.SOLID if side == "left" else figure.DASHED)


def _flagged_stroke() -> Stroke:
    return Stroke(theme.color(theme.current().warning), figure.BOLD, figure.DOTTED)


def _band_sample() -> QColor:
    return theme.color(theme.current().faint, 2 * _BAND_ALPHA)


def _fitting(*values: Floats) -> Range:
    return Range.fitting(np.concatenate([*values, np.empty(0)]))


def _joined(rows: Floats) -> Floats:
    """As one line that breaks between them."""
    return np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan).ravel()


def _spread(cycle_pct: float, mean: Floats, sd: Floats) -> str:
    middle, spread = (float(np.interp(cycle_pct, CYCLE_PCT, each)) for each in (mean, sd))
    return key.reading(middle, "°") + (f" ± {spread:.1f}" if np.isfinite(spread) else "")
