"""Choosing among the drafts of a cell.

The draft that has most in common with the others is the model's safest answer. The safest answers
are also the dullest, so repeating a bar, doubling a part and sticking on a note each have a price.
"""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ca_host.prompts import QUARTER, Figure, Mask, figure_of
from ca_model.sampling.take import TakeSoFar

# Each beside the share of notes in common, which runs from 0 to 1.
_RHYTHM = 0.1  # for each onset that differs
_VARIETY = 0.7  # for each nat between the entropies of the pitch classes
_COPY = 0.1
_DOUBLING = 0.05
_DOUBLING_IN_COUNTERPOINT = 0.5  # more, where the given parts never double each other
_STUCK = 0.3
_WISH = 2.0  # for each doubling by which the number of onsets misses `sparse` or `busy`
_AMOUNT = 2.0  # times how far a variation is from the likeness that was asked for
_LEAST_LIKENESS, _MOST_LIKENESS = 0.25, 0.95

_STUCK_NOTES = 6
_BAND_DOUBLING = 0.4  # given parts that double each other this often are no counterpoint


class _Traits(NamedTuple):
    notes: frozenset[tuple[int, int]]
    onsets: frozenset[int]
    entropy: float


def choose(take: TakeSoFar, mask: Mask, drafts: Mapping[Figure, int]) -> Figure:
    """The best of these figures. Each comes with the number of drafts that wrote it."""
    if len(drafts) == 1:
        return next(iter(drafts))
    traits = {figure: _traits(figure, mask.rules.drums) for figure in drafts}
    total = sum(drafts.values())
    merits = {
        figure: sum(n * _agreement(own, traits[other]) for other, n in drafts.items()) / total
        - _off_the_mark(take, mask, own)
        for figure, own in traits.items()
    }
    if not mask.rules.drums:
        heard = take.figures(mask.track)
        others = {(onset, pitch % 12) for onset, pitch, _ in take.backing(mask.bar, mask.track)}
        doubling = _doubling_price(take, mask)
        for figure in merits:
            doubled = sum((onset, pitch % 12) in others for onset, pitch in figure) / len(figure)
            merits[figure] -= _COPY * (figure in heard) + doubling * doubled
            merits[figure] -= _STUCK * _is_stuck(take, mask, figure)
    return max(merits, key=merits.__getitem__)


def _doubling_price(take: TakeSoFar, mask: Mask) -> float:
    if take.has_drums or take.is_bass(mask.track) or take.doubling is None:
        return _DOUBLING
    return _DOUBLING + _DOUBLING_IN_COUNTERPOINT * max(1 - take.doubling / _BAND_DOUBLING, 0)


def _off_the_mark(take: TakeSoFar, mask: Mask, draft: _Traits) -> float:
    price = 0.0
    if mask.onsets_per_quarter:
        wish = mask.onsets_per_quarter * take.lengths[mask.bar] / QUARTER
        price += _WISH * abs(math.log2(len(draft.onsets) / wish))
    if mask.source:
        wish = _LEAST_LIKENESS + (_MOST_LIKENESS - _LEAST_LIKENESS) * mask.closeness
        price += _AMOUNT * abs(_likeness(draft.notes, frozenset(figure_of(mask.source))) - wish)
    return price


def _is_stuck(take: TakeSoFar, mask: Mask, figure: Figure) -> bool:
    """Whether a single line keeps to two pitches. A bass may, and so may the composer."""
    if take.is_bass(mask.track) or take.is_given(mask.track, figure):
        return False
    bars = (take.figure(mask.bar - 1, mask.track), figure)
    pitches = [pitch for bar in bars for _, pitch in bar]
    is_line = all(len(dict(bar)) == len(bar) for bar in bars)
    return is_line and len(pitches) >= _STUCK_NOTES and len(set(pitches)) <= 2


def _traits(figure: Figure, drums: bool) -> _Traits:
    counts = () if drums else Counter(pitch % 12 for _, pitch in figure).values()
    entropy = sum(count / len(figure) * math.log(len(figure) / count) for count in counts)
    return _Traits(frozenset(figure), frozenset(onset for onset, _ in figure), entropy)


def _likeness(one: frozenset[tuple[int, int]], two: frozenset[tuple[int, int]]) -> float:
    return 2 * len(one & two) / (len(one) + len(two))


def _agreement(one: _Traits, two: _Traits) -> float:
    return (
        _likeness(one.notes, two.notes)
        - _RHYTHM * len(one.onsets ^ two.onsets)
        - _VARIETY * abs(one.entropy - two.entropy)
    )
