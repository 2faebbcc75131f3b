"""When and where the synthetic walker puts each foot."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from markertrack.base.arrays import Floats

Landing = Literal["heel", "flat", "forefoot"]


class Style(NamedTuple):
    speed_m_per_s: float
    landing: Landing
    shuffling: bool
    variability: float  # 1 is a healthy walker's

    @property
    def stride_s(self) -> float:
        usual_s = float(1.16 * self.speed_m_per_s**-0.42)
        return min(usual_s, 1.0) if self.shuffling else usual_s

    @property
    def swing_s(self) -> float:
        return self.stride_s * (0.28 if self.shuffling else float(0.365 + 0.055 * np.log(self.speed_m_per_s)))


class Step(NamedTuple):
    """One swing of one foot."""

    toe_off_s: float
    contact_s: float
    to_m: float  # where on the floor the ankle stands afterwards


class Plan(NamedTuple):
    near: list[Step]
    far: list[Step]
    travel_m: Floats  # of the body along the floor, at each time
    pace: Floats  # 0 standing, 1 at full speed


def plan_steps(time_s: Floats, style: Style, pauses_s: Sequence[tuple[float, float]], rng: np.random.Generator) -> Plan:
    stride_s = style.stride_s
    edges = [time_s[0] + 0.1, *(edge for pause in sorted(pauses_s) for edge in pause), time_s[-1] - 0.1]
    pace = np.zeros_like(time_s)
    swings: list[tuple[int, float, float]] = []
    for start_s, end_s in zip(edges[::2], edges[1::2], strict=True):
        bout = _bout(start_s, end_s, style, rng)
        if len(bout) >= 3:
            swings += bout
            speeding_up = ease((time_s - start_s) / stride_s + 0.15)
            pace += speeding_up * ease((bout[-2][2] - time_s) / stride_s + 0.4)
    travel_m = np.cumsum(pace) * style.speed_m_per_s * (time_s[1] - time_s[0])
    legs: tuple[list[Step], list[Step]] = ([], [])
    for leg, toe_off_s, contact_s in swings:
        # The body passes over the ankle a little before the middle of stance.
        under_hip_s = contact_s + 0.43 * (stride_s - style.swing_s)
        miss_m = 0.007 * style.variability * style.speed_m_per_s * rng.standard_normal()
        legs[leg].append(Step(toe_off_s, contact_s, float(np.interp(under_hip_s, time_s, travel_m)) + miss_m))
    return Plan(*legs, travel_m, pace)


def ease(share: Floats) -> Floats:
    """From 0 to 1 with level ends, and constant outside."""
    share = np.clip(share, 0.0, 1.0)
    return share * share * (3 - 2 * share)


def _bout(start_s: float, end_s: float, style: Style, rng: np.random.Generator) -> list[tuple[int, float, float]]:
    """Rows of (leg, toe-off, contact), the near leg first."""
    swings: list[tuple[int, float, float]] = []
    toe_off_s, tempo = start_s, 0.0
    while True:
        tempo = 0.5 * tempo + 0.022 * style.variability * float(np.clip(rng.standard_normal(), -2.5, 2.5))
        contact_s = toe_off_s + style.swing_s * (1 + tempo + 0.01 * style.variability * rng.standard_normal())
        if contact_s > end_s:
            return swings
        swings.append((len(swings) % 2, toe_off_s, contact_s))
        toe_off_s += style.stride_s / 2 * (1 + tempo)
