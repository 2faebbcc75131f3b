"""What the report of one trial says, and where."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from markertrack.base.messages import in_words
from markertrack.formats.task import Task
from markertrack.report.measures import Measures, measure
from markertrack.report.parameters import POSITIVE
from markertrack.report.pdf import charts, trial_tables
from markertrack.report.pdf.booklet import Note, banner, printed, with_minus
from markertrack.report.pdf.sheet import FULL, LEFT, MUTED, RIGHT, SMALL_PT, WARNING, Sheet, wrapped
from markertrack.report.reference import Band, band_for, load_reference
from markertrack.results.summary import summary_of

_SYNC = {"locked": "aligned automatically", "manual": "aligned as given", "ambiguous": "NOT aligned (ambiguous)"}
_SOURCES = {"auto": "automatic", "estimated": "inferred", "edited": "placed by hand"}
_IN_THE_BANNER = ("strides_left_out", "all_strides_left_out", "no_stride")


def write_report(task: Task, path: Path) -> None:
    reference = load_reference(task.reference)
    tasks = sorted(task.legs, key=lambda own: own.document.side)
    tell = partial(task.progress, f"Drawing the report of {task.name}")
    legs = [measure(own.document, own.reviewed_strides if task.reviewed_only else None) for own in tasks]
    tell(0.15)
    band = band_for(legs, reference)
    if task.reference and not band.fits:
        task.warn(f"{task.name}: {band.text}")
    summary = summary_of(task.document, task.scheme, in_words)
    coded = zip(summary["warning_codes"], summary["warnings"], strict=True)
    warnings = [text for code, text in coded if code not in _IN_THE_BANNER]
    tell(0.3)
    with printed(path, "Gait report", ", ".join(filter(None, [summary["subject"], task.name]))) as booklet:
        first, second = booklet.new_page(), booklet.new_page()
        _heading(first, task, legs, summary)
        y = _review_state(first, 43, tasks, legs, summary["quality"]["signed_off"], len(warnings))
        if any(leg.count for leg in legs):
            y = trial_tables.parameters(first, y + 8, legs, band)
            y = trial_tables.phases(first, y + 8, legs, band, task.scheme)
        notes = [Note("Warning", warning, WARNING) for warning in warnings]
        booklet.notes(first, y + 8, "Data quality", [*notes, *_quality(task, summary)])
        tell(0.45)
        _curves(second, legs, band)
        tell(0.6)


def _heading(page: Sheet, task: Task, legs: Sequence[Measures], summary: dict[str, Any]) -> None:
    document = task.document
    speed = document.settings.belt_speed_m_per_s
    gaits = {leg.gait for leg in legs if len(leg.kept)}
    kind = "Run" if gaits == {"running"} else "Walk" if gaits <= {"walking"} else "Walk and run"
    which = "Both legs" if len(legs) > 1 else f"{document.side.capitalize()} leg"
    walk = f"{which}, {summary['quality']['duration_s']:.1f} s" + (f", belt at {speed:g} m/s" if speed else "")
    for x, title, value in (
        (LEFT, "Subject", document.settings.subject or "Not given"),
        (LEFT + 55, "Trial and recording", f"{task.name}, {document.contents.source.name}"),
        (LEFT + 114, kind, walk),
    ):
        page.text(x, 29, title, SMALL_PT, MUTED)
        width = 60 if title == kind else 53
        size = 9 if len(wrapped(value, width, 9)) <= 2 else 6.5
        page.paragraph(x, 33.8, wrapped(value, width, size, 3), size)


def _review_state(
    page: Sheet, y: float, tasks: Sequence[Task], legs: Sequence[Measures], signed_off: bool, warnings: int
) -> float:
    total, reviewed = sum(len(leg.kept) for leg in legs), sum(len(task.reviewed_strides) for task in tasks)
    kept, flagged = sum(leg.count for leg in legs), sum(leg.flagged for leg in legs)
    if not total:
        headline, rest = "No whole stride was found", []
    elif signed_off:
        headline = "Signed off by an operator"
        rest = ["The operator checked whatever was flagged, and accepted the other labels as a whole."]
    else:
        headline, rest = f"{reviewed} of {total} strides reviewed by an operator", []
    if kept:
        each = f" ({', '.join(f'{leg.count} {leg.side}' for leg in legs)})" if len(legs) > 1 else ""
        strides = f"{'all ' * (1 < kept == total)}{kept} stride{'s' * (kept > 1)}{each}"
        rest.append(f"The figures rest on {'the reviewed strides only: ' * tasks[0].reviewed_only}{strides}.")
    if flagged:
        count = "1 stride is" if flagged == 1 else f"{flagged} strides are"
        rest.append(f"{count} flagged as doubtful and not yet reviewed, and left out of every mean and curve.")
    if total and not kept:
        rest.append("That leaves no figures.")
    if warnings:
        rest.append(f"Read the {'warning' if warnings == 1 else f'{warnings} warnings'} under Data quality first.")
    settled = bool(reviewed) and (tasks[0].reviewed_only or reviewed == total) and not warnings
    return banner(page, y, headline, " ".join(rest), "good" if settled else "warning")


def _quality(task: Task, summary: dict[str, Any]) -> Iterator[Note]:
    document, quality, other = task.document, summary["quality"], summary["other_leg"]
    qualities = {summary["side"]: quality} | ({other["side"]: other["quality"]} if other else {})
    excluded_s = sum(blank.end_s - blank.start_s for blank in document.labelling.blanks if blank.reason == "excluded")
    frames = f"{quality['frames']:,} at {1 / document.clock.period_s:.4g} a second; {excluded_s:.1f} s excluded."
    if camera := summary["other_side"]:
        frames += f" Second camera: {_SYNC.get(camera['status'], 'NOT aligned')}."
    yield Note("Frames", frames)
    markers = {side: _markers(own) for side, own in sorted(qualities.items())}
    if len(set(markers.values())) > 1:
        yield Note("Markers", " ".join(f"{side.capitalize()}: {text}" for side, text in markers.items()))
    else:
        yield Note("Markers", markers[summary["side"]])
    own_events = [event for leg in document.legs for event in leg.events if event not in leg.borrowed]
    sources = Counter(_SOURCES.get(event.source, event.source) for event in own_events)
    flagged, gaps = (sum(own[f"{what}_to_review"] for own in qualities.values()) for what in ("events", "gaps"))
    made = ", ".join(f"{count} {source}" for source, count in sources.items()) or "None"
    yield Note("Events", f"{made}. Flagged events to review: {flagged}. Tracking gaps to review: {gaps}.")
    if logs := "; ".join(f"{log['log']}: {_SYNC.get(log['status'], 'NOT aligned')}" for log in summary["sync"]):
        yield Note("Sensors", f"{logs}. No sensor value moves a label.")


def _markers(quality: dict[str, Any]) -> str:
    if not quality["markers"]:
        return "None was tracked."
    kinds = {
        "seen": "seen",
        "filled": "filled in",
        "manual": "placed by hand",
        "repaired": "repaired",
        "missing": "missing",
    }
    shares = [f"{share:.1f}% {words}" for kind, words in kinds.items() if (share := quality[f"{kind}_pct"])]
    worst = min(quality["markers"], key=lambda marker: quality["markers"][marker]["seen_pct"])
    least = f" (least seen: {worst}, {quality['markers'][worst]['seen_pct']:.1f}%)" * (quality["seen_pct"] < 100)
    return f"{', '.join(shares)}{least}."


def _curves(page: Sheet, legs: Sequence[Measures], band: Band) -> None:
    page.heading(22, "Angles over the gait cycle")
    page.text(RIGHT, 22, "Mean, tinted ± 1 SD. The upright line is toe-off.", SMALL_PT, MUTED, ha="right")
    traces = [charts.trace_of(leg) for leg in legs]
    charts.curves_key(page, LEFT, 26.5, traces, banded=bool(band.curves_deg))
    for place, joint in enumerate(POSITIVE):
        x, y = LEFT + 13 + 91 * (place % 2), 38.0 + 61 * (place // 2)
        charts.angle_curves(page.axes(x, y, 69, 37), joint, traces, band.curves_deg.get(joint))
        for row, leg in enumerate(leg for leg in legs if leg.curve_count(joint)):
            page.text(x - 6, y + 49.5 + 3.3 * row, _extent(leg, joint, band), SMALL_PT, charts.SIDE_COLORS[leg.side])
    charts.cyclogram(page.axes(LEFT + 13, 161, 69, 37), traces)
    charts.stride_times(page.axes(LEFT + 104, 161, 69, 37), legs)
    page.heading(215, "Reference and method")
    texts = [band.text, _method(legs)]
    size = next(
        (size for size in (7.5, 6.5) if sum(len(wrapped(text, FULL, size)) for text in texts) <= 90 / size), 5.5
    )
    y = 221.5
    for text in texts:
        y = page.paragraph(LEFT, y, wrapped(text, FULL, size), size) + 1
    for left, right, title in ((LEFT, 88, "Checked by"), (94, 154, "Signature"), (160, RIGHT, "Date")):
        page.rule(271, left, right, MUTED)
        page.text(left, 274.3, title, SMALL_PT, MUTED)


def _extent(leg: Measures, joint: str, band: Band) -> str:
    low, high = (leg.mean(f"{joint}_{end}_deg") for end in ("min", "max"))
    parts = [with_minus(f"{low:z.1f} to {high:z.1f}°")] if low is not None and high is not None else []
    if usual := band.curves_deg.get(joint):
        parts.append(f"within 2 SD for {np.floor(100 * usual.share_within(leg.mean_deg(joint))):.0f}% of the cycle")
    return f"{leg.side.capitalize()}: {'; '.join(parts)}"


def _method(legs: Sequence[Measures]) -> str:
    lines = {"trunk": "the line from shoulder to hip", "vertical": "the vertical"}
    against = lines[legs[0].hip_against]
    if legs[-1].hip_against != legs[0].hip_against:
        against += f" on the left and {lines[legs[-1].hip_against]} on the right"
    zeroed = [leg.side for leg in legs if leg.neutral_deg]
    zero = "They are zero in a span of quiet standing" if zeroed else "No standing pose zeroed them"
    zero += f", on the {zeroed[0]} only." if 0 < len(zeroed) < len(legs) else "."
    return (
        f"Angles are measured in the picture's plane, between markers on the skin or clothes. {zero} The hip angle is "
        f"the thigh against {against}, not against the pelvis. A stride runs from one initial contact to the next, and "
        "stance from contact to toe-off. "
        + "A leg's step ends at its own contact, and its length depends on the hip markers being placed alike. "
        * (len(legs) > 1)
        + "CV is the standard deviation (SD) over the mean."
    )
