"""Which note-off ends which note. MIDI does not say, and real files leave some out."""

from collections import defaultdict, deque
from collections.abc import Iterator

from ca_midi_file.container import Chunk
from ca_midi_file.events import DRUM_CHANNEL, NOTE_ON

# A note's onset, end, pitch and velocity, then the places of its note-on and note-off among the
# chunk's events. A plain tuple, since a large score has a great many.
Played = tuple[int, int, int, int, int, int | None]
_Move = tuple[int, int, int]  # the tick, the velocity or 0 for a note-off, and the place


def notes_by_channel(chunk: Chunk, hit: int) -> dict[int, list[Played]]:
    """A chunk's notes, in order. A drum note with no note-off lasts at most `hit` ticks."""
    keys: dict[tuple[int, int], list[_Move]] = defaultdict(list)
    for place, (tick, message) in enumerate(chunk.events):
        if message[0] < NOTE_ON + 16:
            status, pitch, velocity = message
            keys[status & 15, pitch].append((tick, velocity if status >= NOTE_ON else 0, place))
    notes: dict[int, list[Played]] = defaultdict(list)
    for (channel, pitch), moves in sorted(keys.items()):
        longest = hit if channel == DRUM_CHANNEL else None
        notes[channel] += _paired(moves, pitch, chunk.end, longest)
    return {low: sorted(found, key=lambda note: note[4]) for low, found in notes.items() if found}


def _paired(moves: list[_Move], pitch: int, end: int, hit: int | None) -> Iterator[Played]:
    """A note-off ends the oldest sounding note. One that has none ends with the next that does."""
    unreleased = _unreleased(moves)
    sounding: deque[_Move] = deque()
    for tick, velocity, place in moves:
        if velocity and place not in unreleased:
            sounding.append((tick, velocity, place))
        elif not velocity and sounding:
            onset, velocity, start = sounding.popleft()
            yield onset, tick, pitch, velocity, start, place
    release = None
    for tick, velocity, place in reversed(moves if unreleased else ()):
        if not velocity:
            release = tick
        elif place in unreleased:
            stop = end if hit is None else tick + hit
            yield (
                tick,
                stop if release is None else min(stop, release),
                pitch,
                velocity,
                place,
                None,
            )


def _unreleased(moves: list[_Move]) -> set[int]:
    """The note-ons that are left over. If they took later notes' note-offs, all would shift."""
    held: list[tuple[int, int]] = []
    for tick, velocity, place in moves:
        if velocity:
            held.append((tick, place))
        elif held:
            # Some programs store a note-on before the note-off that makes way for it.
            held.pop(-2 if len(held) > 1 and held[-1][0] == tick else -1)
    return {place for _, place in held}
