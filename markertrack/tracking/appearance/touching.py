"""Where markers lie within a patch that is too heavy for one. Places are in the patch's own pixels."""

import cv2
import numpy as np

Patch = cv2.typing.MatLike

_CORE = 0.7  # of a patch's contrast
_MORE_THAN_TWO = 2.5  # markers, by mass


def parts_of(
    patch: Patch, moments: dict[str, float], usual_mass: float, radius: float, *, whole: bool
) -> list[complex]:
    """The outline of a patch says nothing unless it is `whole`, rather than cut off by the edge of a window."""
    cores = _cores(patch, usual_mass)
    if cores or not whole:
        return cores
    ends = _ends(patch, moments, radius)
    if moments["m00"] < _MORE_THAN_TWO * usual_mass:
        return ends
    return ends + [at for at in _bulges(patch, radius) if all(abs(at - end) > radius for end in ends)]


def _bulges(patch: Patch, radius: float) -> list[complex]:
    """The middles of the discs that fit into the patch."""
    depth = cv2.distanceTransform(np.pad(patch, 1), cv2.DIST_L2, 5)
    middles: list[complex] = []
    while len(middles) < 4 and (deepest := cv2.minMaxLoc(depth))[1] > 0.7 * radius:
        middles.append(complex(*deepest[3]) - 1 - 1j)
        cv2.circle(depth, deepest[3], round(1.5 * radius), (0,), cv2.FILLED)
    return middles


def _cores(patch: Patch, usual_mass: float) -> list[complex]:
    """The bright middles of a patch in which a marker has run into something dimmer, such as skin in the light."""
    contrast = float(patch.max())
    bright = cv2.threshold(patch, _CORE * contrast, 1, cv2.THRESH_BINARY)[1]
    _, _, facts, centres = cv2.connectedComponentsWithStats(bright)
    shares = facts[1:, cv2.CC_STAT_AREA] * (1 + _CORE) / 2 * contrast / usual_mass
    if shares.sum() > 1.1:  # too much for one marker
        return []
    return [complex(*centre) for centre, share in zip(centres[1:].tolist(), shares, strict=True) if share > 0.25]


def _ends(patch: Patch, moments: dict[str, float], radius: float) -> list[complex]:
    """The centres of two round markers that touch, or nothing if the patch is not long enough for two."""
    stretch = complex(moments["mu20"] - moments["mu02"], 2 * moments["mu11"]) / moments["m00"]
    if abs(stretch) < 0.3 * radius * radius:
        return []
    axis = (stretch / abs(stretch)) ** 0.5
    rows, columns = np.nonzero(patch)
    points, weights = columns + 1j * rows, patch[rows, columns]
    along = (points / axis).real
    ends = []
    for sign in (1, -1):
        depth = (sign * along).max() - sign * along
        cap = depth <= radius
        # The centre of a half disc lies 0.42 radii from its straight side.
        ends.append(complex(points[cap] @ weights[cap] / weights[cap].sum()) - sign * axis * 0.42 * radius)
    return ends
