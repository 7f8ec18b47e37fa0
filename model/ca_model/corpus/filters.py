"""What decides whether a whole file is kept: the on-grid test and the onset chromagram."""

from collections.abc import Sequence
from hashlib import blake2b

import numpy as np

from ca_host import DRUMS
from ca_host.prompts import QUARTER
from ca_model.corpus.bars import Timeline, bar_lines, bars_to_keep
from ca_model.corpus.parts import KEY, START, Part

OFF_GRID = 0.8

_TWELFTHS = range(0, QUARTER + 1, 2)
_COARSE_GRID = (0, 6, 8, 12, 16, 18, 24)  # 16ths and 8th triplets


def grid_cosine(parts: Sequence[Part], timeline: Timeline) -> float:
    """How evenly onsets fall within the quarter note: 1 if they ignore the grid, 0.29 at least."""
    onsets = np.concatenate([part.notes[:, START] for part in parts])
    counts = np.bincount(timeline.quantise(onsets, _TWELFTHS)[1] % QUARTER // 2, minlength=12)
    return float(counts.sum() / np.linalg.norm(counts) / np.sqrt(12))


def fingerprint(parts: Sequence[Part], timeline: Timeline) -> str:
    """A hash of the onset chromagram, the same in all twelve keys.

    Drums alone have no chromagram, so they are known by their hits, untransposed.
    """
    pitched = [part for part in parts if part.instrument != DRUMS]
    notes = np.concatenate([part.notes for part in pitched or parts])
    bars, steps = timeline.quantise(notes[:, START], _COARSE_GRID)
    times = bar_lines(timeline.lengths, bars_to_keep(len(timeline.bars), bars))[bars] + steps
    if not pitched:
        return _digest(b"drums" + np.unique(times * 128 + notes[:, KEY]).astype("<i8").tobytes())
    moments, moment = np.unique(times, return_inverse=True)
    chromagram = np.zeros((len(moments), 12), bool)
    chromagram[moment, notes[:, KEY] % 12] = True
    lowest = min(np.roll(chromagram, shift, axis=1).tobytes() for shift in range(12))
    return _digest(moments.astype("<i8").tobytes() + lowest)


def _digest(content: bytes) -> str:
    return blake2b(content, digest_size=12).hexdigest()
