"""Following the background from one small grey picture to later ones. A place is the complex number x + iy."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bools, Bytes

RESTING_PX = 0.35  # a tripod on a floor that someone walks on trembles by less
_CELLS = 10  # each way. One corner in each, so that a patterned shirt has no more votes than a plain wall of its size.
_WINDOW_PX = 16
_FAINTEST_CORNER = 4e-5  # OpenCV's smaller eigenvalue; a wall's blemishes reach it, and its noise does not
_FEWEST = 8
_AGREEING_PX = 0.5
_STILL_VOTE, _RESTING_VOTE = 1.25, 2.0  # that nothing has moved needs the least proof, most of all on a tripod
_LEAST_SPREAD = 0.09  # of the picture, in its narrower direction: a walker is a column and a belt is a row
_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.02)
_DRAWS = np.random.default_rng(0).random((2, 48))
_NINE = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]) * np.sqrt(1.5)


Points = NDArray[np.complex128]


class Match(NamedTuple):
    """Nine places that are spread as the background is, in the key picture and in a later one."""

    key_px: Points
    later_px: Points


def detail_of(grey: Bytes) -> Bytes:
    """The picture that is followed: less its local brightness, which flicker, exposure and shadows change."""
    return np.asarray(cv2.addWeighted(grey, 1, cv2.blur(grey, (15, 15)), -1, 128), np.uint8)


class KeyPicture:
    """A picture that later ones are measured against directly, so that small errors do not add up."""

    def __init__(self, grey: Bytes, trusted_px: Points | None = None) -> None:
        self._grey = grey
        self._height, self._width = grey.shape
        self._corners = _corners(grey, trusted_px)
        self._last = self._corners  # where the background had carried them by the last match
        self._most_agreeing = 0
        self._misses = np.zeros(len(self._corners), int)
        self.usable = self._spread(self._corners)
        self.background_px: Points | None = None  # where the corners that agreed lie in the last picture
        self.worn = False  # so much has changed that the last picture should take over

    def rests(self, grey: Bytes) -> bool:
        """Whether the background is still where the last match found it. This is several times quicker."""
        for window_px in (_WINDOW_PX // 2, _WINDOW_PX) if self.usable else ():  # faint corners need the larger
            still = np.abs(self._followed(grey, self._last, window_px, 0) - self._last) < RESTING_PX
            if _RESTING_VOTE * still.sum() > (~still).sum() and self._spread(self._corners[still]):
                return True
        return False

    def match(self, grey: Bytes, expected_shift_px: complex, *, resting: bool) -> Match | None:
        """None where too little background can be followed."""
        self.worn, self.background_px = True, None
        if not self.usable:
            return None
        for levels in (1, 3):  # the wider search is slower, and is drawn to a walker from further away
            later = self._followed(grey, self._last + expected_shift_px, _WINDOW_PX, levels)
            found = self._consensus(later, _RESTING_VOTE if resting else _STILL_VOTE)
            if found and found[1].sum() > 0.4 * self._most_agreeing:
                break
        if found is None:
            return None
        flow, agreeing = found
        middles = (self._corners + later)[agreeing] / 2
        spread = np.linalg.cholesky(np.cov(middles.real, middles.imag) + np.eye(2))
        places = middles.mean() + _NINE @ spread.T @ [1, 1j]
        half_px = flow.at(places) / 2
        self.background_px = later[agreeing]
        self._most_agreeing = max(self._most_agreeing, int(agreeing.sum()))
        far = 2 * np.abs(half_px).max() > min(self._width, self._height) / 5
        self.worn = bool(far or agreeing.sum() < 0.6 * self._most_agreeing)
        # Corners on the walker or the belt keep disagreeing, and are dropped.
        self._misses = np.where(agreeing, 0, self._misses + 1)
        kept = self._misses < 4
        self._corners, self._misses = self._corners[kept], self._misses[kept]
        self._last = self._corners + flow.at(self._corners + half_px.mean())
        return Match(places - half_px, places + half_px)

    def _followed(self, grey: Bytes, guess_px: Points, window_px: int, levels: int) -> Points:
        found, status, _ = cv2.calcOpticalFlowPyrLK(
            self._grey,
            grey,
            _pairs(self._corners),
            _pairs(guess_px),
            winSize=(window_px, window_px),
            maxLevel=levels,
            criteria=_STOP,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
            minEigThreshold=1e-6,
        )
        return np.where(status.ravel(), np.asarray(found, float).reshape(-1, 2) @ [1, 1j], np.nan)

    def _consensus(self, later: Points, still_vote: float) -> tuple["_Flow", Bools] | None:
        """The motion that most corners share, among those that are spread over the picture, and who shares it."""
        left = np.isfinite(later)
        middles, moved = (self._corners + later) / 2, later - self._corners
        for _ in range(3):  # the walker, or the belt, may have the most
            if left.sum() < _FEWEST:
                return None
            chosen = np.zeros_like(left)
            chosen[left] = _moving_together(self._last[left], later[left], still_vote)
            agreeing = chosen
            for _ in range(3):
                if agreeing.sum() < _FEWEST / 2:
                    return None
                flow = _Flow(middles[agreeing], moved[agreeing], complex(self._width, self._height) / 2)
                before, agreeing = agreeing, np.abs(flow.at(middles) - moved) < _AGREEING_PX
                if (agreeing == before).all():
                    break
            if self._spread(self._corners[agreeing]):
                return flow, agreeing
            left &= ~(chosen | agreeing)
        return None

    def _spread(self, corners: Points) -> bool:
        if len(corners) < _FEWEST:
            return False
        centred = corners.real / self._width + 1j * corners.imag / self._height
        # Without the outermost, since one stray corner that happens to agree would make a column wide.
        centred = centred - centred.sum() / len(centred)
        across = (centred * np.exp(-0.5j * np.angle(centred @ centred))).imag
        across = np.sort(across)[1:-1]
        return bool(across.var() > _LEAST_SPREAD**2)


class _Flow:
    """How a turning camera moves the places of a picture: a shift, a turn, a zoom, and more at the edges."""

    def __init__(self, middles: Points, moved: Points, centre: complex) -> None:
        self._centre, self._heading = centre, moved.mean().conjugate()
        terms = self._terms(middles)
        # The last term is held near zero unless the corners speak for it.
        self._weights = np.linalg.solve(
            (terms.conj() @ terms.T).real + np.diag([0, 0, 1e-9, 1e-9, 1]), (terms.conj() @ moved).real
        )

    def at(self, middles: Points) -> Points:
        """The movement of the places that pass these half way."""
        return np.asarray(self._weights @ self._terms(middles))

    def _terms(self, middles: Points) -> Points:
        places = (middles - self._centre) / abs(self._centre)
        ones = np.ones_like(places)
        return np.array([ones, 1j * ones, places, 1j * places, places * (self._heading * places).real])


def _moving_together(before: Points, after: Points, still_vote: float) -> Bools:
    """The largest set that one shift and turn explain. No zoom, which could join a wall with a walker far from it."""
    one, other = (_DRAWS * len(before)).astype(int)
    turn = np.exp(1j * np.angle((after[one] - after[other]) * (before[one] - before[other]).conj()))
    shift = (after[one] + after[other] - turn * (before[one] + before[other])) / 2
    expected = np.vstack([before, turn[:, None] * before + shift[:, None]])
    misfit = np.abs(expected - after) / (_AGREEING_PX + 0.05 * np.abs(expected - before))
    votes = np.maximum(1 - misfit**2, 0).sum(axis=1)
    votes[0] *= still_vote
    return np.asarray(misfit[votes.argmax()] < 1)


def _pairs(places: Points) -> cv2.typing.MatLike:
    return places.astype(np.complex64).view(np.float32).reshape(-1, 2)


def _corners(grey: Bytes, trusted_px: Points | None) -> Points:
    """The strongest corner of each cell, or the one there that has already moved with the background."""
    margin = _WINDOW_PX // 2
    height, width = ((side - 2 * margin) // _CELLS for side in grey.shape)
    if min(height, width) < 1:
        return np.empty(0, complex)
    strength = cv2.cornerMinEigenVal(grey, 5)[margin : margin + _CELLS * height, margin : margin + _CELLS * width]
    if trusted_px is not None:
        x, y = (np.rint(part).astype(int) - margin for part in (trusted_px.real, trusted_px.imag))
        inside = (x >= 0) & (y >= 0) & (x < strength.shape[1]) & (y < strength.shape[0])
        x, y = x[inside], y[inside]
        strength[y, x] += strength[y, x] > _FAINTEST_CORNER
    cells = strength.reshape(_CELLS, height, _CELLS, width).swapaxes(1, 2).reshape(_CELLS, _CELLS, -1)
    rows, columns = np.nonzero(cells.max(axis=2) > _FAINTEST_CORNER)
    down, across = np.divmod(cells.argmax(axis=2)[rows, columns], width)
    return np.asarray(columns * width + across + margin + 1j * (rows * height + down + margin))
