"""All that a user should hear before relying on the labels, as the trial stands now."""

from collections.abc import Iterator

from markertrack import gait
from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import OPPOSITE
from markertrack.gait.model import Scheme
from markertrack.results.tables import strides_table
from markertrack.trial import Document, SyncedLog

# What the machine could not find is no longer news once a person has labelled it.
_ABOUT_NO_LABELS = ("no_steps", "backwards")
_FORMAT_1_NO_LABELS = ("No steps were found", "The walker seems to go backwards")


def warnings_of(document: Document, scheme: Scheme | None = None) -> list[Notice]:
    main, legs = document.main, document.legs
    of_legs = [list(_leg_warnings(leg, scheme or main.settings.scheme)) for leg in legs]
    warnings = [
        warning
        if all(warning in own for own in of_legs)
        else warning._replace(text=f"{leg.side.capitalize()} leg: {warning.text}")
        for leg, own in zip(legs, of_legs, strict=True)
        for warning in own
    ]
    warnings += _side_warnings(main)
    warnings += [warning for synced in main.logs for warning in _log_warnings(synced, main.clock.time_s)]
    return list(dict.fromkeys(warnings))


def _leg_warnings(leg: Document, scheme: Scheme) -> Iterator[Notice]:
    yield from leg.contents.warnings
    for warning in leg.proposal.warnings:
        outdated = warning.code in _ABOUT_NO_LABELS or warning.text.startswith(_FORMAT_1_NO_LABELS)
        if not (outdated and leg.strides) and not (warning.code == "turns_round" and leg.in_turn and leg.opposite):
            yield warning
    yield from gait.summarise(strides_table(leg, scheme))[1]
    if not leg.strides:
        yield Notice("no_stride", "No whole stride was found.")
    elif missing := gait.missing_kinds(leg.labelling, scheme):
        cause = f"Most strides have no {' or '.join(missing).replace('_', ' ')} event, so the {scheme.name} phases"
        cure = "The stance-swing scheme needs only contact and toe-off."
        yield Notice("events_missing", f"{cause} beside it are not measured. {cure}")


def side_is_unknown(document: Document) -> bool:
    """Only a tracked leg shows which way the walker faces."""
    return document.settings.side is None and not document.tracks.markers


def _side_warnings(main: Document) -> Iterator[Notice]:
    other_side, camera = OPPOSITE[main.side], main.other_camera
    if side_is_unknown(main) and main.events:
        yield Notice("side_unknown", f"Nothing tells which leg this is, so it is called {main.side}. Set ⟦side⟧.")
    if camera is not None and camera.clock is None:
        cause = f"The second camera is not on this one's clock, so the {other_side} leg is not labelled."
        yield Notice("other_side_not_synced", f"{cause} {camera.message}")
    elif camera is not None and main.opposite is None:
        yield Notice("other_side_outside", "With this ⟦other_offset⟧ the two recordings do not overlap. Check it.")
    elif main.in_turn and main.opposite is None:
        cause = f"Only the {main.side} leg is labelled, since the walker does not come back the other way."
        yield Notice("one_leg_only", f"{cause} For the {other_side} leg, give its recording with ⟦other_side⟧.")


def _log_warnings(synced: SyncedLog, frame_s: Floats) -> Iterator[Notice]:
    name, alignment = synced.name, synced.alignment
    if skipped := sum(lines.last - lines.first + 1 for lines in synced.log.skipped if lines.damaged):
        yield Notice("log_damaged", f"{name}: {skipped} damaged lines were skipped; `markertrack inspect` lists them.")
    if alignment.clock is None:
        cause = f"{name} is not on the video's clock, so its rows have no phase."
        yield Notice("log_not_synced", f"{cause} {alignment.message}")
    elif not ((synced.time_s >= frame_s[0]) & (synced.time_s <= frame_s[-1])).any():
        yield Notice(
            "log_outside_video",
            f"With this offset no row of {name} falls inside the video. The offset is what the log's clock "
            f"reads at frame 0; it runs from {synced.log.time_s[0]:.3f} to {synced.log.time_s[-1]:.3f} s.",
        )
    elif alignment.valid_log_s:
        yield Notice("log_restarts", f"The clock of {name} restarts, so only one part of it is on the video's clock.")
