"""The tables of a trial's report: left beside right, and both beside the reference."""

from collections.abc import Iterator, Sequence

import numpy as np

from markertrack import gait
from markertrack.base.arrays import Floats
from markertrack.gait.model import Scheme
from markertrack.report.measures import Measures
from markertrack.report.parameters import OF_ANGLES, OF_DISTANCE, OF_TIME, Parameter
from markertrack.report.pdf import charts
from markertrack.report.pdf.booklet import ROW, Cell, footnote, table, with_minus
from markertrack.report.pdf.sheet import FULL, LEFT, MUTED, RIGHT, SMALL_PT, Sheet, wrapped
from markertrack.report.reference.matching import Band, Usual
from markertrack.results.colors import EVENT_COLORS
from markertrack.results.steps import symmetry

_TITLES_END = 62
_SHARE = Parameter("", "", "", 1)
_RANGES = tuple(parameter for parameter in OF_ANGLES if "_range_" in parameter.name)


def parameters(page: Sheet, y: float, legs: Sequence[Measures], band: Band) -> float:
    page.heading(y, "Gait parameters")
    both = len(legs) > 1
    means = {leg.side: {name: {"mean": leg.mean(name)} for name in _names(legs)} for leg in legs}
    indices = symmetry(means) if both else {}
    header: list[str | Cell] = ["Mean ± SD"]
    for leg in legs:
        header += [_side(leg), "CV %"]
    rows = [[*header, *["Symmetry %"] * both, *["Reference"] * band.fits]]
    for parameter in _shown(legs):
        usual = band.parameters.get(parameter.name)
        row: list[str | Cell] = [parameter.heading]
        for values in (leg.values(parameter.name) for leg in legs):
            varies = len(values) > 1 and values.mean() > 0
            variation = f"{100 * values.std(ddof=1) / values.mean():.1f}" if varies else ""
            row += [_mean_sd(values, parameter, usual), Cell(variation, MUTED)]
        index_pct = indices.get(parameter.name, {}).get("index_pct")
        row += ["" if index_pct is None else with_minus(f"{index_pct:+z.1f}")] * both
        rows.append(row + [_usual(usual, parameter)] * band.fits)
    widths = [*[29, 11] * len(legs), *[21] * both, *[27] * band.fits]
    edges = [LEFT, *(_TITLES_END + np.cumsum(widths) * (RIGHT - _TITLES_END) / sum(widths))]
    notes = ["Symmetry is left less right, as a share of their mean: 0 is even."] * both
    if band.fits:
        notes.append(
            f"The reference is of {band.reference.people} {band.reference.population} at this speed (see page 2); "
            "▲ and ▼ mark a mean more than 2 SD above or below it."
        )
    else:
        notes.append(band.text)
    if not any(leg.mean("speed_m_per_s") for leg in legs):
        notes.append("Speed and lengths need a belt speed, a thigh length or another scale.")
    return footnote(page, table(page, y, edges, rows), " ".join(notes))


def phases(page: Sheet, y: float, legs: Sequence[Measures], band: Band, chosen: Scheme) -> float:
    """In the scheme that suits the gait, and beside it in the trial's own."""
    page.heading(y, "Phases (% of the gait cycle)")
    scheme = gait.load_scheme("running" if all(leg.gait == "running" for leg in legs) else "perry")
    if not any(all(map(len, leg.shares_pct(scheme))) for leg in legs):
        scheme = gait.load_scheme("stance-swing")
    shares = {leg.side.capitalize(): leg.shares_pct(scheme) for leg in legs}
    bars = {side: [float(each.mean()) for each in own] for side, own in shares.items() if all(map(len, own))}
    usuals = [band.parameters.get(f"phase_{phase.name}_pct") for phase in scheme.phases]
    if banded := all(usuals):
        bars["Reference"] = [usual.mean for usual in usuals if usual]
    if bars:
        charts.phase_bars(page.axes(LEFT + 17, y + 3.5, FULL - 19, 4.6 * len(bars)), scheme, bars)
        y += 4.6 * len(bars) + 7
    beside = chosen.phases != scheme.phases
    right = (114 if len(legs) > 1 else 104) if beside else RIGHT
    title = "Perry's phases" if scheme.name == "perry" else ""
    bottom, starred = _phase_table(page, y, (LEFT, right), title, scheme, legs, usuals if banded else None)
    if beside:
        lower, also = _phase_table(page, y, (right + 6, RIGHT), f"Scheme {chosen.name}", chosen, legs, None)
        bottom, starred = max(bottom, lower), starred or also
    return footnote(page, bottom, "* It starts or ends at an event that was inferred, not seen." * starred)


