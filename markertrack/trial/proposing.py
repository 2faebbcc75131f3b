"""The proposal for a whole trial, from the part of it that was asked for."""

from dataclasses import replace
from itertools import compress
from typing import Literal

import numpy as np

from markertrack import camera, gait
from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import Tracks
from markertrack.gait.model import JOINTS, Blank, Event, Proposal
from markertrack.gait.spans import merged, outside, overlaps
from markertrack.trial.contents import Contents, Settings, Unfinished

Passes = Literal["main", "all", "left", "right"]
_UNSETTLED_S = 0.5


def in_plane(tracks: Tracks, contents: Contents, settings: Settings) -> camera.Straightened:
    source, points = contents.source, contents.points
    size = (source.width, source.height) if source.width else None
    found = camera.straightened(
        tracks, lens=settings.lens, motion=contents.camera_motion, plane=settings.plane, size=size
    )
    return camera.Straightened(found.tracks, found.metres_per_px or (points.metres_per_px if points else None))


def propose_within(
    tracks: Tracks,
    contents: Contents,
    settings: Settings,
    frames: slice,
    passes: Passes,
    imported: tuple[Event, ...] | None,
) -> Proposal:
    time_s, neutral_s = tracks.time_s, settings.neutral_s
    angles_deg = {joint: np.full(len(time_s), np.nan) for joint in JOINTS}
    proposal = Proposal("right", angles_deg, method=gait.METHOD)
    if tracks.markers:
        tracks = in_plane(tracks, contents, settings).tracks
        rows = (time_s >= neutral_s[0]) & (time_s <= neutral_s[1]) if neutral_s else np.zeros(len(time_s), bool)
        rows[frames] = True
        part = Tracks(time_s[rows], tracks.markers, tracks.xy_px[rows], tracks.status[rows])
        held, all_steps = contents.tracking.held_facing, settings.all_steps
        proposal = gait.propose(part, neutral_s=neutral_s, passes=passes, all_steps=all_steps, main_facing=held)
        if not (contents.points and contents.points.metres_per_px):  # a laboratory's passed through no lens of ours
            proposal = replace(proposal, warnings=(*camera.geometry_warnings(part), *proposal.warnings))
        if contents.speed_changes:
            proposal = _with_speed_changes(proposal, contents, settings.capture_fps, time_s)
        if contents.tracking.unfinished:
            proposal = _without_the_untracked(proposal, contents.tracking.unfinished, time_s)
        for joint in JOINTS:
            angles_deg[joint][rows] = proposal.angles_deg[joint]

    events, blanks = proposal.events, list(proposal.blanks)
    if imported is not None or not tracks.markers:
        # Gaps in our tracking say nothing against labels that were made another way.
        edges_s = time_s[frames][np.array([[0, 1], [-2, -1]])].tolist()
        events, blanks = imported or (), [Blank(start_s, end_s, "unbounded") for start_s, end_s in edges_s]
    if frames.start > 0:
        blanks.append(Blank(float(time_s[0]), float(time_s[frames.start]), "excluded"))
    if frames.stop < len(time_s):
        after_s = float(2 * time_s[-1] - time_s[-2])
        blanks.append(Blank(float(time_s[frames.stop]), after_s, "excluded"))
    events = tuple(event._replace(proposed_time_s=event.time_s) for event in events)
    return replace(proposal, angles_deg=angles_deg, events=events, blanks=tuple(sorted(blanks)))


def _without_the_untracked(proposal: Proposal, unfinished: Unfinished, time_s: Floats) -> Proposal:
    """Nothing is said of those frames or just beside them, where the labels are still to change."""
    edges_s = np.append(time_s, 2 * time_s[-1] - time_s[-2])
    widened_s = edges_s[np.array(unfinished.untracked)] + (-_UNSETTLED_S, _UNSETTLED_S)
    spans_s = merged(map(tuple, widened_s.clip(edges_s[0], edges_s[-1]).tolist()))
    events_s = np.array([event.time_s for event in proposal.events])
    events = tuple(compress(proposal.events, ~overlaps(events_s, events_s, spans_s)))
    blanks = [Blank(*piece, blank.reason) for blank in proposal.blanks for piece in outside(*blank[:2], spans_s)]
    blanks += [Blank(start_s, end_s, "untracked") for start_s, end_s in spans_s.tolist()]
    left = f"{unfinished.frame_count:,} of its {len(time_s):,} frames are not tracked, and have no labels"
    note = Notice("tracking_unfinished", f"Tracking is not finished: {left}. The window can go on from there.")
    return replace(proposal, events=events, blanks=tuple(blanks), warnings=(note, *proposal.warnings))


def _with_speed_changes(proposal: Proposal, contents: Contents, capture_fps: float | None, time_s: Floats) -> Proposal:
    """A flag on its toe-off keeps a stride out of every mean."""
    changes, played_s = contents.speed_changes, contents.tracks.time_s
    doubtful_s = [(change.from_s, change.to_s) for change in changes]
    listed = " and ".join(f"{change.time_s:.1f}" for change in changes)
    if camera.retimed(played_s, changes, capture_fps) is None:
        doubtful_s.append((changes[0].time_s, played_s[-1]))
        cure = "The strides after the first change are flagged. Give ⟦capture_fps⟧, or one part with ⟦start⟧ and ⟦end⟧."
    else:
        cure = "Times are real seconds throughout, and a stride that spans a change is flagged."
    spans_s = merged(map(tuple, np.interp(doubtful_s, played_s, time_s).tolist()))
    contacts_s = np.array([-np.inf, *(e.time_s for e in proposal.events if e.kind == "initial_contact"), np.inf])
    spanning = overlaps(contacts_s[:-1], contacts_s[1:], spans_s)
    events = tuple(
        event._replace(reasons=(*event.reasons, "the clip's playing speed is in doubt in this stride"))
        if event.kind == "toe_off" and spanning[np.searchsorted(contacts_s, event.time_s) - 1]
        else event
        for event in proposal.events
    )
    cause = f"The playing speed of {contents.source.name} changes at {listed} s of playing time, as in slow motion."
    return replace(proposal, events=events, warnings=(Notice("speed_changes", f"{cause} {cure}"), *proposal.warnings))
