"""The log that an instrumented shoe would write on the synthetic walker's near foot."""

from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import MARKERS
from markertrack.synthetic.walk import Walk
from markertrack.synthetic.walk_body import RATE_HZ, Foot

_MARGIN_S = 2.0  # logged before the first frame and after the last
_FULL_SCALE = 1023
# For each force sensor: when in stance the centre of pressure passes it, and how long it lingers.
_SENSORS = {"fsr_heel": (0.08, 0.3), "fsr_meta5": (0.52, 0.24), "fsr_meta1": (0.72, 0.2), "fsr_toe": (0.95, 0.14)}


def write_shoe_log(
    path: Path, walk: Walk, *, offset_s: float = 12.0, drift_ppm: float = 0.0, rate_hz: float = 100.0, seed: int = 0
) -> None:
    """A CSV file on the shoe's own clock, which reads `offset_s` at frame 0 and gains `drift_ppm`."""
    rng = np.random.default_rng(seed)
    body = walk.body
    gain = 1 + drift_ppm * 1e-6
    last_s = offset_s + gain * walk.tracks.time_s[-1] + _MARGIN_S
    millis = np.round(1000 * np.arange(max(offset_s - _MARGIN_S, 0.0), last_s, 1 / rate_hz))
    time_s = (millis / 1000 - offset_s) / gain

    def sampled(values: Floats, noise: float) -> Floats:
        return np.asarray(np.interp(time_s, body.time_s, values) + rng.normal(0, noise, len(time_s)))

    columns: dict[str, Floats] = {"millis": millis.astype(float)}
    for name, force in zip(_SENSORS, _forces(body.foot), strict=True):
        # A force-sensing resistor in a divider answers less and less as the load grows.
        columns[name] = np.clip(sampled(8 + _FULL_SCALE * force / (force + 0.45), 3.0), 0, _FULL_SCALE)
    instep = body.near[:, [MARKERS.index("ankle"), MARKERS.index("toe")]].mean(axis=1)
    columns["accel_g"] = sampled(np.abs(np.gradient(np.gradient(instep)) * RATE_HZ**2 / 9.81 + 1j), 0.02)
    pitch_deg = np.degrees(body.foot.pitch_rad)
    columns["foot_angle_deg"] = sampled(pitch_deg, 0.3)
    columns["gyro_dps"] = sampled(np.gradient(pitch_deg) * RATE_HZ, 1.5)
    formats = ["%.0f"] * (1 + len(_SENSORS)) + ["%.3f", "%.2f", "%.1f"]
    np.savetxt(path, np.column_stack(list(columns.values())), formats, ",", header=",".join(columns), comments="")


def _forces(foot: Foot) -> Floats:
    """The load, in body weights, shared among the sensors that touch the floor."""
    peak, spread = np.array(list(_SENSORS.values())).T[:, :, None]
    weights = np.exp(-(((np.nan_to_num(foot.stance_share) - peak) / spread) ** 2))
    pitch_deg = np.degrees(foot.pitch_rad)
    weights[0] = (weights[0] + 0.15) * np.clip(1 + pitch_deg / 3, 0, 1)
    weights[1:] = (weights[1:] + 0.01) * np.clip(1 - pitch_deg / 3, 0, 1)
    return np.asarray(foot.load * weights / weights.sum(axis=0))
