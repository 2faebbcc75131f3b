"""Finding and naming the markers with no clicks."""

from markertrack.tracking.discovery.search import Discovery, DiscoveryFailed, discover
