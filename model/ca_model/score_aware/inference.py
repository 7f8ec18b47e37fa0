"""`network.py` for one step at a time, compiled. A test holds the two to the same probabilities."""

import math
from typing import NamedTuple

import numpy as np

from ca_host.prompts import CELL_TOKENS
from ca_model.compiled import Flags, Floats, Ints, compiled
from ca_model.score_aware.heads import Heads, predict_tokens
from ca_model.score_aware.hints import PROPOSALS, VARIANTS, Hints, kind_of
from ca_model.score_aware.kernels import add, affine, attend, lookup, normalised, relu, softmax
from ca_model.score_aware.relatives import CELL_FEATURES, RELATIVES
from ca_model.score_aware.shape import HEADS, MEMORY, VOTERS
from ca_model.score_aware.steps import ONSET_FIELD


class Encoder(NamedTuple):
    """Fields are named as in `Network`. A linear map is [inputs + 1, outputs], bias last."""

    cell_table: Floats
    cell_in: Floats
    cell_bias: Floats
    qkv: Floats
    out: Floats
    up: Floats
    down: Floats
    memory: Floats
    source: Floats


class Layers(NamedTuple):
    """The decoder's layers, stacked."""

    qkv: Floats
    out: Floats
    cross_query: Floats
    cross_out: Floats
    up: Floats
    down: Floats


class Trunk(NamedTuple):
    step_table: Floats
    step_in: Floats
    time_bias: Floats
    order_bias: Floats
    record: Floats
    source_query: Floats
    source_score: Floats
    trusted: Floats


class Memory(NamedTuple):
    """What the decoder attends to. The first four are by take, and the last two by draft."""

    summary: Floats  # [takes, width]
    cells: Floats  # [takes, RELATIVES, 2 * width]: keys and values
    sources: Floats  # [takes, RELATIVES, head]
    present: Ints  # [takes]: how many relatives there are
    past: Floats  # [drafts, layers, MEMORY, 2 * width], a ring
    times: Ints  # [drafts, MEMORY]


@compiled
def encode(
    net: Encoder, fields: Ints, features: Floats, distances: Ints, memory: Memory, take: int
) -> None:
    """Put the relatives of one take's cell, those present only, into `memory`."""
    count, width = len(fields), net.cell_table.shape[1]
    x = affine(features, net.cell_in)
    add(x, lookup(net.cell_table, fields))
    qkv = affine(normalised(x), net.qkv)
    attended, bias = np.zeros_like(x), np.empty((HEADS, RELATIVES), np.float32)
    for cell in range(count):
        for head in range(HEADS):
            for other in range(count):
                bias[head, other] = 4 * net.cell_bias[distances[cell, other], head]
        attend(qkv[cell], qkv, count, bias, attended[cell])
    add(x, affine(attended, net.out))
    add(x, affine(relu(affine(normalised(x), net.up)), net.down))
    x = normalised(x)
    joined = np.empty((count, width + CELL_FEATURES), np.float32)
    for cell in range(count):
        for index in range(width + CELL_FEATURES):
            joined[cell, index] = x[cell, index] if index < width else features[cell, index - width]
    add(memory.summary[take : take + 1], x[:1])
    add(memory.cells[take], affine(x, net.memory))
    add(memory.sources[take], affine(joined, net.source))
    memory.present[take] = count


@compiled
def decode(
    net: Trunk,
    layers: Layers,
    heads: Heads,
    memory: Memory,
    hints: Hints,
    legal: Flags,
    drafts: Ints,
    takes: Ints,
    position: int,
) -> Floats:
    """Log-probabilities of the token at `position` of each draft, [drafts, CELL_TOKENS]."""
    x = affine(hints.heard, net.step_in)
    add(x, lookup(net.step_table, hints.fields))
    rows, width = x.shape
    recent = min(position + 1, MEMORY)
    bias = np.zeros((rows, HEADS, MEMORY), np.float32)
    for row in range(rows):
        for index in range(width):
            x[row, index] += memory.summary[takes[row], index] / 2
        times = memory.times[drafts[row]]
        times[position % MEMORY] = now = hints.fields[row, ONSET_FIELD]
        for slot in range(recent):
            for head in range(HEADS):
                order = net.order_bias[(position - slot) % MEMORY, head]
                bias[row, head, slot] = 4 * net.time_bias[now - times[slot], head] + order

    votes = np.zeros((rows, VOTERS, CELL_TOKENS), np.float32)
    no_bias = np.zeros((HEADS, RELATIVES), np.float32)
    for layer in range(len(layers.qkv)):
        if layer == len(layers.qkv) - 1:
            add(x, _vote(net, memory, hints, legal, takes, normalised(x), votes))
        qkv, attended = affine(normalised(x), layers.qkv[layer]), np.zeros_like(x)
        for row in range(rows):
            past = memory.past[drafts[row], layer]
            for index in range(2 * width):
                past[position % MEMORY, index] = qkv[row, width + index]
            attend(qkv[row], past, recent, bias[row], attended[row])
        add(x, affine(attended, layers.out[layer]))
        queries, attended = affine(normalised(x), layers.cross_query[layer]), np.zeros_like(x)
        for row in range(rows):
            cells, count = memory.cells[takes[row]], int(memory.present[takes[row]])
            attend(queries[row], cells, count, no_bias, attended[row])
        add(x, affine(attended, layers.cross_out[layer]))
        add(x, affine(relu(affine(normalised(x), layers.up[layer])), layers.down[layer]))
    return predict_tokens(heads, hints, legal, normalised(x), votes)


@compiled
def _vote(
    net: Trunk,
    memory: Memory,
    hints: Hints,
    legal: Flags,
    takes: Ints,
    state: Floats,
    votes: Floats,
) -> Floats:
    queries = affine(state, net.source_query)
    head = queries.shape[1]
    summary = np.zeros((len(state), VOTERS * (head + 4)), np.float32)
    weights = np.zeros(PROPOSALS + 1, np.float32)
    for row in range(len(state)):
        proposed, sources = hints.proposed[row], memory.sources[takes[row]]
        count = (memory.present[takes[row]] - 1) * VARIANTS
        hidden = affine(hints.record[row][:count], net.record)
        for slot in range(count):
            for index in range(head):
                hidden[slot, index] += sources[1 + slot // VARIANTS, index] + queries[row, index]
        relu(hidden)
        for voter in range(VOTERS):
            weights[count] = 0
            for slot in range(count):
                score = net.source_score[voter, head]
                for index in range(head):
                    score += hidden[slot, index] * net.source_score[voter, index]
                weights[slot] = 4 * score if legal[row, proposed[slot]] else -math.inf
            softmax(weights[: count + 1])
            pooled = summary[row, voter * (head + 4) :]
            for slot in range(count):
                if weights[slot] > 1e-6:
                    votes[row, voter, proposed[slot]] += weights[slot]
                    pooled[head + kind_of(proposed[slot])] += weights[slot]
                    for index in range(head):
                        pooled[index] += weights[slot] * hidden[slot, index]
    return affine(summary, net.trusted)
