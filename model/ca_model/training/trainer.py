"""Training steps and validation, on any number of processes."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
import torch
from accelerate import Accelerator
from accelerate.utils import send_to_device
from torch import Tensor, nn

from ca_host import HostError
from ca_model.training.muon import Muon, suits_muon
from ca_model.training.recipe import Phase, Recipe
from ca_model.training.task import Task

_TRAINING, _VALIDATION = range(2)


def set_up_torch(recipe: Recipe) -> None:
    """Call this before making the task, whose first weights are random."""
    if recipe.threads:
        torch.set_num_threads(recipe.threads)
    torch.manual_seed(recipe.seed)


class Trainer:
    """All chance comes from the seed and the step, so the state is the step and some tensors."""

    def __init__(self, task: Task, recipe: Recipe) -> None:
        self.task, self.recipe = task, recipe
        # The score-aware network is small, and its examples are made on the CPU in any case.
        on_cpu = recipe.network == "score-aware" or not torch.accelerator.is_available()
        self.accelerator = accelerator = Accelerator(cpu=on_cpu)
        self.step = 0
        self._network = accelerator.prepare_model(task.network)
        self.weights = {n: p for n, p in task.network.named_parameters() if p.requires_grad}
        self._weights: list[Tensor] = list(self.weights.values())
        self.averages = [weight.detach().clone() for weight in self._weights if recipe.average]
        self.optimizer = _optimizer(self.weights, recipe)
        self._training_in: Phase | None = None

    def advance(self) -> tuple[float, float]:
        """Take one step. Returns its summed loss and count, over all processes."""
        phase, place = self.recipe.phase_at(self.step)
        if phase is not self._training_in:
            self._training_in = phase
            _set_dropout(self._network.train(), phase.dropout)
        with _denormals_flushed():
            loss, count = self._gradients(phase)
            if not math.isfinite(loss):
                raise HostError(
                    f"The loss is {loss} at step {self.step + 1}. Lower the learning rate."
                )
            self._update(phase.rate(place, self.step - place), count)
        self.step += 1
        return loss, count

    def validate(self, phase: Phase) -> float:
        """The mean loss on held-back pieces. A phase has the same examples every time."""
        self._training_in = None
        self._network.eval()
        totals = torch.zeros(2, device=self.accelerator.device)
        rank, processes = self.accelerator.process_index, self.accelerator.num_processes
        with torch.no_grad(), _denormals_flushed():
            for index in range(rank, self.recipe.validation_batches, processes):
                rng = np.random.default_rng([self.recipe.seed, _VALIDATION, index])
                # The bare network, since the processes may have different numbers of batches.
                loss, count = self.task.loss(self.task.network, self._batch(phase, rng, True))
                totals += torch.stack([loss.float(), totals.new_tensor(count)])
        total, count = self._summed(totals)
        return total / max(count, 1e-9)

    @contextmanager
    def averaged(self) -> Iterator[None]:
        """For a while the network has the averaged weights, if the recipe keeps them."""
        self._swap_averages()
        try:
            yield
        finally:
            self._swap_averages()

    def finish(self) -> None:
        """Leave the other processes. There can be no more steps."""
        self.accelerator.wait_for_everyone()
        # The wrapped network must go before the process group. As the group's last owner it would
        # hold Python's lock while it waits for Gloo's threads, which may be waiting for that lock.
        self._network = self.task.network
        self.accelerator.free_memory()
        self.accelerator.end_training()

    def _gradients(self, phase: Phase) -> tuple[float, float]:
        accelerator = self.accelerator
        processes = accelerator.num_processes
        batches = math.ceil(phase.accumulation / processes) * processes
        mine = range(accelerator.process_index, batches, processes)
        totals = torch.zeros(2, device=accelerator.device)
        for index in mine:
            rng = np.random.default_rng([self.recipe.seed, _TRAINING, self.step, index])
            _seed_dropout(int(rng.integers(2**63)), accelerator.device)
            with accelerator.no_sync(self._network) if index != mine[-1] else nullcontext():
                loss, count = self.task.loss(self._network, self._batch(phase, rng, False))
                accelerator.backward(loss)
            totals += torch.stack([loss.detach().float(), totals.new_tensor(count)])
        return self._summed(totals)

    @torch.no_grad()
    def _update(self, rate: float, count: float) -> None:
        gradients = [weight.grad for weight in self._weights if weight.grad is not None]
        # The processes' gradients were averaged, and each is of a sum.
        scale = self.accelerator.num_processes / max(count, 1e-9)
        if self.recipe.clip:
            norm = float(torch.stack(torch._foreach_norm(gradients)).norm())
            scale = min(scale, self.recipe.clip / max(norm, 1e-9))
        torch._foreach_mul_(gradients, scale)
        for group in self.optimizer.param_groups:
            group["lr"] = rate
        self.optimizer.step()
        self.optimizer.zero_grad()
        if self.averages:
            # Early on the average is shorter, so that it forgets the first weights.
            decay = min(self.recipe.average, (self.step + 1) / (self.step + 10))
            torch._foreach_lerp_(self.averages, self._weights, 1 - decay)

    def _batch(self, phase: Phase, rng: np.random.Generator, validation: bool) -> Any:
        batch, device = self.task.batch(phase, rng, validation), self.accelerator.device
        return batch if device.type == "cpu" else send_to_device(batch, device)

    def _summed(self, totals: Tensor) -> tuple[float, float]:
        if self.accelerator.num_processes > 1:
            totals = self.accelerator.reduce(totals, "sum")
        loss, count = totals.tolist()
        return loss, count

    def _swap_averages(self) -> None:
        for weight, average in zip(self._weights, self.averages, strict=False):
            kept = weight.detach().clone()
            weight.detach().copy_(average)
            average.copy_(kept)


def _optimizer(weights: dict[str, nn.Parameter], recipe: Recipe) -> torch.optim.Optimizer:
    """Weight decay spares biases and norms."""
    plain: list[Tensor] = []
    decayed: list[Tensor] = []
    matrices: list[Tensor] = []
    for name, weight in weights.items():
        if weight.ndim <= 1:
            plain.append(weight)
        elif recipe.optimizer == "muon" and suits_muon(name, weight):
            matrices.append(weight)
        else:
            decayed.append(weight)
    groups: list[dict[str, Any]] = [
        {"params": decayed, "weight_decay": recipe.weight_decay},
        {"params": plain, "weight_decay": 0.0},
    ]
    if recipe.optimizer == "adafactor":
        from transformers.optimization import Adafactor

        return Adafactor(groups, lr=0.0, scale_parameter=True, relative_step=False)
    first, second = recipe.betas
    if matrices:
        groups.append({"params": matrices, "weight_decay": recipe.weight_decay, "orthogonal": True})
        return Muon(groups, betas=(first, second), fused=True)
    return torch.optim.AdamW(groups, betas=(first, second), fused=True)


def _set_dropout(network: nn.Module, share: float) -> None:
    for module in network.modules():
        if isinstance(module, nn.Dropout):
            module.p = share
        elif isinstance(getattr(module, "dropout", None), int | float):  # T5's attention
            module.dropout = share  # type: ignore[assignment]


def _seed_dropout(seed: int, device: torch.device) -> None:
    if device.type == "cpu":
        torch.default_generator.manual_seed(seed)  # far quicker than seeding every kind of device
    else:
        torch.manual_seed(seed)


@contextmanager
def _denormals_flushed() -> Iterator[None]:
    """Numbers very near zero make a CPU many times slower."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)
