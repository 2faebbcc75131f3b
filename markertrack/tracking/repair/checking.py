"""Second thoughts with the whole recording in hand: points that were probably not the marker are taken back."""

from copy import copy
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from markertrack.base.arrays import Floats
from markertrack.tracking.following.bystanders import Decoys
from markertrack.tracking.following.contest import settled_hip
from markertrack.tracking.following.scene import Scene
from markertrack.tracking.following.sweep import Sightings
from markertrack.tracking.repair.filling import Bridges, Points, runs_of

_BRIEF_S = 0.25  # a sighting shorter than this, between two gaps, has to agree with what is round it
_BLINK_S = 0.04
_OFF_PATH = 0.022  # leg lengths
_JERK = 0.1  # leg lengths: a step that differs this much from the one before is a jump to another spot
_STILL_PX, _JUMP_PX = 0.7, 5.0
_LONGEST_STRAY_S = 1.0
_MASS_WINDOW_S = 0.6
_SLIVER, _SWOLLEN = 0.4, 1.35  # of the usual mass


def checked_points(sightings: Sightings, time_s: Floats, scene: Scene) -> Points:
    markers, decoys = scene.body.markers, scene.decoys
    hip = markers.index("hip")
    sightings = copy(sightings)  # tracking may go on from them
    sightings.at, sightings.mass, sightings.whole = sightings.at.copy(), sightings.mass.copy(), sightings.whole.copy()
    for frame, own in settled_hip(sightings.at, sightings.contenders, time_s, markers, scene.body.leg_px).items():
        sightings.at[frame, hip], sightings.mass[frame, hip] = (own.at, own.mass) if own else (np.nan, 0)
        sightings.whole[frame, hip] = own is not None and own.whole
    points = sightings.at.copy()
    for marker in range(len(markers)):
        _drop_decoys(points[:, marker], decoys)
        _drop_still_strays(points[:, marker], sightings.at, time_s)
    _drop_out_of_reach(points, markers)
    _drop_lone_jumps(points, scene.body.leg_px)
    knee, ankle = markers.index("knee"), markers.index("ankle")
    _drop_loose(points, [knee], [ankle], time_s, scene.body.leg_px)
    _drop_loose(points, scene.body.foot, [knee], time_s, scene.body.leg_px)
    for check in (_drop_part_covered, _drop_brief_strays, _drop_misshapen):
        bridges = Bridges(points.copy(), time_s, markers)
        for marker in range(len(markers)):
            check(points[:, marker], marker, time_s, bridges, sightings)
    return points


def _drop_decoys(track: Points, decoys: Decoys) -> None:
    """A track that begins or ends on a decoy was never on the marker there. One that passes over it was."""
    for start, stop in runs_of(~np.isnan(track)):
        for frames in (range(start, stop), range(stop - 1, start - 1, -1)):
            for frame in frames:
                if frame in (0, len(track) - 1) or np.isnan(track[frame]) or complex(track[frame]) not in decoys:
                    break
                track[frame] = np.nan


def _drop_out_of_reach(points: Points, markers: tuple[str, ...]) -> None:
    """While the hip or the ankle is hidden, no bone holds the markers beyond it to the leg."""
    for name in {"shoulder", "heel", "toe"}.intersection(markers):
        reach_px = np.abs(points[:, markers.index(name)] - points[:, markers.index("knee")])
        link = points[:, markers.index("hip" if name == "shoulder" else "ankle")]
        if len(held_px := reach_px[~np.isnan(link + reach_px)]):
            astray = (reach_px > 1.1 * held_px.max()) | (reach_px < 0.8 * held_px.min())
            points[astray, markers.index(name)] = np.nan


def _drop_lone_jumps(points: Points, leg_px: float) -> None:
    """A marker that leaves its path just as all the others vanish has nothing to vouch for it."""
    jerks = np.pad(np.abs(np.diff(points, 2, axis=0)) > _JERK * leg_px, ((2, 2), (0, 0)))
    alone = (~np.isnan(points)).sum(axis=1, keepdims=True) == 1
    points[alone & (jerks[2:] | jerks[:-2])[: len(points)]] = np.nan


def _drop_loose(points: Points, markers: list[int], others: list[int], time_s: Floats, leg_px: float) -> None:
    """A decoy or the far foot fits a half-hidden leg too easily. A short run must be seen with the `others` once."""
    seen = ~np.isnan(points)
    whole = np.asarray(seen[:, markers + others].all(axis=1))
    if whole.sum() < 0.5 * seen[:, others].all(axis=1).sum():
        return
    for marker in markers:
        for start, stop in runs_of(seen[:, marker]):
            jumps = start + 2 + np.flatnonzero(np.abs(np.diff(points[start:stop, marker], 2)) > _JERK * leg_px)
            for first, end in pairwise([start, *jumps.tolist(), stop]):
                if not whole[first:end].any() and time_s[end - 1] - time_s[first] < _LONGEST_STRAY_S:
                    points[first:end, marker] = np.nan


