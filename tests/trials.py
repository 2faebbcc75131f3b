"""Trials of generated walks, made without filming them."""

from dataclasses import replace
from functools import cache

import numpy as np

from markertrack.base.siblings import sync
from markertrack.base.tracks import Status, Tracks
from markertrack.gait import load_scheme
from markertrack.synthetic import make_walk
from markertrack.trial import AttachedLog, Contents, Document, Settings, Source, Tracking, TrialFile, actions

walk_of = cache(make_walk)


def make_trial(folder, walk=None, *, tracks=None, events=None, logs=(), scheme="shoe", fps=None, **settings):
    walk = walk or walk_of(12.0)
    tracks = tracks or walk.tracks
    fps = fps or 1 / np.median(np.diff(walk.tracks.time_s))
    source = Source("tracks", "walk.csv", str(folder / "walk.csv"), f"{np.nansum(tracks.xy_px)}", float(fps))
    settings = Settings(load_scheme(scheme), **settings)
    contents = Contents(source, settings, Tracking(0, len(tracks.time_s)), tracks, tuple(logs), events)
    return TrialFile.create(folder / "trial.mtrk", Document(contents).analyse(), operator="secret-operator")


def make_log(time_s, channels, offset_s=0.0, unit=""):
    values = np.column_stack(list(channels.values()))
    described = tuple(sync.Channel(name, unit=unit) for name in channels)
    log = sync.SensorLog(time_s, values, described, float(1 / np.median(np.diff(time_s))))
    return AttachedLog("log.csv", "/somewhere/log.csv", f"{list(channels)}", log, sync.Clock(offset_s))


def without_markers(tracks, *dropped):
    kept = [number for number, marker in enumerate(tracks.markers) if marker not in dropped]
    markers = tuple(tracks.markers[number] for number in kept)
    return Tracks(tracks.time_s, markers, tracks.xy_px[:, kept], tracks.status[:, kept])


def with_lost(tracks, marker, frames):
    xy_px, status = tracks.xy_px.copy(), tracks.status.copy()
    xy_px[frames, tracks.markers.index(marker)] = np.nan
    status[frames, tracks.markers.index(marker)] = Status.MISSING
    return replace(tracks, xy_px=xy_px, status=status)


def events_of(file, kind):
    return [event for event in file.document.events if event.kind == kind]


def review(file, *numbers):
    for number in numbers:
        stride = file.document.strides[number - 1]
        file.apply("Confirm", actions.confirm_events(file.document, list(stride.events.values())))


def move(file, kind, number, by_s):
    event = events_of(file, kind)[number]
    file.apply("Move", actions.move_event(file.document, event, event.time_s + by_s))


def add_span(file, name, start_s, end_s, excluded=True):
    file.apply("Span", actions.set_span(file.document, name, start_s, end_s, excluded=excluded))
