"""`markertrack compare`"""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli import options
from app.cli.console import print_json, print_table, progress_bar, warn
from markertrack.base.messages import as_flag
from markertrack.errors import worded

if TYPE_CHECKING:
    from markertrack.report.comparison import Comparison


def compare(
    trials: Annotated[
        list[Path], typer.Argument(metavar="TRIAL TRIAL...", help="Trial files or their folders, the earliest first.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.pdf", help="Write the curves and changes as a PDF.")
    ] = None,
    as_json: options.AsJson = False,
    reference: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw these bands, made by `reference`, not the shipped ones.")
    ] = None,
) -> None:
    """Say what has changed since the first trial."""
    from markertrack.batch import find_trials
    from markertrack.report import comparison, write_comparison
    from markertrack.report.reference import load_reference
    from markertrack.trial import TrialFile

    bands = load_reference(reference)
    paths, documents = find_trials(trials, warn), []
    with progress_bar() as progress:
        for number, path in enumerate(paths):
            progress("Reading the trials", number / len(paths))
            documents.append((path, TrialFile(path).document))
        progress("Comparing the trials", 0)
        result = comparison.compare(documents, bands)
        if output is not None:
            progress("Drawing the report", 0.5)
            write_comparison(result, output)
    for warning in result.warnings:
        warn(warning.text)
    if as_json:
        print_json(result.as_json())
    else:
        _print_result(result)
        if output is not None:
            print(f"\n{output}")


def _print_result(result: "Comparison") -> None:
    first = result.visits[0].name
    for visit in result.visits[1:]:
        print(result.finding(visit))
    for pair in result.pairs:
        rows = [[*change.cells(), "changed" if change.changed else ""] for change in pair.changes]
        title = f"{pair.title}: {pair.before.count} and {pair.after.count} strides"
        print_table(["", first, pair.visit.name, "change", "95% interval", ""], rows, title)
    for caution in result.cautions:
        print(f"\n{textwrap.fill(worded(caution.text, as_flag), 100, break_on_hyphens=False)}")
