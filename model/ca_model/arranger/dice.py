"""Chance, and the tables of idioms that it chooses from."""

from collections.abc import Mapping
from random import Random
from typing import Self, TypeVar

import numpy as np

T = TypeVar("T")


class Dice(Random):
    """Single draws, which the standard library makes many times as fast as numpy."""

    @classmethod
    def seeded_by(cls, rng: np.random.Generator) -> Self:
        return cls(int(rng.integers(2**63)))

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def pick(self, weights: Mapping[T, float]) -> T:
        left = self.random() * sum(weights.values())
        for option, weight in weights.items():
            left -= weight
            if left < 0:
                return option
        return max(weights, key=weights.__getitem__)  # reached only through rounding


class Idioms:
    """A table whose lines each give some comma-separated tags, a weight and a pattern."""

    def __init__(self, table: str) -> None:
        self.by_tag: dict[str, dict[str, float]] = {}
        for line in table.strip().splitlines():
            tags, weight, pattern = line.split(maxsplit=2)
            for tag in tags.split(","):
                self.by_tag.setdefault(tag, {})[pattern] = float(weight)

    def pick(self, tags: Mapping[str, float], dice: Dice) -> str:
        """A pattern of one of the weighted `tags`, passing over those that the table lacks."""
        tag = dice.pick({tag: weight for tag, weight in tags.items() if tag in self.by_tag})
        return dice.pick(self.by_tag[tag])
