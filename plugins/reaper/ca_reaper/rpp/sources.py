"""Where a take's events are: in its own block, in another of its pool, or in a MIDI file."""

import os
from collections import defaultdict
from pathlib import Path

from ca_host import Host, HostError, Project, Track
from ca_reaper.rpp.chunks import Entry
from ca_reaper.rpp.events import (
    CONTROLLER,
    SUSTAIN,
    Event,
    Sequence,
    has_events,
    read_sequence,
    stored,
)


class Sources:
    """`folder` is the project's, from which the paths of MIDI files start."""

    def __init__(self, root: Entry, folder: Path, host: Host) -> None:
        self._folder = folder
        self._host = host
        self._sequences: dict[Entry | str, Sequence] = {}
        self.pools: dict[str, list[Entry]] = defaultdict(list)
        self._holders: dict[str, Entry] = {}
        for source in root.blocks("<SOURCE"):
            if pool := pool_of(source):
                self.pools[pool].append(source)
                if pool not in self._holders and has_events(source):
                    self._holders[pool] = source

    def holder(self, source: Entry) -> Entry:
        """The block in which this source's events are written."""
        return source if has_events(source) else self._holders.get(pool_of(source), source)

    def sequence(self, source: Entry) -> Sequence:
        """Raises `HostError` if the source is a file that cannot be read."""
        place = file_of(source) or self.holder(source)
        if place not in self._sequences:
            sequence = self._read(place) if isinstance(place, str) else read_sequence(place)
            self._sequences[place] = sequence
        return self._sequences[place]

    def _read(self, name: str) -> Sequence:
        path = self._folder / name.replace("\\", "/")
        for place in path, self._folder / path.name:  # REAPER looks beside the project too
            if place.suffix.lower() in (".mid", ".midi") and os.path.isfile(place):
                return _from_project(self._host.read(place))
        raise HostError("Its MIDI file was not found.")


def is_midi(source: Entry) -> bool:
    return source.word() in ("MIDI", "MIDIPOOL")


def pool_of(source: Entry) -> str:
    return source.get("POOLEDEVTS").word()


def file_of(source: Entry) -> str:
    return "" if has_events(source) else source.get("FILE").word()


def track_sequence(track: Track, resolution: int, length: int) -> Sequence:
    pedal = [
        Event(tick, (CONTROLLER, SUSTAIN, value))
        for down, up in track.pedal
        for tick, value in ((down, 127), (up, 0))
    ]
    return Sequence(resolution, length, pedal).changed((), map(stored, track.notes))


def _from_project(project: Project) -> Sequence:
    merged = Track(
        "",
        tuple(sorted(note for track in project.tracks for note in track.notes)),
        pedal=tuple(press for track in project.tracks for press in track.pedal),
    )
    return track_sequence(merged, project.ticks_per_quarter, project.bars[-1].end)
