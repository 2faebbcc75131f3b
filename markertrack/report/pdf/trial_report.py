"""What the report says, and where."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_pdf import PdfPages

from markertrack.base.arrays import Floats
from markertrack.formats.task import Task
from markertrack.gait.model import Scheme
from markertrack.report.findings import PERRY_STANCE_PCT, PERRY_STARTS_PCT, Findings, findings_of, known
from markertrack.report.pdf import charts, sheet
from markertrack.report.pdf.sheet import LEFT, MUTED, RIGHT, Sheet, leading, wrapped
from markertrack.results.colors import EVENT_COLORS
from markertrack.version import __version__

NOTICE = (
    "These are 2D measurements of one leg from one side-view camera. They are not those of a 3D gait laboratory. "
    "MarkerTrack is not a medical device, and this report is no diagnosis."
)
_PARAMETERS = (  # title, column, decimals
    ("Cadence (steps/min)", "cadence_steps_per_min", 1),
    ("Stride time (s)", "stride_time_s", 3),
    ("Stance time (s)", "stance_time_s", 3),
    ("Swing time (s)", "swing_time_s", 3),
    ("Stance (% of cycle)", "stance_pct", 1),
    ("Stride length (m)", "stride_length_m", 2),
    ("Speed (m/s)", "speed_m_per_s", 2),
)
_POSITIVE = {"hip": "Flexion", "knee": "Flexion", "ankle": "Dorsiflexion", "foot": "Toes up"}
_SYNC = {"locked": "aligned automatically", "manual": "aligned as given", "ambiguous": "NOT aligned (ambiguous)"}
_FULL = RIGHT - LEFT
_ROW = 4.9
_SMALL_PT = 7.0


def write_report(task: Task, path: Path) -> None:
    findings = findings_of(task)
    facts = {"Title": f"Gait report: {task.name}", "Creator": f"MarkerTrack {__version__}"}
    with (
        matplotlib.style.context(["default", sheet.STYLE]),
        PdfPages(path, metadata=facts) as pdf,
    ):
        for number, fill in enumerate((_first_page, _second_page), 1):
            page = Sheet()
            fill(page, task, findings)
            page.rule(277)
            page.paragraph(LEFT, 281.5, wrapped(NOTICE, 140, _SMALL_PT), _SMALL_PT, MUTED)
            page.text(RIGHT, 281.5, f"MarkerTrack {__version__}", _SMALL_PT, MUTED, ha="right")
            page.text(RIGHT, 281.5 + leading(_SMALL_PT), f"Page {number} of 2", _SMALL_PT, MUTED, ha="right")
            pdf.savefig(page.figure)


def _first_page(page: Sheet, task: Task, findings: Findings) -> None:
    document = task.document
    page.text(LEFT, 24, "Gait report", 19, weight="bold")
    page.text(RIGHT, 24, f"Report made {date.today().isoformat()}", color=MUTED, ha="right")
    speed = document.settings.belt_speed_m_per_s
    walk = f"{document.side.capitalize()} leg, {findings.summary['quality']['duration_s']:.1f} s"
    for x, title, value in (
        (LEFT, "Subject", document.settings.subject or "Not given"),
        (LEFT + 59, "Trial and recording", f"{task.name}, {document.contents.source.name}"),
        (LEFT + 118, "Walk", walk + (f", belt at {speed:g} m/s" if speed else "")),
    ):
        page.text(x, 33, title, _SMALL_PT, MUTED)
        lines = wrapped(value, 55, 9.5)
        size = 9.5 if len(lines) <= 2 else 6.5
        page.paragraph(x, 38, wrapped(value, 55, size, 3), size)
    y = _review_state(page, 47, task, findings)
    y = _parameters(page, y + 10, findings)
    y = _phases(page, y + 8, task, findings)
    _quality(page, y + 8, task, findings)


def _review_state(page: Sheet, y: float, task: Task, findings: Findings) -> float:
    quality = findings.summary["quality"]
    total, reviewed = quality["strides"], len(task.reviewed_strides)
    flagged = int(findings.strides["needs_review"].sum())
    headline = f"{reviewed} of {total} strides reviewed by an operator" if total else "No whole stride was found"
    if task.reviewed_only:
        rest = "The figures rest on the reviewed strides only."
    else:
        rest = "The figures rest on all strides" + (f", of which {flagged} flagged as doubtful." if flagged else ".")
    if warnings := len(findings.summary["warnings"]):
        rest += f" Read the {'warning' if warnings == 1 else f'{warnings} warnings'} under Data quality first."
    settled = bool(reviewed) and (task.reviewed_only or reviewed == total) and not warnings
    ink, tint = (sheet.GOOD, sheet.GOOD_TINT) if settled else (sheet.WARNING, sheet.WARNING_TINT)
    page.box(LEFT, y, _FULL, 13, tint)
    page.box(LEFT, y, 1, 13, ink)
    page.text(LEFT + 4, y + 5.4, headline, 9.5, ink, weight="bold")
    page.text(LEFT + 4, y + 10.2, rest, 8)
    return y + 13


def _parameters(page: Sheet, y: float, findings: Findings) -> float:
    strides = findings.strides
    page.heading(y, "Gait parameters", LEFT, 108)
    rows = []
    for title, column, decimals in _PARAMETERS:
        values = known(strides, column)
        variation = f"{100 * values.std(ddof=1) / values.mean():.1f}" if len(values) > 1 and values.mean() else ""
        rows.append([title, _mean_sd(values, decimals), variation, str(len(values) or "")])
    bottom = _table(page, y, (LEFT, 84, 97, 108), ["", "Mean ± SD", "CV %", "n"], rows)

    page.heading(y, "Joint angles (°)", 116, RIGHT)
    rows = []
    for joint in _POSITIVE:
        low, high, span = (known(strides, f"{joint}_{figure}_deg") for figure in ("min", "max", "range"))
        extremes = [_number(values.mean(), 1) if len(values) else "" for values in (low, high)]
        rows.append([joint.capitalize(), *extremes, _mean_sd(span, 1)])
    y = _table(page, y, (116, 145, 164, RIGHT), ["", "Lowest", "Highest", "Range ± SD"], rows)
    note = "Means over the strides. Flexion, dorsiflexion and toes up are positive. The curves are on page 2."
    page.paragraph(116, y + 4.5, wrapped(note, RIGHT - 116, _SMALL_PT), _SMALL_PT, MUTED)
    return bottom


def _phases(page: Sheet, y: float, task: Task, findings: Findings) -> float:
    perry, strides = findings.perry, findings.strides
    page.heading(y, "Phases against Perry's norms (% of the gait cycle)")
    norms_pct = np.diff(PERRY_STARTS_PCT).tolist()
    shares = [known(strides, f"phase_{phase.name}_pct") for phase in perry.phases]
    bars = {"This walk": [float(values.mean()) for values in shares]} if all(map(len, shares)) else {}
    charts.phase_bars(page.axes(LEFT + 17, y + 4.5, _FULL - 19, 13), perry, {**bars, "Perry": norms_pct})
    titles = _titles(perry, findings)
    rows = [
        [title, _mean_sd(values, 1), str(norm), _number(values.mean() - norm, 1, "+") if len(values) else ""]
        for title, values, norm in zip(
            [*titles, "Stance in all", "Swing in all"],
            [*shares, known(strides, "stance_pct"), known(strides, "swing_pct")],
            [*norms_pct, PERRY_STANCE_PCT, 100 - PERRY_STANCE_PCT],
            strict=True,
        )
    ]
    y += 21
    bottom = _table(page, y, (LEFT + 4, 76, 89, 108), ["", "Mean ± SD", "Perry", "Difference"], rows)
    _swatches(page, LEFT, y, perry)
    notes = ["Norms: Perry, Gait Analysis (1992), for adults at their own pace. Slower walking lengthens stance."]
    if task.scheme != perry:
        own = [_mean_sd(known(findings.own_strides, f"phase_{phase.name}_pct"), 1) for phase in task.scheme.phases]
        titles += (own_titles := _titles(task.scheme, findings))
        rows = [[wrapped(title, 44, most_lines=1)[0], share] for title, share in zip(own_titles, own, strict=True)]
        heading = wrapped(f"Scheme {task.scheme.name}", 48, _SMALL_PT, 1)[0]
        _swatches(page, 116, y, task.scheme)
        bottom = max(bottom, _table(page, y, (120, RIGHT), [heading, "Mean ± SD"], rows))
    if any(title.endswith("*") for title in titles):
        notes.append("* It starts or ends at an event that was inferred, not seen.")
    return page.paragraph(LEFT, bottom + 4.5, wrapped(" ".join(notes), _FULL, _SMALL_PT), _SMALL_PT, MUTED) - 2


def _titles(scheme: Scheme, findings: Findings) -> list[str]:
    ends = [*scheme.phases[1:], scheme.phases[0]]
    return [
        phase.title + " *" * bool({phase.event, end.event} & findings.estimated)
        for phase, end in zip(scheme.phases, ends, strict=True)
    ]


def _swatches(page: Sheet, x: float, y: float, scheme: Scheme) -> None:
    for row, phase in enumerate(scheme.phases, 1):
        page.box(x, y + 4 + row * _ROW, 2.4, 2.4, EVENT_COLORS[phase.event])


def _quality(page: Sheet, y: float, task: Task, findings: Findings) -> None:
    document, summary = task.document, findings.summary
    quality, sources = summary["quality"], summary["quality"]["events_by_source"]
    page.heading(y, "Data quality")
    markers = "None was tracked."
    if quality["markers"]:
        worst = min(quality["markers"], key=lambda marker: quality["markers"][marker]["seen_pct"])
        markers = f"{quality['seen_pct']:.1f}% seen, {quality['filled_pct']:.1f}% filled in, "
        markers += f"{quality['manual_pct']:.1f}% placed by hand, {quality['missing_pct']:.1f}% missing."
        if quality["seen_pct"] < 100:
            markers += f" Least seen: {worst}, {quality['markers'][worst]['seen_pct']:.1f}%."
    excluded_s = sum(blank.end_s - blank.start_s for blank in document.labelling.blanks if blank.reason == "excluded")
    lines = [
        (
            "Frames",
            f"{quality['frames']:,} at {1 / document.clock.period_s:.4g} a second; {excluded_s:.1f} s excluded.",
        ),
        ("Markers", markers),
        (
            "Events",
            ", ".join(f"{count} {source}" for source, count in sources.items()).replace("auto", "automatic") or "None",
        ),
        ("To review", f"Flagged events: {quality['events_to_review']}. Tracking gaps: {quality['gaps_to_review']}."),
    ]
    if logs := "; ".join(f"{log['log']}: {_SYNC.get(log['status'], 'NOT aligned')}" for log in summary["sync"]):
        lines.append(("Sensors", f"{logs}. No sensor value moves a label."))
    lines += [("Warning", warning) for warning in summary["warnings"]]
    y += 7
    for place, (title, text) in enumerate(lines):
        rows = wrapped(text, _FULL - 20, 8, 3)
        if y + leading(8) * len(rows) > 274 - 4 * (place < len(lines) - 1):
            page.text(LEFT, y, f"{len(lines) - place} more in the trial's summary.json.", 8, sheet.WARNING)
            break
        page.text(LEFT, y, title, 8, sheet.WARNING if title == "Warning" else MUTED)
        y = page.paragraph(LEFT + 20, y, rows, 8) + 0.5


def _second_page(page: Sheet, task: Task, findings: Findings) -> None:
    document = task.document
    who = ", ".join(filter(None, [document.settings.subject, task.name]))
    page.text(LEFT, 16, wrapped(f"Gait report, {document.side} leg: {who}", _FULL, 8, 1)[0], 8, MUTED)
    page.heading(25, "Angles over the gait cycle")
    page.text(LEFT, 31.5, "Line: mean. Band: ± 1 SD. Dashed: toe-off.", _SMALL_PT, MUTED)
    for place, (joint, positive) in enumerate(_POSITIVE.items()):
        axes = page.axes(LEFT + 13 + 91 * (place % 2), 40 + 61 * (place // 2), 69, 43)
        charts.angle_curve(axes, findings, joint, positive)
    page.heading(163, "Coordination and steadiness")
    charts.cyclogram(page.axes(LEFT + 13, 174, 69, 48), findings)
    charts.stride_times(page.axes(LEFT + 104, 174, 69, 48), findings)
    page.heading(241, "Method")
    reference = "the line from shoulder to hip" if "shoulder" in document.tracks.markers else "the vertical"
    zero = (
        "They are zero in a span of quiet standing." if document.settings.neutral_s else "No standing pose zeroed them."
    )
    method = (
        f"Angles are measured in the picture's plane, between markers on the skin or clothes. {zero} The hip angle is "
        f"the thigh against {reference}, not against the pelvis. A stride runs from one initial contact to the next, "
        "and stance from contact to toe-off. CV is the standard deviation (SD) over the mean."
    )
    page.paragraph(LEFT, 247.5, wrapped(method, _FULL, 7.5), 7.5)
    for left, right, title in ((LEFT, 88, "Checked by"), (94, 154, "Signature"), (160, RIGHT, "Date")):
        page.rule(269, left, right, MUTED)
        page.text(left, 272.5, title, _SMALL_PT, MUTED)


def _table(page: Sheet, y: float, edges: Sequence[float], header: list[str], rows: list[list[str]]) -> float:
    """The first column starts at its edge and the others end at theirs. Returns where the table ends."""
    for number, cells in enumerate([header, *rows]):
        baseline = y + 6.3 + number * _ROW
        for column, (x, cell) in enumerate(zip(edges, cells, strict=True)):
            size, color = (sheet.BODY_PT, sheet.INK) if number else (_SMALL_PT, MUTED)
            page.text(x, baseline, cell, size, color, ha="right" if column else "left")
        page.rule(baseline + 1.4, edges[0], edges[-1])
    return baseline + 1.4


def _mean_sd(values: Floats, decimals: int) -> str:
    if not len(values):
        return "not measured"
    return _number(values.mean(), decimals) + (f" ± {values.std(ddof=1):.{decimals}f}" if len(values) > 1 else "")


def _number(value: float, decimals: int, sign: str = "") -> str:
    return f"{value:{sign}z.{decimals}f}".replace("-", "−")
