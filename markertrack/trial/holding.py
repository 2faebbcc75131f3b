"""Edits stay with their leg when the tracks under them are replaced."""

from dataclasses import replace

from markertrack.base.progress import Progress, no_progress
from markertrack.trial.contents import Contents
from markertrack.trial.document import Document


def with_the_same_leg(contents: Contents, earlier: Document, progress: Progress = no_progress) -> Contents:
    """In a walk out and back the main leg is the one with most steps, and new tracks could tip that."""
    if contents.tracks is earlier.contents.tracks or not earlier.has_leg_edits():
        return contents
    before = earlier.analyse(progress).proposal
    if not before.events or replace(earlier, contents=contents).analyse(progress).proposal.facing == before.facing:
        return contents
    return replace(contents, tracking=replace(contents.tracking, held_facing=before.facing))
