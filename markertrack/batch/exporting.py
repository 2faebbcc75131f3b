"""Trials as files for other programs. A format loads only when it is used."""

from collections.abc import Callable, Sequence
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
from markertrack.trial import Document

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
    documents: Sequence[tuple[Path, Document]],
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
    """Write the trials, each given with the path of its file, into `folder`: all of the files or none.

    `warn` hears what was assumed or left out. The files say so too.
    """
    _check_options(
        format, reviewed_only=reviewed_only, resample=resample, folds=folds is not None, reference=bool(reference)
    )
    paths = [path for path, _ in documents]
    if not paths:
        raise InputError("There is no trial to export. Name at least one.")
    seen = set()
    for path in paths:
        if path.resolve() in seen:
            raise InputError(f"{path} is named twice, so its strides would count twice. Name each trial once.")
        seen.add(path.resolve())

    tasks = []
    for number, ((path, document), name) in enumerate(zip(documents, trial_names(documents), strict=True)):
        own_progress = _share_of(progress, number, len(paths))
        document.analyse(_share_of(progress, 0, len(paths)))
        chosen = scheme or document.settings.scheme
        tasks.append(Task(path, document, name, folder, chosen, reviewed_only, own_progress, warn, reference))
    if reviewed_only and not any(leg.reviewed_strides for task in tasks for leg in task.legs):
        raise InputError(
            f"{paths[0] if len(paths) == 1 else 'These trials'}: no stride has been reviewed. "
            "Confirm strides in the window, or export without ⟦reviewed_only⟧."
        )
    for task in tasks:
        if reviewed_only and not any(leg.reviewed_strides for leg in task.legs):
            warn(f"{task.path} has no reviewed stride, so none of its labels is exported.")
    with staged_folder(folder) as stage:
        if format == "csv":
            from markertrack.formats.dataset import write_dataset

            write_dataset(tasks, stage, resample=resample, folds=folds, progress=progress)
        else:
            for task in tasks:
                task.progress(f"Exporting {task.name}", 0)
                import_module(f"markertrack.{FORMATS[format].module}").write(task, stage)
        return [folder / file.name for file in sorted(stage.iterdir())]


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
