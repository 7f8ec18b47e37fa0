"""Means, deviations, and the paper's significance tests."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from string import ascii_letters

import numpy as np
from scipy import stats

SIGNIFICANT = 0.01

Pair = tuple[str, str]


def spread(
    values: Sequence[float], weights: Sequence[float] | None = None
) -> dict[str, float] | None:
    """The mean, standard deviation and count of the values that are not NaN, if there are any."""
    known = ~np.isnan(values)
    if not known.any():
        return None
    kept, shares = np.array(values)[known], np.array(weights or np.ones(len(values)))[known]
    mean = float(np.average(kept, weights=shares))
    deviation = math.sqrt(np.average((kept - mean) ** 2, weights=shares))
    return {"mean": mean, "deviation": deviation, "count": len(kept)}


def paired_tests(columns: Mapping[str, Sequence[float]]) -> dict[Pair, float]:
    """Wilcoxon's signed-rank p for each pair of columns, with Holm's correction."""
    pairs = list(combinations(columns, 2))
    raw = [_signed_rank(columns[first], columns[second]) for first, second in pairs]
    return dict(zip(pairs, holm(raw), strict=True))


def holm(p_values: Sequence[float]) -> list[float]:
    """Each p, raised so that one level holds for all of them together."""
    corrected, highest = list(p_values), 0.0
    for rank, index in enumerate(np.argsort(p_values)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(highest, 1.0)
    return corrected


def rank_sum(first: Sequence[float], second: Sequence[float]) -> float:
    """Wilcoxon's rank-sum p for two unpaired samples, each with some value that is not NaN."""
    return float(stats.ranksums(first, second, nan_policy="omit").pvalue)


def letters(ranked: Sequence[str], different: Iterable[Pair]) -> dict[str, str]:
    """Letters for columns, the best first, such that two share one unless they differ."""
    groups = {frozenset(ranked)}
    for pair in different:
        groups = {
            group - {name} if group.issuperset(pair) else group for group in groups for name in pair
        }
        groups = {group for group in groups if not any(group < other for other in groups)}
    ordered = sorted(groups, key=lambda group: sorted(map(ranked.index, group)))
    lettered = list(zip(ascii_letters, ordered, strict=False))
    return {name: "".join(mark for mark, group in lettered if name in group) for name in ranked}


def _signed_rank(first: Sequence[float], second: Sequence[float]) -> float:
    gaps = np.subtract(first, second)
    gaps = gaps[~np.isnan(gaps) & (gaps != 0)]
    # On a small sample with ties, SciPy would otherwise try every permutation.
    method = "approx" if len(np.unique(np.abs(gaps))) < len(gaps) else "auto"
    return float(stats.wilcoxon(gaps, method=method).pvalue) if len(gaps) else 1.0
