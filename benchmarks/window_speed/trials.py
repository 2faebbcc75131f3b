"""The trials that are measured. Each is made once, and kept in the benchmark's folder."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np


def prepare(cache: Path) -> None:
    from benchmarks.speed_videos import FPS, SIZE, film_strides, repeated
    from markertrack import tracking
    from markertrack.base.tracks import Status
    from markertrack.run import pipeline
    from markertrack.run.logs import attach_log
    from markertrack.run.request import LogRequest, Request
    from markertrack.synthetic import make_walk, write_shoe_log
    from markertrack.trial import Document, TrialFile, actions
    from markertrack.video import VideoReader, write_video

    with VideoReader(film_strides(cache)[0]) as reader:  # encoded again, lest x264 add key frames of its own
        pictures = (frame.rgb() for frame in reader.frames(0, 4 * FPS))
        encoding = {"maxrate": "16M", "bufsize": "8M", "sc_threshold": "0"}
        write_video(cache / "seconds.mp4", pictures, FPS, crf=10, options=encoding)
    video = repeated(cache / "seconds.mp4", 10)
    with VideoReader(video) as reader:
        assert set(np.diff(reader.keyframes)) == {FPS}
    contents = pipeline.untracked_contents(Request(video))
    walk = make_walk(len(contents.tracks.time_s) / FPS, FPS, width=SIZE[0], height=SIZE[1])
    write_shoe_log(cache / "shoe.csv", walk, rate_hz=200.0)
    xy_px, status = walk.tracks.xy_px.copy(), walk.tracks.status.copy()
    for event in walk.events[10::37]:
        hidden = np.abs(walk.tracks.time_s - event.time_s) < 0.08
        xy_px[hidden, -2:], status[hidden, -2:] = np.nan, Status.MISSING
    tracks = tracking.fill_gaps(replace(walk.tracks, xy_px=xy_px, status=status))
    contents = replace(contents, tracks=tracks, logs=(attach_log(LogRequest(cache / "shoe.csv")),))
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        file = TrialFile.create(Path(scratch, "trial.mtrk"), Document(contents).analyse())
        first = file.document
        for event in [event for event in first.events if not event.reasons][-300:]:
            file.apply("Confirm", actions.confirm_events(first, [event]))
        file.path.replace(cache / "window.mtrk")


def prepare_hour(cache: Path) -> None:
    from markertrack.base.siblings import sync
    from markertrack.gait import load_scheme
    from markertrack.run.logs import attach_log
    from markertrack.run.request import LogRequest
    from markertrack.synthetic import make_walk, write_shoe_log
    from markertrack.trial import Contents, Document, Settings, Source, Tracking, TrialFile

    walk = make_walk(3600.0, 60.0)
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        write_shoe_log(Path(scratch, "shoe.csv"), walk, offset_s=12.0, rate_hz=1000.0)
        log = replace(attach_log(LogRequest(Path(scratch, "shoe.csv"))), given_clock=sync.Clock(12.0))
        source, frames = Source("tracks", "hour.csv", "hour.csv", "hour", 60.0), Tracking(0, len(walk.tracks.time_s))
        contents = Contents(source, Settings(load_scheme("shoe")), frames, walk.tracks, (log,))
        TrialFile.create(Path(scratch, "trial.mtrk"), Document(contents).analyse()).path.replace(cache / "hour.mtrk")
