"""Measuring a lens from a filmed chessboard."""

from contextlib import suppress
from typing import Literal, NamedTuple

import cv2
import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress, no_progress
from markertrack.camera.lens import Lens, distorted, undistorted
from markertrack.errors import InputError
from markertrack.video import Frame, VideoInfo, VideoReader

Model = Literal["pinhole", "fisheye"]

_SEARCHED_FRAMES = 60
_SEARCH_PX = 1280
_FEWEST_VIEWS, _FEWEST_CORNERS = 5, 15
_NEW_VIEW = 0.015  # of the picture's width, by which the board must have moved
_WORTH_MORE_TERMS = 0.9  # a richer model must cut the error to this, since it strays further where no board was
_POOR_FIT, _USELESS_FIT = 0.0008, 0.003  # of the picture's longer side
_NO_FIT_PX = 100.0
_ADVICE = "Film a flat chessboard of at least 7 by 5 squares, with a white border, moving and tilting it slowly."


class Calibration(NamedTuple):
    lens: Lens
    error_px: float  # root mean square, between the corners found and where the lens puts them
    views: int
    warnings: tuple[Notice, ...]


class _View(NamedTuple):
    board: Floats  # (corners, 3), in squares
    seen_px: Floats  # (corners, 2)


class _Fit(NamedTuple):
    lens: Lens
    errors_px: Floats  # in each view


def calibrate_lens(video: VideoInfo, model: Model | None = None, progress: Progress = no_progress) -> Calibration:
    """The board may have any number of squares, of any size. With no `model`, the one that fits better is taken."""
    size = (video.width, video.height)
    views = _views(video, progress)
    if not views:
        raise InputError(f"No chessboard was found in {video.path}. {_ADVICE}")
    fit = None
    for _ in range(2):
        if len(views) < _FEWEST_VIEWS:
            raise InputError(
                f"{video.path} shows the chessboard clearly in {len(views)} of the {_FEWEST_VIEWS} different places "
                f"that are needed. {_ADVICE}"
            )
        progress("Fitting the lens", 0.5)
        fit = _best_fit(views, size, model)
        if fit is None or (sound := fit.errors_px < 3 * np.median(fit.errors_px) + 0.2).all():
            break
        views = [view for view, keep in zip(views, sound, strict=True) if keep]  # blurred, or a corner misplaced
    if fit is None or _error_px(fit) > _USELESS_FIT * max(size):
        raise InputError(f"No lens fits the chessboard in {video.path}. Turn stabilisation and zoom off. {_ADVICE}")
    return Calibration(fit.lens, _error_px(fit), len(fit.errors_px), _warnings(fit, views, size))


def _views(video: VideoInfo, progress: Progress) -> list[_View]:
    views: list[_View] = []
    outlines: list[Floats] = []
    with VideoReader(video, progress=progress) as reader:
        numbers = np.unique(np.linspace(0, video.frame_count - 1, _SEARCHED_FRAMES).astype(int)).tolist()
        for done, number in enumerate(numbers):
            progress("Looking for the chessboard", done / len(numbers))
            for view in filter(None, map(_view, reader.frames(number, number + 1))):
                outline = np.concatenate([view.seen_px.min(axis=0), view.seen_px.max(axis=0)])
                if all(np.abs(outline - other).max() > _NEW_VIEW * video.width for other in outlines):
                    views.append(view)
                    outlines.append(outline)
    return views


def _view(frame: Frame) -> _View | None:
    """Any whole rectangle of corners will do, so a board may run out of the picture."""
    grey = np.ascontiguousarray(frame.yuv_window(0, 0, frame.width, frame.height)[0])
    scale = min(1.0, _SEARCH_PX / max(grey.shape))
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    try:
        found, corners, grid = cv2.findChessboardCornersSBWithMeta(small, (3, 3), cv2.CALIB_CB_LARGER)
    except cv2.error:
        return None
    if not found or grid.size < _FEWEST_CORNERS or corners.size != 2 * grid.size:
        return None
    rows, columns = grid.shape
    corners = ((corners.reshape(rows, columns, 2) + 0.5) / scale - 0.5).astype(np.float32)
    square_px = min(np.linalg.norm(np.diff(corners, axis=axis), axis=-1).min() for axis in (0, 1))
    reach = int(np.clip(0.35 * square_px, 2, 11))
    stop = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 30, 0.01)
    inside = np.clip(corners.reshape(-1, 1, 2), 0, np.array([frame.width - 1, frame.height - 1], np.float32))
    sharp = cv2.cornerSubPix(grey, inside, (reach, reach), (-1, -1), stop)
    board = np.array([(column, row, 0) for row in range(rows) for column in range(columns)], float)
    return _View(board, np.asarray(sharp, float).reshape(-1, 2))


