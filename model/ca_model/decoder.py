"""What the sampler needs of a network."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ca_host.prompts import CellNote, State


class Decoder(Protocol):
    """A network that has read the takes of one window, and writes their masks in order.

    A cell is written as several rows at once. Each row is a draft for one take.
    """

    def start_cell(self, index: int, takes: Sequence[int]) -> None:
        """Begin mask `index`, with a row for each entry of `takes`.

        Unless the sampler was asked for drafts, that is each take once, in order.
        """

    def predict(
        self, rows: Sequence[int], states: Sequence[State], legal: NDArray[np.bool_]
    ) -> NDArray[np.float32]:
        """Logits of the next cell token, [rows, CELL_TOKENS], for the rows that have not ended.

        It is called once for each token. `State.previous` is the row's last token, or `END` at
        the start of the cell. The sampler ignores the logits of tokens that are not `legal`.
        """

    def finish_cell(self, cells: Sequence[Sequence[CellNote]]) -> None:
        """Learn what each take keeps for this mask."""
