"""Bands of healthy gait: their file, how they are fitted, and which one suits a leg."""

from markertrack.report.reference.file import Reference, load_reference, save_reference
from markertrack.report.reference.fitting import build_reference
from markertrack.report.reference.matching import Band, band_for

__all__ = ["Band", "Reference", "band_for", "build_reference", "load_reference", "save_reference"]
