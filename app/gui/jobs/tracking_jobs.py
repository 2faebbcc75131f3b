"""Tracking in the background: the whole video, or one marker through a corrected point."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from msgspec import structs

from app.gui.models.session import Session
from app.gui.models.tools import Guide
from app.gui.models.wording import counted
from markertrack import tracking
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.run.tracks import tracked_contents
from markertrack.tracking import Click, Profile
from markertrack.trial import Document, TrialFile, actions
from markertrack.video import probe

TRACKING = "tracking"
FOLLOWING = "following"
ColorSpace = Literal["hsv", "hsi"]


def learned_profile(document: Document) -> Profile | None:
    text = document.contents.tracking.profile_json
    return None if text is None else tracking.profile_from_json(text, document.contents.source.name)


def track(
    session: Session,
    clicks: Sequence[Click] = (),
    profile: Profile | None = None,
    space: ColorSpace | None = None,
    guide: Guide | None = None,
) -> None:
    """With neither clicks nor a profile, the markers are looked for. Every edit is kept."""
    file, video, region = session.file, session.video, session.display.region
    if video is None:
        session.failed.emit(InputError("Tracking needs the video. Use File, Locate the video."))
        return
    color_space = space or session.document.contents.tracking.color_space
    profile = profile and replace(profile, roi=region)  # or it would bring back a region that has been cleared

    def work(progress: Progress) -> None:
        document = file.document
        contents = replace(document.contents, settings=document.settings)  # with the operator's capture rate
        tracked = tracked_contents(
            contents,
            video,
            clicks=clicks,
            color_space=color_space,
            roi=region,
            profile=profile,
            by_operator=bool(clicks or region or profile or color_space != "hsv"),
            progress=progress,
        )
        made = {"tracks": tracked.tracks, "tracking": tracked.tracking, "warnings": tracked.warnings}
        # Onto the contents as they are by now: a log may have been added meanwhile.
        replace(file.document, contents=replace(file.document.contents, **made)).analyse(progress)  # type: ignore[arg-type]
        file.update_contents(lambda latest: replace(latest, **made))  # type: ignore[arg-type]

    def done(_: None) -> None:
        session.change_display(profile=None, masked_marker=None)
        session.catch_up()
        session.noticed.emit(f"Tracking finished: {counted(len(session.document.strides), 'stride')} labelled.")

    def failed(error: Exception) -> None:
        if isinstance(error, tracking.DiscoveryFailed) and not clicks and not profile:
            session.use_tool(Guide("The markers were not found on their own."))
        else:
            session.failed.emit(error)
            if guide:
                guide.answers.pop()  # the clicks are kept, for Back to reach the bad one
                session.use_tool(guide)

    session.jobs.cancel(TRACKING)
    session.jobs.start("Tracking the markers", work, done, lane=TRACKING, failed=failed)


def start_guide(session: Session) -> None:
    session.jobs.cancel(TRACKING)
    session.use_tool(Guide())


def answer_guide(session: Session, guide: Guide, click: Click | None) -> None:
    guide.answers.append(click)
    if guide.marker is None:
        finish_guide(session, guide)
    else:
        session.use_tool(guide)


def finish_guide(session: Session, guide: Guide) -> None:
    session.use_tool(None)
    track(session, guide.clicks, guide=guide)


def correct_marker(session: Session, marker: str, frame: int, xy_px: tuple[float, float] | None) -> None:
    """None says that the marker cannot be seen there. What follows from a point is undone together with it."""
    title = f"Move the {marker} marker" if xy_px else f"Hide the {marker} marker"
    step = session.apply(title, lambda _: actions.set_point(marker, frame, xy_px))
    file, video = session.file, session.video
    if step and xy_px and video and marker in file.document.contents.tracks.markers:
        session.jobs.start(
            f"Following the {marker} marker",
            lambda progress: _follow(file, video, step.number, marker, frame, progress),
            lambda _: session.catch_up(),
            lane=FOLLOWING,
        )


def _follow(file: TrialFile, video: Path, step_number: int, marker: str, frame: int, progress: Progress) -> None:
    document = file.document
    up_to_it = tuple(step for step in document.steps if step.number <= step_number)
    # As if it still stood, even if it was undone meanwhile, so that a redo brings back the whole correction.
    steps = tuple(structs.replace(step, undone=False) for step in up_to_it)
    before, profile = replace(document, steps=steps).tracks, learned_profile(document)
    if profile is not None and steps and steps[-1].number == step_number:
        after = tracking.retrack_through(probe(video), before, profile, marker, frame, progress=progress)
        file.amend(step_number, actions.retracked_points(before, after, marker))
