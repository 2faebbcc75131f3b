"""A phase's colour goes by the event that starts it: warm in stance, cool in swing, and safe for colour-blind eyes."""

EVENT_COLORS = {
    "initial_contact": "#d55e00",
    "foot_flat": "#e69f00",
    "opposite_toe_off": "#e3d534",
    "heel_off": "#cc79a7",
    "opposite_contact": "#9a8f85",
    "toe_off": "#56b4e9",
    "peak_knee_flexion": "#009e73",
    "ankle_under_hip": "#0072b2",
    "tibia_vertical": "#0072b2",
}
