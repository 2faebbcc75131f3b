"""Tracking in the background: the whole video, or one marker through a corrected point."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from msgspec import structs

from app.gui.models.cameras import Camera, contents_of, with_camera
from app.gui.models.session import Session
from app.gui.models.tools import Guide
from app.gui.models.wording import counted
from markertrack import tracking
from markertrack.base.arrays import Bytes
from markertrack.base.progress import Progress, no_progress
from markertrack.errors import InputError
from markertrack.run.tracks import tracked_contents, with_tracking_of
from markertrack.tracking import Click, Profile
from markertrack.tracking.underway import STAGE
from markertrack.trial import Contents, TrialFile, actions, video_of, with_the_same_leg
from markertrack.trial.results import Results

TRACKING = "tracking"
FOLLOWING = "following"
ColorSpace = Literal["hsv", "hsi"]
_TITLES = ("Tracking the markers", "Tracking the second camera's markers")


def learned_profile(contents: Contents) -> Profile | None:
    text = contents.tracking.profile_json
    return None if text is None else tracking.profile_from_json(text, contents.source.name)


def store(file: TrialFile, change: Callable[[Contents], Contents], progress: Progress) -> None:
    """Onto the contents as they are by now, since a log may have been added meanwhile; and ready to be shown."""
    # Only what the file keeps, or the tracks of every part of a long video would stay in memory.
    results = Results(file.document.stored_results())

    def changed(contents: Contents, progress: Progress = no_progress) -> Contents:
        return with_the_same_leg(change(contents), replace(file.document, results=results), progress)

    document = file.document
    replace(document, contents=changed(document.contents, progress), results=results).analyse(progress)
    file.update_contents(changed, results)


def _is_further(part: Contents, own: Contents) -> bool:
    """Whole tracks stay until new ones are whole, and a part stays until tracking has passed it again."""
    now, before = part.tracking, own.tracking
    if now.unfinished is None or before.unfinished is None:
        return not own.tracks.markers
    same_way = all(getattr(now, name) == getattr(before, name) for name in ("clicks", "color_space", "roi"))
    same_way &= now.unfinished.given_profile_json == before.unfinished.given_profile_json
    return not same_way or now.unfinished.frame_count < before.unfinished.frame_count


def is_stopped(camera: Camera) -> bool:
    return camera.contents.tracking.unfinished is not None and camera.video is not None


def go_on(session: Session) -> None:
    """With each camera whose tracking was stopped, as it was begun."""
    for camera in filter(is_stopped, session.cameras):
        how, name = camera.contents.tracking, camera.contents.source.name
        given = how.unfinished and how.unfinished.given_profile_json
        profile = tracking.profile_from_json(given, name) if given else None
        _track(session, camera, [Click(*click) for click in how.clicks], profile, how.color_space, how.roi)


def track(
    session: Session,
    clicks: Sequence[Click] = (),
    profile: Profile | None = None,
    space: ColorSpace | None = None,
    guide: Guide | None = None,
    camera: Camera | None = None,
) -> None:
    """With neither clicks nor a profile, the markers are looked for. Every edit is kept."""
    camera = camera or session.camera
    region = session.display.region if camera is session.camera else camera.contents.tracking.roi
    profile = profile and replace(profile, roi=region)  # or it would bring back a region that has been cleared
    _track(session, camera, clicks, profile, space or camera.contents.tracking.color_space, region, guide)


def _track(
    session: Session,
    camera: Camera,
    clicks: Sequence[Click],
    profile: Profile | None,
    color_space: ColorSpace,
    region: tuple[int, int, int, int] | None,
    guide: Guide | None = None,
) -> None:
    file, video = session.file, camera.video
    if video is None:
        session.failed.emit(InputError("Tracking needs the video. Use File, Locate the video."))
        return

    def work(progress: Progress) -> Bytes | None:
        def show_part(part: Contents) -> None:
            def change(own: Contents) -> Contents:
                return with_tracking_of(own, part) if _is_further(part, own) else own

            if _is_further(part, contents_of(file.document.contents, camera)):
                store(file, lambda main: with_camera(main, camera, change), partial(_stays_put, progress, part))
                session.jobs.meanwhile(session.catch_up)

        document, pictures = file.document, list[Bytes]()
        with_settings = replace(document.contents, settings=document.settings)  # with the operator's capture rate
        tracked = tracked_contents(
            contents_of(with_settings, camera),
            video,
            clicks=clicks,
            color_space=color_space,
            roi=region,
            profile=profile,
            by_operator=bool(clicks or region or profile or color_space != "hsv"),
            progress=progress,
            show=pictures.append,
            so_far=show_part,
        )
        store(file, lambda main: with_camera(main, camera, lambda own: with_tracking_of(own, tracked)), progress)
        return next(iter(pictures), None)

    def done(picture: Bytes | None) -> None:
        session.change_display(profile=None, masked_marker=None, guess_picture=picture)
        session.catch_up()
        strides = sum(len(leg.document.strides) for leg in session.legs)
        session.noticed.emit(f"Tracking finished: {counted(strides, 'stride')} labelled.")

    def failed(error: Exception) -> None:
        if isinstance(error, tracking.DiscoveryFailed) and not clicks and not profile:
            _ask_for_clicks(session, camera, error)
        else:
            session.failed.emit(error)
            if guide:
                guide.answers.pop()  # the clicks are kept, for Back to reach the bad one
                session.use_tool(guide)

    session.jobs.cancel(TRACKING, _TITLES[camera.is_second])
    session.jobs.start(_TITLES[camera.is_second], work, done, lane=TRACKING, failed=failed)


def _stays_put(progress: Progress, part: Contents, *_: object) -> None:
    """Labelling a part can be cancelled, but is no stage of its own on the progress bar."""
    how = part.tracking
    left = how.unfinished.frame_count if how.unfinished else 0
    progress(STAGE, max(0.0, 1 - left / (how.stop_frame - how.start_frame)))


def _ask_for_clicks(session: Session, camera: Camera, failure: tracking.DiscoveryFailed) -> None:
    if isinstance(session.tool, Guide) or camera not in session.cameras:
        return  # the other camera's come first
    cause = f"The markers were not found {'for certain' if failure.guess else 'on their own'}."
    session.change_display(guess_picture=failure.picture)
    session.use_tool(Guide(cause, second_camera=camera.is_second, guess=failure.guess))
    if failure.guess:
        session.go_to_time(camera.clock.time_at(failure.guess[0].frame))


def start_guide(session: Session, camera: Camera | None = None) -> None:
    is_second = (camera or session.camera).is_second
    session.jobs.cancel(TRACKING, _TITLES[is_second])
    session.use_tool(Guide(second_camera=is_second))


def accept_guess(session: Session, guide: Guide) -> None:
    while guide.marker:
        guide.answers.append(guide.guessed)
    finish_guide(session, guide)


def answer_guide(session: Session, guide: Guide, click: Click | None) -> None:
    guide.answers.append(click)
    if guide.marker is None:
        finish_guide(session, guide)
    else:
        session.use_tool(guide)


def finish_guide(session: Session, guide: Guide) -> None:
    session.use_tool(None)
    track(session, guide.clicks, guide=guide, camera=session.cameras[-1 if guide.second_camera else 0])


def correct_marker(session: Session, marker: str, frame: int, xy_px: tuple[float, float] | None) -> None:
    """None says that the marker cannot be seen there. What follows from a point is undone together with it."""
    title = f"Move the {marker} marker" if xy_px else f"Hide the {marker} marker"
    step = session.apply(title, lambda leg: actions.set_point(marker, frame, xy_px, leg))
    file, video, other_leg = session.file, session.video, session.document.is_other_leg
    if step and xy_px and video and marker in session.document.contents.tracks.markers:
        session.jobs.start(
            f"Following the {marker} marker",
            lambda progress: _follow(file, video, step.number, other_leg, marker, frame, progress),
            lambda _: session.catch_up(),
            lane=FOLLOWING,
        )


def _follow(
    file: TrialFile, video: Path, step_number: int, other_leg: bool, marker: str, frame: int, progress: Progress
) -> None:
    up_to_it = tuple(step for step in file.document.steps if step.number <= step_number)
    # As if it still stood, even if it was undone meanwhile, so that a redo brings back the whole correction.
    steps = tuple(structs.replace(step, undone=False) for step in up_to_it)
    main = replace(file.document, steps=steps)
    leg = main.opposite if other_leg and not main.in_turn else main
    if leg and steps and steps[-1].number == step_number and (profile := learned_profile(leg.contents)):
        recording = video_of(leg.contents.source, video)
        after = tracking.retrack_through(recording, leg.tracks, profile, marker, frame, progress=progress)
        file.amend(step_number, actions.retracked_points(leg.tracks, after, marker, leg))
