"""The proposal for a whole trial, from the part of it that was asked for."""

from dataclasses import replace

import numpy as np

from markertrack import gait
from markertrack.base.tracks import Tracks
from markertrack.gait.model import JOINTS, Blank, Event, Proposal


def propose_within(
    tracks: Tracks, frames: slice, neutral_s: tuple[float, float] | None, imported: tuple[Event, ...] | None
) -> Proposal:
    time_s = tracks.time_s
    angles_deg = {joint: np.full(len(time_s), np.nan) for joint in JOINTS}
    proposal = Proposal("right", angles_deg)
    if tracks.markers:
        rows = (time_s >= neutral_s[0]) & (time_s <= neutral_s[1]) if neutral_s else np.zeros(len(time_s), bool)
        rows[frames] = True
        part = Tracks(time_s[rows], tracks.markers, tracks.xy_px[rows], tracks.status[rows])
        proposal = gait.propose(part, neutral_s=neutral_s)
        for joint in JOINTS:
            angles_deg[joint][rows] = proposal.angles_deg[joint]

    # Gaps in our tracking say nothing against labels that were made another way.
    events, blanks = (proposal.events, list(proposal.blanks)) if imported is None else (imported, [])
    if frames.start > 0:
        blanks.append(Blank(float(time_s[0]), float(time_s[frames.start]), "excluded"))
    if frames.stop < len(time_s):
        after_s = float(2 * time_s[-1] - time_s[-2])
        blanks.append(Blank(float(time_s[frames.stop]), after_s, "excluded"))
    events = tuple(event._replace(proposed_time_s=event.time_s) for event in events)
    return replace(proposal, angles_deg=angles_deg, events=events, blanks=tuple(sorted(blanks)))
