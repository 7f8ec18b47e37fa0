"""A recipe: the TOML file that says what to train, on what, and for how long."""

import math
import re
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from ca_host import HostError, read_text
from ca_model.training.tables import from_table, within

VERSION = 1
_PACKAGED = Path(__file__).parent.parent / "recipes"


@dataclass(frozen=True, kw_only=True)
class Group:
    """Sources that share one weight. A source belongs to the first group that matches it."""

    sources: tuple[str, ...] = ("*",)
    weight: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Mixture:
    """Where the training pieces come from."""

    groups: tuple[Group, ...] = (Group(),)
    size_power: float = within(0, 1, 0.5)  # a piece's chance grows with its notes to this power
    arranged: float = within(0, 1, 0.0)  # the share that the arranger makes from nothing
    accompanied: float = within(0, 1, 0.0)  # the share that it makes around a piece of the corpus
    arrangements: int = within(0, 100_000, 0)  # how many it makes, for reuse; 0 is always new ones


@dataclass(frozen=True, kw_only=True)
class Phase:
    """A stretch of training with one objective and one schedule."""

    name: str
    steps: int = within(1)
    batch_size: int = within(1, 65536, 8)  # examples at once, in each process
    accumulation: int = within(1, 65536, 1)  # batches in a step, shared among the processes
    learning_rate: float = within(0, 1, 0.001)
    warmup: int = 0
    decay: Literal["none", "linear", "cosine", "inverse-root"] = "none"
    decay_share: float = within(0, 1, 1.0)  # a linear or cosine decay takes this last share
    dropout: float = within(0, 0.9, 0.0)
    data: dict[str, Any] = field(default_factory=dict)  # the recipe's `data`, and the phase's own

    def rate(self, step: int, steps_before: int = 0) -> float:
        """The learning rate of the phase's step `step`, counted from 0."""
        rate = self.learning_rate * min(1, (step + 1) / max(self.warmup, 1))
        left = min(1, (self.steps - step) / max(self.steps * self.decay_share, 1))
        return {
            "none": rate,
            "linear": rate * left,
            "cosine": rate * (1 - math.cos(math.pi * left)) / 2,
            "inverse-root": min(rate, 1 / math.sqrt(steps_before + step + 1)),
        }[self.decay]


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """`model` and `data` belong to the network's task, which checks them."""

    format_version: int = VERSION
    network: Literal["paper", "score-aware"]
    seed: int = 0
    threads: int = within(0, 1024, 0)  # 0 leaves the choice to torch
    optimizer: Literal["adamw", "adafactor", "muon"] = "adamw"
    betas: tuple[float, ...] = within(0, 0.99999, (0.9, 0.98))
    weight_decay: float = within(0, 1, 0.0)
    clip: float = 0.0  # the greatest norm of a gradient; 0 is no limit
    average: float = within(0, 1, 0.0)  # the decay of the averaged weights; 0 is no averaging
    checkpoint_every: int = within(1, default=500)  # steps; each checkpoint is also validated
    validation_batches: int = within(1, default=16)
    model: dict[str, Any] = field(default_factory=dict)
    data: dict[str, Any] = field(default_factory=dict)
    pieces: Mixture = Mixture()
    phases: tuple[Phase, ...]

    @property
    def steps(self) -> int:
        return sum(phase.steps for phase in self.phases)

    def phase_at(self, step: int) -> tuple[Phase, int]:
        """The phase of a step, and the step's place in it. Both count from 0."""
        for phase in self.phases[:-1]:
            if step < phase.steps:
                return phase, step
            step -= phase.steps
        return self.phases[-1], step


def read_recipe(name: str) -> Recipe:
    """The recipe in this file, or the packaged one of this name."""
    packaged = {path.stem: path for path in sorted(_PACKAGED.glob("*.toml"))}
    path = Path(name) if Path(name).is_file() else packaged.get(name)
    if path is None:
        raise HostError(f"There is no recipe {name}. Give a file, or use: {', '.join(packaged)}.")
    try:
        table = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise HostError(f"{path} is not valid TOML: {error}. Correct it.") from error
    if isinstance(version := table.get("format_version"), int) and version > VERSION:
        raise HostError(
            f"{path} has format version {version}, and this ca-host reads up to {VERSION}. "
            "Upgrade ca-host."
        )
    recipe = from_table(Recipe, table, "the file")
    _check(recipe)
    phases = tuple(replace(phase, data=recipe.data | phase.data) for phase in recipe.phases)
    return replace(recipe, phases=phases)


def _check(recipe: Recipe) -> None:
    names = [phase.name for phase in recipe.phases]
    if len(set(names)) < len(names) or not all(re.fullmatch(r"[\w-]{1,40}", n) for n in names):
        raise HostError("In the recipe, give each phase its own name, of letters, digits and -.")
    if len(recipe.betas) != 2:
        raise HostError("In the recipe, betas must be two numbers.")
    if recipe.pieces.arranged + recipe.pieces.accompanied > 1:
        raise HostError("In the recipe, arranged and accompanied must add up to at most 1.")
