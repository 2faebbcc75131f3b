"""The genetic algorithm and the particle swarm of Pinkam and Nilkhamhang. Both minimise over the unit cube."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats

Score = Callable[[Floats], Floats]  # of a whole population, (members, genes)

_MOST_STEPS, _PATIENCE = 100, 10


class Search(NamedTuple):
    best: Floats
    scores: list[float]  # the best so far, after each step


def genetic_algorithm(score: Score, population: Floats, random: np.random.Generator) -> Search:
    size, genes = population.shape
    elite = size // 10
    children = size - elite
    weights = np.cumsum(1 / np.sqrt(np.arange(1, size + 1)))
    scores = score(population)
    history: list[float] = []
    while True:
        order = np.argsort(scores, kind="stable")
        population, scores = population[order], scores[order]
        history.append(float(scores[0]))
        if _finished(history):
            return Search(population[0], history)
        pointers = (random.random() + np.arange(2 * children)) / (2 * children) * weights[-1]
        mothers, fathers = population[random.permutation(np.searchsorted(weights, pointers))].reshape(2, -1, genes)
        young = np.where(_half_of_each(random, children, genes), mothers, fathers)
        mutated = _half_of_each(random, children, genes) & (random.permutation(children) < 0.3 * children)[:, None]
        young = np.clip(young + mutated * random.normal(0, 1 / len(history), young.shape), 0, 1)
        population = np.vstack([population[:elite], young])
        scores = np.append(scores[:elite], score(young))


def particle_swarm(score: Score, position: Floats, random: np.random.Generator) -> Search:
    size, genes = position.shape
    velocity = random.uniform(-0.5, 0.5, position.shape)
    own_best, own_score = position.copy(), np.full(size, np.inf)
    history: list[float] = []
    while True:
        scores = score(position)
        better = scores < own_score
        own_best[better], own_score[better] = position[better], scores[better]
        best = own_best[own_score.argmin()]
        history.append(float(own_score.min()))
        if _finished(history) or scores.max() <= 1.1 * history[-1]:
            return Search(best, history)
        inertia = 0.9 - 0.5 * len(history) / _MOST_STEPS
        to_own, to_swarm = random.random((2, size, genes))
        velocity = inertia * velocity + 1.0 * to_own * (own_best - position) + 1.5 * to_swarm * (best - position)
        moved = position + velocity
        position = np.clip(moved, 0, 1)
        velocity[moved != position] = (
            0  # no bounce: the best threshold is often at a wall, where a sensor is never pressed
        )


def _finished(history: list[float]) -> bool:
    return len(history) >= _MOST_STEPS or (len(history) > _PATIENCE and history[-1] >= history[-1 - _PATIENCE])


def _half_of_each(random: np.random.Generator, members: int, genes: int) -> np.ndarray:
    return random.random((members, genes)).argsort(axis=1) < genes // 2


class Optimizer(NamedTuple):
    search: Callable[[Score, Floats, np.random.Generator], Search]
    size: int
    restarts: int  # the score has many local minima, and a swarm often settles in one

    def minimise(self, score: Score, genes: int, seed: int, report: Callable[[float], None]) -> Search:
        """Independent searches, then one that starts from their winners. The scores are the best one's, then its."""
        random, searches = np.random.default_rng(seed), []
        for restart in range(self.restarts):
            report(restart / self.restarts)
            searches.append(self.search(score, random.random((self.size, genes)), random))
        start = random.random((self.size, genes))
        start[: self.restarts] = [search.best for search in searches]
        final = self.search(score, start, random)
        return Search(final.best, min((search.scores for search in searches), key=min) + final.scores)


OPTIMIZERS = {"ga": Optimizer(genetic_algorithm, 200, 12), "pso": Optimizer(particle_swarm, 50, 44)}
