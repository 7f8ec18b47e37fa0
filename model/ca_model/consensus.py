"""Choosing among the drafts of a cell."""

from collections.abc import Sequence

from ca_host.prompts import Figure


def most_typical(drafts: Sequence[Figure]) -> int:
    """The index of the draft that has most in common with the others."""
    notes = [set(draft) for draft in drafts]
    onsets = [{onset for onset, _ in draft} for draft in drafts]
    scores = [
        sum(
            2 * len(mine[i] & theirs) / (len(mine[i]) + len(theirs))
            for mine in (notes, onsets)
            for theirs in mine
        )
        for i in range(len(drafts))
    ]
    return scores.index(max(scores))
