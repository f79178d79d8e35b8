"""What is fitted: a few small networks, whose answers are averaged."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from neocfm.dsp.arrays import Array

# Raise this with any change to the code that changes a score or an event.
_METHOD = 2
# Heartbeat and other small artefacts abound below this size, so the odds fall there with a power of it.
_FAINT_UV, _FAINT_POWER = 18.0, 4

Network = tuple[tuple[Array, Array], ...]


@dataclass(frozen=True, eq=False)
class SeizureModel:
    """`limits` has the least and the greatest value of each feature that training saw."""

    revision: str
    features: tuple[str, ...]
    limits: Array
    networks: tuple[Network, ...]
    onset_score: float
    end_score: float

    @classmethod
    def from_description(cls, description: Mapping[str, Any], fingerprint: str) -> Self:
        networks = tuple(
            tuple((np.array(weights), np.array(biases)) for weights, biases in layers)
            for layers in description["networks"]
        )
        return cls(
            f"{_METHOD}-{fingerprint}",
            tuple(description["features"]),
            np.array(description["limits"]),
            networks,
            description["onset_score"],
            description["end_score"],
        )

    def log_odds(self, features: Mapping[str, Array]) -> Array:
        # Beyond what it has seen, a network's answer would be arbitrary.
        inputs = np.clip(np.stack([features[name] for name in self.features], axis=-1), *self.limits)
        mean = np.mean([_answer(network, inputs) for network in self.networks], axis=0)
        log_odds: Array = mean + _FAINT_POWER * np.minimum(features["train.size"] - np.log1p(_FAINT_UV), 0)
        return log_odds


def _answer(network: Network, values: Array) -> Array:
    *hidden, (last_weights, last_biases) = network
    for weights, biases in hidden:
        values = np.maximum(values @ weights + biases, 0)
    answer: Array = (values @ last_weights + last_biases)[..., 0]
    return answer
