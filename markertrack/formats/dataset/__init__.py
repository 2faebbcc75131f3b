"""Trials as CSV tables with a datapackage.json: one as `run` writes it, or several as one tidy data set."""

from markertrack.formats.dataset.folds import deal_folds
from markertrack.formats.dataset.writing import write_dataset
