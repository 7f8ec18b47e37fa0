"""Nucleus sampling under the grammar, for any network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ca_host.prompts import (
    END,
    LENGTH,
    NOTE,
    WAIT,
    Answer,
    CellNote,
    Grammar,
    Mask,
    Prompt,
    Sampling,
    State,
    cell_tokens,
)
from ca_model.compiled import Floats
from ca_model.consensus import Judge
from ca_model.decoder import BranchingDecoder, Decoder
from ca_model.nucleus import draw

# Drafts of a cell, shared among the takes. The first cell of a new part decides the rest of it.
DRAFTS, OPENING_DRAFTS = 8, 32
# In logits. Without it a forbidden figure would be copied up to its last note.
_AWAY_FROM_FORBIDDEN = 2.5
_TOWARDS_SOURCE = 7.0  # at a closeness of 1


class _Draft(NamedTuple):
    """Drafts that have written the same so far, and so share one row of the decoder."""

    take: int
    row: int
    number: int
    state: State = State()
    notes: tuple[CellNote, ...] = ()
    tokens: int = 0
    log_probability: float = 0.0

    def after(self, token: int, row: int, number: int, log_p: float) -> "_Draft":
        state, notes = self.state if token == END else self.state.after(token), self.notes
        if NOTE <= token < END:
            notes = (*notes, (state.onset, token - NOTE, max(state.duration, 0)))
        total = self.log_probability + log_p
        return _Draft(self.take, row, number, state, notes, self.tokens + 1, total)


def sample(decoder: Decoder, prompts: Sequence[Prompt], sampling: Sampling) -> list[Answer]:
    """Write every mask of each take. If the decoder can branch, keep the best of several drafts."""
    kept: list[list[_Draft]] = [[] for _ in prompts]
    judges = [Judge(prompt.score) for prompt in prompts]
    for index, first in enumerate(prompts[0].masks):
        budget = DRAFTS if judges[0].has_heard(first.track) else OPENING_DRAFTS
        each = max(budget // len(prompts), 1) if isinstance(decoder, BranchingDecoder) else 1
        masks = [prompt.masks[index] for prompt in prompts]
        grammars = list(map(_grammar, masks, judges))
        decoder.start_cell(index)
        finished = _write(decoder, masks, grammars, each, sampling)
        for take, judge in enumerate(judges):
            drafts = [draft for draft in finished if draft.take == take]
            best = drafts[judge.choose(first, [(draft.notes, draft.number) for draft in drafts])]
            judge.hear(first.bar, first.track, best.notes)
            kept[take].append(best)
        decoder.finish_cell([drafts[-1].notes for drafts in kept])
        sampling.cell_done()
    return [_answer(drafts) for drafts in kept]


def nats(decoder: Decoder, prompt: Prompt, cells: Sequence[Sequence[CellNote]]) -> float:
    """The summed loss of the tokens that write `cells`, one for each mask."""
    total = 0.0
    for index, (mask, notes) in enumerate(zip(prompt.masks, cells, strict=True)):
        grammar, state = Grammar(mask.rules), State()
        decoder.start_cell(index)
        for token in cell_tokens(notes, mask.rules.drums):
            legal = grammar.legal(state)
            if not legal[token]:
                raise ValueError(f"the notes of mask {index} break its rules")
            logits = decoder.predict([0], [state], legal[None])[0]
            top = logits[legal].max()
            total += float(top + np.log(np.exp(logits[legal] - top).sum()) - logits[token])
            state = state.after(token)
        decoder.finish_cell([notes])
    return total


def _grammar(mask: Mask, judge: Judge) -> Grammar:
    if mask.fresh:
        forbidden = mask.rules.forbidden | judge.figures(mask.track)
        stricter = Grammar(replace(mask.rules, forbidden=forbidden))
        if stricter.satisfiable:
            return stricter
    return Grammar(mask.rules)


def _write(
    decoder: Decoder,
    masks: Sequence[Mask],
    grammars: Sequence[Grammar],
    each: int,
    sampling: Sampling,
) -> list[_Draft]:
    """`each` drafts of one cell for every take."""
    drafts = [_Draft(take, take, each) for take in range(len(masks))]
    finished: list[_Draft] = []
    temperature, top_p = float(sampling.temperature), float(sampling.top_p)
    while drafts:
        states = [draft.state for draft in drafts]
        legal = np.array([grammars[draft.take].legal(draft.state) for draft in drafts])
        logits = decoder.predict([draft.row for draft in drafts], states, legal)
        chances = sampling.random.random(len(drafts)).tolist()
        going_on = []
        for draft, scores, allowed, chance in zip(drafts, logits, legal, chances, strict=True):
            _steer(scores, masks[draft.take], grammars[draft.take], draft.state)
            drawn = draw(scores, allowed, temperature, top_p, chance, draft.number)
            for place, (token, number, log_p) in enumerate(drawn):
                row = cast(BranchingDecoder, decoder).branch(draft.row) if place else draft.row
                after = draft.after(token, row, number, log_p)
                (finished if token == END else going_on).append(after)
        drafts = going_on
    return finished


def _steer(logits: Floats, mask: Mask, grammar: Grammar, state: State) -> None:
    if grammar.rules.forbidden:
        for token in grammar.copying(state):
            logits[token] -= _AWAY_FROM_FORBIDDEN
    if mask.source:
        logits[_next_in_source(mask, state)] += _TOWARDS_SOURCE * mask.closeness


def _next_in_source(mask: Mask, state: State) -> int:
    """The token with which the varied cell would go on from here."""
    for onset, pitch, duration in mask.source:
        if onset > state.onset:
            return WAIT + onset
        if onset == state.onset and pitch > state.floor:
            settled = mask.rules.drums or LENGTH <= state.previous < NOTE
            return NOTE + pitch if settled or duration == state.duration else LENGTH + duration
    return END


def _answer(drafts: Sequence[_Draft]) -> Answer:
    total = sum(draft.log_probability for draft in drafts)
    tokens = sum(draft.tokens for draft in drafts)
    return Answer(tuple(draft.notes for draft in drafts), total / max(tokens, 1))
