"""Drawing one token."""

import math

import numpy as np

from ca_host.prompts import CELL_TOKENS, END, LENGTH, NOTE, WAIT
from ca_model.compiled import Flags, Floats, compiled

_KIND_STARTS = np.array([WAIT, LENGTH, NOTE, END, CELL_TOKENS])
_NEGLIGIBLE = -16  # a log-probability


@compiled
def draw(
    logits: Floats, legal: Flags, temperature: float, top_p: float, chance: float
) -> tuple[int, float]:
    """A legal token and its log-probability, picked by `chance`, which is uniform in 0-1.

    The temperature acts on the choice among kinds of token, and then within each kind. Applied to
    all at once it would favour ending the cell, one token, over going on, which is many.
    """
    weights = np.zeros(CELL_TOKENS)
    masses, sums = np.full(4, -math.inf), np.ones(4)
    for kind in range(4):
        best, mass, tempered = -math.inf, 0.0, 0.0
        for token in range(_KIND_STARTS[kind], _KIND_STARTS[kind + 1]):
            if legal[token]:
                best = max(best, logits[token])
        for token in range(_KIND_STARTS[kind], _KIND_STARTS[kind + 1]):
            if legal[token] and logits[token] - best > _NEGLIGIBLE:
                mass += math.exp(logits[token] - best)
                weights[token] = math.exp((logits[token] - best) / temperature)
                tempered += weights[token]
        if mass:
            masses[kind], sums[kind] = best + math.log(mass), tempered

    top = max(masses[0], masses[1], masses[2], masses[3])
    total = whole = 0.0
    for kind in range(4):
        share = math.exp((masses[kind] - top) / temperature)
        total, whole = total + share, whole + math.exp(masses[kind] - top)
        for token in range(_KIND_STARTS[kind], _KIND_STARTS[kind + 1]):
            weights[token] *= share / sums[kind]

    # The nucleus is a few tokens, so taking the likeliest again and again beats sorting.
    nucleus, running = np.empty(CELL_TOKENS, np.int64), np.empty(CELL_TOKENS)
    size, covered = 0, 0.0
    while size == 0 or covered < top_p * total:
        likeliest = 0
        for token in range(CELL_TOKENS):
            likeliest = token if weights[token] > weights[likeliest] else likeliest
        if not weights[likeliest] > 0:
            break
        covered += weights[likeliest]
        nucleus[size], running[size], weights[likeliest] = likeliest, covered, 0
        size += 1
    if size == 0:
        raise FloatingPointError("the model's output is not a number")
    place = 0
    while place < size - 1 and running[place] <= chance * covered:
        place += 1
    return int(nucleus[place]), float(logits[nucleus[place]] - top - math.log(whole))
