"""Bar lines for training: the eight-quarter limit, quantising, and empty bars."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from ca_host import Bar, HostError, Project
from ca_host.prompts import ONSETS, QUARTER
from ca_model.corpus.parts import Ticks

MAX_BARS = 32_000  # a stored note numbers its bar in 16 bits
FINE_GRID = tuple(step for step in ONSETS if step <= QUARTER)  # 32nds and 16th triplets

Meter = tuple[int, int]


def short_meters(meter: Meter) -> list[Meter]:
    """The meters, each under eight quarter notes, that take turns in place of this one."""
    count, unit = meter
    if count < 2 * unit:
        return [meter]
    while unit > 4 and count % 2 == 0:
        count, unit = count // 2, unit // 2
    while unit < 4:
        count, unit = count * 2, unit * 2
    for factor in (7, 3, 4, 5):
        if count % factor == 0:
            count = factor
    if count < 2 * unit:
        return [(count, unit)]
    wholes, rest = divmod(count, unit)
    return [(4, 4)] * wholes + [(rest, unit)] * (rest > 0)


def short_bars(project: Project, last_tick: int) -> list[Bar]:
    """The project's bars, the long ones split, and continued until one follows `last_tick`."""
    bars: list[Bar] = []
    whole_note = 4 * project.ticks_per_quarter
    for bar in _endless_bars(project):
        if bar.length < 2 * whole_note and bar.meter[0] < 2 * bar.meter[1]:
            bars.append(bar)
        else:
            bars += _split(bar, whole_note)
        if len(bars) > MAX_BARS:
            raise HostError(f"It is longer than the limit of {MAX_BARS:,} bars.")
        if bar.start > last_tick:
            break
    return bars


def _endless_bars(project: Project) -> Iterator[Bar]:
    yield from project.bars
    bar = project.bars[-1]
    length = max(1, 4 * project.ticks_per_quarter * bar.meter[0] // bar.meter[1])
    while True:
        yield (bar := replace(bar, start=bar.end, length=length))


def _split(bar: Bar, whole_note: int) -> Iterator[Bar]:
    start, meters = bar.start, cycle(short_meters(bar.meter))
    while start < bar.end:
        meter = next(meters)
        length = min(max(1, whole_note * meter[0] // meter[1]), bar.end - start)
        yield Bar(start, length, meter, bar.tempo)
        start += length


class Timeline:
    """Bars as arrays, to place many ticks at once."""

    def __init__(self, bars: Sequence[Bar], ticks_per_quarter: int) -> None:
        self.bars = bars
        self.ticks_per_quarter = ticks_per_quarter
        self._starts = np.array([bar.start for bar in bars], np.int64)
        steps = np.array([bar.length for bar in bars]) * QUARTER / ticks_per_quarter
        self.lengths = np.maximum(np.round(steps), 1).astype(np.int64)

    def quantise(self, ticks: Ticks, grid: Sequence[int] = FINE_GRID) -> tuple[Ticks, Ticks]:
        """The bar of each tick, and its step there. `grid` is a quarter's steps, from 0 to 24.

        A tie goes to the later step, and a step at the end of a bar opens the next.
        """
        bars = np.searchsorted(self._starts, ticks, "right") - 1
        quarters, rest = np.divmod(ticks - self._starts[bars], self.ticks_per_quarter)
        points = np.array(grid)
        half_steps = rest * 2 * QUARTER // self.ticks_per_quarter
        nearest = np.searchsorted(points[:-1] + points[1:], half_steps, "right")
        steps = quarters * QUARTER + points[nearest]
        over = steps >= self.lengths[bars]
        return bars + over, np.where(over, 0, steps)


def bars_to_keep(count: int, used: Ticks) -> NDArray[np.bool_]:
    """Keep the used bars, and the first of each run of empty ones between them."""
    keep = np.zeros(count, bool)
    keep[used] = True
    keep[used[used < used.max()] + 1] = True
    return keep


def bar_lines(lengths: Ticks, keep: NDArray[np.bool_]) -> Ticks:
    """The step on which each bar starts, once only the kept bars take time."""
    kept = lengths * keep
    return np.cumsum(kept) - kept


def felt_beat(meter: Meter) -> int:
    """The steps in a beat: 24 in 4/4, 36 in 6/8, 48 in 2/2."""
    count, unit = meter
    beat = 4 * QUARTER * (3 if count % 3 == 0 and unit >= 8 else 1) // unit
    return min(max(1, beat), 4 * QUARTER)
