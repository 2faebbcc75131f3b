"""What the timing network is shown of the moments round a supposed contact or toe-off.

All of it is in leg lengths and swings, and speeds are shares of the step's top speed over the floor.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.gait.angles.leg import Leg
from markertrack.gait.angles.motion import Motion, smooth
from markertrack.gait.events.floor import floor_slope_rad, floors, is_camera_tilt
from markertrack.gait.events.swings import during, find_swings
from markertrack.gait.sequence import usual
from markertrack.gait.signals import Points, at, first_known, median

Table = NDArray[np.float32]

TAPS_SWINGS = np.array([-0.48, -0.34, -0.24, -0.16, -0.1, -0.05, 0.0, 0.05, 0.1, 0.16, 0.24, 0.34, 0.48])
_MOVERS = ("toe", "heel", "ankle", "knee", "hip")
_STAND_INS = {"toe": "ankle", "heel": "ankle", "ankle": "heel", "knee": "ankle", "hip": "knee"}
_SLOWEST_TOP = 0.5  # leg lengths per swing; a share of a slower step's top speed is lost in the noise
_FINE_SPEED = 0.15  # speeds are spread out below this share, since an event is where they begin or end
_FINE_HEIGHT_LEGS = 0.02
_LEAST_NOISE_LEGS = 0.001
_FINE_FRAMES_SWINGS = 0.04  # closer frames add nothing to what the filter leaves


class Conditions(NamedTuple):
    """How good the tracks are. Each is 0 for a laboratory's, and grows by one with each doubling."""

    noise: float
    wobble: float  # of the bones' lengths, which shows the errors that are too slow to look like noise
    coarseness: float  # of the frame rate


class Scene:
    """One pass, levelled and with its swings found, ready to be looked at round any place."""

    def __init__(self, time_s: Floats, leg: Leg) -> None:
        motion = smooth(time_s, leg)
        self.swings = swings = find_swings(motion, leg.noise_legs)
        after = floors(motion, swings)[1]
        self.slope_rad = floor_slope_rad(motion, after)
        self.tilted = self.slope_rad is not None and is_camera_tilt(motion, after, self.slope_rad)
        self.upright_rad = 0.0 if self.tilted else -(self.slope_rad or 0.0)  # true vertical, once levelled
        self.motion = motion = motion.levelled(self.slope_rad or 0.0)
        self.before, self.after = floors(motion, swings)
        self.conditions = _conditions(leg, motion)
        velocity = motion.velocity
        moving = [first_known(velocity[name], velocity[_STAND_INS[name]]) for name in _MOVERS]
        foot = first_known(_turning(motion, "heel", "toe"), _turning(motion, "ankle", "toe"))
        turning = np.nan_to_num(foot) + 1j * np.nan_to_num(_turning(motion, "knee", "ankle"))
        self._rates = np.column_stack([*moving, turning]).astype(np.complex64)
        belt = -median(self.after.velocity.real)
        self._on_belt = float(np.clip(2 * belt / np.fmax(belt + median(velocity["hip"].real), 0.1) - 0.5, 0, 1))
        self._fastest = np.fmax.reduce(during(motion, swings).of(moving[2].real), axis=1)

    def rough(self, kind: str) -> Floats:
        """Where to start looking for each swing's toe-off or contact."""
        if kind == "toe_off":
            return self.swings.start
        # The foot is already on its way back when it lands.
        return self.swings.end + 0.14 * self.motion.swing * self.swings.seen_end

    def absent(self, places: Floats, *markers: str) -> list[Bools]:
        inside = np.clip(places, self.motion.frame_places[0], self.motion.frame_places[-1])
        return [np.isnan(at(self.motion.position[name], inside)) for name in markers]

    def features(self, kind: str, rows: Ints, places: Floats) -> Table:
        """A row for each place. `rows` names the swing that it belongs to."""
        motion, swings = self.motion, self.swings
        floor = self.before if kind == "toe_off" else self.after
        top = self._fastest - floor.velocity.real
        whole = swings.seen_start & swings.seen_end
        top = np.where(whole, top, np.fmax(top, usual(np.where(whole, top, np.nan))))
        top = np.fmax(top, _SLOWEST_TOP)[rows]

        taps = np.clip(places[:, None] + TAPS_SWINGS * motion.swing, 0, len(self._rates) - 2)
        below = taps.astype(np.int64)
        rates = self._rates[below]
        rates += (taps - below).astype(np.float32)[..., None] * (self._rates[below + 1] - rates)
        seen = np.isfinite(rates[..., 2])
        rates[..., :-1] -= floor.velocity[rows, None, None].astype(np.complex64)
        rates[..., -1] *= 0.2  # about a foot's length, which makes a rate of turn a speed
        rates /= (_FINE_SPEED * top).astype(np.float32)[:, None, None]
        speeds = np.arcsinh(rates.view(np.float32)).reshape(len(places), 2 * rates.shape[1] * rates.shape[2])

        def line(first: str, second: str, where: Floats = places) -> Points:
            return at(motion.position[second], where) - at(motion.position[first], where)

        pitch, flat = (first_known(line("heel", "toe", p), line("ankle", "toe", p)) for p in (places, floor.rest[rows]))
        shank, thigh = line("knee", "ankle"), line("hip", "knee")
        step = [np.angle(pitch * flat.conj()), np.angle(1j * shank), np.angle(1j * thigh)]
        # For the same movement, treadmills' plates give a toe-off about 20 ms later than those in a floor do.
        step += [np.log(top), np.log(floor.way_back[rows]), np.full(len(rows), self._on_belt * (kind == "toe_off"))]
        for name in ("toe", "heel", "ankle"):
            risen = at(motion.position[name].imag, places) - at(motion.position[name].imag, floor.rest[rows])
            step.append(np.arcsinh(risen / _FINE_HEIGHT_LEGS))
        absent = self.absent(places, "toe", "heel", "hip")
        conditions = np.broadcast_to(self.conditions, (len(places), len(self.conditions)))
        table = np.column_stack([speeds, ~seen, *step, *absent, conditions]).astype(np.float32)
        return np.clip(np.nan_to_num(table), -8, 8)


def _conditions(leg: Leg, motion: Motion) -> Conditions:
    frame_swings = float(np.median(np.diff(motion.frame_places))) / motion.swing
    # What the filter leaves of the noise depends on how many frames it averages.
    noise = leg.noise_legs * np.sqrt(min(frame_swings / _FINE_FRAMES_SWINGS, 1))
    shank = np.abs(motion.position["knee"] - motion.position["ankle"])
    lag = max(round(0.25 * motion.swing), 1)
    wobble = np.nan_to_num(median(np.abs(shank[2 * lag :] - 2 * shank[lag:-lag] + shank[: -2 * lag])))
    ratios = (noise / _LEAST_NOISE_LEGS, wobble / 0.005, frame_swings / _FINE_FRAMES_SWINGS)
    return Conditions(*(float(np.log2(max(ratio, 1))) for ratio in ratios))


def _turning(motion: Motion, first: str, second: str) -> Floats:
    """How fast the line between two markers turns, anticlockwise."""
    line = motion.position[second] - motion.position[first]
    moving = motion.velocity[second] - motion.velocity[first]
    return np.asarray((moving * line.conj()).imag / np.maximum(np.abs(line) ** 2, 1e-6))
