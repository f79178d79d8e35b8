"""What is fitted: the network, and how sure it must be of a seizure."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from neocfm.dsp.seizure.network import Layer, Network

# Raise this with any change to the code that changes a score or an event.
_METHOD = 4


class Thresholds(NamedTuple):
    """The sum of log odds, over steps, that confirms a seizure.

    The bedside channels are few, and often the only ones. The others are many, and each can raise a false seizure.
    """

    bedside: float
    elsewhere: float


@dataclass(frozen=True, eq=False)
class SeizureModel:
    """A seizure ends when its score falls below `end_score`."""

    revision: str
    network: Network
    thresholds: Thresholds
    end_score: float

    @classmethod
    def from_description(cls, description: Mapping[str, Any], fingerprint: str) -> Self:
        network = {
            name: Layer(np.array(weights, np.float32), np.array(biases, np.float32))
            for name, (weights, biases) in description["network"].items()
        }
        return cls(
            f"{_METHOD}-{fingerprint}", network, Thresholds(**description["thresholds"]), description["end_score"]
        )
