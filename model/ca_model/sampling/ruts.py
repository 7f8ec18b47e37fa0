"""Keeping a new part out of a rut.

A model that has once repeated its own bar takes the part for an ostinato, and then repeats it for
ever, whatever the chords do. So a pitch costs something where the model wrote it a bar before. The
composer's own ostinatos are left alone.
"""

import numpy as np

from ca_host.prompts import LONGEST, QUARTER, Mask
from ca_model.compiled import Floats
from ca_model.sampling.take import TakeSoFar

# In logits.
_LEFT_BEHIND = 2.0  # the harmony has moved away from the pitch
_UNMOVED_LINE = 1.5  # a single line stays where it was; a bass may, until the harmony moves
_THIRD_TIME = 1.5

_SAME_HARMONY = 0.7  # the share of pitch classes in common


def rut_costs(take: TakeSoFar, mask: Mask) -> Floats:
    """The cost of each pitch on each step of the cell, [LONGEST, 128]."""
    costs = np.zeros((LONGEST, 128), np.float32)
    last = take.figure(mask.bar - 1, mask.track)
    if mask.rules.drums or mask.source or not last or take.is_given(mask.track, last):
        return costs
    is_line = len(dict(last)) == len(last)
    before_last = set(take.figure(mask.bar - 2, mask.track))
    then, now = (_harmony(take, bar, mask.track) for bar in (mask.bar - 1, mask.bar))
    for onset, pitch in last:
        was, has = then[onset // QUARTER], now[onset // QUARTER]
        moved = bool(has) and len(was & has) < _SAME_HARMONY * len(was | has)
        cost = _LEFT_BEHIND * (moved and pitch % 12 not in has)
        if is_line and (moved or not take.is_bass(mask.track)):
            cost += _UNMOVED_LINE + _THIRD_TIME * ((onset, pitch) in before_last)
        costs[onset, pitch] = cost
    return costs


def _harmony(take: TakeSoFar, bar: int, track: int) -> list[set[int]]:
    """The pitch classes that the other tracks play around each quarter note of a bar."""
    quarters: list[set[int]] = [set() for _ in range(LONGEST // QUARTER)]
    for onset, pitch, duration in take.backing(bar, track):
        # A note counts for its whole half note, so that a broken chord is heard as one.
        first = onset // (2 * QUARTER) * 2
        for quarter in quarters[first : max(first + 2, (onset + duration + 12) // QUARTER)]:
            quarter.add(pitch % 12)
    return quarters
