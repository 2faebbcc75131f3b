"""From a trial's file, or a recording, to an analysed trial and its video."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from app.gui.models.labels import Labels
from app.gui.opening.dropped import log_beside
from app.gui.opening.places import Places, new_trial_path
from markertrack.base.files import sha256_of
from markertrack.base.progress import Progress, no_progress
from markertrack.errors import InputError, text_of
from markertrack.run import pipeline
from markertrack.run.request import Request
from markertrack.trial import Contents, Document, SaveError, TrialFile, find_video, relink_video
from markertrack.video import fingerprint

_SYNTHETIC_PREFIX = "synthetic-"


class Opened(NamedTuple):
    file: TrialFile
    video: Path | None
    wants_tracking: bool = False
    notice: str = ""
    log_beside: Path | None = None


class Wanted(NamedTuple):
    """A recording to open, with the user's answers so far."""

    request: Request
    is_points: bool = False
    anew: bool = False  # whatever work there is on a copy of it
    joined: bool = False  # its files are one recording, whatever their pictures show
    trial_path: Callable[[], Path | None] = lambda: None  # for a new trial, in place of a folder beside it


class EarlierWork(Exception):
    """The same recording was worked on under another name or in another place."""

    def __init__(self, trial: Path, name: str) -> None:
        self.trial, self.name = trial, name


class NotOneRecording(InputError):
    pass


def open_trial(path: Path, progress: Progress, video: Path | None = None) -> Opened:
    """`video` is where to look first. If it is the trial's own, the trial notes its place."""
    file = TrialFile(path)
    source = file.document.contents.source
    found = find_video(file.path, replace(source, path=str(video)) if video else source)
    if found and found == video and str(found.resolve()) != source.path:
        with suppress(SaveError):
            relink_video(file, found)
    return _ready(Opened(file, found or find_video(file.path, source)), progress)


def open_recording(wanted: Wanted, places: Places, progress: Progress) -> Opened:
    request = wanted.request
    assert request.input is not None
    path = request.input.absolute()
    content = sha256_of(path) if wanted.is_points else fingerprint(path, request.continued_by)
    if own := places.own_trial(path, content):
        opened = open_trial(own, progress, path)
        document = opened.file.document
        untouched = opened.video is not None and not document.contents.tracks.markers and not document.steps
        opened = opened._replace(wants_tracking=untouched, notice="Reopened your earlier work on this recording.")
    elif not wanted.anew and (elsewhere := places.work_on_a_copy(path, content)):
        raise EarlierWork(*elsewhere)
    else:
        document = Document(_read(wanted, progress)).analyse(progress)
        trial_path = wanted.trial_path() or new_trial_path(path, places.spare_folders)
        file, video = TrialFile.create(trial_path, document), None if wanted.is_points else path
        parts = f"{len(request.continued_by) + 1} files opened as one recording. " * bool(request.continued_by)
        notice = f"{parts}Your work is saved as you go, in {file.path.parent}"
        opened = _ready(Opened(file, video, video is not None, notice), progress)
    return opened if opened.file.document.logs or wanted.is_points else opened._replace(log_beside=log_beside(path))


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
    return " · ".join(filter(None, (document.settings.subject, document.main.contents.source.name)))


def _read(wanted: Wanted, progress: Progress) -> Contents:
    unsure = bool(wanted.request.continued_by) and not wanted.joined
    try:
        contents = pipeline.untracked_contents(wanted.request, progress)
    except InputError as error:
        raise NotOneRecording(text_of(error)) if unsure else error from None
    for warning in contents.warnings if unsure else ():
        if warning.code == "parts_do_not_join":
            raise NotOneRecording(warning.text.partition(" Check ")[0])
    return contents


def _ready(opened: Opened, progress: Progress) -> Opened:
    document = opened.file.document
    if not document.is_analysed:
        document.analyse(progress)
        opened.file.keep_results()
    for leg in document.legs:
        Labels(leg)  # the first labelling is the slowest, so it is done here and not in the window's thread
    return opened
