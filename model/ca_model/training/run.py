"""A whole recipe, run in a folder from which it can always be resumed."""

import json
import math
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from tqdm import tqdm

from ca_host import HostError, save_files
from ca_model.corpus.store import Corpus
from ca_model.training.checkpoint import Checkpoint, save_checkpoint
from ca_model.training.pieces import Pieces
from ca_model.training.recipe import Phase, Recipe
from ca_model.training.task import make_task
from ca_model.training.trainer import Trainer, set_up_torch

CHECKPOINT, LOG, MODEL = "checkpoint.safetensors", "log.jsonl", "model"
_LOCK = "run.lock"
_FREE_TO_CHANGE = ("threads", "checkpoint_every", "validation_batches")
_FIXED = ("network", "model", "optimizer")


def train(
    recipe: Recipe,
    corpus: Corpus,
    folder: Path,
    *,
    start: Path | None = None,
    stop_at: int | None = None,
    amend: bool = False,
) -> None:
    """Train, or go on training, up to the recipe's last step or `stop_at`."""
    set_up_torch(recipe)
    pieces = Pieces(corpus, recipe.pieces)
    trainer = Trainer(make_task(recipe, pieces, start), recipe)
    with _claimed(folder) if trainer.accelerator.is_main_process else nullcontext():
        run = _Run(trainer, pieces, folder)
        if (folder / CHECKPOINT).exists():
            run.resume(amend)
        run.until(min(recipe.steps, stop_at or recipe.steps))
    trainer.finish()


class _Run:
    """Every process trains and validates. Only the main one speaks and writes."""

    def __init__(self, trainer: Trainer, pieces: Pieces, folder: Path) -> None:
        self._trainer, self._folder = trainer, folder
        self._main = trainer.accelerator.is_main_process
        self._can_validate = pieces.can_validate
        self._log: list[dict[str, Any]] = []
        marks = "".join(piece.fingerprint + piece.split for piece in pieces.corpus.pieces)
        settings = asdict(trainer.recipe) | {"corpus": zlib.crc32(marks.encode())}
        self._settings = json.loads(json.dumps(settings, default=str))

    def resume(self, amend: bool) -> None:
        checkpoint = Checkpoint(self._folder / CHECKPOINT)
        before = checkpoint.notes["settings"]
        changed = [key for key, old in before.items() if old != self._settings.get(key)]
        changed = [key for key in changed if key not in _FREE_TO_CHANGE]
        fixed = any(key in _FIXED for key in changed)
        if changed and (fixed or not amend):
            raise HostError(
                f"The run in {self._folder} was begun with other settings ({', '.join(changed)}). "
                f"Train into a new folder{'' if fixed else ', or go on regardless with --amend'}."
            )
        checkpoint.restore(self._trainer)
        self._log = checkpoint.notes["log"]
        self._say(f"Resuming after step {self._trainer.step}.")

    def until(self, stop: int) -> None:
        trainer, recipe = self._trainer, self._trainer.recipe
        if not self._can_validate:
            self._say("The corpus holds no piece back, so there is no validation loss.")
        hidden = None if self._main else True  # None shows it in a terminal alone
        with tqdm(total=stop, initial=trainer.step, unit="step", disable=hidden) as bar:
            while trainer.step < stop:
                phase, place = recipe.phase_at(trainer.step)
                bar.set_description(phase.name)
                if place == 0 and self._can_validate:
                    with trainer.averaged():
                        self._report(phase, validation_loss=trainer.validate(phase))
                to_checkpoint = recipe.checkpoint_every - trainer.step % recipe.checkpoint_every
                steps = min(to_checkpoint, phase.steps - place, stop - trainer.step)
                figures = self._stretch(steps, bar)
                self._keep(phase, figures, ends_phase=place + steps == phase.steps)
        self._say(f"At step {trainer.step} of {recipe.steps}. The model is {self._folder / MODEL}")

    def _stretch(self, steps: int, bar: Any) -> dict[str, float]:
        began, total, count = time.monotonic(), 0.0, 0.0
        for _ in range(steps):
            step_loss, step_count = self._trainer.advance()
            total, count = total + step_loss, count + step_count
            bar.set_postfix_str(f"loss {total / max(count, 1e-9):.3f}", refresh=False)
            bar.update()
        return {"loss": total / max(count, 1e-9), "seconds": time.monotonic() - began}

    def _keep(self, phase: Phase, figures: dict[str, float], ends_phase: bool) -> None:
        """The checkpoint comes last: whatever a kill interrupts is done again."""
        trainer = self._trainer
        if not all(math.isfinite(weight.detach().sum()) for weight in trainer.weights.values()):
            raise HostError("The weights are no longer finite. Lower the learning rate.")
        with trainer.averaged():
            if self._can_validate:
                figures["validation_loss"] = trainer.validate(phase)
            self._report(phase, **figures)
            if not self._main:
                return
            trainer.task.save(self._folder / MODEL)
            if ends_phase and phase is not trainer.recipe.phases[-1]:
                trainer.task.save(self._folder / f"after-{phase.name}")
        save_files({self._folder / LOG: "".join(f"{json.dumps(e)}\n" for e in self._log).encode()})
        notes = {"settings": self._settings, "log": self._log}
        save_checkpoint(self._folder / CHECKPOINT, trainer, notes)

    def _report(self, phase: Phase, **figures: float) -> None:
        step = self._trainer.step
        self._log.append({"step": step, "phase": phase.name, **figures})
        words = ", ".join(f"{key.replace('_', ' ')} {value:.4f}" for key, value in figures.items())
        self._say(f"{phase.name}, step {step} of {self._trainer.recipe.steps}: {words}")

    def _say(self, line: str) -> None:
        if self._main:
            with tqdm.external_write_mode():
                print(line, flush=True)


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder, and remove what a killed one was writing."""
    names = {path.name for path in folder.glob("[!.]*")}
    if names and not names & {_LOCK, CHECKPOINT, LOG}:
        raise HostError(f"{folder} holds something other than a run. Choose a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / _LOCK, blocking=False):
            for leftover in folder.rglob(".ca-host-*"):
                leftover.unlink()
            yield
    except Timeout as error:
        raise HostError(f"Another run is using {folder}. Stop it, or choose another.") from error
