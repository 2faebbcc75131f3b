"""A trial as a program sees it."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from markertrack.batch import find_trials
from markertrack.errors import InputError, as_keyword, worded
from markertrack.gait import Scheme, load_scheme
from markertrack.results import tables
from markertrack.results.summary import summary_of
from markertrack.run.options import PathLike
from markertrack.trial import Document, TrialFile


class Trial:
    """A trial with all its edits, as it was when it was opened. Get one from `process` or `open_trial`.

    Each method gives the table or summary of that name. `scheme` is a scheme's name or file; by default the trial's.
    """

    def __init__(self, path: PathLike) -> None:
        file = TrialFile(Path(path))
        self._path, self._document = file.path, file.document

    def __repr__(self) -> str:
        legs = "; ".join(f"{leg.side} leg, {len(leg.strides)} strides" for leg in self._document.legs)
        return f"<Trial {self.path}: {legs}>"

    @property
    def path(self) -> Path:
        return self._path

    def frames(self, scheme: PathLike | None = None) -> pd.DataFrame:
        return tables.frames_table(self._document, scheme_or_none(scheme))

    def events(self) -> pd.DataFrame:
        return tables.of_all_legs(tables.events_table)(self._document, None)

    def phases(self, scheme: PathLike | None = None) -> pd.DataFrame:
        return tables.of_all_legs(tables.phases_table)(self._document, scheme_or_none(scheme))

    def spans(self) -> pd.DataFrame:
        return tables.spans_table(self._document)

    def strides(self, scheme: PathLike | None = None) -> pd.DataFrame:
        return tables.of_all_legs(tables.strides_table)(self._document, scheme_or_none(scheme))

    def sensors(self, scheme: PathLike | None = None, *, log: int = 1) -> pd.DataFrame:
        """`log` counts from 1, as in sensors.csv, sensors-2.csv, ..."""
        count = len(self._document.contents.logs)
        if not 1 <= log <= count:
            raise InputError(f"{self.path} has no log {log}: it has {count}. Add one with `sensors=` or in the window.")
        return tables.sensors_table(self._document, log - 1, scheme_or_none(scheme))

    def summary(self, scheme: PathLike | None = None) -> dict[str, Any]:
        return summary_of(self._document, scheme_or_none(scheme))


TrialLike = Trial | PathLike
Trials = TrialLike | Iterable[TrialLike]


def open_trial(path: PathLike) -> Trial:
    """Open a .mtrk file, or the folder that holds one. Its video and logs are not needed."""
    return Trial(path)


def document_of(trial: TrialLike) -> Document:
    return (trial if isinstance(trial, Trial) else Trial(trial))._document


def opened(trials: Trials) -> list[Trial]:
    return [each if isinstance(each, Trial) else Trial(each) for each in listed(trials)]


def listed(trials: Trials) -> list[Trial | Path]:
    """The output folder of a batch stands for all its trials."""
    found: list[Trial | Path] = []
    for given in trials if isinstance(trials, Iterable) and not isinstance(trials, str) else [trials]:
        found += [given] if isinstance(given, Trial) else find_trials([Path(given)], warnings.warn)
    if not found:
        raise InputError("No trial is given. Name at least one.")
    return found


def scheme_or_none(scheme: PathLike | None) -> Scheme | None:
    return None if scheme is None else load_scheme(scheme if isinstance(scheme, str) else Path(scheme))


def warn_caller(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(worded(message, as_keyword), stacklevel=3)
