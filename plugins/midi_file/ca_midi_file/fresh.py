"""A project from elsewhere, as tracks and bars to add to an empty MIDI file."""

from collections.abc import Callable
from dataclasses import replace

from ca_host import Bar, Note, Project, Result, Take, Track
from ca_midi_file.container import Chunk, MidiFile
from ca_midi_file.messages import track_name
from ca_midi_file.reader import Original

_FINEST = 2**15 - 1  # ticks to the quarter note
_FINE = 30_720  # the finest multiple of the usual 960


def from_nothing(result: Result, take: Take) -> tuple[Original, Result, Take]:
    """The empty file, and a result and a take in which all of the music is new."""
    project = _within_resolution(result.merged(take))
    title = Chunk([(0, track_name(project.name))], 0)
    empty = Original(MidiFile(1, project.ticks_per_quarter, (title,)), [], {}, [])
    whole = Take({index: track.notes for index, track in enumerate(project.tracks)})
    everything = Result(
        project=project,
        cells=frozenset(),
        takes=(whole,),
        added_tracks=len(project.tracks),
        added_bars=len(project.bars),
    )
    return empty, everything, whole


def _within_resolution(project: Project) -> Project:
    if project.ticks_per_quarter <= _FINEST:
        return project

    def scale(tick: int) -> int:
        return round(tick * _FINE / project.ticks_per_quarter)

    bars = tuple(
        Bar(scale(bar.start), scale(bar.end) - scale(bar.start), bar.meter, bar.tempo)
        for bar in project.bars
    )
    return Project(_FINE, bars, tuple(_scaled(one, scale) for one in project.tracks), project.name)


def _scaled(track: Track, scale: Callable[[int], int]) -> Track:
    notes = tuple(
        Note(scale(note.onset), scale(note.end) - scale(note.onset), note.pitch, note.velocity)
        for note in track.notes
    )
    pedal = tuple((scale(down), scale(up)) for down, up in track.pedal)
    return replace(track, notes=notes, pedal=pedal)