def _drop_still_strays(track: Points, all_points: Points, time_s: Floats) -> None:
    """A spot that appears, stands still while the rest of the leg moves, and is left with a jump, is a decoy too."""
    steps_px = np.abs(np.diff(track, prepend=np.nan, append=np.nan))  # into each frame, and out of the last
    for start, stop in runs_of(steps_px < _STILL_PX):
        first, last = start - 1, stop - 1
        abrupt = not (steps_px[first] < _JUMP_PX or steps_px[stop] < _JUMP_PX)
        if (
            abrupt
            and last - first > 1
            and first > 0
            and stop < len(track)
            and time_s[last] - time_s[first] < _LONGEST_STRAY_S
        ):
            moved_px = np.abs(all_points[last] - all_points[first])
            if (moved_px < 2 * _STILL_PX).sum() == 1 and (moved_px > _JUMP_PX).any():
                track[first:stop] = np.nan


def _drop_brief_strays(track: Points, marker: int, time_s: Floats, bridges: Bridges, sightings: Sightings) -> None:
    runs = runs_of(~np.isnan(track))
    picked_up = sightings.picked_up[:, marker]
    brief = [
        time_s[stop - 1] - time_s[start] < _BRIEF_S and start > 0 and (stop < len(track) or picked_up[start:stop].any())
        for start, stop in runs
    ]
    lasting = np.array([run for run, is_brief in zip(runs, brief, strict=True) if not is_brief]).reshape(-1, 2)
    # Runs that were followed across a frame or two vouch for one another.
    joined = bridges.joined_to(marker)
    gaps_s = [time_s[start - 1] - time_s[stop - 1] for (_, stop), (start, _) in pairwise(runs)]
    chains = np.cumsum(
        [0, *(gap_s > _BLINK_S or picked_up[slice(*run)].any() for gap_s, run in zip(gaps_s, runs[1:], strict=True))]
    )
    frames_in = np.bincount(chains[: len(runs)], [stop - start for start, stop in runs])
    for (start, stop), is_brief, chain in zip(runs, brief, chains, strict=False):
        if not is_brief:
            continue
        vouched_for = stop - start >= 3 and (~np.isnan(sightings.at[start:stop, joined])).sum(axis=1).min() >= 2
        if vouched_for and marker == bridges.hip:
            if not sightings.hip_had_rivals(start - 10, stop + 10):
                continue  # a hop moves it further than a bridge foresees
            vouched_for = False
        following = int(np.searchsorted(lasting[:, 0], start))
        bridge = None
        if 0 < following < len(lasting):
            first = lasting[following - 1, 1]
            bridge = bridges.across(marker, first, lasting[following, 0])
        if bridge:
            off_px = np.abs(track[start:stop] - bridge[0][start - first : stop - first]).max()
            if off_px > max(_OFF_PATH * bridges.leg_px, 3 * bridge[1]):
                track[start:stop] = np.nan
        elif not vouched_for and frames_in[chain] < (
            6 if picked_up[start:stop].any() or frames_in[chain] > stop - start else 3
        ):
            track[start:stop] = np.nan


def _drop_part_covered(track: Points, marker: int, time_s: Floats, bridges: Bridges, sightings: Sightings) -> None:
    """The middle of what shows of a half-covered marker is not its centre. A fill is closer, where one is possible."""
    share = _share_of_usual_mass(track, sightings.mass[:, marker], time_s)
    if not share.any():
        return
    share[sightings.whole[:, marker] & (share > 0)] = 1
    scatter = 1.5 * np.median(np.abs(share[share > 0] - 1))
    for start, stop in runs_of(share < min(0.8, 1 - 3.5 * scatter)):
        run = slice(start, stop)
        if share[run].any() and share[run].min() < (0.6 if marker == bridges.hip else _SLIVER):
            if bridges.across(marker, start, stop):
                track[run] = np.nan
            elif not share[run].all():
                track[run][share[run] < _SLIVER] = np.nan


def _drop_misshapen(track: Points, marker: int, time_s: Floats, bridges: Bridges, sightings: Sightings) -> None:
    """A spot that has briefly run into something else counts only if it lies on the marker's path."""
    swollen = _share_of_usual_mass(track, sightings.mass[:, marker], time_s) > _SWOLLEN
    odd = sightings.doubtful[:, marker] | (swollen & ~sightings.whole[:, marker])
    for start, stop in runs_of(odd | np.isnan(track)):
        if odd[start:stop].any() and (bridge := bridges.across(marker, start, stop)):
            off_px = np.abs(track[start:stop] - bridge[0])
            track[start:stop][off_px > max(_OFF_PATH * bridges.leg_px, 4 * bridge[1])] = np.nan


def _share_of_usual_mass(track: Points, mass: NDArray[np.float32], time_s: Floats) -> Floats:
    """Zero where the marker is unseen, and everywhere if it is too seldom seen to tell."""
    share = np.zeros(len(track))
    seen = np.flatnonzero(~np.isnan(track))
    half = max(3, int(_MASS_WINDOW_S / np.median(np.diff(time_s))))
    if len(seen) > 2 * half:
        medians = np.median(sliding_window_view(mass[seen], 2 * half + 1)[::half], axis=1)
        share[seen] = mass[seen] / np.interp(np.arange(len(seen)), half * (1 + np.arange(len(medians))), medians)
    return share