def _best_fit(views: list[_View], size: tuple[int, int], model: Model | None) -> _Fit | None:
    best = None
    for all_terms in (False, True):
        for fitting in {"pinhole": (_pinhole,), "fisheye": (_fisheye,), None: (_pinhole, _fisheye)}[model]:
            fit = fitting(views, size, all_terms)
            if fit and (best is None or np.median(fit.errors_px) < _WORTH_MORE_TERMS * np.median(best.errors_px)):
                best = fit
    return best


def _pinhole(views: list[_View], size: tuple[int, int], all_terms: bool) -> _Fit | None:
    boards, seen = ([each.astype(np.float32) for each in part] for part in zip(*views, strict=True))
    flags = 0 if all_terms else cv2.CALIB_FIX_K3
    try:
        _, matrix, distortion, *_ = cv2.calibrateCamera(boards, seen, size, np.eye(3), np.zeros(5), flags=flags)
    except cv2.error:
        return None
    (fx, _, cx), (_, fy, cy), _ = matrix.tolist()
    return _fit_of(Lens("pinhole", (fx, fy), (cx, cy), tuple(distortion.ravel().tolist()), size), views)


def _fisheye(views: list[_View], size: tuple[int, int], all_terms: bool) -> _Fit | None:
    """Not by `cv2.fisheye.calibrate`, which needs a good guess, and minutes for fifty views."""
    from scipy.optimize import least_squares

    def lens_of(numbers: Floats) -> Lens:
        fx, fy, cx, cy = (numbers[:4] * size[0]).tolist()
        return Lens("fisheye", (fx, fy), (cx, cy), (*numbers[4:].tolist(), 0.0, 0.0)[:4], size)

    def misses(numbers: Floats) -> Floats:
        return _misses_px(lens_of(numbers), views).ravel()

    rest = [0.5, size[1] / size[0] / 2, *[0.0] * (4 if all_terms else 2)]
    guesses = [np.array([focal, focal, *rest]) for focal in np.geomspace(0.25, 2.5, 12)]
    guess = min(guesses, key=lambda numbers: np.abs(misses(numbers)).mean())
    return _fit_of(lens_of(least_squares(misses, guess, loss="soft_l1", ftol=1e-4, max_nfev=20).x), views)


def _misses_px(lens: Lens, views: list[_View]) -> Floats:
    """For every corner, from where it was seen to where the lens puts it, with each board in its likeliest pose."""
    seen_px = np.concatenate([view.seen_px for view in views])
    rays = (undistorted(seen_px, lens) - lens.centre_px) / lens.focal_px[0]
    for view, own in zip(views, _by_view(rays, views), strict=True):
        found = False
        with suppress(cv2.error):  # a lens that is far from right leaves the corners in no pose at all
            found, turn, shift = cv2.solvePnP(view.board, own, np.eye(3), np.zeros(4), flags=cv2.SOLVEPNP_SQPNP)
        placed = view.board @ cv2.Rodrigues(turn)[0].T + shift.T if found else np.full((1, 3), np.nan)
        own[:] = placed[:, :2] / placed[:, 2:]
    return np.nan_to_num(distorted(rays * lens.focal_px[0] + lens.centre_px, lens) - seen_px, nan=_NO_FIT_PX)


def _by_view(corners: Floats, views: list[_View]) -> list[Floats]:
    return np.split(corners, np.cumsum([len(view.board) for view in views])[:-1])


def _fit_of(lens: Lens, views: list[_View]) -> _Fit | None:
    if not min(lens.focal_px) > 1:
        return None
    squares = np.square(_misses_px(lens, views)).sum(axis=1)
    return _Fit(lens, np.sqrt([each.mean() for each in _by_view(squares, views)]))


def _error_px(fit: _Fit) -> float:
    return float(np.sqrt(np.square(fit.errors_px).mean()))


def _warnings(fit: _Fit, views: list[_View], size: tuple[int, int]) -> tuple[Notice, ...]:
    warnings = []
    seen_px = np.concatenate([view.seen_px for view in views])
    reach = np.linalg.norm(seen_px - np.divide(size, 2), axis=1).max() / (max(size) / 2)
    edges_px = np.array([[0, 0.5], [1, 0.5], [0.5, 0], [0.5, 1]]) * size
    if reach < 0.8 or np.isnan(undistorted(edges_px, fit.lens)).any():
        cause = f"The chessboard came only {min(reach, 0.99):.0%} of the way to the picture's far edges"
        cure = "Film it again, into the corners too, unless the walk stays in the middle."
        warnings.append(Notice("lens_edges_unseen", f"{cause}, so the lens is a guess beyond that. {cure}"))
    if _error_px(fit) > _POOR_FIT * max(size):
        cause = f"The lens misses the chessboard's corners by {_error_px(fit):.1f} pixels."
        cure = "Check that the board is flat, move it more slowly, and turn stabilisation off."
        warnings.append(Notice("lens_fits_poorly", f"{cause} {cure}"))
    return tuple(warnings)
