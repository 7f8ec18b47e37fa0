"""Nucleus sampling under the grammar, for any network."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ca_host.prompts import (
    END,
    LENGTH,
    NOTE,
    TRACK,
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
from ca_model.consensus import most_typical
from ca_model.decoder import Decoder
from ca_model.nucleus import draw

# Drafts of a cell, shared among the takes. The first cell of a new part decides the rest of it.
DRAFTS, OPENING_DRAFTS = 4, 16
# In logits. Without it a forbidden figure would be copied up to its last note.
_AWAY_FROM_FORBIDDEN = 2.5
_TOWARDS_SOURCE = 7.0  # at a closeness of 1


@dataclass
class _Draft:
    take: int
    mask: Mask
    grammar: Grammar
    state: State = field(default_factory=State)
    notes: list[CellNote] = field(default_factory=list)
    log_probabilities: list[float] = field(default_factory=list)


def sample(
    decoder: Decoder, prompts: Sequence[Prompt], sampling: Sampling, drafting: bool = False
) -> list[Answer]:
    """Write every mask of each take. With `drafting`, keep the most typical of several drafts."""
    kept: list[list[_Draft]] = [[] for _ in prompts]
    heard = set(prompts[0].score.notes[:, TRACK].tolist())
    for index, first in enumerate(prompts[0].masks):
        budget = DRAFTS if first.track in heard else OPENING_DRAFTS
        each = max(budget // len(prompts), 1) if drafting else 1
        heard.add(first.track)
        groups = []
        for take, prompt in enumerate(prompts):
            mask = prompt.masks[index]
            grammar = _grammar(mask, kept[take])
            groups.append([_Draft(take, mask, grammar) for _ in range(each)])
        _write(decoder, index, [draft for group in groups for draft in group], sampling)
        for group, earlier in zip(groups, kept, strict=True):
            earlier.append(group[most_typical([draft.state.figure for draft in group])])
        decoder.finish_cell([drafts[-1].notes for drafts in kept])
        sampling.cell_done()
    return [_answer(drafts) for drafts in kept]


def nats(decoder: Decoder, prompt: Prompt, cells: Sequence[Sequence[CellNote]]) -> float:
    """The summed loss of the tokens that write `cells`, one for each mask."""
    total = 0.0
    for index, (mask, notes) in enumerate(zip(prompt.masks, cells, strict=True)):
        grammar, state = Grammar(mask.rules), State()
        decoder.start_cell(index, [0])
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


def _grammar(mask: Mask, earlier: Sequence[_Draft]) -> Grammar:
    if mask.fresh:
        written = {draft.state.figure for draft in earlier if draft.mask.track == mask.track}
        stricter = Grammar(replace(mask.rules, forbidden=mask.rules.forbidden | written))
        if stricter.satisfiable:
            return stricter
    return Grammar(mask.rules)


def _write(decoder: Decoder, index: int, drafts: Sequence[_Draft], sampling: Sampling) -> None:
    decoder.start_cell(index, [draft.take for draft in drafts])
    rows = list(range(len(drafts)))
    temperature, top_p = float(sampling.temperature), float(sampling.top_p)
    while rows:
        open_drafts = [drafts[row] for row in rows]
        legal = np.array([draft.grammar.legal(draft.state) for draft in open_drafts])
        logits = decoder.predict(rows, [draft.state for draft in open_drafts], legal)
        chances = sampling.random.random(len(rows)).tolist()
        unfinished = []
        for place, draft in enumerate(open_drafts):
            _steer(logits[place], draft)
            token, log_p = draw(logits[place], legal[place], temperature, top_p, chances[place])
            draft.log_probabilities.append(log_p)
            if token != END:
                unfinished.append(rows[place])
                draft.state = state = draft.state.after(token)
                if token >= NOTE:
                    draft.notes.append((state.onset, token - NOTE, max(state.duration, 0)))
        rows = unfinished


def _steer(logits: Floats, draft: _Draft) -> None:
    if draft.mask.rules.forbidden or draft.mask.fresh:
        for token in draft.grammar.copying(draft.state):
            logits[token] -= _AWAY_FROM_FORBIDDEN
    if draft.mask.source:
        logits[_next_in_source(draft.mask, draft.state)] += _TOWARDS_SOURCE * draft.mask.closeness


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
    scores = [score for draft in drafts for score in draft.log_probabilities]
    return Answer(tuple(tuple(draft.notes) for draft in drafts), sum(scores) / max(len(scores), 1))
