"""Store: a run into a folder that already holds a trial keeps all of the operator's work."""

from collections.abc import Container
from dataclasses import replace
from typing import Any

import numpy as np

from markertrack import tracking
from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.trial import Contents, Document, TrialFile
from markertrack.trial.edits import RoleEdit, SettingEdit, SyncEdit, latest


def operators_tracking(how: dict[str, Any], contents: Contents, earlier: Contents, edited: bool) -> dict[str, Any]:
    """Where the request is silent, what the operator clicked and tuned or has edited upon."""
    before = earlier.tracking
    if how["clicks"] or how["profile"] or not _same_recording(earlier, contents):
        return how
    if before.by_operator or edited:
        clicks = [tracking.Click(*click) for click in before.clicks]
        how = how | {"clicks": clicks, "roi": how["roi"] or before.roi, "by_operator": before.by_operator}
    if before.by_operator and before.profile_json and how["color_space"] == "hsv":
        how = how | {"profile": tracking.profile_from_json(before.profile_json, contents.source.name)}
    return how


def _same_recording(before: Contents, now: Contents) -> bool:
    same_table = before.source.kind == now.source.kind == "tracks" and before.source.path == now.source.path
    tracked_again = same_table and np.array_equal(before.tracks.time_s, now.tracks.time_s)
    return tracked_again or before.source.fingerprint == now.source.fingerprint


def check_edits_apply(earlier: TrialFile, contents: Contents) -> None:
    before = earlier.document.contents
    worked_on = earlier.document.steps or before.tracking.by_operator or any(log.by_operator for log in before.logs)
    if worked_on and not _same_recording(before, contents):
        raise InputError(
            f"{earlier.path} holds an operator's edits to another recording ({before.source.name} as it was then). "
            "It was left as it is; choose another output folder."
        )
    if earlier.document.steps and not _same_legs(earlier.document, contents):
        raise InputError(
            f"{earlier.path} holds an operator's edits, with the {earlier.document.side} leg as its main one, and this "
            "run would put them on another leg or recording. It was left as it is; choose another output folder."
        )


def _same_legs(earlier: Document, now: Contents) -> bool:
    before = earlier.contents
    sides = {before.settings.side, now.settings.side} - {None}
    chooses_points = before.other is not None or now.other is not None
    edited_other = any(getattr(edit, "other_leg", False) for step in earlier.steps for edit in step.edits)
    same_other = now.other is None or _same_recording(before.other or before, now.other)
    return not (chooses_points and len(sides) > 1) and (same_other or not edited_other)


def with_operators_work(contents: Contents, earlier: Document, asked_for: Container[str]) -> Contents:
    """Keep the logs that the operator has worked on, and say where their settings overrule the request."""
    worked_on = {*latest(earlier.edits, SyncEdit), *(e.log_sha256 for e in earlier.edits if isinstance(e, RoleEdit))}
    worked_on |= {attached.sha256 for attached in earlier.contents.logs if attached.by_operator}
    worked_on -= {attached.sha256 for attached in contents.logs}
    kept = tuple(attached for attached in earlier.contents.logs if attached.sha256 in worked_on)
    notes = [Notice("log_kept", f"{log.name} stays in the trial, since the operator has worked on it.") for log in kept]
    for name in latest(earlier.edits, SettingEdit):
        if name in asked_for and getattr(earlier.settings, name) != getattr(contents.settings, name):
            note = f"The operator's own {name} overrules the one given here. Change it in the window."
            notes.append(Notice("setting_overruled", note))
    if contents.other is None and earlier.contents.has_second_camera and earlier.steps:
        other, offset_s = earlier.contents.other, earlier.contents.other_offset_s
        settings = replace(contents.settings, both_legs=earlier.contents.settings.both_legs)
        contents = replace(contents, settings=settings, other=other, other_offset_s=offset_s)
        notes.append(Notice("other_side_kept", "The second camera stays in the trial, since it has been worked on."))
    return replace(contents, logs=(*contents.logs, *kept), warnings=(*contents.warnings, *notes))
