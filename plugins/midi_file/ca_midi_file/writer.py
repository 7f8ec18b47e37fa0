"""Putting a take into the file that was read, or into a new one."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ca_host import DRUMS, Note, Result, Take, Track
from ca_midi_file.container import MidiFile
from ca_midi_file.edits import Edit, Turn
from ca_midi_file.fresh import from_nothing
from ca_midi_file.homes import Homes
from ca_midi_file.lanes import Lanes
from ca_midi_file.messages import conduct, message, track_name
from ca_midi_file.pairing import Played
from ca_midi_file.parts import Part
from ca_midi_file.programs import play_with_program
from ca_midi_file.reader import Original
from ca_midi_file.survey import SUSTAIN


def files(result: Result) -> Iterator[MidiFile]:
    """A file for each take."""
    original = _original(result)
    for take in result.takes:
        if original:
            yield _Writer(original, result, take).file()
        else:
            yield _Writer(*from_nothing(result, take)).file()


def _original(result: Result) -> Original | None:
    """The MIDI file that was read, unless the project came from elsewhere or was edited since."""
    project, original = result.project, result.project.original
    if not isinstance(original, Original):
        return None
    read = project.tracks[: len(project.tracks) - result.added_tracks]
    same = [track.notes for track in read] == [part.as_notes() for part in original.parts]
    return original if same else None


class _Writer:
    """The changes that one take makes to a file."""

    def __init__(self, original: Original, result: Result, take: Take) -> None:
        self._original, self._result, self._take = original, result, take
        self._edits = [Edit(chunk) for chunk in original.file.chunks]
        self._homes = Homes(original)
        self._kept: list[tuple[Part, list[Played]]] = []
        self._fitted: list[tuple[Part, Sequence[Note]]] = []
        # By channel, the onset, end, pitch and chunk of each note that is in the file so far.
        self._sounding: dict[int | None, list[tuple[int, int, int, int]]] = defaultdict(list)

    def file(self) -> MidiFile:
        parts, file = self._original.parts, self._original.file
        self._remove_old_notes()
        for index, track in enumerate(self._result.project.tracks):
            notes = sorted(self._take.notes.get(index, ()))
            if index >= len(parts):
                self._add_track(track, notes)
            elif notes and self._has_home(parts[index]):
                self._fit(parts[index], notes)
            elif notes:
                self._move_in(parts[index], track, notes)
        for part, fitted in self._fitted:
            self._play(part, fitted)
        self._add_bars()
        self._release_hanging_notes()
        kind = 1 if len(self._edits) > len(file.chunks) else file.format
        return replace(file, format=kind, chunks=tuple(edit.applied() for edit in self._edits))

    def _remove_old_notes(self) -> None:
        written = {track for track, _ in self._result.cells}
        for index, part in enumerate(self._original.parts):
            kept = []
            for note in part.notes:
                if index in written and self._result.replaces(index, note[0]):
                    self._edits[part.chunk].removed.update(note[4:])
                else:
                    kept.append(note)
            self._kept.append((part, kept))
            self._sounding[part.channel] += [(*note[:3], part.chunk) for note in kept]

    def _has_home(self, part: Part) -> bool:
        """Whether the file settles where and how a part sounds."""
        if part.channel is None:
            return False
        return bool(part.notes or part.patch) or self._original.channels[part.channel].drums

    def _add_track(self, track: Track, notes: Sequence[Note]) -> None:
        self._edits.append(edit := Edit())
        edit.add(0, Turn.ORIGINAL, [track_name(track.name)])
        channel = self._move_in(Part(len(self._edits) - 1), track, notes)
        for press in track.pedal:
            for tick, value in zip(press, (127, 0), strict=True):
                pedal = message("control_change", channel, control=SUSTAIN, value=value)
                edit.add(tick, Turn.SET_UP, [pedal])

    def _move_in(self, part: Part, track: Track, notes: Sequence[Note]) -> int:
        """Give a part a channel and a sound, fit its notes there, and return the channel."""
        program = track.instrument.program if track.instrument else 0
        users = sum(other.channel == part.channel for other in self._original.parts)
        if program == DRUMS:
            channel = self._homes.drums(lambda one: self._has_room(one, notes, part.chunk))
        elif part.channel is not None and users == 1:
            channel = part.channel
        else:
            channel = self._homes.melodic()
        sound = None if program == DRUMS else program
        self._homes.set_up(self._edits[part.chunk], channel, sound, notes)
        self._fit(Part(part.chunk, channel), notes)
        return channel

    def _has_room(self, channel: int, notes: Sequence[Note], chunk: int) -> bool:
        fitted = Lanes(self._sounding[channel]).fit(notes, chunk)
        return [note.onset for note in fitted] == [note.onset for note in notes]

    def _fit(self, part: Part, notes: Sequence[Note]) -> None:
        sounding = self._sounding[part.channel]
        # The pipeline ends two new notes together if they start together, so neither is cut.
        mates = (new for other, new in self._fitted if other.channel == part.channel)
        unisons = {(note.onset, note.pitch) for new in mates for note in new}
        notes = sorted(Lanes(sounding).fit(notes, part.chunk, unisons))
        sounding += [(note.onset, note.end, note.pitch, part.chunk) for note in notes]
        self._fitted.append((part, notes))

    def _play(self, part: Part, notes: Sequence[Note]) -> None:
        """This comes after all parts are fitted, since they may take turns on a channel."""
        assert part.channel is not None
        edit = self._edits[part.chunk]
        if part.patch:
            onsets = Counter(note[0] for note in self._sounding[part.channel])
            others = sorted(onsets - Counter(note.onset for note in notes))
            play_with_program(edit, self._original, part, notes, others)
        else:
            for note in notes:
                edit.play(part.channel, note)

    def _add_bars(self) -> None:
        if not (count := self._result.added_bars):
            return
        project, conductor = self._result.project, self._edits[0]
        bars, earlier = project.bars[-count:], project.bars[-count - 1 : -count]
        stated = dict(change for found in self._original.surveys for change in found.meters)
        meter = stated.get(bars[0].start, earlier[0].meter) if earlier else None
        tempo = earlier[0].tempo if earlier else None
        for tick, change in conduct(bars, project.ticks_per_quarter, meter, tempo):
            conductor.add(tick, Turn.SET_UP, [change])
        conductor.end = bars[-1].end

    def _release_hanging_notes(self) -> None:
        """End a note that has no note-off, if changes to its key or its chunk would prolong it."""
        for part, kept in self._kept:
            edit = self._edits[part.chunk]
            hanging = [note for note in kept if note[5] is None]
            if not hanging or part.channel is None:
                continue
            changed = edit.changed_pitches(part.channel)
            longer = edit.last_tick() > edit.chunk.end
            for onset, end, pitch, *_ in hanging:
                if pitch in changed or (longer and end == edit.chunk.end):
                    turn = Turn.RELEASE if end > onset else Turn.SET_UP
                    edit.release(part.channel, pitch, end, turn)
