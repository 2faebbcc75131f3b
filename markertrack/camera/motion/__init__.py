"""A moving camera, measured from the background."""
