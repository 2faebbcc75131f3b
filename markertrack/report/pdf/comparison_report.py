"""What the report of a comparison says, and where."""

import math
from collections.abc import Sequence
from pathlib import Path

from markertrack.base.tracks import Side
from markertrack.report.comparison import Comparison, Pair, Visit
from markertrack.report.pdf import charts
from markertrack.report.pdf.booklet import ROW, Booklet, Cell, Note, banner, footnote, printed, table, with_minus
from markertrack.report.pdf.sheet import FULL, INK, LEFT, MUTED, RIGHT, SMALL_PT, WARNING, wrapped
from markertrack.trial import is_signed_off

_KEY_COLUMNS = 4
_JOINTS = ("hip", "knee", "ankle")
# The first trial is black. The last is solid, in its leg's colour, and those between differ by dashes and colour.
_FIRST_DASHES = (0, (4, 1.5))
_BETWEEN_DASHES = ((0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2, 2)))
_BETWEEN_COLORS = ("#e69f00", "#009e73", "#cc79a7", "#7a5195")


def write_report(comparison: Comparison, path: Path) -> None:
    visits = comparison.visits
    subjects = ", ".join(dict.fromkeys(filter(None, (visit.document.settings.subject for visit in visits))))
    names = ", ".join(visit.name for visit in visits)
    with printed(path, "Gait comparison", f"{subjects}; {names}" if subjects else names) as booklet:
        page = booklet.new_page()
        y = table(page, 24, (LEFT, 92, 114, 136, 154, 170, RIGHT), _trial_rows(comparison), 8)
        findings = [comparison.finding(visit) for visit in reversed(visits[1:])]
        if count := len(comparison.warnings):
            findings.append(f"Read the {'warning' if count == 1 else f'{count} warnings'} below.")
        rest = " ".join([*findings[1:], "A marker that was moved between visits shifts its angles."])
        y = banner(page, y + 4, findings[0], rest, tone="warning" if count else "plain")
        notes = [Note("Warning", warning.text, WARNING) for warning in comparison.warnings]
        notes += [Note(caution.code.split("_")[0].capitalize(), caution.text) for caution in comparison.cautions]
        page, y = booklet.room_for(40, y + 8)
        y = booklet.notes(page, y, "Read this first", notes)
        sides = sorted({pair.after.side for pair in comparison.pairs})
        for side in sides:
            y = _curves(booklet, y + 5, comparison, side) + 2
        for pair in comparison.pairs:
            y = _changes(booklet, y + 5, comparison, pair) + 2
        booklet.notes(*booklet.room_for(20, y + 5), "Reference bands", _reference_notes(comparison, sides))


def _label(comparison: Comparison, visit: Visit, width: float) -> str:
    """Numbered, since long names may differ only in what is cut off."""
    number = [each.name for each in comparison.visits].index(visit.name) + 1
    return f"({number}) {wrapped(visit.name, width - 6, 8, 1)[0]}"


def _trial_rows(comparison: Comparison) -> list[list[str]]:
    rows = [["Trial", "Subject", "Speed (m/s)", "Strides", "Left out", "Zeroed", "Operator"]]
    for visit in comparison.visits:
        _, document, legs = visit
        speeds = [speed for leg in legs.values() if (speed := leg.mean("speed_m_per_s"))]
        strides = [stride for leg in document.legs for stride in leg.strides]
        reviewed = f"{sum(stride.reviewed for stride in strides)} reviewed"
        rows.append(
            [
                _label(comparison, visit, 44),
                wrapped(document.settings.subject or "not given", 25, 8, 1)[0],
                f"{sum(speeds) / len(speeds):.2f}" if speeds else "no scale",
                ", ".join(f"{leg.count} {side[0].upper()}" for side, leg in legs.items()),
                str(len(strides) - sum(leg.count for leg in legs.values())),
                "yes" if any(leg.neutral_deg for leg in legs.values()) else "no",
                "signed off" if is_signed_off(document) else reviewed,
            ]
        )
    return rows


def _changes(booklet: Booklet, y: float, comparison: Comparison, pair: Pair) -> float:
    page, y = booklet.room_for(13 + ROW * len(pair.changes), y)
    page.heading(y, wrapped(f"{pair.title}: changes in {pair.visit.name}", 0.85 * FULL, 10.5, 1)[0])
    names = [_label(comparison, visit, 23) for visit in (comparison.visits[0], pair.visit)]
    rows: list[list[str | Cell]] = [["", *names, "Change", "95% interval", ""]]
    for change in pair.changes:
        title, *cells = change.cells()
        verdict = ("▲ higher" if change.difference > 0 else "▼ lower") if change.changed else ""
        title += " †" * change.parameter.name.endswith(("_min_deg", "_max_deg"))
        rows.append([Cell(text, bold=change.changed) for text in (title, *map(with_minus, cells), verdict)])
    y = table(page, y, (LEFT, 88, 112, 132, 170, RIGHT), rows)
    note = "Bold: the interval leaves zero out. Elsewhere a change within the interval is not ruled out."
    return footnote(page, y, f"{note} † A moved marker shifts it.")


def _curves(booklet: Booklet, y: float, comparison: Comparison, side: Side) -> float:
    traces, band = _traces(comparison, side), comparison.bands[side]
    key_height = 4 * math.ceil((len(traces) + 2) / _KEY_COLUMNS)
    page, y = booklet.room_for(60 + key_height, y)
    page.heading(y, f"{side.capitalize()} leg: mean angles")
    page.text(RIGHT, y, "The upright line is toe-off.", SMALL_PT, MUTED, ha="right")
    charts.curves_key(page, LEFT, y + 4, traces, banded=bool(band.curves_deg), columns=_KEY_COLUMNS)
    for place, joint in enumerate(_JOINTS):
        axes = page.axes(LEFT + 12 + 59 * place, y + 10 + key_height, 43, 40)
        charts.angle_curves(axes, joint, traces, band.curves_deg.get(joint), spread=False)
    return y + 60 + key_height


def _reference_notes(comparison: Comparison, sides: Sequence[Side]) -> list[Note]:
    texts = {side: comparison.bands[side].text for side in sides}
    if len(set(texts.values())) == 1:
        return [Note("Last trial", texts[sides[0]])]
    return [Note(f"{side.capitalize()} leg", text) for side, text in texts.items()]


def _traces(comparison: Comparison, side: Side) -> list[charts.Trace]:
    pairs = [pair for pair in comparison.pairs if pair.after.side == side]
    legs = [(comparison.visits[0], pairs[0].before), *((pair.visit, pair.after) for pair in pairs)]
    traces = []
    for place, (visit, leg) in enumerate(legs):
        label = _label(comparison, visit, 30 if leg.side == side else 20) + (
            f" ({leg.side})" if leg.side != side else ""
        )
        between = (_BETWEEN_COLORS[(place - 1) % 4], _BETWEEN_DASHES[(place - 1) % 3])
        last = (charts.SIDE_COLORS[side], "-")
        traces.append(
            charts.Trace(label, leg, *(last if place == len(pairs) else between if place else (INK, _FIRST_DASHES)))
        )
    return traces
