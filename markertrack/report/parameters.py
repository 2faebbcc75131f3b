"""The gait parameters that reports and comparisons give, and how they are written."""

from typing import NamedTuple


class Parameter(NamedTuple):
    name: str  # its column in strides.csv
    title: str
    unit: str
    decimals: int

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})"

    def text(self, value: float, sign: str = "") -> str:
        return f"{value:{sign}z.{self.decimals}f}"


OF_TIME = (
    Parameter("cadence_steps_per_min", "Cadence", "steps/min", 1),
    Parameter("stride_time_s", "Stride time", "s", 3),
    Parameter("step_time_s", "Step time", "s", 3),
    Parameter("stance_time_s", "Stance time", "s", 3),
    Parameter("swing_time_s", "Swing time", "s", 3),
    Parameter("stance_pct", "Stance", "% of cycle", 1),
    Parameter("double_support_pct", "Double support", "% of cycle", 1),
    Parameter("flight_pct", "Flight", "% of cycle", 1),
)
OF_DISTANCE = (
    Parameter("speed_m_per_s", "Speed", "m/s", 2),
    Parameter("stride_length_m", "Stride length", "m", 2),
    Parameter("step_length_m", "Step length", "m", 2),
)
OF_ANGLES = (
    Parameter("hip_max_deg", "Hip, highest", "°", 1),
    Parameter("hip_min_deg", "Hip, lowest", "°", 1),
    Parameter("hip_range_deg", "Hip range", "°", 1),
    Parameter("knee_max_deg", "Knee, highest", "°", 1),
    Parameter("knee_min_deg", "Knee, lowest", "°", 1),
    Parameter("knee_range_deg", "Knee range", "°", 1),
    Parameter("ankle_max_deg", "Ankle, highest", "°", 1),
    Parameter("ankle_min_deg", "Ankle, lowest", "°", 1),
    Parameter("ankle_range_deg", "Ankle range", "°", 1),
)
PARAMETERS = (*OF_DISTANCE, *OF_TIME, *OF_ANGLES)
POSITIVE = {"hip": "Flexion", "knee": "Flexion", "ankle": "Dorsiflexion", "foot": "Toes up"}
