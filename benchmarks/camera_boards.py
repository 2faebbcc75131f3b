"""A rendered chessboard, filmed through a known lens."""

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from markertrack.camera.lens import undistorted
from markertrack.video import write_video

_SQUARE_PX = 40


def film_board(path, lens, *, views=14, squares=(10, 7), reach=0.75, seed=0):
    """The board visits places up to `reach` of the way to the picture's edges, tilted at random."""
    rng = np.random.default_rng(seed)
    width, height = lens.size_px
    pattern = (np.indices(squares[::-1]).sum(axis=0) % 2 * 200 + 25).astype(np.uint8)
    sheet = np.pad(pattern, 1, constant_values=225).repeat(_SQUARE_PX, 0).repeat(_SQUARE_PX, 1)
    sheet = cv2.GaussianBlur(sheet, (0, 0), 1.5)

    def rays_of(xy_px):
        flat = (undistorted(xy_px, lens) - lens.centre_px) / lens.focal_px[0]
        return np.concatenate([flat, np.ones_like(flat[..., :1])], axis=-1)

    rays = np.nan_to_num(rays_of(np.indices((width, height), float).T)).astype(np.float32)

    def pictures():
        for turn in np.linspace(0, 4 * np.pi, views, endpoint=False):
            place = reach * np.array([np.cos(turn), 0.8 * np.sin(turn)]) * (0.4 if turn < 2 * np.pi else 1)
            towards = rays_of((place + 1) / 2 * lens.size_px)
            towards /= np.linalg.norm(towards)
            facing = Rotation.from_rotvec(0.7 * np.cross([0, 0, 1], towards) + rng.uniform(-0.4, 0.4, 3))
            distance = squares[0] * lens.focal_px[0] / (0.38 * width)
            to_camera = np.column_stack([facing.as_matrix()[:, :2], distance * towards])
            on_board = rays @ np.linalg.inv(to_camera).T.astype(np.float32)
            at = (
                on_board[..., :2] / np.maximum(on_board[..., 2:], 1e-6) * _SQUARE_PX + np.float32(sheet.shape[::-1]) / 2
            )
            grey = cv2.remap(sheet, np.clip(at, -9, 9999), None, cv2.INTER_LINEAR, borderValue=120)
            yield cv2.cvtColor(cv2.GaussianBlur(grey, (0, 0), 0.7), cv2.COLOR_GRAY2RGB)

    write_video(path, pictures(), 10, crf=22, preset="superfast")
    return path


def straightness_px(found, true):
    """How far the picture, straightened by a lens that was found, is from some flat view, in the picture's pixels."""
    seen = np.stack(np.meshgrid(np.linspace(0.05, 0.95, 19), np.linspace(0.15, 0.85, 9)), -1).reshape(-1, 2)
    seen = seen * true.size_px
    ours, right = undistorted(seen, found), undistorted(seen, true)
    homography, _ = cv2.findHomography(ours, right)
    stretch = np.linalg.norm(undistorted(seen + 0.5, true) - right, axis=1) / np.hypot(0.5, 0.5)
    misses = np.linalg.norm(cv2.perspectiveTransform(ours[None], homography)[0] - right, axis=1) / stretch
    return float(np.sqrt(np.square(misses).mean()))
