"""The hip's centre from markers on the pelvis."""

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.formats.tracks.measures import lengths, middle, middle_point, unit_vectors
from markertrack.formats.tracks.model import Leg

# Bell, Pedersen and Brand 1990: from the anterior spine, in shares of the distance between the two
_BACK, _DOWN, _INWARDS = 0.19, 0.30, 0.14
_WIDTH_PER_DEPTH = 1.35  # of a usual pelvis, for a view that does not show its width


def hip_centre(points: Leg) -> Floats:
    """From `asis`, `psis` and `ankle`, and the far side's `other_asis` and `other_psis` where there are any."""
    front, back = points["asis"], points["psis"]
    inwards = points.get("other_asis", front) - front
    width, depth = middle(lengths(inwards)), middle(lengths(front - back))
    down = middle_point(points["ankle"] - front)
    if front.shape[1] == 3 and width > depth / 2:
        across = unit_vectors(inwards)
        # Where the back is across the pelvis does not matter, so either posterior spine will do when one is hidden.
        other = points.get("other_psis", back)
        back = np.where(np.isnan(back), other, np.where(np.isnan(other), back, (back + other) / 2))
        backwards = _square_to(back - front, across)
        downwards = np.cross(across, backwards)
        downwards *= np.sign(middle(downwards @ down))
        return np.asarray(front + width * (_BACK * backwards + _DOWN * downwards + _INWARDS * across))
    backwards = unit_vectors(back - front)
    return front + _WIDTH_PER_DEPTH * depth * (_BACK * backwards + _DOWN * _square_to(down, backwards))


def _square_to(vectors: Floats, directions: Floats) -> Floats:
    return unit_vectors(vectors - directions * (vectors * directions).sum(axis=1, keepdims=True))
