"""Fits the small networks, with Adam and no library but numpy."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from tests.evaluation.seizures.examples import Examples


class Recipe(NamedTuple):
    hidden: tuple[int, ...] = (48, 16)
    steps: int = 4000
    rate: float = 0.006
    decay: float = 0.05
    noise: float = 0.1
    bag_weight: float = 0.1
    scenario_weight: float = 0.3
    negative_weight: float = 1.5
    top: int = 4


class TrainingSet(NamedTuple):
    mixed: Examples
    scenarios: Examples
    bags: Examples

    def without(self, left_out):
        return TrainingSet(*(part.without(left_out) for part in self))


def forward(layers, inputs):
    outputs = [inputs]
    for weights, biases in layers[:-1]:
        outputs.append(np.maximum(outputs[-1] @ weights + biases, 0))
    return outputs, (outputs[-1] @ layers[-1][0] + layers[-1][1])[..., 0]


def _gradients(layers, inputs, targets, shares):
    outputs, logits = forward(layers, inputs)
    error, gradients = ((expit(logits) - targets) * shares)[:, np.newaxis].astype(np.float32), []
    for (weights, _), output in zip(layers[::-1], outputs[::-1], strict=True):
        gradients[:0] = [output.T @ error, error.sum(axis=0)]
        error = (error @ weights.T) * (output > 0)
    return gradients


def _draw(random, examples, count):
    chosen = random.integers(len(examples.seizure), size=count)
    return examples.features[chosen], examples.seizure[chosen]


def _draw_from_bags(random, layers, bags, recipe):
    """The channels that look most like a seizure take their bag's label."""
    features, seizure = _draw(random, bags, 24)
    best = np.argsort(forward(layers, features)[1], axis=1)[:, -recipe.top :]
    return features[np.arange(len(best))[:, np.newaxis], best].reshape(best.size, -1), np.repeat(seizure, recipe.top)


def _batch(random, layers, data, recipe, progress):
    # Which channel of a real seizure shows it is unknown until the synthetic ones have taught something.
    parts = [
        (*_draw(random, data.mixed, 256), 1),
        (*_draw(random, data.scenarios, 64), recipe.scenario_weight),
        (*_draw_from_bags(random, layers, data.bags, recipe), recipe.bag_weight * (progress > 0.15)),
    ]
    inputs, seizure = (np.concatenate([part[column] for part in parts]) for column in (0, 1))
    shares = np.concatenate([np.full(len(labels), weight / len(labels)) for _, labels, weight in parts])
    inputs += recipe.noise * 12**0.5 * (random.random(inputs.shape, np.float32) - 0.5)
    return inputs, seizure, shares * np.where(seizure, 1, recipe.negative_weight)


def fit_network(random, data, recipe):
    """Layers of weights and biases that take the features as they are measured."""
    centre, spread = data.mixed.features.mean(axis=0), data.mixed.features.std(axis=0)
    data = TrainingSet(*(part._replace(features=(part.features - centre) / spread) for part in data))
    sizes = (len(centre), *recipe.hidden, 1)
    layers = [
        (random.normal(0, inputs**-0.5, (inputs, outputs)).astype(np.float32), np.zeros(outputs, np.float32))
        for inputs, outputs in pairwise(sizes)
    ]
    values = [value for layer in layers for value in layer]
    means, squares = ([np.zeros_like(value) for value in values] for _ in range(2))
    for step in range(recipe.steps):
        progress = step / recipe.steps
        rate = recipe.rate * min(progress * 20, 1 - progress)
        gradients = _gradients(layers, *_batch(random, layers, data, recipe, progress))
        for value, gradient, mean, square in zip(values, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean) + 1e-20
            square += 0.01 * (gradient**2 - square) + 1e-20
            value -= rate * (mean / (np.sqrt(square) + 1e-7) + recipe.decay * value)
    weights, biases = layers[0]
    return [(weights / spread[:, np.newaxis], biases - (centre / spread) @ weights), *layers[1:]]
