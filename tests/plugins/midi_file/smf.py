"""MIDI files spelled out byte by byte. An event is a tick and its message in hexadecimal."""

import io
import struct

import mido

from ca_host import Note, Result, Take

Q = 96  # ticks to the quarter note
BAR = 4 * Q
END = b"\0\xff\x2f\0"


def number(value):
    digits = [value & 127]
    while value := value >> 7:
        digits.append(value & 127 | 128)
    return bytes(reversed(digits))


def chunk(content, tag=b"MTrk"):
    return tag + struct.pack(">I", len(content)) + content


def track(*events, end=END):
    """A track's chunk. Events on one tick stay in the order given."""
    data, now = b"", 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        data, now = data + number(tick - now) + bytes.fromhex(message), tick
    return chunk(data + end)


def song(*tracks, kind=1, division=Q, count=None):
    header = struct.pack(">HHH", kind, len(tracks) if count is None else count, division)
    return chunk(header, b"MThd") + b"".join(tracks)


def riff(data):
    body = b"RMIDdata" + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)
    body += b"DISP\4\0\0\0tune"
    return b"RIFF" + struct.pack("<I", len(body)) + body


def name(text, encoding="utf-8"):
    data = text.encode(encoding)
    return 0, "ff03" + (number(len(data)) + data).hex()


def meter(tick, beats, unit):
    return tick, f"ff5804 {beats:02x} {unit.bit_length() - 1:02x} 1808"


def tempo(tick, bpm):
    return tick, f"ff5103 {60_000_000 // bpm:06x}"


def port(index):
    return 0, f"ff2101 {index:02x}"


def program(value, channel=0, tick=0):
    return tick, f"c{channel:x} {value:02x}"


def on(tick, pitch=60, channel=0):
    return tick, f"9{channel:x} {pitch:02x} 64"


def off(tick, pitch=60, channel=0):
    return tick, f"8{channel:x} {pitch:02x} 00"


def note(onset, length=Q, pitch=60, channel=0):
    return on(onset, pitch, channel), off(onset + length, pitch, channel)


def line(bars, pitch=60, channel=0):
    """A note on each downbeat."""
    return [event for bar in range(bars) for event in note(bar * BAR, Q, pitch, channel)]


def spans(part):
    return [(one.onset, one.end) for one in part.notes]


def result_with(project, notes):
    """A result of these (track, onset, length, pitch), which replace the bars that they are in."""
    take = {}
    for index, *rest in notes:
        take[index] = (*take.get(index, ()), Note(*rest, velocity=1))
    cells = frozenset((index, project.bar_of(onset)) for index, onset, *_ in notes)
    return Result(project=project, cells=cells, takes=(Take(take),))


def messages(data):
    """For each chunk, its ticks and messages as mido reads them."""
    chunks = []
    for stored in mido.MidiFile(file=io.BytesIO(data)).tracks:
        now = 0
        chunks.append([(now := now + one.time, one) for one in stored])
    return chunks
