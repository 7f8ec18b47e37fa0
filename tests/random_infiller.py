"""A model for tests that draws legal tokens at random: `Host(plugins=[RandomModel()])`."""

import numpy as np

from ca_host import hookimpl
from ca_host.prompts import END, LENGTH, NOTE, WAIT, Answer, Grammar, State

KINDS = ((WAIT, LENGTH), (LENGTH, NOTE), (NOTE, END), (END, END + 1))
ODDS = np.array([4.0, 1.0, 3.0, 1.0])


class RandomInfiller:
    temperature = 1.0
    top_p = 0.95

    def __init__(self, max_bars=32, max_tokens=None):
        self.max_bars = max_bars
        self.max_tokens = max_tokens
        self.calls = []  # the prompts of each call

    def infill(self, prompts, sampling):
        self.calls.append(prompts)
        cells = []
        for masks in zip(*(prompt.masks for prompt in prompts), strict=True):
            cells.append([random_cell(mask.rules, sampling.random) for mask in masks])
            sampling.cell_done()
        return [Answer(take, log_probability=-1.0) for take in zip(*cells, strict=True)]


class RandomModel:
    """The plugin. It answers to the name `random`, and stands in for the default model."""

    def __init__(self, **limits):
        self.infiller = RandomInfiller(**limits)

    @hookimpl
    def load_infiller(self, name):
        return self.infiller if name in (None, "random") else None


def random_cell(rules, random):
    grammar, state, notes = Grammar(rules), State(), []
    while True:
        legal = grammar.legal(state)
        choices = [low + np.flatnonzero(legal[low:high]) for low, high in KINDS]
        odds = ODDS * [len(tokens) > 0 for tokens in choices]
        token = int(random.choice(choices[random.choice(len(KINDS), p=odds / odds.sum())]))
        if token == END:
            return tuple(notes)
        state = state.after(token)
        if token >= NOTE:
            notes.append((state.onset, token - NOTE, max(state.duration, 0)))
