"""Reading inputs and guarding outputs, for the detector and network commands."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.console import progress_bar, warn
from markertrack.errors import InputError

if TYPE_CHECKING:
    from markertrack.base.siblings import sync
    from markertrack.trial import Document

Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The same seed gives the same result.")]
Figure = Annotated[
    Path | None, typer.Option("--figure", metavar="FILE", help="Also draw the result, as .png, .svg or .pdf.")
]


def read_trials(paths: Iterable[Path]) -> "list[Document]":
    """The output folder of a batch stands for all its trials."""
    from markertrack.batch import find_trials

    return [_read_trial(path) for path in find_trials(paths, warn)]


def _read_trial(path: Path) -> "Document":
    from markertrack.trial import TrialFile

    with progress_bar() as progress:
        return TrialFile(path).document.analyse(progress)


def read_source(path: Path, rate_hz: float | None, channel: list[str] | None) -> "Document | sync.SensorLog":
    """A trial, by its file or its folder, or else a log."""
    from markertrack.trial import names_a_trial

    return _read_trial(path) if names_a_trial(path) else read_log(path, rate_hz, channel)


def read_log(path: Path, rate_hz: float | None, channel: list[str] | None) -> "sync.SensorLog":
    from markertrack.run import sources

    return sources.read_log(path, rate_hz, channel, warn)


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Before the work starts: no output may replace an input, a trial or another output."""
    from markertrack.trial import names_a_trial

    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken or names_a_trial(path):
            raise InputError(f"{path} is a folder, a trial or another file of this command. Write to a new file.")
        taken.add(os.path.realpath(path))


def write_columns(columns: dict[str, Any], path: Path) -> None:
    import pandas as pd

    from markertrack.base.files import staged_file
    from markertrack.formats.csv_files import write_table

    with staged_file(path) as staged:
        write_table(pd.DataFrame(columns).round(6), staged)
