"""A guess at the instrument of a track whose name says nothing."""

from collections.abc import Sequence

from ca_host import DRUMS, Instrument, Note

_KICKS_AND_SNARES = {35, 36, 37, 38, 39, 40}
_CYMBALS = {42, 44, 46, 49, 51}
_PIANO, _BASS, _FLUTE = 0, 33, 73


def from_notes(notes: Sequence[Note]) -> Instrument | None:
    if not notes:
        return None
    pitches = sorted(note.pitch for note in notes)
    low, middle, high = (pitches[len(pitches) * tenths // 10] for tenths in (1, 5, 9))
    one_line = len({note.onset for note in notes}) > 0.9 * len(notes)
    if _is_beat(pitches, one_line):
        return Instrument(DRUMS, "notes: a drum beat")
    if one_line and middle < 50 and high < 60:
        return Instrument(_BASS, "notes: a low line")
    if one_line and low >= 60:
        return Instrument(_FLUTE, "notes: a high line")
    return Instrument(_PIANO, "notes: a middle or wide line" if one_line else "notes: chords")


def _is_beat(pitches: Sequence[int], one_line: bool) -> bool:
    """A kit shares its keys with a bass, but strikes several at once, or keys from no one scale."""
    drums, cymbals = (
        sum(pitch in keys for pitch in pitches) / len(pitches)
        for keys in (_KICKS_AND_SNARES, _CYMBALS)
    )
    clash = {36, 38, 42} <= set(pitches) and len(set(pitches)) <= 5
    return min(drums, cymbals) > 0.15 and drums + cymbals > 0.75 and (clash or not one_line)
