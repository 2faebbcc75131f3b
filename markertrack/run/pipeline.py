"""The stages of a run in their order: read, track, propose, align, store, write."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from markertrack import tracking
from markertrack.base.files import staged_folder
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress, no_progress
from markertrack.errors import InputError
from markertrack.formats.csv_files import remove_stale_tables, write_csv_files
from markertrack.gait import load_scheme
from markertrack.run import reading, storing
from markertrack.run.request import Request
from markertrack.run.tracks import tracked_contents
from markertrack.trial import TRIAL_NAME, Contents, Document, Settings, Tracking, TrialFile
from markertrack.trial.file import write_new_trial


def run(request: Request, folder: Path, progress: Progress = no_progress) -> TrialFile:
    """Write the trial and its tables, whole or not at all. A trial already in the folder keeps every edit."""
    contents = untracked_contents(request, progress)
    profile = tracking.load_profile(request.profile) if isinstance(request.profile, Path) else request.profile
    how = {"profile": profile, "clicks": request.clicks, "color_space": request.color_space, "roi": request.roi}
    path = folder / TRIAL_NAME
    with staged_folder(folder) as stage:
        earlier = TrialFile(path) if os.path.lexists(path) else None
        if earlier is not None:
            storing.check_edits_apply(earlier, contents)
            how = storing.operators_tracking(how, contents, earlier.document)
        if request.input is not None and contents.source.kind == "video":
            contents = _tracked(contents, request.input, how, request.save_profile is not None, progress)

        document = Document(contents)
        if earlier is not None:
            earlier.refresh()  # the operator may have gone on working meanwhile
            storing.check_edits_apply(earlier, contents)
            asked_for = {name for name, default in vars(Request()).items() if getattr(request, name) != default}
            contents = storing.with_operators_work(contents, earlier.document, asked_for)
            document = replace(earlier.document, contents=contents)
        document.analyse(progress)  # proposes the events, and aligns the logs with them

        progress("Writing the tables", 0)
        write_csv_files(document, stage)
        if request.save_profile is not None and contents.tracking.profile_json is not None:
            learned = tracking.profile_from_json(contents.tracking.profile_json, contents.source.name)
            tracking.save_profile(learned, request.save_profile)
        if earlier is None:
            write_new_trial(stage / TRIAL_NAME, document)
        else:
            earlier.update_contents(lambda _: contents)
    remove_stale_tables(folder, len(contents.logs))
    return earlier or TrialFile(path)


def untracked_contents(request: Request, progress: Progress = no_progress) -> Contents:
    """Everything but tracking, so that bad input is refused before the long part. A video has no markers yet."""
    scales = (request.capture_fps, request.belt_speed_m_per_s, request.thigh_length_m)
    settings = Settings(load_scheme(request.scheme), request.side, request.subject, *scales, request.neutral_s)
    logs = reading.attach_logs(request.logs)
    if request.input is not None:
        contents = replace(reading.read_recording(request.input, settings, request.rename, progress), logs=logs)
    elif logs and request.events is not None:
        contents = reading.of_logs_alone(settings, logs)
    else:
        raise InputError("There is nothing to label. Give a video, a table of tracks, or both ⟦sensors⟧ and ⟦events⟧.")
    _refuse_unused(request, contents.source.kind)
    if request.events is not None:
        contents = reading.with_events(contents, request.events, request.tier)
    if request.neutral_s is not None:
        reading.frames_between(contents, *request.neutral_s, "⟦neutral⟧")
    frames = reading.frames_between(contents, request.start_s, request.end_s, "⟦start⟧ and ⟦end⟧")
    return replace(contents, tracking=Tracking(*frames))


def _refuse_unused(request: Request, kind: str) -> None:
    tracker: dict[str, object] = {"marker": request.clicks, "roi": request.roi, "profile": request.profile}
    tracker |= {"save_profile": request.save_profile}
    by_kind: dict[str, tuple[dict[str, object], str]] = {
        "video": ({"rename": request.rename}, f"{request.input} is a video"),
        "tracks": (tracker, f"{request.input} is a table of tracks"),
        "log": ({**tracker, "capture_fps": request.capture_fps, "rename": request.rename}, "there is no video"),
    }
    unused, reason = by_kind[kind]
    if given := [option for option, value in unused.items() if value]:
        raise InputError(f"⟦{given[0]}⟧ has no use here, since {reason}. Leave it out.")


def _tracked(contents: Contents, video: Path, how: dict[str, Any], for_profile: bool, progress: Progress) -> Contents:
    try:
        return tracked_contents(contents, video, progress=progress, **how)
    except tracking.DiscoveryFailed:
        if contents.imported_events is None or for_profile:
            raise
        note = f"No markers were found in {video.name}, so there are no angles. The labels are the imported ones."
        return replace(contents, warnings=(*contents.warnings, Notice("no_markers", note)))
