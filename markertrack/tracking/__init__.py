"""Finding and following the markers in a video. docs/tracking.md describes the method."""

from markertrack.tracking.appearance.clicks import Click
from markertrack.tracking.appearance.colors import color_mask
from markertrack.tracking.appearance.profile import (
    MarkerLook,
    Profile,
    load_profile,
    profile_from_json,
    profile_to_json,
    save_profile,
)
from markertrack.tracking.discovery import DiscoveryFailed
from markertrack.tracking.repair.filling import fill_gaps
from markertrack.tracking.repair.retracking import retrack_through
from markertrack.tracking.tracker import track
from markertrack.tracking.underway import Tracked, Underway
