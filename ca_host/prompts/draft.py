"""One take while it is being written, and the prompts that show it to a model."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ca_host.prompts.grammar import CellNote, Figure
from ca_host.prompts.plan import Cell
from ca_host.prompts.prompt import Mask, Prompt, figure_of
from ca_host.prompts.scene import Scene
from ca_host.prompts.score import BAR, TRACK, Score, sorted_notes

_VELOCITY = 88  # of new notes in a prompt; their real ones are chosen at the end


@dataclass(eq=False)
class Draft:
    """What has been written so far. In a variation, a cell not yet written shows its old notes."""

    scene: Scene
    cells: dict[Cell, tuple[CellNote, ...]] = field(default_factory=dict)
    log_probabilities: dict[Cell, float] = field(default_factory=dict)

    def copy(self) -> "Draft":
        return Draft(self.scene, dict(self.cells), dict(self.log_probabilities))

    def figures(self) -> tuple[Figure, ...]:
        """What makes two finished takes the same."""
        return tuple(figure_of(self.cells[cell]) for cell in self.scene.plan.masks)

    def score(self, measures: range, hidden: Collection[Cell] = ()) -> Score:
        """These measures as they stand now, without the `hidden` cells."""
        scene, first = self.scene, measures.start
        score = scene.score.slice(first, measures.stop)
        removed = np.zeros((len(measures), len(score.instruments)), bool)
        new = []
        for cell in self._requested(measures):
            measure, lane = cell.measure - first, scene.lanes[cell.track]
            notes = () if cell in hidden else self.cells.get(cell)
            removed[measure, lane] = notes is not None or scene.plan.request.variation is None
            new += [(measure, lane, *note, _VELOCITY) for note in notes or ()]
        rows = score.notes[~removed[score.notes[:, BAR], score.notes[:, TRACK]]]
        return replace(score, notes=sorted_notes(np.concatenate((rows, new))) if new else rows)

    def prompt(self, measures: range, masks: Sequence[Mask]) -> Prompt:
        """The prompt of a window. The masks are the plan's, in the order of writing."""
        lanes = self.scene.lanes
        return Prompt(
            self.score(measures, {Cell(mask.bar, mask.track) for mask in masks}),
            tuple(replace(m, bar=m.bar - measures.start, track=lanes[m.track]) for m in masks),
            tuple(self.scene.loudness[measure] for measure in measures),
            tuple(lanes[len(self.scene.plan.project.tracks) :]),
        )

    def _requested(self, measures: range) -> Iterable[Cell]:
        return (cell for at in measures for cell in self.scene.plan.cells_in.get(at, ()))
