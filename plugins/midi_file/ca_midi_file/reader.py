"""From the bytes of a MIDI file to a project."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ca_host import DRUMS, Bar, HostError, Instrument, Project, Track
from ca_midi_file.bars import bars_to_cover, endless_bars
from ca_midi_file.channels import Channel, gather
from ca_midi_file.container import MidiFile, parse
from ca_midi_file.events import NOTE_ON
from ca_midi_file.limits import MAX_BYTES, MAX_NOTES, MAX_TRACKS, Unreadable, over_limit
from ca_midi_file.parts import Part, divide
from ca_midi_file.survey import Survey, survey
from ca_midi_file.text import decode_names


@dataclass(frozen=True)
class Original:
    """The file as it was read, and a part for each of the project's tracks."""

    file: MidiFile
    surveys: Sequence[Survey]
    channels: dict[int, Channel]
    parts: Sequence[Part]


def read(path: Path) -> Project:
    """Read a file, or say in one line why that cannot be done."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        if len(data) > MAX_BYTES:
            raise over_limit(MAX_BYTES >> 20, "MB")
        return _project(data, path.name)
    except Unreadable as error:
        raise HostError(f"{path.name} {error}") from None


def _project(data: bytes, name: str) -> Project:
    mended: set[str] = set()
    file = parse(data, mended)
    resolution = _resolution(file.division)
    onsets = (one for chunk in file.chunks for _, one in chunk.events if one[0] & 0xF0 == NOTE_ON)
    if sum(one[2] > 0 for one in onsets) > MAX_NOTES:
        raise over_limit(MAX_NOTES, "notes")
    surveys = [survey(chunk, hit=resolution // 8) for chunk in file.chunks]
    channels = gather(surveys, max(chunk.end for chunk in file.chunks))
    parts = list(islice(divide(surveys, channels), MAX_TRACKS + 1))
    if len(parts) > MAX_TRACKS:
        raise over_limit(MAX_TRACKS, "tracks")
    faults = ", ".join(sorted(mended))
    if mended and not any(part.notes for part in parts):
        raise Unreadable(f"is damaged ({faults}) and has no playable note. Export it again.")
    warnings = [f"{name} was mended on reading: {faults}."] if mended else []
    if not parts:
        warnings.append(f"{name} has no notes and no named track. Add a track to write one.")
    original = Original(file, surveys, channels, parts)
    return Project(
        resolution,
        _bars(original, resolution),
        _tracks(original),
        name,
        warnings=tuple(warnings),
        original=original,
    )


def _resolution(division: int) -> int:
    """Ticks to the quarter note. A file timed in SMPTE frames has no beat, so it gets 120 bpm."""
    if division >> 15:
        frames = 256 - (division >> 8)
        return max(1, round((29.97 if frames == 29 else frames) * (division & 255) / 2))
    return division


def _bars(original: Original, resolution: int) -> tuple[Bar, ...]:
    meters = dict(change for found in original.surveys for change in found.meters)
    tempos = dict(change for found in original.surveys for change in found.tempos)
    played = [part.notes for part in original.parts if part.notes]
    last_onset = max((notes[-1][0] for notes in played), default=0)
    last_end = max((note[1] for notes in played for note in notes), default=0)
    # Some programs end a track a tick or two after its last bar line.
    ends = (chunk.end - resolution // 16 - 1 for chunk in original.file.chunks)
    source = endless_bars(meters, {} if original.file.division >> 15 else tempos, resolution)
    return bars_to_cover(source, resolution, last_onset, (last_end, *ends))


def _tracks(original: Original) -> tuple[Track, ...]:
    names = decode_names([found.name for found in original.surveys])
    if len(original.surveys[0].notes) > 1:
        names[0] = ""  # a whole band in the first chunk, which bears the name of the song
    return tuple(_track(part, names[part.chunk], original.channels) for part in original.parts)


def _track(part: Part, name: str, channels: dict[int, Channel]) -> Track:
    if part.channel is None:
        return Track(name)
    channel = channels[part.channel]
    instrument = None
    if channel.drums:
        instrument = Instrument(DRUMS, "drum channel")
    elif part.patch:
        instrument = Instrument(part.patch.program, "program change")
    return Track(name, part.as_notes(), instrument, channel.pedal, part.channel)
