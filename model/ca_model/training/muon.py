"""Muon (Jordan and others, 2024) for matrices, with AdamW for everything else.

torch's own Muon works in bfloat16, which most laptop processors do twenty times slower.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_MOMENTUM = 0.95
_POLYNOMIAL = 3.4445, -4.7750, 2.0315
_NARROWEST = 16


def suits_muon(name: str, weight: Tensor) -> bool:
    """Linear maps do, unless they are very narrow. Embedding tables do not."""
    return name.endswith(".weight") and min(weight.shape) >= _NARROWEST


class Muon(torch.optim.AdamW):
    """AdamW, except for the groups marked `orthogonal`. Both kinds take the same learning rate."""

    @torch.no_grad()
    def step(self, closure: Any = None) -> None:  # type: ignore[override]
        for group in self.param_groups:
            if group.get("orthogonal"):
                self._move(group["params"], group["lr"], group["weight_decay"])
        super().step()

    def _move(self, matrices: Iterable[Tensor], rate: float, decay: float) -> None:
        alike = defaultdict(list)
        for matrix in matrices:
            if matrix.grad is not None:
                momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
                update = matrix.grad.lerp(momentum.lerp_(matrix.grad, 1 - _MOMENTUM), _MOMENTUM)
                matrix.grad = None  # so that AdamW passes it by
                tall = matrix.shape[0] > matrix.shape[1]
                pair = (matrix.T, update.T) if tall else (matrix, update)
                alike[pair[0].shape].append(pair)
        for shape, pairs in alike.items():
            updates = _orthogonalised(torch.stack([update for _, update in pairs]))
            for (matrix, _), update in zip(pairs, updates, strict=True):
                # This scale gives the update about the size that AdamW's has.
                matrix.mul_(1 - rate * decay).sub_(update, alpha=rate * 0.2 * shape[1] ** 0.5)


def _orthogonalised(x: Tensor) -> Tensor:
    """Newton-Schulz steps on wide matrices, which bring every singular value near 1."""
    a, b, c = _POLYNOMIAL
    x = x / (x.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return x
