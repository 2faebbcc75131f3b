"""`markertrack run`: the whole job on one recording."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import options
from app.cli.console import progress_bar, warn
from markertrack.run.options import RunOptions

if TYPE_CHECKING:
    from markertrack.base.siblings import sync
    from markertrack.run.request import Request


@options.taking(RunOptions)
def run(
    output: options.Output,
    input: Annotated[
        Path | None,
        typer.Argument(
            metavar="INPUT", help="A video, a folder of pictures, or another tool's tracks.", show_default=False
        ),
    ] = None,
    **flags: Any,
) -> None:
    """Track and label one walk, and align its logs."""
    from markertrack.run.memory import keep_freed_memory
    from markertrack.run.parsing import request_from

    keep_freed_memory()
    run_and_report(request_from(input, **options.given(flags)), output)


def run_and_report(request: "Request", folder: Path) -> None:
    from markertrack.results.warnings import warnings_of
    from markertrack.run import pipeline
    from markertrack.trial import review_items

    with progress_bar() as progress:
        file = pipeline.run(request, folder, progress)
    document = file.document
    for warning in warnings_of(document):
        warn(warning.text)
    to_review = sum(not item.done for leg in document.legs for item in review_items(leg))
    print(f"Strides: {'; '.join(f'{len(leg.strides)}, {leg.side} leg' for leg in document.legs)}")
    print(f"To review: {to_review}" + (f'  (markertrack open "{file.path}")' if to_review else ""))
    if document.other_camera:
        print(f"Sync of the second camera: {_sync(document.other_camera)}")
    for synced in document.logs:
        print(f"Sync of {synced.name}: {_sync(synced.alignment)}")
    print(f"Written to {folder.resolve()}")


def _sync(alignment: "sync.Alignment") -> str:
    clock, within_ms = alignment.clock, math.ceil(1000 * (alignment.uncertainty_s or 0))  # never less than it is
    found = f", offset {clock.offset_s:.3f} s, drift {round(clock.drift_ppm)} ppm" if clock else ""
    return f"{alignment.status}{found}{f', within {within_ms} ms' if clock and within_ms else ''}"
