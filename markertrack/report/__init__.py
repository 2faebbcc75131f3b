"""A two-page gait report as a PDF."""

from markertrack.report.pages import write
