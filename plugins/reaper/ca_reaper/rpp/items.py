"""A MIDI item, and what is heard of its active take."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ca_host import Note
from ca_reaper.rpp.chunks import Entry, readable
from ca_reaper.rpp.events import CONTROLLER, SUSTAIN, Sequence, StoredNote
from ca_reaper.rpp.tempo import TICKS, TempoMap, checked_tempo, nearest

_SLOWEST_RATE, _FASTEST_RATE = 0.001, 1000


@dataclass(frozen=True)
class Item:
    """A place in the project is a *tick*, at `TICKS` to the quarter. A place in the source is a
    *position*, at the source's resolution, and counts on through the passes of a loop."""

    block: Entry
    take: Entry  # the active one
    sequence: Sequence
    tempo_map: TempoMap

    @cached_property
    def name(self) -> str:
        return readable(self.take.get("NAME").word())

    @cached_property
    def source(self) -> Entry:
        return self.take.get("<SOURCE")

    @cached_property
    def start(self) -> int:
        return self.tempo_map.tick(self._seconds)

    @cached_property
    def end(self) -> int:
        return self.tempo_map.tick(self._seconds + self.block.get("LENGTH").number())

    @cached_property
    def transposition(self) -> int:
        return nearest(self.take.get("PLAYRATE").number(2))

    @cached_property
    def is_empty(self) -> bool:
        """Whether no note shows between its edges, not even a muted one."""
        stored = self.sequence.notes
        onsets = (self.tick(note.on.tick + shift) for shift in self._shifts() for note in stored)
        return not any(self.start <= onset < self.end for onset in onsets)

    @cached_property
    def passes(self) -> range:
        """The passes of the source that lie between the item's edges."""
        length = self.sequence.length
        if not (length and self.block.get("LOOP").number()):
            return range(1)
        return range(self.span.start // length, (self.span.stop - 1) // length + 1)

    @cached_property
    def span(self) -> range:
        """The positions between the item's edges."""
        first = nearest(self.offset * self.sequence.resolution)
        return range(first, max(first + 1, math.ceil(self.position(self.end - 0.5))))

    @cached_property
    def source_tempo(self) -> float:
        """The tempo that turns the source's quarter notes into the seconds of its offset."""
        return self._own_tempo or self.tempo_map.tempo(self._quarters)

    @cached_property
    def offset(self) -> float:
        """Quarter notes of the source that lie before the item's left edge."""
        line = self.take.get("SOFFS")
        from_seconds = line.number() * self.source_tempo / 60
        return from_seconds if self._own_tempo else line.number(1) or from_seconds

    def tick(self, position: float) -> int:
        played = (position / self.sequence.resolution - self.offset) / self._rate
        if self._own_tempo:
            return self.tempo_map.tick(self._seconds + played * 60 / self._own_tempo)
        return nearest((self._quarters + played) * TICKS)

    def position(self, tick: float) -> float:
        played = tick / TICKS - self._quarters
        if self._own_tempo:
            played = (self.tempo_map.seconds(tick / TICKS) - self._seconds) * self._own_tempo / 60
        return (self.offset + played * self._rate) * self.sequence.resolution

    def heard(self, note: StoredNote, shift: int = 0) -> Note | None:
        """How a stored note sounds in the pass that starts at position `shift`, if it does."""
        onset, pitch = self.tick(note.on.tick + shift), note.pitch + self.transposition
        if note.on.muted or not max(self.start, 0) <= onset < self.end or not 0 <= pitch <= 127:
            return None
        end = min(self.tick(note.off.tick + shift), self.end)
        return Note(onset, end - onset, pitch, note.on.message[2])

    @cached_property
    def notes(self) -> list[Note]:
        stored = self.sequence.notes
        heard = (self.heard(note, shift) for shift in self._shifts() for note in stored)
        return [note for note in heard if note]

    def pedal(self) -> Iterator[tuple[int, int]]:
        """The presses. One from before the left edge holds there."""
        changes = [
            (event.tick, event.message[2] >= 64)
            for event in self.sequence.events
            if event.kind == CONTROLLER and event.message[1] == SUSTAIN and not event.muted
        ]
        timed = [(self.tick(at + shift), down) for shift in self._shifts() for at, down in changes]
        since = None
        for tick, down in *timed, (self.end, False):
            tick = min(max(tick, self.start, 0), self.end)
            if down and since is None:
                since = tick
            elif not down and since is not None:
                if since < tick:
                    yield since, tick
                since = None

    def _shifts(self) -> Iterator[int]:
        if self.sequence.events:  # an empty source may loop a billion times
            yield from (number * self.sequence.length for number in self.passes)

    @cached_property
    def _seconds(self) -> float:
        return self.block.get("POSITION").number()

    @cached_property
    def _quarters(self) -> float:
        return self.tempo_map.quarters(self._seconds)

    @cached_property
    def _rate(self) -> float:
        line = self.take.get("PLAYRATE")
        if not _SLOWEST_RATE <= line.number(0, 1) <= _FASTEST_RATE:
            raise line.damaged()
        return line.number(0, 1)

    @cached_property
    def _own_tempo(self) -> float | None:
        line = self.source.get("IGNTEMPO")
        return checked_tempo(line, 1) if line.number() else None


def active_take(item: Entry) -> Entry:
    """The lines of the take that plays. The first take's are mixed with the item's own."""
    takes: list[list[Entry]] = [[]]
    active = takes[0]
    for child in item.children:
        if child.key == "TAKE":
            takes.append([])
            active = takes[-1] if "SEL" in child.words else active
        takes[-1].append(child)
    return Entry("", item.start, item.stop, active)
