"""What the banner says: the tool in hand or, failing that, the most pressing thing that the trial lacks."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from app.gui.jobs import camera_jobs, tracking_jobs
from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.models.tools import DrawRegion, Guide, PlaceMarker, PlacePlane, Tool
from markertrack import gait
from markertrack.results.warnings import side_is_unknown
from markertrack.trial import Document

Act = Callable[[], object]


class Prompt(NamedTuple):
    headline: str
    detail: str
    offers: dict[str, Act]
    primary: str = ""


class Helpers(NamedTuple):
    """What needs a dialog or a tab."""

    locate_video: Act
    add_log: Callable[[Path], object]
    show_cameras: Act
    show_guess: Act


def prompt_for(session: Session, helpers: Helpers) -> Prompt | None:
    if session.tool:
        return _of_tool(session, session.tool, helpers)
    return next((each for each in _of_trial(session, helpers) if each.headline not in session.display.declined), None)


def is_outdated(document: Document) -> bool:
    """Whether an earlier release proposed its labels."""
    proposed = (leg for leg in document.legs if leg.tracks.markers and leg.contents.imported_events is None)
    return any(leg.proposal.method < gait.METHOD for leg in proposed)


def _of_tool(session: Session, tool: Tool, helpers: Helpers) -> Prompt:
    leave = partial(session.use_tool, None)
    if isinstance(tool, PlacePlane):
        offers: dict[str, Act] = {"Done": partial(camera_jobs.finish_plane, session, tool), "Cancel": leave}
    elif isinstance(tool, Guide):
        offers = _of_guide(session, tool, helpers) | {
            "Label by hand" if tool.cause and not tool.answers else "Cancel": leave
        }
    else:
        offers = {"Cancel" if isinstance(tool, DrawRegion | PlaceMarker) else "Done": leave}
    primary = next((title for title in ("Keep it", "Track now", "Done") if title in offers), "")
    return Prompt(tool.instruction, tool.detail, offers, primary)


def _of_guide(session: Session, guide: Guide, helpers: Helpers) -> dict[str, Act]:
    def back() -> None:
        guide.answers.pop()
        session.use_tool(guide)

    offers: dict[str, Act] = {"Back": back} if guide.answers else {}
    if guide.cause and not guide.answers and session.display.guess_picture is not None:
        offers["Why?"] = helpers.show_guess
    if guide.guessed:
        offers["Keep it"] = partial(tracking_jobs.answer_guide, session, guide, guide.guessed)
    if guide.has_enough:
        offers["Skip"] = partial(tracking_jobs.answer_guide, session, guide, None)
        offers["Track now"] = partial(tracking_jobs.finish_guide, session, guide)
    elif guide.guess_is_enough:
        offers["Keep all"] = partial(tracking_jobs.accept_guess, session, guide)
    return offers


def _of_trial(session: Session, helpers: Helpers) -> Iterator[Prompt]:
    def optional(headline: str, detail: str, yes: str, act: Act, no: str = "Not now") -> Prompt:
        decline = partial(session.change_display, declined=session.display.declined | {headline})
        return Prompt(headline, detail, {yes: act, no: decline}, yes)

    def setting(title: str, **change: object) -> Act:
        return partial(editing.change_setting, session, title, **change)

    main = session.document.main
    for camera in session.cameras:
        if camera.lacks_video:
            headline = f"{camera.contents.source.name} {'cannot be read' if camera.fault else 'was not found'}"
            detail = camera.fault or "The labels are safe, and can be edited and exported without it."
            yield optional(headline, detail, "Locate the video…", helpers.locate_video)
    if (log := session.display.log_beside) and not main.logs:
        detail = "If it is this walk's sensor log, it is put on the video's clock."
        yield optional(f"{log.name} lies beside the video", detail, "Add the log", partial(helpers.add_log, log), "No")
    if session.jobs.in_lane(tracking_jobs.TRACKING):
        return
    if any(map(tracking_jobs.is_stopped, session.cameras)):
        detail = "The part that is done is labelled, and your edits stay."
        yield optional("Tracking is not finished", detail, "Go on tracking", partial(tracking_jobs.go_on, session))
    if side_is_unknown(main):
        legs = {f"{side.capitalize()} leg": setting("Choose the leg", side=side) for side in ("left", "right")}
        yield Prompt("Which leg are you labelling?", "With no markers, nothing tells. The exports name it.", legs)
    if (link := main.other_camera) and link.clock is None:
        detail = "Until it is, the other leg has no labels."
        yield optional("The second camera is not aligned with the first", detail, "Align it…", helpers.show_cameras)
    if is_outdated(main):
        detail = "They stay as they are unless you ask. Proposing anew keeps every edit of yours."
        anew = partial(editing.propose_anew, session)
        yield optional("An earlier release proposed these labels", detail, "Propose anew", anew, "Keep them")
    codes = {warning.code for leg in main.legs for warning in leg.proposal.warnings}
    if not main.settings.all_steps and (verdict := next(filter(codes.__contains__, _VERDICTS), None)):
        label_all = setting("Label every step", all_steps=True)
        yield optional(
            _VERDICTS[verdict], "That is not labelled, unless you overrule it.", "Label it anyway", label_all
        )
    if "turns_round" in codes and not main.settings.both_legs and main.contents.other is None:
        detail = f"Only the passes that show the {main.side} leg are labelled."
        yield optional("The walker turns round", detail, "Label both legs", setting("Label both legs", both_legs=True))


_VERDICTS = {"backwards": "The walker seems to go backwards", "hops": "The walker seems to hop or jump"}
