"""Deciding which item gets each new note, so that every one of them is heard."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from ca_host import Note, Result
from ca_reaper.rpp.events import Sequence, StoredNote, stored
from ca_reaper.rpp.items import Item
from ca_reaper.rpp.reader import SLACK_TICKS
from ca_reaper.rpp.sources import file_of
from ca_reaper.rpp.tempo import nearest


class Rewrite:
    """One take's changes to an item. They are made with its loop written out, so that a change
    to one pass reaches no other. `shift` moves all events, where some would lie before 0."""

    def __init__(self, item: Item, replaces: Callable[[int], bool], channel: int) -> None:
        self.item = item
        self._channel = usual_channel([item], channel)
        self.shift = -min(0, item.span.start, item.passes.start * item.sequence.length)
        self._sequence = item.sequence.repeated(item.passes, self.shift)
        self.added: list[StoredNote] = []
        self.removed: list[StoredNote] = []
        self._held: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by pitch
        for note in self._sequence.notes:
            heard = item.heard(note, -self.shift)
            if heard and replaces(heard.onset):
                self.removed.append(note)
            elif note.channel == self._channel and not note.on.muted:
                self._held[note.pitch].append((note.on.tick, note.off.tick))
        for spans in self._held.values():
            spans.sort()

    def add(self, note: Note, bar_end: int) -> bool:
        """Take the note, unless it would be cut short, moved, or tangled with one that stays."""
        item, pitch = self.item, note.pitch - self.item.transposition
        if min(note.end, bar_end) - item.end > SLACK_TICKS or not 0 <= pitch <= 127:
            return False
        on, off = (self._position(tick) for tick in (note.onset, min(note.end, item.end)))
        spans = self._held[pitch]
        after = bisect_right(spans, (on, math.inf))
        if after and spans[after - 1][1] > on:
            return False
        off = min(off, spans[after][0]) if after < len(spans) else off
        new = stored(Note(on, max(off - on, 1), pitch, note.velocity), self._channel)
        heard = item.heard(new, -self.shift)
        if heard is None or abs(heard.onset - note.onset) > SLACK_TICKS // 4:
            return False
        spans.insert(after, (new.on.tick, new.off.tick))
        self.added.append(new)
        return True

    def sequence(self) -> Sequence:
        changed = self._sequence.changed(self.removed, self.added)
        # A source that ended before the item would loop, or fall silent.
        return replace(changed, length=max(changed.length, self.item.span.stop + self.shift))

    def _position(self, tick: int) -> int:
        return max(nearest(self.item.position(tick)), self.item.span.start) + self.shift


@dataclass
class NewItem:
    start: int
    end: int
    takes: list[list[Note]]


def place(
    result: Result, track: int, items: list[Item]
) -> tuple[list[list[Rewrite]], list[NewItem]]:
    """Each changed item's rewrites, one for each take, and new items for the other notes."""
    channel = usual_channel(items, 0)
    bars = [
        result.project.bars[bar] for cell_track, bar in sorted(result.cells) if cell_track == track
    ]
    ends = [bar.end for bar in bars]

    def touches_a_cell(item: Item) -> bool:
        first = bisect_right(ends, item.start)
        return first < len(bars) and bars[first].start - SLACK_TICKS < item.end

    def replaces(onset: int) -> bool:
        return result.replaces(track, onset)

    # An empty item is the one that asked. Of the others, the latest is the one on top.
    near = sorted(filter(touches_a_cell, items), key=lambda item: (not item.is_empty, -item.start))
    rewrites = [[Rewrite(item, replaces, channel) for _ in result.takes] for item in near]
    writable = [each for each in rewrites if not file_of(each[0].item.source)]
    homeless = [
        list(_house(take.notes.get(track, ()), [each[number] for each in writable], result))
        for number, take in enumerate(result.takes)
    ]
    changed = [each for each in rewrites if any(one.added or one.removed for one in each)]
    return changed, list(_new_items(homeless, items, result))


def usual_channel(items: Iterable[Item], default: int) -> int:
    counts = Counter(note.channel for item in items for note in item.sequence.notes)
    return max(counts, key=counts.__getitem__, default=default)


def untangled(notes: Iterable[Note]) -> list[Note]:
    """The notes in order, each ending by the next of its pitch: a source cannot pair overlaps."""
    following: dict[int, int] = {}
    kept = []
    for note in sorted(notes, reverse=True):
        limit = following.get(note.pitch, note.end + 1) - note.onset
        if limit > 0:
            kept.append(replace(note, duration=min(note.duration, limit)))
        following[note.pitch] = note.onset
    return kept[::-1]


def _house(notes: Iterable[Note], homes: list[Rewrite], result: Result) -> Iterator[Note]:
    """Give each note to the first item that takes it, and yield those that none does."""
    for index, group in groupby(untangled(notes), key=lambda note: _bar(note, result)):
        bar = result.project.bars[index]
        near = [home for home in homes if home.item.start < bar.end and bar.start < home.item.end]
        for note in group:
            inside = (home for home in near if home.item.start <= note.onset < home.item.end)
            if not any(home.add(note, bar.end) for home in inside):
                yield note


def _bar(note: Note, result: Result) -> int:
    return min(result.project.bar_of(note.onset), len(result.project.bars) - 1)


def _new_items(takes: list[list[Note]], items: list[Item], result: Result) -> Iterator[NewItem]:
    """An item for each run of bars, which overlaps the old ones no more than its notes need."""
    bars = result.project.bars
    used = sorted({_bar(note, result) for notes in takes for note in notes})
    runs: list[range] = []
    for bar in used:
        first = runs.pop().start if runs and runs[-1].stop == bar else bar
        runs.append(range(first, bar + 1))
    for run in runs:
        own = [[note for note in notes if _bar(note, result) in run] for notes in takes]
        first = min(note.onset for notes in own for note in notes)
        last = max(note.onset + max(note.duration, 1) for notes in own for note in notes)
        start = max([bars[run[0]].start, *(item.end for item in items if item.end <= first)])
        end = min([bars[run[-1]].end, *(item.start for item in items if item.start >= last)])
        yield NewItem(min(start, first), max(end, last), own)
