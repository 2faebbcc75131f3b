"""Read: another tool's points, alone or laid on their video."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from markertrack import tracking
from markertrack.base.arrays import Ints
from markertrack.base.files import sha256_of
from markertrack.base.messages import Notice
from markertrack.base.tracks import OPPOSITE, Status, Tracks
from markertrack.errors import InputError
from markertrack.formats.tracks import Points, read_points
from markertrack.trial import Contents, ImportedPoints, Settings, Source, Tracking
from markertrack.video.clock import usual_rate

_MOST_OUTSIDE = 0.1  # of the rows or points: more says that they are of another video


class PointOptions(NamedTuple):
    rename: Mapping[str, str] = {}
    frame_size: tuple[int, int] | None = None


def of_points(path: Path, settings: Settings, options: PointOptions) -> Contents:
    points = read_points(path, rename=options.rename, fps=settings.capture_fps, frame_size=options.frame_size)
    time_s = next(iter(points.legs.values())).time_s
    source = Source("tracks", path.name, str(path.resolve()), sha256_of(path), usual_rate(time_s))
    contents = Contents(source, settings, Tracking(0, len(time_s)), Tracks.without_markers(time_s))
    return _with_legs(contents, points, path, source.fingerprint)


def with_points(contents: Contents, path: Path, options: PointOptions) -> Contents:
    """A video's contents with these points in place of tracked ones."""
    source, time_s = contents.source, contents.tracks.time_s
    size = options.frame_size or (source.width, source.height)
    points = read_points(path, rename=options.rename, fps=source.nominal_fps, frame_size=size)
    if points.metres_per_px is not None:
        raise InputError(f"{path} holds places in a room, not in a picture, so it cannot lie on a video. Run it alone.")
    frames = _frames_of(points, contents)
    inside = (frames >= 0) & (frames < len(time_s))
    every_px = np.concatenate([leg.xy_px.reshape(-1, 2) for leg in points.legs.values()])
    astray = ((every_px < 0) | (every_px > (source.width, source.height))).any(axis=1)
    if (~inside).mean() > _MOST_OUTSIDE or astray.sum() > 3 * _MOST_OUTSIDE * np.isfinite(every_px[:, 0]).sum():
        raise InputError(
            f"The points of {path} do not fit {source.name}, which has {len(time_s):,} frames of {source.width} x "
            f"{source.height} pixels. Give the video that they were made from, at its size then."
        )

    def on_frames(leg: Tracks) -> Tracks:
        xy_px = np.full((len(time_s), len(leg.markers), 2), np.nan)
        status = np.full(xy_px.shape[:2], Status.MISSING, np.uint8)
        xy_px[frames[inside]], status[frames[inside]] = leg.xy_px[inside], leg.status[inside]
        return Tracks(time_s, leg.markers, xy_px, status)

    warnings = points.warnings
    if outside := int((~inside).sum()):
        warnings += (
            Notice("points_outside", f"{outside} rows of {path.name} lie outside the video and are left out."),
        )
    legs = {side: on_frames(leg) for side, leg in points.legs.items()}
    return _with_legs(contents, replace(points, legs=legs, warnings=warnings), path, sha256_of(path))


def _frames_of(points: Points, contents: Contents) -> Ints:
    if (numbers := points.frame_numbers) is not None:
        counts_from_one = numbers[0] >= 1 and numbers[-1] == len(contents.tracks.time_s)
        return np.asarray(numbers - counts_from_one)
    time_s = next(iter(points.legs.values())).time_s
    return contents.clock_at(None).positions_at(time_s).round().astype(np.int64)


def _with_legs(contents: Contents, points: Points, path: Path, sha256: str) -> Contents:
    settings, named = contents.settings, [side for side in points.legs if side]
    if settings.side and named and settings.side not in named:
        raise InputError(f"{path} holds only the {named[0]} leg. Leave out ⟦side⟧, or name its points with ⟦rename⟧.")
    side = settings.side or points.nearer or next(iter(sorted(named, reverse=True)), None)
    origin = ImportedPoints(path.name, sha256, points.format, bool(named), points.metres_per_px)

    def leg(tracks: Tracks) -> Contents:
        return replace(
            contents, tracks=tracking.fill_gaps(tracks), points=origin, warnings=(*contents.warnings, *points.warnings)
        )

    main = leg(points.legs[side if named else None])
    other = replace(leg(points.legs[OPPOSITE[side]]), logs=()) if side and len(named) > 1 else None
    both_legs = settings.both_legs or (other is not None and settings.side is None)
    return replace(main, settings=replace(settings, side=side, both_legs=both_legs), other=other)
