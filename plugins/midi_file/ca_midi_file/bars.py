"""Bar lines from a file's changes of meter and tempo."""

from bisect import bisect_right
from collections.abc import Iterator

from ca_host import Bar, Project
from ca_midi_file.limits import MAX_BARS, over_limit

Meter = tuple[int, int]

MAX_SILENT_BARS = 512  # a longer wait for the end of the file is a stray event, not room for music


def full_length(meter: Meter, ticks_per_quarter: int) -> int:
    return max(1, round(4 * ticks_per_quarter * meter[0] / meter[1]))


def endless_bars(
    meters: dict[int, Meter], tempos: dict[int, float], ticks_per_quarter: int
) -> Iterator[Bar]:
    """Bars from tick 0 on. A change of meter opens a bar, cutting short the one before it.

    One that comes less than a 32nd note after a bar line is only late, and counts for that line.
    """
    meters, tempos = {0: (4, 4)} | meters, {0: 120.0} | tempos
    tempo_ticks, meter_ticks = sorted(tempos), sorted(meters)
    start, slack = 0, max(1, ticks_per_quarter // 8)
    for first, following in zip(meter_ticks, [*meter_ticks[1:], None], strict=True):
        meter = meters[first]
        length = full_length(meter, ticks_per_quarter)
        while following is None or start + min(slack, length) <= following:
            end = start + length if following is None else min(start + length, following)
            tempo = tempos[tempo_ticks[bisect_right(tempo_ticks, start) - 1]]
            yield Bar(start, end - start, meter, tempo)
            start = end


def bars_to_cover(
    source: Iterator[Bar], ticks_per_quarter: int, last_onset: int, ends: tuple[int, ...]
) -> tuple[Bar, ...]:
    """Bars for every onset, and on to each of the `ends` that is not absurdly far away."""
    bars = [next(source)]
    while bars[-1].end <= last_onset:
        if len(bars) >= MAX_BARS:
            raise over_limit(MAX_BARS, "bars")
        bars.append(next(source))
    count = Project(ticks_per_quarter, tuple(bars), ()).bar_of(last_onset) + 1
    most = count + MAX_SILENT_BARS
    while len(bars) < count or (len(bars) < most and bars[-1].end < max(ends)):
        bars.append(next(source))
    reached = max((end for end in ends if end <= bars[-1].end), default=0)
    return (*bars[:count], *(bar for bar in bars[count:] if bar.start < reached))
