"""A recursive filter as matrix products, which is quicker than `scipy.signal.sosfilt` and spares its slow import.

A row of samples, and the state before it, give the row's output and the state after it by matrix products.
The states between rows follow a recursion of the same kind, which is solved in the same way.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array, ceil_div

# The samples in a row, and then how many rows of each level make one of the next. The longest row is a tile.
_LEVEL_LENGTHS = (32, 4, 4, 8)
_TILE_SAMPLES = prod(_LEVEL_LENGTHS)
# Smaller weights change nothing, and their products are so tiny that some processors slow down.
_NEGLIGIBLE = 1e-30


class _Step(NamedTuple):
    """One step of a linear system. Inputs, outputs and states are rows, to be multiplied by these matrices."""

    input_to_output: Array
    input_to_state: Array
    state_to_output: Array
    state_to_state: Array


class RecursiveFilter:
    """Applies second-order sections, in scipy's layout, to one unbroken stretch. It begins at rest.

    Rounding depends on the shape of a product. So only whole tiles are multiplied, and the unfinished one is
    done again with the next samples. That gives the same output, bit for bit, however the input is cut.
    """

    def __init__(self, sections: Array, channel_count: int) -> None:
        self._levels = _levels_for(tuple(map(tuple, sections.tolist())))
        self._state = np.zeros((channel_count, 1, 1, 2 * len(sections)))
        self._unfinished = np.empty((channel_count, 0))

    def push(self, signal: Array, offset: Array | float = 0.0) -> Array:
        """Filters `signal` less `offset`. The shape is (channels, samples)."""
        channel_count, first = self._unfinished.shape
        end = first + signal.shape[1]
        if end == first:
            return np.empty(signal.shape)
        padded = np.empty((channel_count, ceil_div(end, _TILE_SAMPLES) * _TILE_SAMPLES))
        padded[:, :first] = self._unfinished
        np.subtract(signal, offset, out=padded[:, first:end])
        padded[:, end:] = 0
        tiles = padded.reshape(channel_count, -1, _TILE_SAMPLES)
        output, tile_states = _run(self._levels, tiles, self._state)
        finished_count = end // _TILE_SAMPLES
        self._state = tile_states[:, finished_count : finished_count + 1]
        self._unfinished = padded[:, finished_count * _TILE_SAMPLES : end].copy()
        return output.reshape(padded.shape)[:, first:end]


def _run(levels: Sequence[_Step], tiles: Array, first_state: Array) -> tuple[Array, Array]:
    """The output for `tiles`, shape (channels, tiles, ...), and the states at the tiles' edges."""
    step, *coarser = levels
    rows = tiles.reshape(*tiles.shape[:2], -1, len(step.input_to_output))
    state_changes = rows @ step.input_to_state
    if coarser:
        row_states, tile_states = _run(coarser, state_changes, first_state)
    else:
        tile_states = _carry_states(step, state_changes, first_state)
        row_states = tile_states[:, :-1]
    output = rows @ step.input_to_output
    output += row_states.reshape(state_changes.shape) @ step.state_to_output
    return output, tile_states


def _carry_states(step: _Step, state_changes: Array, first_state: Array) -> Array:
    """From tile to tile, shape (channels, tiles + 1, 1, state).

    Each round makes at least one more tile's state exact. But a filter forgets nearly all within a tile,
    so a few rounds are enough for all of them.
    """
    states = np.concatenate([first_state, state_changes], axis=1)
    for _ in range(state_changes.shape[1]):
        following = states[:, :-1] @ step.state_to_state + state_changes
        if np.array_equal(following, states[:, 1:]):
            break
        states[:, 1:] = following
    return states


@lru_cache(maxsize=32)
def _levels_for(sections: tuple[tuple[float, ...], ...]) -> tuple[_Step, ...]:
    """The first level gives the filter's output. Each later one gives the states of the level before it."""
    step = _one_sample(sections)
    identity = np.eye(len(step.state_to_state))
    levels = []
    for length in _LEVEL_LENGTHS:
        levels.append(_repeated(step, length))
        step = _Step(np.zeros_like(identity), identity, identity, levels[-1].state_to_state)
    return tuple(levels)


def _one_sample(sections: Sequence[Sequence[float]]) -> _Step:
    """Runs the transposed direct form II once on each unit state, and on a unit input."""
    *states, signal = np.eye(2 * len(sections) + 1)
    next_states = []
    for index, (b0, b1, b2, _, a1, a2) in enumerate(sections):
        output = b0 * signal + states[2 * index]
        next_states.append(b1 * signal - a1 * output + states[2 * index + 1])
        next_states.append(b2 * signal - a2 * output)
        signal = output
    return _from_responses(signal[:, np.newaxis], np.column_stack(next_states))


def _repeated(step: _Step, count: int) -> _Step:
    """So many steps as one, with their inputs side by side, and their outputs too."""
    input_size, state_size = step.input_to_state.shape
    units = np.eye(state_size + count * input_size)
    state = units[:, :state_size]
    outputs = []
    for inputs in np.hsplit(units[:, state_size:], count):
        outputs.append(state @ step.state_to_output + inputs @ step.input_to_output)
        state = state @ step.state_to_state + inputs @ step.input_to_state
    return _from_responses(np.hstack(outputs), state)


def _from_responses(outputs: Array, next_states: Array) -> _Step:
    """Each has a row for every unit state, and then a row for every unit input."""
    state_size = next_states.shape[1]
    outputs = np.where(np.abs(outputs) < _NEGLIGIBLE, 0, outputs)
    next_states = np.where(np.abs(next_states) < _NEGLIGIBLE, 0, next_states)
    return _Step(outputs[state_size:], next_states[state_size:], outputs[:state_size], next_states[:state_size])
