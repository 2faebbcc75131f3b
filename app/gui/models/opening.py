"""From a file that the user gives to an analysed trial and its video."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from app.gui.models.labels import Labels
from app.gui.models.places import existing_trial, kind_of, new_trial_path
from markertrack.base.progress import Progress, no_progress
from markertrack.run import pipeline
from markertrack.run.request import Request
from markertrack.trial import Document, TrialFile, find_video

_SYNTHETIC_PREFIX = "synthetic-"


class Opened(NamedTuple):
    file: TrialFile
    video: Path | None
    wants_tracking: bool = False
    notice: str = ""


def open_file(path: Path, spare_folders: Sequence[Path], progress: Progress) -> Opened:
    if kind_of(path) == "trial":
        file = TrialFile(path)
        return _ready(Opened(file, find_video(file.path, file.document.contents.source)), progress)
    path = path.absolute()
    contents = pipeline.untracked_contents(Request(path), progress)
    if earlier := existing_trial(path, spare_folders):
        untouched = not earlier.document.contents.tracks.markers and not earlier.document.steps
        return _ready(Opened(earlier, path, untouched, "Reopened your earlier work on this video."), progress)
    file = TrialFile.create(new_trial_path(path, spare_folders), Document(contents).analyse(progress))
    return _ready(Opened(file, path, True, f"Your work is saved as you go, in {file.path.parent}"), progress)


def open_demo(folder: Path, progress: Progress) -> Opened:
    from markertrack.synthetic.demo import write_demo_inputs

    request = write_demo_inputs(folder, progress)
    file = pipeline.run(request, folder, progress)
    return _ready(
        Opened(file, request.input, notice="This walk and its shoe log are synthetic. Press N to begin."), progress
    )


def open_copy(file: TrialFile, video: Path | None) -> Opened:
    return _ready(Opened(file, video, notice=f"Now working in {file.path}"), no_progress)


def is_synthetic(document: Document) -> bool:
    return document.contents.source.name.startswith(_SYNTHETIC_PREFIX)


def title_of_trial(document: Document) -> str:
    return " · ".join(filter(None, (document.settings.subject, document.contents.source.name)))


def _ready(opened: Opened, progress: Progress) -> Opened:
    document = opened.file.document
    if not document.is_analysed:
        document.analyse(progress)
        opened.file.keep_results()
    Labels(document)  # the first labelling is the slowest, so it is done here and not in the window's thread
    return opened
