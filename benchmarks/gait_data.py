"""The legs with true events, and ways to film them worse."""

import json
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from benchmarks.reference import data_folder
from markertrack.base.tracks import MARKERS, Tracks
from markertrack.gait.events.network import KINDS
from markertrack.synthetic import make_walk

# This laboratory marks toe-off later than a 20 N threshold does, by this much in the one trial that has both.
LAB2_TOE_OFF_LATE_S = 0.018
MARKER_SETS = {"all markers": (), "no heel": ("heel",), "no toe": ("toe",), "no heel or toe": ("heel", "toe")}


class Case(NamedTuple):
    name: str
    person: str
    lab: str
    group: str
    tracks: Tracks
    true_s: dict  # by kind of event, against 20 N
    about: dict  # its case.json


def read_tracks(path):
    table = pd.read_csv(path)
    markers = tuple(name for name in MARKERS if f"{name}_x" in table)
    return tracks_of(table.time_s.to_numpy(), {name: table[f"{name}_x"] + 1j * table[f"{name}_y"] for name in markers})


def tracks_of(time_s, points):
    xy = np.column_stack(list(points.values()))
    return Tracks(time_s, tuple(points), np.stack([xy.real, xy.imag], axis=-1), np.isfinite(xy).astype(np.uint8))


@cache
def reference_cases():
    cases = []
    for path in sorted(path for part in ("cohort", "walks") for path in data_folder().glob(f"{part}/*/tracks.csv")):
        about = json.loads((path.parent / "case.json").read_text())
        truth = pd.read_csv(path.parent / "true_events.csv")
        true_s = {kind: truth.time_s[truth.event == kind].to_numpy(float) for kind in KINDS}
        if about.get("lab") == "lab2" and about["rule"] != "20 N":
            true_s["toe_off"] = true_s["toe_off"] - LAB2_TOE_OFF_LATE_S
        if "lab" in about:
            who = about["person"], about["lab"], "running" if about["gait"] == "running" else about["group"]
        else:
            who = about["walk"], about["walk"], "treadmill" if about["events_from"] == "force plate" else "parkinson"
        cases.append(Case(path.parent.name, *who, read_tracks(path), true_s, about))
    return cases


def generated_cases(count, rng):
    """Walks that stand in for the gaits that nobody in the data has: the very slow, and shuffles."""
    for number in range(count):
        speed = float(np.exp(rng.uniform(np.log(0.18), np.log(2.1))))
        walk = make_walk(
            8.0,
            120.0,
            seed=1000 + number,
            speed_m_per_s=speed,
            landing=rng.choice(["heel", "flat", "forefoot"]),
            shuffling=speed < 0.6 and rng.random() < 0.4,
            overground=rng.random() < 0.5,
            variability=rng.uniform(1, 3),
            pauses_s=((3.2, 5.0),) if speed > 0.7 and rng.random() < 0.4 else (),
        )
        true_s = {kind: np.array([event.time_s for event in walk.events if event.kind == kind]) for kind in KINDS}
        yield Case(
            f"generated-{number}", "generated", "generated", "generated", walk.tracks, true_s, {"facing": "right"}
        )


def without(tracks, absent):
    kept = [column for column, marker in enumerate(tracks.markers) if marker not in absent]
    return Tracks(tracks.time_s, tuple(tracks.markers[c] for c in kept), tracks.xy_px[:, kept], tracks.status[:, kept])


def filmed(tracks, rng, *, fps=None, noise_legs=0.0, span_s=None):
    """At another frame rate, with more noise, or only in part."""
    first_s, last_s = np.clip(span_s or (-np.inf, np.inf), tracks.time_s[0], tracks.time_s[-1])
    if fps is None:
        time_s = tracks.time_s[(tracks.time_s >= first_s) & (tracks.time_s <= last_s)]
    else:
        time_s = np.arange(first_s + rng.uniform(0, 1 / fps), last_s, 1 / fps)
    near = (tracks.time_s > first_s - 0.2) & (tracks.time_s < last_s + 0.2)
    known_s, xy = tracks.time_s[near], tracks.xy_px[near] @ [1, 1j]
    lost = np.column_stack([np.interp(time_s, known_s, np.isnan(own)) > 0 for own in xy.T])
    bridged = np.column_stack([np.interp(known_s, known_s[own == own], own[own == own]) for own in xy.T])
    paths = CubicSpline(known_s, bridged)(time_s)
    paths += noise_legs * _leg_px(tracks) * _normal(rng, paths.size).reshape(paths.shape)
    return tracks_of(time_s, dict(zip(tracks.markers, np.where(lost, np.nan, paths).T, strict=True)))


