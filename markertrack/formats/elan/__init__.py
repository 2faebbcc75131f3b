"""ELAN's .eaf files: phases out as tiers, and a tier back in as events."""

from markertrack.formats.elan.reading import read_eaf_by_leg, read_eaf_events
from markertrack.formats.elan.writing import write
