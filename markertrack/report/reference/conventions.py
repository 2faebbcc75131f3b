"""A band holds only for angles that were defined as its own were, so each definition has a name."""

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.gait.model import JOINTS
from markertrack.report.measures import Measures


def curve_name(leg: Measures, joint: str, *, zeroed: bool) -> str:
    return (f"hip_against_{leg.hip_against}" if joint == "hip" else joint) + "_zeroed" * zeroed


def named_curves(leg: Measures) -> dict[str, Floats]:
    """The leg's mean curves under every definition that its markers allow."""
    means = {joint: leg.mean_deg(joint) for joint in JOINTS}
    unzeroed = {joint: mean + leg.neutral_deg.get(joint, 0.0) for joint, mean in means.items()}
    # The knee is the thigh less the shank, and the ankle is the foot less the shank.
    curves = {"hip_against_vertical": unzeroed["knee"] + unzeroed["foot"] - unzeroed["ankle"]}
    curves |= {curve_name(leg, joint, zeroed=False): unzeroed[joint] for joint in JOINTS}
    curves |= {curve_name(leg, joint, zeroed=True): means[joint] for joint in leg.neutral_deg}
    return {name: _bridged(curve) for name, curve in curves.items() if np.isfinite(curve).any()}


def _bridged(curve: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(curve))
    return np.asarray(np.interp(np.arange(len(curve)), known, curve[known]))