def _phase_table(
    page: Sheet,
    y: float,
    span: tuple[float, float],
    title: str,
    scheme: Scheme,
    legs: Sequence[Measures],
    usuals: Sequence[Usual | None] | None,
) -> tuple[float, bool]:
    left, right = span
    count = len(legs) + bool(usuals)
    width = 20.5 if right - left < 100 else 35
    edges = [left + 4, *(right - width * place for place in reversed(range(count)))]
    room = edges[1] - edges[0] - 17
    inferred, shares = _inferred(legs), [leg.shares_pct(scheme) for leg in legs]
    rows: list[list[str | Cell]] = [
        ["".join(wrapped(title, room, SMALL_PT, 1)), *map(_side, legs), *["Reference"] * bool(usuals)]
    ]
    starred = False
    for place, (phase, following) in enumerate(zip(scheme.phases, [*scheme.phases[1:], scheme.phases[0]], strict=True)):
        star = bool({phase.event, following.event} & inferred)
        usual = usuals[place] if usuals else None
        cells = [_mean_sd(own[place], _SHARE, usual, "unknown") for own in shares]
        name = wrapped(phase.title, room, 8, 1)[0] + " *" * star
        rows.append([name, *cells, *[_usual(usual, _SHARE)] * bool(usuals)])
        page.box(left, y + 4 + (place + 1) * ROW, 2.4, 2.4, EVENT_COLORS[phase.event])
        starred |= star
    return table(page, y, edges, rows, 8), starred


def _names(legs: Sequence[Measures]) -> list[str]:
    return [parameter.name for parameter in _shown(legs)]


def _shown(legs: Sequence[Measures]) -> Iterator[Parameter]:
    """A walk has no flight and a run no double support. A missing angle keeps its row, to say that it is missing."""
    for parameter in (*OF_DISTANCE, *OF_TIME):
        if any(leg.mean(parameter.name) for leg in legs):
            yield parameter
    yield from _RANGES


def _inferred(legs: Sequence[Measures]) -> set[str]:
    """The kinds of event that were mostly inferred, not seen."""
    return {
        kind
        for leg in legs
        for kind in gait.EVENT_KINDS
        if 2 * (sources := [each.source for each in leg.document.events if each.kind == kind]).count("estimated")
        > len(sources)
    }


def _side(leg: Measures) -> Cell:
    return Cell(leg.side.capitalize(), charts.SIDE_COLORS[leg.side], bold=True)


def _mean_sd(values: Floats, parameter: Parameter, usual: Usual | None, absent: str = "not measured") -> Cell:
    if not len(values):
        return Cell(absent, MUTED)
    mean = float(values.mean())
    text = parameter.text(mean) + (f" ± {parameter.text(float(values.std(ddof=1)))}" if len(values) > 1 else "")
    if usual and round(abs(mean - usual.mean) - 2 * usual.sd, parameter.decimals) > 0:
        return Cell(f"{'▲' if mean > usual.mean else '▼'} {text}")
    return Cell(text)


def _usual(usual: Usual | None, parameter: Parameter) -> Cell:
    return Cell(f"{parameter.text(usual.mean)} ± {parameter.text(usual.sd)}" if usual else "", MUTED)
