"""Sensor logs against the video: the clock between them, and doubts that a log raises about events."""

from markertrack.sensors.doubts import LoadEvents, load_events, sensor_doubts
from markertrack.sensors.signals import align_log
