"""Gait reports, comparisons and reference bands. Only `pdf` needs matplotlib, so it is imported when used."""

from pathlib import Path

from markertrack.base.extras import require
from markertrack.base.files import staged_file
from markertrack.errors import InputError
from markertrack.formats.task import Task
from markertrack.report.comparison import Comparison


def write(task: Task, stage: Path) -> None:
    from markertrack.report.pdf.trial_report import write_report

    write_report(task, stage / f"{task.name}.pdf")


def write_comparison(comparison: Comparison, path: Path) -> None:
    if path.suffix.lower() != ".pdf":  # nor can a slip then overwrite a trial
        raise InputError(f"{path}: a comparison is written as a PDF. Give a file name that ends in .pdf.")
    require("matplotlib", "Writing a comparison")
    from markertrack.report.pdf.comparison_report import write_report

    with staged_file(path) as staged:
        write_report(comparison, staged)
