"""Trials as files for other programs. A format loads only when it is used."""

import os
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from markertrack.base.extras import require
from markertrack.base.files import staged_folder
from markertrack.base.progress import Progress, no_progress
from markertrack.errors import InputError
from markertrack.formats.task import Task
from markertrack.gait.model import Scheme
from markertrack.results.naming import trial_names
from markertrack.trial import TRIAL_NAME, Document, TrialFile

__all__ = ["FORMATS", "Format", "export"]


class Format(NamedTuple):
    title: str
    module: str  # which has `write(task, folder)`
    options: tuple[str, ...] = ()  # the keywords of `export` that apply to it, besides `scheme`
    needs: str | None = None  # an optional package


FORMATS = {
    "csv": Format("Data set (CSV)", "formats.dataset", ("reviewed_only", "resample", "folds")),
    "eaf": Format("ELAN annotations (.eaf)", "formats.elan", ("reviewed_only",), "pympi"),
    "c3d": Format("Markers and events (.c3d)", "formats.c3d.writing", ("reviewed_only",), "c3d"),
    "opensim": Format("OpenSim markers and angles (.trc, .mot)", "formats.opensim"),
    "video": Format("Video with skeleton and phases (.mp4)", "formats.overlay"),
    "pdf": Format("Gait report (.pdf)", "report", ("reviewed_only", "reference"), "matplotlib"),
}


def export(
    trials: Sequence[Path | tuple[Path, Document]],
    folder: Path,
    format: str = "csv",
    *,
    scheme: Scheme | None = None,
    reviewed_only: bool = False,
    resample: bool = False,
    folds: int | None = None,
    reference: Path | None = None,
    progress: Progress = no_progress,
    warn: Callable[[str], None] = lambda message: None,
) -> list[Path]:
    """Write the trials into `folder`: all of the files or none.

    Those given by their path alone are read one at a time, so that a study of any size fits in memory.
    `warn` hears what was assumed or left out. The files say so too.
    """
    _check_options(
        format, reviewed_only=reviewed_only, resample=resample, folds=folds is not None, reference=bool(reference)
    )
    paths = [trial if isinstance(trial, Path) else trial[0] for trial in trials]
    paths = [path / TRIAL_NAME if os.path.isdir(path) else path for path in paths]
    if not paths:
        raise InputError("There is no trial to export. Name at least one.")
    seen = set()
    for path in paths:
        if path.resolve() in seen:
            raise InputError(f"{path} is named twice, so its strides would count twice. Name each trial once.")
        seen.add(path.resolve())

    if len(trials) == 1:
        trials = [_read(trials[0])]

    def documents() -> Iterator[tuple[Path, Document]]:
        for number, trial in enumerate(trials):
            progress("Reading the trials", number / len(trials))
            yield _read(trial)

    def tasks(stage: str) -> Iterator[Task]:
        for number, (trial, name) in enumerate(zip(trials, names, strict=True)):
            own_progress = _share_of(progress, number, len(trials))
            own_progress(f"{stage} {name}", 0)
            path, document = _read(trial)
            if not document.is_analysed:
                document.analyse(own_progress)
            chosen = scheme or document.settings.scheme
            yield Task(path, document, name, folder, chosen, reviewed_only, own_progress, warn, reference)

    def to_write() -> Iterator[Task]:
        for task in tasks("Exporting"):
            if reviewed_only and not _is_reviewed(task):
                warn(f"{task.path} has no reviewed stride, so none of its labels is exported.")
            if any(leg.contents.tracking.unfinished for leg in task.document.legs):
                warn(f"{task.path} is not tracked to its end, so a part has no labels. Open it in the window to go on.")
            yield task

    names = trial_names(documents())  # a damaged trial is also found here, before the long part
    if reviewed_only and not any(map(_is_reviewed, tasks("Checking"))):
        raise InputError(
            f"{paths[0] if len(paths) == 1 else 'These trials'}: no stride has been reviewed. "
            "Confirm strides in the window, or export without ⟦reviewed_only⟧."
        )
    with staged_folder(folder) as stage:
        if format == "csv":
            from markertrack.formats.dataset import deal_folds, write_dataset

            dealt = None if folds is None else deal_folds(tasks("Counting the strides of"), folds)
            write_dataset(to_write(), stage, several=len(trials) > 1, resample=resample, folds=dealt)
        else:
            for task in to_write():
                import_module(f"markertrack.{FORMATS[format].module}").write(task, stage)
        return [folder / file.name for file in sorted(stage.iterdir())]


def _read(trial: Path | tuple[Path, Document]) -> tuple[Path, Document]:
    if not isinstance(trial, Path):
        return trial
    file = TrialFile(trial)
    return file.path, file.document


def _is_reviewed(task: Task) -> bool:
    return any(leg.reviewed_strides for leg in task.legs)


def _check_options(format: str, **given: bool) -> None:
    if format not in FORMATS:
        raise InputError(f"There is no format {format!r}. Choose one of {', '.join(FORMATS)}.")
    for option, is_given in given.items():
        if is_given and option not in FORMATS[format].options:
            takers = ", ".join(name for name, other in FORMATS.items() if option in other.options)
            raise InputError(f"⟦{option}⟧ does not apply to {format}, only to {takers}. Leave it out.")
    if needs := FORMATS[format].needs:
        require(needs, f"Exporting {format}")


def _share_of(progress: Progress, number: int, count: int) -> Progress:
    return lambda stage, share_done: progress(stage, (number + share_done) / count)
