"""`markertrack reference`"""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.console import progress_bar, warn


def reference(
    trials: Annotated[
        list[Path],
        typer.Argument(metavar="TRIAL...", help="Healthy people's trials, their folders, or a batch's output folder."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.json", help="The file to write.")],
    population: Annotated[
        str, typer.Option(metavar="TEXT", help="Whom it is of, for the report: 'healthy children of 6 to 12'.")
    ] = "healthy people",
    source: Annotated[
        str, typer.Option(metavar="TEXT", help="Where the recordings come from, for the report.")
    ] = "the clinic's own recordings",
) -> None:
    """Make reference bands from healthy people's trials."""
    from markertrack.batch import find_trials
    from markertrack.report.reference import build_reference, save_reference
    from markertrack.trial import TrialFile

    paths, documents = find_trials(trials, warn), []
    with progress_bar() as progress:
        for number, file in enumerate(map(TrialFile, paths)):
            progress("Reading the trials", number / len(paths))
            documents.append((file.path, file.document.analyse()))
    built = build_reference(documents, population, source, warn)
    save_reference(built, output)
    speeds = built.parameters["stride_time_s"].speeds_legs_per_s
    print(f"{output}: {built.people} people, {built.gait} at {speeds[0]:.2f} to {speeds[-1]:.2f} leg lengths a second")
