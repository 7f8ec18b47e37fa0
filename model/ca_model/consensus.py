"""Choosing among the drafts of a cell.

The draft that has most in common with the others is the model's safest answer. The safest answers
are also the dullest, so repeating a bar, doubling a part and sticking on a note each have a price.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ca_host import DRUMS
from ca_host.prompts import CellNote, Figure, Mask, Score, figure_of

# Each beside the share of notes in common, which runs from 0 to 1.
_RHYTHM = 0.04  # for each onset that differs
_VARIETY = 0.3  # for each nat between the entropies of the pitch classes
_COPY = 0.1
_OPENING_COPY = 0.1
_DOUBLING = 0.0
_STUCK = 0.0

_BASSES = range(32, 40)
_STUCK_NOTES = 8

Notes = Sequence[CellNote]


class _Traits(NamedTuple):
    notes: frozenset[tuple[int, int]]
    onsets: frozenset[int]
    entropy: float


class Judge:
    """Chooses for one take, and remembers what that take holds so far."""

    def __init__(self, score: Score) -> None:
        self._instruments: list[int] = score.instruments.tolist()
        self._parts: dict[int, dict[int, Figure]] = defaultdict(dict)  # by track, then bar
        for (bar, track), notes in score.cells().items():
            self.hear(bar, track, notes)

    def hear(self, bar: int, track: int, notes: Notes) -> None:
        self._parts[track][bar] = figure_of(notes)

    def has_heard(self, track: int) -> bool:
        return bool(self._parts[track])

    def figures(self, track: int) -> set[Figure]:
        return set(self._parts[track].values())

    def choose(self, mask: Mask, drafts: Sequence[tuple[Notes, int]]) -> int:
        """The index of the best of these notes. Each comes with the number of its drafts."""
        if len(drafts) == 1:
            return 0
        figures = [figure_of(notes) for notes, _ in drafts]
        shares: Counter[Figure] = Counter()
        for figure, (_, number) in zip(figures, drafts, strict=True):
            shares[figure] += number
        traits = {figure: _traits(figure, mask.rules.drums) for figure in shares}
        total = shares.total()
        merits = {
            figure: sum(n * _agreement(own, traits[other]) for other, n in shares.items()) / total
            - self._price(mask, figure)
            for figure, own in traits.items()
        }
        return max(range(len(drafts)), key=lambda at: (merits[figures[at]], drafts[at][1]))

    def _price(self, mask: Mask, figure: Figure) -> float:
        if mask.rules.drums:
            return 0.0
        return (
            _COPY * (figure in self._parts[mask.track].values())
            + _DOUBLING * self._doubled(mask, figure)
            + _STUCK * self._stuck(mask, figure)
        )

    def _doubled(self, mask: Mask, figure: Figure) -> float:
        """The share of its notes that another track starts too, in any octave."""
        others = {
            (onset, pitch % 12)
            for track, part in self._parts.items()
            if self._instruments[track] != DRUMS
            for onset, pitch in part.get(mask.bar, ())
        }
        return sum((onset, pitch % 12) in others for onset, pitch in figure) / len(figure)

    def _stuck(self, mask: Mask, figure: Figure) -> bool:
        """Whether a single line has kept to two pitches for two bars. A bass may."""
        if self._instruments[mask.track] in _BASSES:
            return False
        bars = (self._parts[mask.track].get(mask.bar - 1, ()), figure)
        if not all(0 < len(dict(bar)) == len(bar) for bar in bars):
            return False
        pitches = [pitch for bar in bars for _, pitch in bar]
        return len(pitches) >= _STUCK_NOTES and len(set(pitches)) <= 2


def _traits(figure: Figure, drums: bool) -> _Traits:
    counts = () if drums else Counter(pitch % 12 for _, pitch in figure).values()
    entropy = sum(count / len(figure) * math.log(len(figure) / count) for count in counts)
    return _Traits(frozenset(figure), frozenset(onset for onset, _ in figure), entropy)


def _agreement(one: _Traits, two: _Traits) -> float:
    return (
        2 * len(one.notes & two.notes) / (len(one.notes) + len(two.notes))
        - _RHYTHM * len(one.onsets ^ two.onsets)
        - _VARIETY * abs(one.entropy - two.entropy)
    )
