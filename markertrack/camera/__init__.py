"""From the picture's pixels to the leg's own plane: the lens, the camera's motion and its angle."""

from markertrack.camera.checks.speed import SpeedChange, retimed, speed_changes
from markertrack.camera.checks.squareness import geometry_warnings
from markertrack.camera.lens import Lens, lens_for
from markertrack.camera.lens_file import load_lens
from markertrack.camera.motion.meter import MotionMeter
from markertrack.camera.plane import Plane, plane_from, plane_grid
from markertrack.camera.straightening import Straightened, straightened

__all__ = [
    "Lens",
    "MotionMeter",
    "Plane",
    "SpeedChange",
    "Straightened",
    "geometry_warnings",
    "lens_for",
    "load_lens",
    "plane_from",
    "plane_grid",
    "retimed",
    "speed_changes",
    "straightened",
]
