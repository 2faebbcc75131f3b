"""Learning vector quantisation (LVQ1), and the scaling that the networks share."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats, Ints

_FIRST_RATE = 0.03
_MOST_SAMPLES_AN_EPOCH = 3000


class RangeScale(NamedTuple):
    """Takes the training data's range to [-1, 1]."""

    middle: Floats
    half_range: Floats

    @classmethod
    def of(cls, values: Floats) -> "RangeScale":
        low, high = values.min(axis=0), values.max(axis=0)
        return cls((low + high) / 2, np.where(high > low, (high - low) / 2, 1.0))

    def apply(self, values: Floats) -> Floats:
        return (values - self.middle) / self.half_range

    def undo(self, scaled: Floats) -> Floats:
        return scaled * self.half_range + self.middle


def nearest(prototypes: Floats, points: Floats) -> Ints:
    return np.asarray(((points[:, None] - prototypes) ** 2).sum(axis=2).argmin(axis=1))


def fit_lvq(
    points: Floats, classes: Ints, prototype_classes: Ints, epochs: int, random: np.random.Generator
) -> tuple[Floats, list[float]]:
    """The prototypes, and the share of points that they get wrong after each epoch."""
    prototypes = np.empty((len(prototype_classes), points.shape[1]))
    for each in np.unique(prototype_classes):
        own, places = points[classes == each], np.flatnonzero(prototype_classes == each)
        # A class's prototypes start spread along its longest axis.
        along = own @ np.linalg.svd(own - own.mean(axis=0), full_matrices=False)[2][0]
        parts = np.array_split(own[np.argsort(along)], len(places))
        prototypes[places] = [(part if len(part) else own).mean(axis=0) for part in parts]
    errors = []
    for epoch in range(epochs):
        rate = _FIRST_RATE * (1 - epoch / epochs) ** 2
        for row in random.permutation(len(points))[:_MOST_SAMPLES_AN_EPOCH].tolist():
            towards = points[row] - prototypes
            winner = np.einsum("ij,ij->i", towards, towards).argmin()
            prototypes[winner] += (rate if prototype_classes[winner] == classes[row] else -rate) * towards[winner]
        errors.append(float(np.mean(prototype_classes[nearest(prototypes, points)] != classes)))
    return prototypes, errors