def spoilt(case, rng, *, gently=False):
    """A few seconds round one true event, with the markers put on otherwise and filmed worse, all by chance."""
    event_s = rng.choice(np.concatenate(list(case.true_s.values())))
    span_s = event_s + np.array([-1, 1]) * rng.uniform(1.2, 3.0, 2)
    end = rng.integers(2)
    if rng.random() < 0.2 and not gently and abs(event_s - case.tracks.time_s[end - 1]) > 0.9:
        span_s[end] = event_s + (2 * end - 1) * rng.uniform(-0.1, 0.2)
    fps = rng.choice([15, 25, 30, 50, 60, 120, 240], p=[0.04, 0.14, 0.22, 0.1, 0.38, 0.08, 0.04])
    tracks = filmed(case.tracks, rng, fps=60 if gently else fps, span_s=tuple(span_s))
    points, leg_px, count = _points(tracks), _leg_px(tracks), len(tracks.time_s)
    frame_s = tracks.time_s[1] - tracks.time_s[0]

    def wander(legs, over_s):
        slow = gaussian_filter1d(_normal(rng, count + 200), over_s / frame_s, mode="wrap")
        return leg_px * legs * slow[:count] / np.sqrt(np.mean(np.abs(slow) ** 2) / 2)

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high)))

    def along(first, second):
        line = points[second] - points[first]
        return leg_px * line / np.abs(line)

    foot, shank, thigh = along("heel", "toe"), along("knee", "ankle"), along("hip", "knee")
    moves = {
        "toe": 0.012 * foot,
        "heel": 0.012 * foot,
        "ankle": 0.008 * shank,
        "knee": 0.015 * shank,
        "hip": 0.02 * thigh,
    }
    points = {name: points[name] + move * _normal(rng, 1) for name, move in moves.items()}
    points["toe"] = points["toe"] + foot * rng.normal(0, 0.015)
    turn, squeeze = np.exp(1j * rng.normal(0, 0.02)), rng.uniform(0.9, 1.08)
    points = {name: turn * (squeeze * points[name].real + 1j * points[name].imag) for name in MARKERS if name in points}
    if gently:
        return tracks_of(tracks.time_s, points)

    shake = wander(between(0.01, 0.1), 0.3) if rng.random() < 0.12 else 0
    noise = between(0.0007, 0.015) if rng.random() < 0.7 else 0
    # A pose tool's points drift about the joints, and are often smoothed.
    drift, blur_s = (between(0.002, 0.015), rng.uniform(0.001, 0.03)) if rng.random() < 0.25 else (0, 0)
    for name, xy in points.items():
        xy = xy + shake + leg_px * noise * _normal(rng, count)
        if drift and np.isfinite(xy).all():
            xy = gaussian_filter1d(xy + wander(drift, between(0.03, 0.1)), blur_s / frame_s, mode="nearest")
        points[name] = xy
    if rng.random() < 0.05:
        points["hip"] = np.where(np.abs(tracks.time_s - event_s) < rng.uniform(0.1, 0.5), np.nan, points["hip"])
    absent = list(MARKER_SETS.values())[rng.choice(4, p=[0.4, 0.22, 0.1, 0.28])]
    return without(tracks_of(tracks.time_s, points), absent)


def _points(tracks):
    return {name: tracks.xy_of(name) @ [1, 1j] for name in tracks.markers}


def _leg_px(tracks):
    points = _points(tracks)
    return np.nanmedian(np.abs(points["hip"] - points["knee"]) + np.abs(points["knee"] - points["ankle"]))


def _normal(rng, count):
    return rng.normal(size=(count, 2)) @ [1, 1j]
