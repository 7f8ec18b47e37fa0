"""Finetuning against the clock, keeping the weights that did best on the held-back pieces."""

import itertools
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

from torch import nn
from tqdm import tqdm

from ca_model.training.pieces import Pieces
from ca_model.training.recipe import Phase, Recipe
from ca_model.training.task import make_task
from ca_model.training.trainer import Trainer, set_up_torch

LORA_FROM = 10_000_000  # weights
_CHECKS = 16  # of the held-back pieces, in a run that takes all its time
_FEWEST_STEPS = 5  # between two checks, however slow the machine
_PATIENCE = 3  # checks in a row that bring nothing, after which it stops

# The rate is constant, since nobody knows the last step. Averaging does the work of a decay.
_PHASE = Phase(name="personal", steps=10**9, warmup=10)
_AS_PLAYED = {"resequence": 0.15, "slices_per_piece": 1, "cells_per_slice": 3}
SCORE_AWARE = Recipe(
    network="score-aware",
    optimizer="muon",
    clip=1.0,
    average=0.98,
    validation_batches=16,
    phases=(replace(_PHASE, batch_size=32, learning_rate=6e-4, data=_AS_PLAYED),),
)
PAPER = Recipe(
    network="paper",
    clip=1.0,
    average=0.8,
    validation_batches=12,
    phases=(replace(_PHASE, batch_size=1, accumulation=2, data={"max_tokens": 400}),),
)


def tune(recipe: Recipe, pieces: Pieces, start: Path, seconds: float, out: Path) -> bool:
    """Write the best model to `out`. Returns False, and writes none, if that is `start` itself."""
    set_up_torch(recipe)
    task = make_task(recipe, pieces, start)
    large = sum(weight.numel() for weight in task.network.parameters()) >= LORA_FROM
    with _lora(task.network) if large else nullcontext():
        improved = _keep_best(Trainer(task, recipe), seconds)
    if improved:
        task.save(out)
    return improved


def _keep_best(trainer: Trainer, seconds: float) -> bool:
    phase, weights = trainer.recipe.phases[0], trainer.weights.values()
    first = lowest = trainer.validate(phase)
    best, in_vain = [weight.detach().clone() for weight in weights], 0
    for _ in _stretches(trainer, seconds):
        with trainer.averaged():
            loss, in_vain = trainer.validate(phase), in_vain + 1
            if loss < lowest:
                lowest, best, in_vain = loss, [weight.detach().clone() for weight in weights], 0
        change = f"{abs(1 - loss / first):.1%} {'better' if loss < first else 'worse'}"
        tqdm.write(f"After {trainer.step} steps: {change} on the held-back pieces.", sys.stderr)
        if in_vain == _PATIENCE:
            tqdm.write("Stopping early: more would only learn your pieces by heart.", sys.stderr)
            break
    for weight, kept in zip(weights, best, strict=True):
        weight.detach().copy_(kept)
    return lowest < first


def _stretches(trainer: Trainer, seconds: float) -> Iterator[None]:
    """Train until the time is up, pausing for checks. They get a fifth of the time at most."""
    began, stretch, elapsed = time.monotonic(), seconds / _CHECKS, 0.0
    layout = "Learning {bar} at most {remaining} to go"
    with tqdm(total=seconds, bar_format=layout, leave=False, disable=None) as bar:
        while elapsed < seconds:
            pause_at = min(seconds, elapsed + stretch)
            for count in itertools.count(1):
                trainer.advance()
                elapsed = time.monotonic() - began
                bar.update(min(elapsed, seconds) - bar.n)
                if elapsed >= pause_at and count >= _FEWEST_STEPS:
                    break
            yield
            paused, elapsed = elapsed, time.monotonic() - began
            stretch = max(seconds / _CHECKS, 4 * (elapsed - paused))


@contextmanager
def _lora(network: nn.Module) -> Iterator[None]:
    """Meanwhile only small adapters learn. At the end they are merged into the weights."""
    from peft import LoraConfig, LoraModel

    config = LoraConfig(r=8, lora_alpha=16, target_modules="all-linear")
    adapted = LoraModel(network, config, "personal")
    yield
    adapted.merge_and_unload()
