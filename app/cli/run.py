"""`markertrack run`: the whole job on one recording."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import options
from app.cli.console import progress_bar, warn
from markertrack.run.options import RunOptions

if TYPE_CHECKING:
    from markertrack.run.request import Request


@options.taking(RunOptions)
def run(
    output: options.Output,
    input: Annotated[
        Path | None, typer.Argument(metavar="INPUT", help="A video, or a table of tracks.", show_default=False)
    ] = None,
    **flags: Any,
) -> None:
    """Track and label one walk, and align its logs."""
    from markertrack.run.parsing import request_from

    run_and_report(request_from(input, **options.given(flags)), output)


def run_and_report(request: "Request", folder: Path) -> None:
    from markertrack.results.summary import warnings_of
    from markertrack.run import pipeline
    from markertrack.trial import review_items

    with progress_bar() as progress:
        file = pipeline.run(request, folder, progress)
    document = file.document
    for warning in warnings_of(document):
        warn(warning.text)
    to_review = sum(not item.done for item in review_items(document))
    print(f"Strides: {len(document.strides)}, {document.side} leg")
    print(f"To review: {to_review}" + (f'  (markertrack open "{file.path}")' if to_review else ""))
    for synced in document.logs:
        clock, uncertainty_s = synced.alignment.clock, synced.alignment.uncertainty_s
        found = f", offset {clock.offset_s:.3f} s, drift {round(clock.drift_ppm)} ppm" if clock else ""
        within = f", within {1000 * uncertainty_s:.0f} ms" if clock and uncertainty_s else ""
        print(f"Sync of {synced.name}: {synced.alignment.status}{found}{within}")
    print(f"Written to {folder.resolve()}")
