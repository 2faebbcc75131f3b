"""Contact and toe-off to a fraction of a frame, each with its uncertainty."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.gait.events.features import Scene
from markertrack.gait.events.network import Network

_APPROACHES = 2
_LONGEST_MOVE_SWINGS = 0.35
_VIEWPOINTS_SWINGS = np.array([-0.1, -0.05, 0.0, 0.05, 0.1])
_LEAST_DISAGREEMENT_SWINGS = 0.005


class Timing(NamedTuple):
    """One value per swing."""

    place: Floats  # NaN where the event is not seen
    uncertainty: Floats  # in swings: nine in ten true events lie this near, if the points are right


def time_events(scene: Scene, kind: str, network: Network) -> Timing:
    place, signs = locate(scene, kind, network)
    return Timing(place, np.exp(np.minimum(signs @ network.calibration, 0)))


def locate(scene: Scene, kind: str, network: Network) -> tuple[Floats, Floats]:
    """Each swing's event, and a row of its signs of doubt.

    From a rough place the network is asked the way, twice. It is then asked from several viewpoints round the result.
    """
    swing, place = scene.motion.swing, scene.rough(kind)
    rows = np.arange(len(place))
    for _ in range(_APPROACHES):
        ahead = network.answers(scene.features(kind, rows, place))[0].mean(axis=0)
        place = place + swing * np.clip(ahead, -_LONGEST_MOVE_SWINGS, _LONGEST_MOVE_SWINGS)

    viewpoints = place + swing * _VIEWPOINTS_SWINGS[:, None]
    features = scene.features(kind, np.tile(rows, len(viewpoints)), viewpoints.ravel())
    shape = (len(network.weights_1), *viewpoints.shape)
    ahead, log_error = (answer.reshape(shape) for answer in network.answers(features))
    votes = ahead + _VIEWPOINTS_SWINGS[:, None]
    strangeness = (network.standardised(features) ** 2).mean(axis=1).reshape(viewpoints.shape).mean(axis=0)
    signs = [
        np.ones(len(place)),
        log_error.mean(axis=(0, 1)),
        np.log(votes.std(axis=(0, 1)) + _LEAST_DISAGREEMENT_SWINGS),
        np.log(np.maximum(strangeness, 1)),
        *(np.full(len(place), value) for value in scene.conditions),
        *scene.absent(place, "toe", "heel"),
        np.clip(np.log(scene.after.way_back), 0, 0.4),  # from a run to a walk, whose load comes and goes more gently
    ]
    return place + swing * votes.mean(axis=(0, 1)), np.column_stack(signs)
