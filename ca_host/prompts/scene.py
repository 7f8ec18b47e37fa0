"""The music around a request as a model sees it: quantised, and in the paper's order."""

import numpy as np

from ca_host.project import DRUMS, Track
from ca_host.prompts.levels import loudness_levels
from ca_host.prompts.plan import Plan
from ca_host.prompts.quantise import as_columns, program_of, quantise
from ca_host.prompts.score import BAR, TRACK, Ints, Score, sorted_notes

_USUAL_LOUDNESS = 3


class Scene:
    """The measures that some window can reach, with the notes that will be replaced.

    A *lane* is a track of the score. Measures count from the start of the project.
    """

    def __init__(self, plan: Plan, max_bars: int) -> None:
        self.plan = plan
        context = plan.context
        written = [cell.measure for cell in plan.masks] or [context[0], context[-1]]
        self.reach = range(
            max(context.start, written[0] - max_bars), min(context.stop, written[-1] + max_bars)
        )
        tracks = (*plan.project.tracks, *plan.request.guides)
        self.lanes, instruments = self._order(tracks)
        rows = [np.empty((0, 6), np.int32), *map(self._rows, range(len(tracks)), tracks)]
        own_rows = sorted_notes(np.concatenate(rows[: len(plan.project.tracks) + 1]))
        timeline = plan.timeline
        bars = (np.array(instruments, np.int32), timeline.lengths, timeline.beats, timeline.tempos)
        # Guides are heard, but say nothing about how loud the piece is.
        self.without_guides = self.score = Score(own_rows, *bars)
        if plan.request.guides:
            self.score = Score(sorted_notes(np.concatenate(rows)), *bars)
        self.loudness = dict(zip(self.reach, self._loudness(), strict=True))

    def _order(self, tracks: tuple[Track, ...]) -> tuple[list[int], list[int]]:
        """Each track's lane, and each lane's instrument. Kept drums merge, as in training."""
        lanes = [0] * len(tracks)
        instruments: list[int] = []
        drum_lane = None
        ranks = self._ranks(tracks)
        for index in sorted(range(len(tracks)), key=ranks.__getitem__):
            program = program_of(tracks[index])
            kept_drums = program == DRUMS and index not in self.plan.parts
            if kept_drums and not tracks[index].notes:
                continue
            if kept_drums and drum_lane is not None:
                lanes[index] = drum_lane
                continue
            lanes[index] = len(instruments)
            instruments.append(program)
            drum_lane = lanes[index] if kept_drums else drum_lane
        return lanes, instruments

    def _ranks(self, tracks: tuple[Track, ...]) -> dict[int, tuple[int, float]]:
        """By instrument, then from high to low. An empty Violin I stays above Violin II."""
        ranks, next_height = {}, dict[int, float]()
        for index, track in reversed(list(enumerate(tracks))):
            program, height = program_of(track), self._height(index, track)
            if height is not None and index < len(self.plan.project.tracks):
                next_height[program] = height
            ranks[index] = program, -(next_height.get(program, -1) if height is None else height)
        return ranks

    def _height(self, index: int, track: Track) -> float | None:
        """A track's mean pitch, or the middle of the range that an empty one was given."""
        if track.notes:
            return round(sum([note.pitch for note in track.notes]) / len(track.notes), 2)
        ranges = (mask.pitch_range for mask in self.plan.masks.values() if mask.track == index)
        return next((sum(bounds) / 2 for bounds in ranges if bounds), None)

    def _rows(self, index: int, track: Track) -> Ints:
        if part := self.plan.parts.get(index):
            rows = part.rows
        else:
            # A downbeat may come early, and a long note is cut by one that starts after the reach.
            timeline = self.plan.timeline
            first = int(timeline.starts[self.reach.start]) - timeline.resolution
            last = int(timeline.starts[self.reach.stop]) + 8 * timeline.resolution
            if not (near := [note for note in track.notes if first <= note.onset <= last]):
                return np.empty((0, 6), np.int32)
            rows = quantise(track, as_columns(near), timeline)
        low, high = np.searchsorted(rows[:, BAR], (self.reach.start, self.reach.stop))
        rows = rows[low:high].copy()
        rows[:, TRACK] = self.lanes[index]
        return rows

    def _loudness(self) -> list[int]:
        """A silent measure that is to be filled carries on at the level before it."""
        score = self.without_guides.slice(self.reach.start, self.reach.stop)
        levels = list(loudness_levels(score))
        sounding = set(np.unique(score.notes[:, BAR]).tolist())
        filled = {cell.measure - self.reach.start for cell in self.plan.masks}
        latest = levels[min(sounding)] if sounding else _USUAL_LOUDNESS
        for measure in range(len(levels)):
            if measure in sounding:
                latest = levels[measure]
            elif measure in filled:
                levels[measure] = latest
        return levels
