"""Dividing a file's chunks into parts, each of one channel and one program."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ca_host import Note
from ca_midi_file.channels import Channel
from ca_midi_file.pairing import Played
from ca_midi_file.survey import Patch, Survey


@dataclass(frozen=True)
class Part:
    """Where one of a project's tracks lies in the file."""

    chunk: int
    channel: int | None = None  # numbered 16 to a port; None for a track that has only a name
    patch: Patch | None = None  # None for drums, and where the file chooses no sound
    notes: Sequence[Played] = ()

    def as_notes(self) -> tuple[Note, ...]:
        rows = sorted([(note[0], note[1] - note[0], note[2], note[3]) for note in self.notes])
        return tuple([Note(*row) for row in rows])


def divide(surveys: Sequence[Survey], channels: dict[int, Channel]) -> Iterator[Part]:
    """The parts, by chunk, then by channel, then by program."""
    listed = {number for number, channel in channels.items() if channel.notes}
    for index, found in enumerate(surveys):
        # The first of several chunks is named after the song, if it is there to keep time.
        conducts = index == 0 and len(surveys) > 1 and bool(found.tempos or found.meters)
        waiting = bool(found.name) and not found.notes and not conducts
        parts = []
        for low in sorted(found.channels):
            number = 16 * found.port + low
            channel = channels[number]
            if low in found.notes:
                parts += _played(index, found, number, channel)
            elif (waiting and len(found.channels) == 1) or (
                low in found.patches and number not in listed and _is_own(found, surveys, low)
            ):
                parts.append(Part(index, number, _resting_patch(found, low, channel)))
                listed.add(number)
        yield from parts or [Part(index)] * waiting


def _is_own(found: Survey, surveys: Sequence[Survey], low: int) -> bool:
    """Whether a chunk's program change is for itself, and not to set up a named track."""
    return not any(
        other is not found and other.name and other.port == found.port and other.channels == {low}
        for other in surveys
    )


def _resting_patch(found: Survey, low: int, channel: Channel) -> Patch | None:
    if channel.drums or not channel.patches:
        return None
    return found.patches[low][-1][2] if low in found.patches else channel.patches[-1][1]


def _played(index: int, found: Survey, number: int, channel: Channel) -> list[Part]:
    """A part for each program. The chunk's own program changes count, or else the channel's."""
    notes = found.notes[number % 16]
    if channel.drums or not channel.patches:
        return [Part(index, number, None, notes)]
    if own := found.patches.get(number % 16):
        # A change on the tick of the first note counts for it, even if it is stored after it.
        setup = sum(tick <= notes[0][0] for tick, _, _ in own)
        changes = [(place, patch) for _, place, patch in own[max(0, setup - 1) :]]
        moments = [note[4] for note in notes]
    else:
        changes, moments = channel.patches, [note[0] for note in notes]
    times = [time for time, _ in changes]
    groups: dict[int, tuple[Patch, list[Played]]] = {}
    for note, moment in zip(notes, moments, strict=True):
        patch = changes[bisect_right(times, moment, 1) - 1][1]
        groups.setdefault(patch.program, (patch, []))[1].append(note)
    return [Part(index, number, patch, played) for _, (patch, played) in sorted(groups.items())]
