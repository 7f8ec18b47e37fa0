"""Drawing the next token of several drafts at once."""

import math

import numpy as np

from ca_host.prompts import CELL_TOKENS, END, LENGTH, NOTE, WAIT
from ca_model.compiled import Doubles, Flags, Floats, Ints, compiled

KIND_STARTS = np.array([WAIT, LENGTH, NOTE, END, CELL_TOKENS])
_NEGLIGIBLE = -16  # a log-probability


@compiled
def draw(
    logits: Floats, legal: Flags, temperature: float, top_p: float, chance: float, drafts: int
) -> list[tuple[int, int, float]]:
    """Legal tokens, each with the number of drafts that take it and its log-probability.

    `chance` is uniform in 0-1. The drafts are spread evenly over the distribution from there, so a
    few of them stand for it better than as many independent draws would.
    """
    weights = np.zeros(CELL_TOKENS)
    total, normaliser = _temper(logits, legal, temperature, weights)
    tokens, running = _nucleus(weights, top_p * total)
    drawn, taken = [], 0
    for place in range(len(tokens)):
        reached = min(math.ceil(running[place] / running[-1] * drafts - chance), drafts)
        reached = drafts if place == len(tokens) - 1 else reached
        if reached > taken:
            token = int(tokens[place])
            drawn.append((token, reached - taken, float(logits[token]) - normaliser))
            taken = reached
    return drawn


@compiled
def _temper(
    logits: Floats, legal: Flags, temperature: float, weights: Doubles
) -> tuple[float, float]:
    """Fill in `weights`. Returns their sum, and the log-sum-exp of the legal logits.

    The temperature acts on the choice among kinds of token, and then within each kind. Applied to
    all at once it would favour ending the cell, one token, over going on, which is many.
    """
    masses, sums = np.full(4, -math.inf), np.ones(4)
    for kind in range(4):
        best, mass, tempered = -math.inf, 0.0, 0.0
        for token in range(KIND_STARTS[kind], KIND_STARTS[kind + 1]):
            if legal[token]:
                best = max(best, logits[token])
        for token in range(KIND_STARTS[kind], KIND_STARTS[kind + 1]):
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
        for token in range(KIND_STARTS[kind], KIND_STARTS[kind + 1]):
            weights[token] *= share / sums[kind]
    return total, top + math.log(whole)


@compiled
def _nucleus(weights: Doubles, wanted: float) -> tuple[Ints, Doubles]:
    """The likeliest tokens that weigh `wanted` together, and the running sum of their weights."""
    # They are few, so taking the likeliest again and again beats sorting.
    tokens, running = np.empty(CELL_TOKENS, np.int32), np.empty(CELL_TOKENS)
    size, covered = 0, 0.0
    while size == 0 or covered < wanted:
        likeliest, most = 0, 0.0
        for token in range(CELL_TOKENS):
            if weights[token] > most:
                likeliest, most = token, weights[token]
        if not most:
            break
        covered += most
        tokens[size], running[size], weights[likeliest] = likeliest, covered, 0
        size += 1
    if size == 0:
        raise FloatingPointError("the model's output is not a number")
    return tokens[:size], running[:size]
