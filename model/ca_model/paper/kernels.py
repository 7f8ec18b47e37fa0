"""The loops of one decoding step. A step reads every weight once, so memory sets its pace."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ca_model.compiled import Floats, compiled

EPSILON = 1e-6
BLOCK = 4  # `project` takes this many rows of weights at once


@compiled
def project(x: Floats, weights: NDArray[Any], scales: Floats) -> Floats:
    """`x @ weights.T * scales`, for int8 or float32 weights."""
    out = np.empty((len(x), len(weights)), np.float32)
    for first in range(0, len(weights), BLOCK):
        for row in range(len(x)):
            a = b = c = d = np.float32(0)
            for column in range(x.shape[1]):
                value = x[row, column]
                a += value * np.float32(weights[first, column])
                b += value * np.float32(weights[first + 1, column])
                c += value * np.float32(weights[first + 2, column])
                d += value * np.float32(weights[first + 3, column])
            for place, total in enumerate((a, b, c, d)):
                out[row, first + place] = total * scales[first + place]
    return out


@compiled
def normalise(x: Floats, gain: Floats) -> Floats:
    out = np.empty_like(x)
    for row in range(len(x)):
        out[row] = x[row] * gain / np.float32(np.sqrt(np.mean(x[row] ** 2) + EPSILON))
    return out


@compiled
def attend(query: Floats, memory: Floats, bias: Floats, out: Floats) -> None:
    """`memory` is [keys and values, heads, width, room]; `bias` is [heads, positions in use]."""
    heads, width, count = memory.shape[1], memory.shape[2], bias.shape[1]
    weights = np.empty(count, np.float32)
    for head in range(heads):
        for position in range(count):
            weights[position] = bias[head, position]
        for feature in range(width):
            value, keys = query[head * width + feature], memory[0, head, feature]
            for position in range(count):
                weights[position] += value * keys[position]
        top, total = weights.max(), np.float32(0)
        for position in range(count):
            # The floor keeps clear of denormal numbers, which are slow.
            weights[position] = np.exp(max(weights[position] - top, np.float32(-40)))
            total += weights[position]
        for feature in range(width):
            mixed, values = np.float32(0), memory[1, head, feature]
            for position in range(count):
                mixed += weights[position] * values[position]
            out[head * width + feature] = mixed / total
