"""Small pieces for the tests of the corpus and the evaluation. A quarter note is 480 ticks."""

import random

import mido

from ca_host import DRUMS, Bar, Instrument, Note, Project, Track

Q = 480


def track(notes, program=0, pedal=()):
    """`notes` are (onset, duration, pitch)."""
    made = tuple(sorted(Note(*note, 80) for note in notes))
    return Track("", made, Instrument(program, "test"), tuple(pedal))


def project(*tracks, meters=((4, 4),) * 8):
    bars = []
    for count, unit in meters:
        bars.append(Bar(bars[-1].end if bars else 0, 4 * Q * count // unit, (count, unit)))
    return Project(Q, tuple(bars), tracks)


def tune(seed, count=32, step=Q, low=60):
    dice = random.Random(seed)
    return [(at * step, step, low + dice.randrange(12)) for at in range(count)]


def band(seed, bars=18):
    """A flute, a bass and drums, as (program, notes) pairs."""
    hits = [(at * Q, Q // 4, (36, 38)[at % 2]) for at in range(4 * bars)]
    return [(73, tune(seed, 4 * bars)), (33, tune(-seed, 2 * bars, 2 * Q, 36)), (DRUMS, hits)]


def save(path, parts, meter=(4, 4)):
    """Write (program, notes) pairs as a MIDI file."""
    file = mido.MidiFile(ticks_per_beat=Q)
    signature = mido.MetaMessage("time_signature", numerator=meter[0], denominator=meter[1])
    file.add_track().append(signature)
    for index, (program, notes) in enumerate(parts):
        channel, now, chunk = 9 if program == DRUMS else index, 0, file.add_track()
        chunk.append(mido.Message("program_change", channel=channel, program=program % 128))
        ons = [(onset, 80, pitch) for onset, _, pitch in notes]
        offs = [(onset + length, 0, pitch) for onset, length, pitch in notes]
        for tick, velocity, pitch in sorted(ons + offs):
            fields = {"channel": channel, "note": pitch, "velocity": velocity, "time": tick - now}
            chunk.append(mido.Message("note_on", **fields))
            now = tick
    path.parent.mkdir(parents=True, exist_ok=True)
    file.save(path)
