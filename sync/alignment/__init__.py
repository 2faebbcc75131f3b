"""Put a sensor log on the clock of a reference recording of the same walk."""

from .anchors import clock_from_anchors
from .decide import align
from .load import LoadedSpans, loaded_spans
from .reference import Reference
