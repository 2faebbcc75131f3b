"""What the operator does to the recordings: another tool's points, a second camera, the plane and the lens."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from app.gui.jobs.tracking_jobs import TRACKING, store, track
from app.gui.models import editing
from app.gui.models.cameras import with_camera
from app.gui.models.session import Session
from app.gui.models.tools import PlacePlane
from markertrack import camera as optics
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.run import reading
from markertrack.run.points import PointOptions, with_points
from markertrack.run.tracks import with_tracking_of
from markertrack.trial import Contents, Document, Tracking, actions, video_of

_ADDING = "adding a camera"


def lay_points(session: Session, path: Path, failed: Callable[[Exception], object]) -> None:
    """On the active camera's video, in place of its tracks. Every edit is kept, on its own leg."""
    file, camera, video = session.file, session.camera, session.video
    side = session.document.side if file.document.has_leg_edits() or len(session.cameras) > 1 else None

    def work(progress: Progress) -> None:
        own, settings = camera.contents, camera.settings
        warnings = reading.video_warnings(video_of(own.source, video), settings.capture_fps) if video else ()
        whole = Tracking(own.tracking.start_frame, own.tracking.stop_frame)
        bare = replace(own, settings=replace(settings, side=side or settings.side), tracking=whole, warnings=warnings)
        laid = with_points(replace(bare, other=None), path, PointOptions())

        def change(main: Contents) -> Contents:
            if main.has_second_camera:
                return with_camera(main, camera, lambda contents: with_tracking_of(contents, laid))
            both_legs = laid.other is not None or main.settings.both_legs
            legs = replace(main.settings, side=laid.settings.side, both_legs=both_legs)
            return replace(with_tracking_of(main, laid), settings=legs, other=laid.other)

        store(file, change, progress)

    def done(_: None) -> None:
        session.use_tool(None)
        session.catch_up()
        session.noticed.emit(f"The points of {path.name} now lie on the video. Drag one to correct it.")

    session.jobs.cancel(TRACKING)
    session.jobs.start(f"Reading {path.name}", work, done, lane=TRACKING, failed=failed)


def add_second_camera(session: Session, path: Path) -> None:
    file = session.file

    def work(progress: Progress) -> None:
        main = file.document
        if main.contents.other is None and main.has_leg_edits(other_leg=True):
            raise InputError("The other leg already has edits in this video, so it cannot come from a second camera.")
        settings = replace(main.settings, side=None, plane=None, lens=None, capture_fps=None)
        other = reading.read_recording(path, settings, PointOptions(), progress)
        if other.settings.capture_fps is None and round(other.source.nominal_fps) == round(
            main.contents.source.nominal_fps
        ):
            other = replace(other, settings=replace(other.settings, capture_fps=main.settings.capture_fps))

        def change(contents: Contents) -> Contents:
            joined = reading.with_other_side(contents, other, None)
            return replace(joined, settings=replace(joined.settings, both_legs=True))

        store(file, change, progress)

    def done(_: None) -> None:
        session.catch_up()
        editing.change_setting(session, "Label both legs", both_legs=True)
        for camera in session.cameras[1:]:
            if camera.video:
                track(session, camera=camera)

    session.jobs.start(f"Reading {path.name}", work, done, lane=_ADDING)


def remove_second_camera(session: Session) -> None:
    def alone(document: Document) -> list[Any]:
        if document.has_leg_edits(other_leg=True):
            raise InputError("Its leg has edits, which would be lost. To leave that leg out, turn off ⟦side=both⟧.")
        return [*actions.set_other_offset(document, None), *actions.change_settings(document, both_legs=False)]

    def without(main: Contents) -> Contents:
        return replace(main, other=None, other_offset_s=None, settings=replace(main.settings, both_legs=False))

    if session.apply("Label one leg", alone):
        session.jobs.cancel(TRACKING)
        _store(session, without)


def set_other_offset(session: Session, offset_s: float | None) -> None:
    session.apply("Align the second camera", lambda document: actions.set_other_offset(document, offset_s))


def start_plane(session: Session) -> None:
    camera = session.camera
    if plane := camera.settings.plane:
        session.go_to(plane.frame)
        session.use_tool(PlacePlane(list(plane.corners_px), plane.width_m, plane.height_m))
    else:
        width, height = camera.contents.source.width, camera.contents.source.height
        shares = ((0.3, 0.25), (0.7, 0.25), (0.7, 0.8), (0.3, 0.8))
        session.use_tool(PlacePlane([(across * width, down * height) for across, down in shares]))


def finish_plane(session: Session, tool: PlacePlane) -> None:
    numbers = [*(value for corner in tool.corners_px for value in corner), tool.width_m, tool.height_m]
    try:
        if not (tool.width_m and tool.height_m):
            raise InputError("Give the rectangle's true width and height. Angles and distances rest on them.")
        plane = optics.plane_from(numbers, session.frame)
    except InputError as error:
        session.failed.emit(error)
    else:
        if set_optics(session, "Set the plane", plane=plane):
            session.use_tool(None)


def load_lens(session: Session, path: Path) -> None:
    try:
        set_optics(session, "Choose a lens", lens=optics.load_lens(path))
    except InputError as error:
        session.failed.emit(error)


def set_optics(session: Session, title: str, **changes: Any) -> bool:
    """The active camera's `plane` and `lens`. They are tried first, since a trial with unusable ones would not open."""
    camera = session.camera
    wanted, source = replace(camera.settings, **changes), camera.contents.source
    try:
        lens = wanted.lens and optics.lens_for(wanted.lens, (source.width, source.height))
        if wanted.plane:
            optics.plane_grid(wanted.plane, lens)
    except InputError as error:
        session.failed.emit(error)
        return False
    if camera.is_second:
        _store(session, lambda main: with_camera(main, camera, lambda own: replace(own, settings=wanted)))
    else:
        editing.change_setting(session, title, **changes)
    return True


def _store(session: Session, change: Callable[[Contents], Contents]) -> None:
    file = session.file
    session.jobs.start(
        "Updating the labels",
        lambda progress: store(file, change, progress),
        lambda _: None,
        lane=_ADDING,
        can_cancel=False,
    )
