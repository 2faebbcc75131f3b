"""The demo's video and log."""

from pathlib import Path

import numpy as np

from markertrack.base.arrays import Bytes
from markertrack.base.files import staged_folder
from markertrack.base.progress import Progress, no_progress
from markertrack.run.request import LogRequest, Request
from markertrack.synthetic.film import MARKER_RADIUS_M, draw_disc, film_walk
from markertrack.synthetic.shoe import write_shoe_log
from markertrack.synthetic.walk import make_walk
from markertrack.trial import TRIAL_NAME

VIDEO_NAME, LOG_NAME = "synthetic-walk.mp4", "synthetic-shoe.csv"
_HIDDEN_S = 0.08  # on each side of one contact, so that there is something to review
_SHOE = (20, 20, 22)


def write_demo_inputs(folder: Path, progress: Progress = no_progress) -> Request:
    """The request names only the two files: the markers and the log's clock are found as for any walk."""
    walk = make_walk(20.0, 60.0, seed=1)
    contact_s = [event.time_s for event in walk.events if event.kind == "initial_contact"][6]

    def hide_the_heel(number: int, rgb: Bytes) -> None:
        if np.abs(walk.tracks.time_s[number] - contact_s) < _HIDDEN_S:
            draw_disc(rgb, walk.tracks.xy_of("heel")[number], 1.4 * MARKER_RADIUS_M * walk.px_per_m, _SHOE)

    # Edits to an earlier demo belong to the very files that it wrote.
    if not all((folder / name).exists() for name in (VIDEO_NAME, LOG_NAME, TRIAL_NAME)):
        with staged_folder(folder) as stage:
            film_walk(stage / VIDEO_NAME, walk, retouch=hide_the_heel, progress=progress)
            write_shoe_log(stage / LOG_NAME, walk, offset_s=12.0, drift_ppm=150.0)
    return Request(
        folder / VIDEO_NAME,
        subject="Synthetic walker",
        belt_speed_m_per_s=walk.speed_m_per_s,
        logs=(LogRequest(folder / LOG_NAME),),
    )
