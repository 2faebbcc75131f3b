"""Fit the networks that time contact and toe-off into resources/models: `python -m benchmarks.gait_fit`.

The uncertainty is calibrated on people whom the networks that timed them had not seen.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from benchmarks.gait_data import generated_cases, reference_cases, spoilt
from markertrack.gait.angles.leg import measure_leg
from markertrack.gait.events.features import Scene
from markertrack.gait.events.network import KINDS, MODEL_FILE, UNIT_SWINGS, Network
from markertrack.gait.events.timing import locate

# Copies of each leg. A cohort walker's has one or two true steps, and the others' have about five in each copy.
COPIES = {"running": 12, "treadmill": 70, "parkinson": 16, "generated": 3}
USUAL_COPIES, GENERATED_WALKS = 40, 60
VIEWS = 6  # of each event in each copy
MEMBERS, HIDDEN, EPOCHS, BATCH = 4, (64, 32), 12, 256
LEARNING_RATE, DECAY, INPUT_NOISE = 3e-3, 0.2, 0.15
FOLDS = 5
COVERAGE = 0.92  # nine in ten, with a margin for laboratories unlike any in the data
# Bounds on the weights of the signs in `locate`. The data has few strange gaits, so some widening is required of the
# fit, and no one sign may run away with it.
WEIGHTS = ((None, None), (0.2, 0.6), (0.2, 0.6), (0.3, 0.6), *[(0.03, 0.6)] * 2, *[(0.05, 0.6)] * 3, (0, None))


class Examples(NamedTuple):
    features: np.ndarray
    ahead: np.ndarray  # swings until the event
    person: np.ndarray
    lab: np.ndarray


class Clip(NamedTuple):
    """A copy that is kept whole, to be timed as the product would."""

    case: tuple
    scene: Scene
    plain: bool


def with_truth(cases):
    return [case for case in cases if any(map(len, case.true_s.values()))]


def scene_of(case, tracks, stretch=1.0):
    leg = measure_leg(tracks, case.about["facing"])
    return leg and Scene(tracks.time_s, leg._replace(swing_s=leg.swing_s * stretch))


def true_places(case, scene, kind):
    """The swings that have a true event, and its place. That may lie a little outside the frames."""
    motion, rough = scene.motion, scene.rough(kind)
    per_s = np.ptp(motion.frame_places) / np.ptp(motion.frame_time_s)
    places = motion.frame_places[0] + per_s * (case.true_s[kind] - motion.frame_time_s[0])
    return (rows := np.nonzero(np.abs(rough[:, None] - places) < 0.55 * motion.swing))[0], places[rows[1]]


def make_examples(cases, seed=0):
    """Examples for each kind of event, and the clips for calibration."""
    rng = np.random.default_rng(seed)
    parts, clips = {kind: [] for kind in KINDS}, []
    for case in [*with_truth(cases), *generated_cases(GENERATED_WALKS, rng)]:
        if case.group != "generated":
            clips.append(Clip(case, scene_of(case, case.tracks), True))
        for copy in range(COPIES.get(case.group, USUAL_COPIES)):
            scene = scene_of(case, spoilt(case, rng, gently=copy % 4 == 3), np.exp(rng.normal(0, 0.08)))
            if scene is None:
                continue
            if copy % 8 == 0 and case.group != "generated":
                clips.append(Clip(case, scene, False))
            for kind in KINDS:
                rows, true = (np.repeat(each, VIEWS) for each in true_places(case, scene, kind))
                from_afar = np.arange(len(rows)) % VIEWS < 2
                places = np.where(from_afar, scene.rough(kind)[rows], true)
                places += scene.motion.swing * rng.normal(0, np.where(from_afar, 0.14, 0.07))
                who = (np.full(len(rows), name) for name in (case.person, case.lab))
                parts[kind].append((scene.features(kind, rows, places), (true - places) / scene.motion.swing, *who))
    return {kind: Examples(*map(np.concatenate, zip(*parts[kind], strict=True))) for kind in KINDS}, clips


def fit_network(features, ahead, seed=0):
    """AdamW on the likelihood of a Laplace error, whose scale the network also gives."""
    rng = np.random.default_rng(seed)
    sizes = (features.shape[1], *HIDDEN, 2)
    parameters = []
    for inputs, outputs in pairwise(sizes):
        weights = rng.normal(0, np.sqrt(1 / inputs), (MEMBERS, inputs, outputs))
        parameters += [weights.astype(np.float32), np.zeros((MEMBERS, 1, outputs), np.float32)]
    network = Network(features.mean(axis=0), np.maximum(features.std(axis=0), 0.3), *parameters, np.zeros(0))
    inputs, wanted = network.standardised(features), (ahead / UNIT_SWINGS).astype(np.float32)
    jitter = INPUT_NOISE * rng.standard_normal((16 * BATCH, sizes[0]), np.float32)
    means, squares = ([np.zeros_like(each) for each in parameters] for _ in range(2))
    steps = EPOCHS * len(inputs) // BATCH
    for step in range(1, steps + 1):
        rows, first_noise = rng.integers(len(inputs), size=(MEMBERS, BATCH)), rng.integers(15 * BATCH)
        batch = inputs[rows]
        batch += jitter[first_noise : first_noise + BATCH]
        first, second, output = network.layers(batch)
        error, scale = output[..., 0] - wanted[rows], np.exp(np.clip(output[..., 1], -4, 3))
        # Only the root of the scale weighs the error, so that hard gaits are not given up.
        slope = np.stack([np.sign(error) / np.sqrt(scale), 0.3 * np.maximum(1 - np.abs(error) / scale, -5)], axis=-1)
        gradients = []
        for below, weights in ((second, network.weights_3), (first, network.weights_2), (batch, None)):
            gradients[:0] = [below.swapaxes(1, 2) @ slope, slope.sum(axis=1, keepdims=True)]
            if weights is not None:
                slope = (slope @ weights.swapaxes(1, 2)) * (below > 0)
        rate = LEARNING_RATE * min(step / 100, 1 - step / steps)
        for values, gradient, mean, square in zip(parameters, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient - square)
            values -= rate * (mean / (np.sqrt(square) + 1e-4) + DECAY * values)
    return network


def fit_without(examples, field, left_out):
    """Uncalibrated networks that have seen none of those people or laboratories."""
    networks = {}
    for kind, own in examples.items():
        kept = ~np.isin(getattr(own, field), list(left_out))
        networks[kind] = fit_network(own.features[kept], own.ahead[kept])
    return networks


def folds_of(cases):
    """Sets of people, each with a like share of every group."""
    people = [person for _, _, person in sorted({(case.group, case.lab, case.person) for case in cases})]
    people = list(dict.fromkeys(people))
    return [set(people[fold::FOLDS]) for fold in range(FOLDS)]


def errors_of(clips, kind, network):
    """Rows of (error in swings, weight, signs of doubt...). A leg's many steps count as only a few."""
    rows = []
    for case, scene, plain in clips:
        own, true = true_places(case, scene, kind)
        # At the very ends of a clip the product drops an unsure event, so those errors are never seen.
        first, last = scene.motion.frame_places[[0, -1]] + np.array([0.3, -0.3]) * scene.motion.swing
        inside = (true > first) & (true < last)
        if inside.any():
            place, signs = (each[own[inside]] for each in locate(scene, kind, network))
            weight = np.full(len(place), (3 if plain else 1) / np.sqrt(len(place)))
            rows += list(np.column_stack([(place - true[inside]) / scene.motion.swing, weight, signs]))
    return rows


