"""Synthetic walks, ways to spoil them, and a comparison with their true events."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from markertrack.base.tracks import Status, Tracks
from markertrack.synthetic import make_walk

FRAMING = ("initial_contact", "toe_off")
walk_of = cache(make_walk)


def noisy(tracks, px=0.3, seed=0):
    return replace(tracks, xy_px=tracks.xy_px + np.random.default_rng(seed).normal(0, px, tracks.xy_px.shape))


def without(tracks, *markers):
    kept = [column for column, marker in enumerate(tracks.markers) if marker not in markers]
    return Tracks(tracks.time_s, tuple(tracks.markers[c] for c in kept), tracks.xy_px[:, kept], tracks.status[:, kept])


def rows_of(tracks, rows):
    return Tracks(tracks.time_s[rows], tracks.markers, tracks.xy_px[rows], tracks.status[rows])


def hidden(tracks, start_s, end_s, *markers, status=Status.MISSING):
    """All markers unless some are named. Filled ones keep their places."""
    cells = np.outer(
        (tracks.time_s >= start_s) & (tracks.time_s < end_s), np.isin(tracks.markers, markers or tracks.markers)
    )
    xy_px = np.where(cells[..., None] & (status == Status.MISSING), np.nan, tracks.xy_px)
    return replace(tracks, xy_px=xy_px, status=np.where(cells, status, tracks.status).astype(np.uint8))


def times_of(events, kind):
    return np.array([event.time_s for event in events if event.kind == kind])


def nearest(events, kind, time_s):
    return min((event for event in events if event.kind == kind), key=lambda event: abs(event.time_s - time_s))


class Match(NamedTuple):
    mean_ms: float
    missed: int
    extra: int


def match(walk, events, kind):
    """Events in the first and last 0.4 s may be missed, since their swings are not seen whole."""
    true_s, found_s = times_of(walk.events, kind), times_of(events, kind)
    apart_s = np.abs(found_s[:, None] - true_s)
    error_s = apart_s.min(axis=0)[(true_s > 0.4) & (true_s < walk.tracks.time_s[-1] - 0.4)]
    matched = error_s < 0.15
    return Match(1000 * error_s[matched].mean(), int((~matched).sum()), int((apart_s.min(axis=1) >= 0.15).sum()))
