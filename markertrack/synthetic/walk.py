"""The synthetic walker as a side camera sees it."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import MARKERS, Side, Status, Tracks
from markertrack.gait.model import Event
from markertrack.synthetic.walk_body import RATE_HZ, SHANK_M, THIGH_M, Body, Points, move_body
from markertrack.synthetic.walk_steps import Landing, Step, Style, ease, plan_steps

_LEAD_S = 7.0  # the walk is in full stride before the first frame and after the last
_TURN_S = 2.0


@dataclass(frozen=True, eq=False)
class Walk:
    tracks: Tracks  # the near leg's true markers, also where they lie outside the picture
    far_xy_px: Floats  # the other leg, shaped like tracks.xy_px
    events: tuple[Event, ...]  # the near leg's true contacts and toe-offs
    far_events: tuple[Event, ...]
    facing: Side
    width: int
    height: int
    leg_px: float  # thigh plus shank
    px_per_m: float
    floor_y_px: float  # in the middle of the picture
    belt_px: Floats  # how far the belt has run by each frame; zeros overground
    speed_m_per_s: float
    thigh_length_m: float
    body: Body  # the motion itself, which the shoe log is worked out from


def make_walk(
    duration_s: float = 20.0,
    fps: float = 60.0,
    *,
    seed: int = 0,
    speed_m_per_s: float = 1.0,
    facing: Side = "right",
    width: int = 1280,
    height: int = 720,
    overground: bool = False,
    landing: Landing = "heel",
    shuffling: bool = False,
    variability: float = 1.0,
    pauses_s: Sequence[tuple[float, float]] = (),
    hops_s: Sequence[float] = (),
    turns_s: Sequence[float] = (),
    tilt_deg: float = 0.0,  # the picture turns clockwise
) -> Walk:
    """A walk of 0.2 to 2 m/s. The walker stands through each pause, hops at times within one, and turns on the spot."""
    rng = np.random.default_rng(seed)
    style = Style(speed_m_per_s, landing, shuffling, variability)
    fine_s = np.arange(-_LEAD_S - rng.uniform(0, style.stride_s), duration_s + _LEAD_S, 1 / RATE_HZ)
    stops_s = [*pauses_s, *((at_s - _TURN_S / 2, at_s + _TURN_S / 2) for at_s in turns_s)]
    plan = plan_steps(fine_s, style, stops_s, rng)
    body = move_body(fine_s, plan, style, hops_s, rng)

    heading = np.full(len(fine_s), 1.0 if facing == "right" else -1.0)
    for at_s in turns_s:
        heading *= np.cos(np.pi * ease((fine_s - at_s) / _TURN_S + 0.5))
    time_s = np.arange(round(duration_s * fps)) / fps
    path_m = np.cumsum(heading * np.gradient(plan.travel_m))
    in_view_m = np.interp(time_s, fine_s, path_m)
    centre_m = overground * (path_m - (in_view_m.min() + in_view_m.max()) / 2)
    px_per_m = min(height / 2.05, width / 1.7)
    floor_y_px = height / 2 + 0.92 * px_per_m

    def seen(points: Points) -> Floats:
        across_m = centre_m[:, None] + heading[:, None] * (points.real - plan.travel_m[:, None])
        fine_px = px_per_m * (across_m - 1j * points.imag) * np.exp(1j * np.radians(tilt_deg))
        px = np.column_stack([np.interp(time_s, fine_s, column) for column in fine_px.T])
        return np.stack([px.real + width / 2, px.imag + floor_y_px], axis=-1)

    status = np.full((len(time_s), len(MARKERS)), Status.SEEN, dtype=np.uint8)
    return Walk(
        tracks=Tracks(time_s, MARKERS, seen(body.near), status),
        far_xy_px=seen(body.far),
        events=_events(plan.near, time_s[-1]),
        far_events=_events(plan.far, time_s[-1]),
        facing=facing,
        width=width,
        height=height,
        leg_px=(THIGH_M + SHANK_M) * px_per_m,
        px_per_m=px_per_m,
        floor_y_px=floor_y_px,
        belt_px=(not overground) * px_per_m * np.abs(in_view_m - in_view_m[0]),
        speed_m_per_s=speed_m_per_s,
        thigh_length_m=THIGH_M,
        body=body,
    )


def write_track_table(path: Path, walk: Walk) -> None:
    """The true markers, as the table that `markertrack run` reads in place of a video."""
    tracks = walk.tracks
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["time_s", *(f"{marker}_{axis}" for marker in tracks.markers for axis in "xy")])
        for time_s, points in zip(tracks.time_s, tracks.xy_px, strict=True):
            table.writerow([f"{time_s:.6f}", *("" if np.isnan(px) else f"{px:.3f}" for px in points.flat)])


def _events(steps: list[Step], last_s: float) -> tuple[Event, ...]:
    pairs = ((Event("toe_off", float(s.toe_off_s)), Event("initial_contact", float(s.contact_s))) for s in steps)
    return tuple(event for pair in pairs for event in pair if 0 <= event.time_s <= last_s)
