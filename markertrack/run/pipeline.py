"""The stages of a run in their order: read, track, propose, align, store, write."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import cv2

from markertrack import tracking
from markertrack.base.arrays import Bytes
from markertrack.base.files import staged_file, staged_folder
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress, no_progress
from markertrack.camera import load_lens
from markertrack.errors import InputError, text_of
from markertrack.formats.csv_files import remove_stale_tables, write_csv_files
from markertrack.gait import load_scheme
from markertrack.run import reading, storing
from markertrack.run.labels import Labels, read_labels, with_labels
from markertrack.run.logs import attach_logs
from markertrack.run.points import PointOptions, with_points
from markertrack.run.request import Request
from markertrack.run.tracks import tracked_contents
from markertrack.trial import TRIAL_NAME, Contents, Document, Settings, Tracking, TrialFile, with_the_same_leg
from markertrack.trial.file import write_new_trial

PICTURE_NAME = "discovery.png"


def run(request: Request, folder: Path, progress: Progress = no_progress) -> TrialFile:
    """Write the trial and its tables, whole or not at all. A trial already in the folder keeps every edit."""
    profile = _profile(request)
    contents, labels = _read(request, profile, progress)
    path = folder / TRIAL_NAME
    with staged_folder(folder) as stage:
        earlier = TrialFile(path) if os.path.lexists(path) else None
        if earlier is not None:
            storing.check_edits_apply(earlier, contents)
        contents = _track(contents, request, profile, earlier.document if earlier else None, folder, progress)
        if labels is not None:
            contents = with_labels(contents, labels, request.side is not None)

        document = Document(contents)
        if earlier is not None:
            earlier.refresh()  # the operator may have gone on working meanwhile
            storing.check_edits_apply(earlier, contents)
            asked_for = {name for name, default in vars(Request()).items() if getattr(request, name) != default}
            contents = storing.with_operators_work(contents, earlier.document, asked_for)
            contents = with_the_same_leg(contents, earlier.document, progress)
            document = Document(contents, earlier.document.steps)
        document.analyse(progress)  # proposes the events, and aligns the logs with them

        progress("Writing the tables", 0)
        write_csv_files(document, stage)
        if request.save_profile is not None and contents.tracking.profile_json is not None:
            learned = tracking.profile_from_json(contents.tracking.profile_json, contents.source.name)
            learned = replace(learned, plane=document.settings.plane, lens=document.settings.lens)
            tracking.save_profile(learned, request.save_profile)
        if earlier is None:
            write_new_trial(stage / TRIAL_NAME, document)
        else:
            earlier.update_contents(lambda _: contents, document.results)
    remove_stale_tables(folder, len(contents.logs))
    return earlier or TrialFile(path)


def untracked_contents(request: Request, progress: Progress = no_progress) -> Contents:
    """A trial of the request in which no video has markers yet."""
    contents, labels = _read(request, _profile(request), progress)
    return contents if labels is None else with_labels(contents, labels, request.side is not None)


def _read(request: Request, profile: tracking.Profile | None, progress: Progress) -> tuple[Contents, Labels | None]:
    """Everything but tracking, so that bad input is refused before the long part."""
    scales = (request.capture_fps, request.belt_speed_m_per_s, request.thigh_length_m)
    settings = Settings(load_scheme(request.scheme), request.side, request.subject, *scales, request.neutral_s)
    both_legs = request.both_legs or (request.other_side is not None and request.side is None)
    settings = replace(settings, both_legs=both_legs, all_steps=request.all_steps, **_geometry(request))
    logs, naming = attach_logs(request.logs), PointOptions(request.rename, request.frame_size)
    if request.input is not None:
        contents = replace(
            reading.read_recording(request.input, settings, naming, progress, request.continued_by), logs=logs
        )
    elif logs and request.events is not None:
        contents = reading.of_logs_alone(settings, logs)
    else:
        raise InputError("There is nothing to label. Give a video, a table of tracks, or both ⟦sensors⟧ and ⟦events⟧.")
    _refuse_unused(request, contents.source.kind)
    if profile:
        contents = _with_profiles_geometry(contents, profile)
    if request.neutral_s is not None:
        reading.frames_between(contents, *request.neutral_s, "⟦neutral⟧")
    frames = reading.frames_between(contents, request.start_s, request.end_s, "⟦start⟧ and ⟦end⟧")
    contents = replace(contents, tracking=Tracking(*frames))
    if request.tracks is not None:
        contents = with_points(contents, request.tracks, naming)
    if request.other_side is not None:
        other = reading.read_recording(
            request.other_side, replace(settings, side=None, plane=None, lens=None), naming, progress
        )
        contents = reading.with_other_side(contents, other, request.other_offset_s)
    return contents, None if request.events is None else read_labels(request.events, request.tier, contents)


def _profile(request: Request) -> tracking.Profile | None:
    return tracking.load_profile(request.profile) if isinstance(request.profile, Path) else request.profile


def _geometry(request: Request) -> dict[str, Any]:
    return {"plane": request.plane, "lens": load_lens(request.lens) if request.lens else None}


def _with_profiles_geometry(contents: Contents, profile: tracking.Profile) -> Contents:
    saved, given = profile.fitted_to(contents.source.width, contents.source.height), contents.settings
    return replace(contents, settings=replace(given, plane=given.plane or saved.plane, lens=given.lens or saved.lens))


def _refuse_unused(request: Request, kind: str) -> None:
    of_tracker: dict[str, object] = {"marker": request.clicks, "roi": request.roi, "profile": request.profile}
    of_tracker |= {"save_profile": request.save_profile}
    of_points: dict[str, object] = {"rename": request.rename, "frame_size": request.frame_size}
    of_video = {**of_tracker, "tracks": request.tracks, "continued_by": request.continued_by}
    if kind == "log":
        unused = {**of_video, **of_points, "capture_fps": request.capture_fps, "other_side": request.other_side}
        unused |= {"plane": request.plane, "lens": request.lens}
        reason = "there is no video"
    elif kind == "tracks":
        unused, reason = of_video, f"{request.input} is a table of tracks"
    elif request.tracks is not None:
        unused, reason = of_tracker, f"the points are those of {request.tracks}"
    else:
        unused, reason = {} if request.other_side else of_points, f"{request.input} is a video"
    if given := [option for option, value in unused.items() if value]:
        raise InputError(f"⟦{given[0]}⟧ has no use here, since {reason}. Leave it out.")


def _track(
    contents: Contents,
    request: Request,
    profile: tracking.Profile | None,
    earlier: Document | None,
    folder: Path,
    progress: Progress,
) -> Contents:
    def tracked(own: Contents, video: Path | None, how: dict[str, Any], before: Contents | None) -> Contents:
        if video is None or own.source.kind != "video" or own.points is not None:
            return own
        how = {"color_space": request.color_space, **how}
        if earlier and before:
            how = storing.operators_tracking(how, own, before, bool(earlier.edits))
        try:
            return tracked_contents(own, video, progress=progress, show=partial(_save_picture, folder), **how)
        except tracking.DiscoveryFailed as failure:
            if request.events is not None and request.save_profile is None:
                note = (
                    f"No markers were found in {video.name}, so there are no angles. The labels are the imported ones."
                )
                return replace(own, warnings=(*own.warnings, Notice("no_markers", note)))
            if failure.picture is not None:
                _save_picture(folder, failure.picture)
                failure.args = (f"{text_of(failure)} {folder / PICTURE_NAME} shows the best guess.",)
            raise

    how = {"profile": profile, "clicks": request.clicks, "roi": request.roi}
    contents = tracked(contents, request.input, how, earlier.contents if earlier else None)
    if contents.other is not None and request.other_side is not None:
        how = {"profile": profile and replace(profile, roi=None, plane=None, lens=None), "clicks": (), "roi": None}
        other = tracked(contents.other, request.other_side, how, earlier.contents.other if earlier else None)
        contents = replace(contents, other=other)
    return contents


def _save_picture(folder: Path, rgb: Bytes) -> None:
    with staged_file(folder / PICTURE_NAME) as staged:
        staged.write_bytes(cv2.imencode(".png", rgb[..., ::-1])[1].tobytes())
