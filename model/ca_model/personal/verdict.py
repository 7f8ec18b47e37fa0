"""How much better a new model predicts the held-back pieces, measured as users will run it."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ca_host.prompts import CellNote, Prompt
from ca_model.training.masks import draw_mask, masked
from ca_model.training.pieces import Pieces

_BARS, _MOST_NOTES = 8, 700  # of a slice; more would not fit in the paper's prompt
_FEWEST_EXAMPLES, _MOST_EXAMPLES = 8, 400
_SEED = 2023  # not the trainer's, so these are not the examples that chose when to stop


class Predictor(Protocol):
    def nats(self, prompt: Prompt, cells: Sequence[Sequence[CellNote]]) -> float: ...


@dataclass(frozen=True)
class Verdict:
    before: float  # nats per note
    after: float
    notes: int

    @property
    def gain(self) -> float:
        return 1 - self.after / self.before

    def __str__(self) -> str:
        return f"from {self.before:.3f} to {self.after:.3f} nats per note, on {self.notes:,} notes"


def compare(old: Predictor, new: Predictor, pieces: Pieces, seconds: float) -> Verdict:
    """Both models get the same examples, as many as there is time for."""
    rng, deadline = np.random.default_rng(_SEED), time.monotonic() + seconds
    before, after, notes, examples = 0.0, 0.0, 0, 0
    while examples < (_MOST_EXAMPLES if time.monotonic() < deadline else _FEWEST_EXAMPLES):
        piece = pieces.draw(rng, validation=True)
        first = int(rng.integers(max(len(piece.lengths) - _BARS, 0) + 1))
        score = piece.slice(first, first + _BARS)
        while len(score.notes) > _MOST_NOTES and len(score.lengths) > 1:
            score = score.slice(0, len(score.lengths) - 1)
        hidden = draw_mask(rng, len(score.lengths), len(score.instruments))
        prompt, cells = masked(score, hidden, textures=True)
        if 0 < len(cells) <= 256:
            before, after = before + old.nats(prompt, cells), after + new.nats(prompt, cells)
            notes, examples = notes + sum(map(len, cells)), examples + 1
    return Verdict(before / notes, after / notes, notes)
