"""`markertrack export`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import options
from app.cli.console import progress_bar, warn


def export(
    trials: Annotated[
        list[Path],
        typer.Argument(metavar="TRIAL...", help="Trial files, their folders, or the output folder of a batch."),
    ],
    output: options.Output,
    format: Annotated[str, typer.Option(metavar="csv|eaf|c3d|opensim|video|pdf", help="What to write.")] = "csv",
    scheme: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="Name the phases by this scheme, not each trial's own.")
    ] = None,
    reviewed_only: Annotated[
        bool, typer.Option("--reviewed-only", help="Keep only the strides that an operator has confirmed.")
    ] = False,
    resample: Annotated[
        bool, typer.Option("--resample", help="Add each sensor channel to frames.csv, at the frames' times.")
    ] = False,
    folds: Annotated[
        int | None, typer.Option(metavar="N", help="Deal the subjects into N folds for training and testing.")
    ] = None,
    reference: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the report against these bands, made by `reference`.")
    ] = None,
) -> None:
    """Write a data set, a report or another format."""
    from markertrack.batch import exporting, find_trials
    from markertrack.gait import load_scheme

    chosen = load_scheme(scheme) if scheme else None
    paths = find_trials(trials, warn)
    warnings: list[str] = []
    how: dict[str, Any] = {"scheme": chosen, "reviewed_only": reviewed_only, "resample": resample, "folds": folds}
    how["reference"] = reference
    with progress_bar() as progress:
        written = exporting.export(paths, output, format.lower(), progress=progress, warn=warnings.append, **how)
    for message in warnings:
        warn(message)
    print(*written, sep="\n")
