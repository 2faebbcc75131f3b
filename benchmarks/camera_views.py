"""Side-view tracks as other cameras would see them."""

from dataclasses import replace

import numpy as np

from markertrack.base.tracks import MARKERS, Tracks
from markertrack.camera import plane_from

# Metres towards the camera from the leg's plane, and how much that differs between people. These are estimates.
DEPTH_M = {"shoulder": 0.05, "hip": 0.04, "knee": 0.0, "ankle": -0.03, "heel": -0.05, "toe": 0.0}
DEPTH_SD_M, SWAY_M = 0.02, 0.02
LEG_M, FOCAL_PX, CENTRE_PX = 0.85, 1200.0, (960.0, 540.0)


def read_table(path):
    table = np.genfromtxt(path, delimiter=",", names=True)
    markers = tuple(marker for marker in MARKERS if f"{marker}_x" in table.dtype.names)
    xy_px = np.array([[table[f"{marker}_x"], table[f"{marker}_y"]] for marker in markers]).transpose(2, 0, 1)
    return Tracks(table["time_s"], markers, xy_px, np.isfinite(xy_px[..., 0]).astype(np.uint8))


def knee_deg(tracks):
    hip, knee, ankle = (tracks.xy_of(marker) @ [1, 1j] for marker in ("hip", "knee", "ankle"))
    bend_deg = np.angle((ankle - knee) / (knee - hip), deg=True)
    return bend_deg * np.sign(np.nanmean(bend_deg))


def true_knee_deg(folder):
    return np.genfromtxt(folder / "true_angles.csv", delimiter=",", names=True)["knee_deg"]


def in_metres(tracks):
    """From the middle of the hip's path, y down."""
    hip, knee, ankle = (tracks.xy_of(marker) for marker in ("hip", "knee", "ankle"))
    leg_px = np.nanmedian(np.linalg.norm(hip - knee, axis=1) + np.linalg.norm(knee - ankle, axis=1))
    middle = [(np.nanmin(hip[:, 0]) + np.nanmax(hip[:, 0])) / 2, np.nanmedian(hip[:, 1])]
    return (tracks.xy_px - middle) * LEG_M / leg_px


def on_a_treadmill(tracks):
    hip_x = tracks.xy_of("hip")[:, 0]
    known = np.isfinite(hip_x)
    speed = np.polyfit(tracks.time_s[known], hip_x[known], 1)[0]
    return replace(tracks, xy_px=tracks.xy_px - tracks.time_s[:, None, None] * [speed, 0])


def viewed(tracks, yaw_deg=0.0, pitch_deg=0.0, distance_m=3.0, *, fisheye=False, flat=False, noise_px=0.3, seed=0):
    """The tracks that a camera aimed at the walk sees, and its right plane. A positive pitch looks down."""
    rng = np.random.default_rng(seed)
    yaw, pitch = np.radians([yaw_deg, pitch_deg])
    turn = np.array([[np.cos(yaw), 0, -np.sin(yaw)], [0, 1, 0], [np.sin(yaw), 0, np.cos(yaw)]])
    tilt = np.array([[1, 0, 0], [0, np.cos(pitch), -np.sin(pitch)], [0, np.sin(pitch), np.cos(pitch)]])

    def seen(xy_m, nearer_m):
        ray = np.concatenate([xy_m, -nearer_m[..., None]], axis=-1) @ (tilt @ turn).T + [0, 0, distance_m]
        flat = ray[..., :2] / np.where(ray[..., 2:] > 0.3, ray[..., 2:], np.nan)
        if fisheye:
            radius = np.linalg.norm(flat, axis=-1, keepdims=True) + 1e-12
            flat = flat * np.arctan(radius) / radius
        return flat * FOCAL_PX + CENTRE_PX

    xy_m = in_metres(tracks)
    depth_m = np.array([DEPTH_M[marker] for marker in tracks.markers]) + rng.normal(0, DEPTH_SD_M, len(tracks.markers))
    # The body sways towards the standing leg, and the swinging foot passes further in or out.
    reach = np.nan_to_num(np.gradient(tracks.xy_of("ankle")[:, 0] - tracks.xy_of("hip")[:, 0]))
    sway = np.convolve(reach, np.hanning(15), "same")
    depth_m = depth_m + (sway / (np.abs(sway).max() + 1e-9))[:, None] * rng.normal(0, SWAY_M / 2, len(tracks.markers))
    xy_px = seen(xy_m, depth_m * (not flat)) + rng.normal(0, noise_px, xy_m.shape)
    corners_px = seen(np.array([[-0.5, 0.0], [0.5, 0.0], [0.5, 0.8], [-0.5, 0.8]]), np.zeros(4))
    return replace(tracks, xy_px=xy_px), plane_from([*corners_px.ravel(), 1.0, 0.8])


def slowed(tracks, start_s, end_s, factor, *, ease_s=0.0, fps=30.0, noise_px=0.3, seed=0):
    """As a phone exports slow motion between two real times. Gives the tracks, and each frame's real time."""
    fine_s = np.arange(tracks.time_s[0], tracks.time_s[-1], 0.001)
    inside = np.clip(np.minimum(fine_s - start_s, end_s - fine_s) / max(ease_s, 1e-9) + 0.5, 0, 1)
    playing_s = np.cumsum(factor**inside) * 0.001
    time_s = np.arange(0, playing_s[-1], 1 / fps)
    real_s = np.interp(time_s, playing_s, fine_s)
    columns = [np.interp(real_s, tracks.time_s, column) for column in tracks.xy_px.reshape(len(tracks.time_s), -1).T]
    xy_px = np.array(columns).T.reshape(len(time_s), -1, 2)
    xy_px += np.random.default_rng(seed).normal(0, noise_px, xy_px.shape)
    status = np.isfinite(xy_px[..., 0]).astype(np.uint8)
    return replace(tracks, time_s=time_s, xy_px=xy_px, status=status), real_s
