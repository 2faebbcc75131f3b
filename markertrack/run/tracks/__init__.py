"""Track: the markers of a video, from clicks, a profile or a search; whole, or part by part for the window."""

from markertrack.run.tracks.tracking import load_what_labelling_needs, tracked_contents, with_tracking_of

__all__ = ["load_what_labelling_needs", "tracked_contents", "with_tracking_of"]
