"""A trial to plot, and ways to look at what was drawn."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QColor, QImage

from markertrack.run.logs import attach_log
from markertrack.run.request import LogRequest
from markertrack.synthetic import write_shoe_log
from markertrack.trial import Document, TrialFile
from tests.trials import make_trial, walk_of


def two_legs(folder):
    """The right leg, with a log, and the left from a second camera."""
    walk = walk_of(12.0)
    far = replace(walk.tracks, xy_px=walk.far_xy_px * (-1, 1) + (walk.width, 0))
    right = make_trial(folder / "right", belt_speed_m_per_s=walk.speed_m_per_s).document.contents
    left = make_trial(folder / "left", tracks=far).document.contents
    write_shoe_log(folder / "shoe.csv", walk)
    logs, settings = (attach_log(LogRequest(folder / "shoe.csv")),), replace(right.settings, both_legs=True)
    contents = replace(right, other=left, other_offset_s=0.0, logs=logs, settings=settings)
    return TrialFile.create(folder / "both" / "trial.mtrk", Document(contents).analyse()).path


def pixels_of(source):
    """Of a widget or an image, as (rows, columns, RGB)."""
    image = source if isinstance(source, QImage) else source.grab().toImage()
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def where(pixels, color, within=30):
    """The columns and the rows of the pixels of about that colour."""
    rows, columns = np.nonzero(np.abs(pixels - QColor(color).getRgb()[:3]).max(axis=2) <= within)
    return columns, rows
