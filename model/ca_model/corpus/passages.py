"""Hashes of short passages, which find the same music in another key or at another place."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ca_host import DRUMS
from ca_host.prompts import BAR, ONSET, PITCH, TRACK, Score

Hashes = NDArray[np.uint64]

_VARIED = 4  # different intervals; scales, trills and repeated notes belong to nobody
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def moves(score: Score) -> list[NDArray[np.int64]]:
    """For each pitched track, the wait and the interval from each note to the next, as rows."""
    notes = score.notes
    times = (np.cumsum(score.lengths) - score.lengths)[notes[:, BAR]] + notes[:, ONSET]
    points = np.column_stack([times, notes[:, PITCH]]).astype(np.int64)
    return [
        np.diff(points[notes[:, TRACK] == track], axis=0)
        for track in np.unique(notes[:, TRACK])
        if score.instruments[track] != DRUMS
    ]


def passage_hashes(line: NDArray[np.int64], length: int) -> Hashes:
    """A hash of each run of `length` moves in one track's line."""
    if len(line) < length:
        return np.zeros(0, np.uint64)
    hashes = np.zeros(len(line) - length + 1, np.uint64)
    for offset in range(length):
        hashes = extended(hashes, line[offset:][: len(hashes)])
    return hashes


def extended(hashes: Hashes, following: NDArray[np.int64]) -> Hashes:
    """The hashes of passages that each go on by one move."""
    codes = (following[:, 0] * 256 + following[:, 1] + 128).astype(np.uint64)
    return (hashes ^ hashes >> np.uint64(29) ^ codes) * _MULTIPLIER


def sketch(score: Score, length: int = 16, size: int = 32) -> Hashes:
    """The lowest hashes of a score's varied passages. Two versions of a piece share many."""
    found = [np.zeros(0, np.uint64)]
    for line in moves(score):
        if len(line) >= length:
            intervals = np.sort(sliding_window_view(line[:, 1], length))
            varied = np.count_nonzero(np.diff(intervals), axis=1) + 1 >= _VARIED
            found.append(passage_hashes(line, length)[varied])
    return np.unique(np.concatenate(found))[:size].copy()