def calibration_of(errors):
    """A quantile regression of the error's logarithm, in which no sign of doubt can make it smaller."""
    size, weight, signs = np.log(np.abs(errors[:, 0]) + 1e-4), errors[:, 1] / errors[:, 1].sum(), errors[:, 2:]

    def loss(coefficients):
        over = (size - signs @ coefficients) / 0.05
        slope = COVERAGE - 0.5 + 0.5 * np.tanh(over / 2)
        return 0.05 * weight @ (COVERAGE * over + np.logaddexp(0, -over)), -(weight * slope) @ signs

    return minimize(loss, np.zeros(signs.shape[1]), jac=True, bounds=WEIGHTS).x.astype(np.float32)


def calibrated(networks, folds, left_out=()):
    """On the errors of every fold, but for those on the people who are left out."""
    errors = [own for _, _, by_person in folds for person, own in by_person.items() if person not in left_out]
    return {
        kind: network._replace(calibration=calibration_of(np.array([row for own in errors for row in own[kind]])))
        for kind, network in networks.items()
    }


def fit_folds(cases, examples, clips):
    """For each fold: its people, the networks that have not seen them, and those networks' errors on each of them."""
    for people in folds_of(cases):
        networks, errors = fit_without(examples, "person", people), {}
        for person in sorted(people):
            theirs = [clip for clip in clips if clip.case.person == person]
            errors[person] = {kind: errors_of(theirs, kind, networks[kind]) for kind in KINDS}
        yield people, networks, errors


def save(networks):
    arrays = {f"{kind}.{name}": array for kind, own in networks.items() for name, array in own._asdict().items()}
    MODEL_FILE.parent.mkdir(exist_ok=True)
    np.savez_compressed(MODEL_FILE, **{name: array.astype(np.float16) for name, array in arrays.items()})


def main():
    cases = reference_cases()
    examples, clips = make_examples(cases)
    save(calibrated(fit_without(examples, "person", ()), list(fit_folds(cases, examples, clips))))
    print(f"Wrote {MODEL_FILE.name}, {MODEL_FILE.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
