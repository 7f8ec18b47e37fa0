"""The header and chunks of a Standard MIDI File, and the RIFF file that may hold it."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from ca_midi_file.events import END_OF_TRACK, Event, encode, scan
from ca_midi_file.limits import MAX_EVENTS, MAX_TRACKS, Unreadable, over_limit

HEADER, TRACK = b"MThd", b"MTrk"
_USUAL_DIVISION = 96


@dataclass(frozen=True)
class Chunk:
    """A track as the file stores it, which may hold several instruments."""

    events: list[Event]
    end: int  # tick


@dataclass(frozen=True)
class MidiFile:
    """All that a file holds."""

    format: int
    division: int  # ticks to the quarter note, or an SMPTE rate if the top bit is set
    chunks: tuple[Chunk, ...]
    foreign: bytes = b""  # whole chunks of other kinds, such as Yamaha's XF
    riff_before: bytes = b""  # an .rmi file's other chunks: credits, sounds
    riff_after: bytes = b""

    def to_bytes(self) -> bytes:
        header = struct.pack(">HHH", self.format, len(self.chunks), self.division)
        tracks = (_chunk(TRACK, encode(chunk.events, chunk.end)) for chunk in self.chunks)
        return b"".join([_chunk(HEADER, header), *tracks, self.foreign])

    def to_riff(self) -> bytes:
        data = self.to_bytes()
        inner = b"data" + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)
        body = b"RMID" + self.riff_before + inner + self.riff_after
        return b"RIFF" + struct.pack("<I", len(body)) + body


def _chunk(tag: bytes, content: bytes) -> bytes:
    return tag + struct.pack(">I", len(content)) + content


def parse(data: bytes, mended: set[str]) -> MidiFile:
    """Read what a forgiving player would. Repairs are added to `mended`."""
    before, data, after = _unwrap(data)
    start = _find_header(data, mended)
    size, kind, count, division = struct.unpack_from(">IHHH", data, start + 4)
    first = start + 14
    if (early := data.find(TRACK, start + 10, first + 3)) > 0:
        first, division = early, int.from_bytes(data[early - 2 : early])
    if size != 6 or early > 0:
        mended.add("a wrong header length")
    chunks: list[Chunk] = []
    foreign = bytearray()
    room = MAX_EVENTS
    for tag, content in _chunks(data, first, count, mended):
        if tag != TRACK:
            foreign += _chunk(tag, content)
            continue
        if len(chunks) == MAX_TRACKS:
            raise over_limit(MAX_TRACKS, "tracks")
        chunks.append(Chunk(*scan(content, mended, room)))
        room -= len(chunks[-1].events)
    if not chunks:
        raise Unreadable("has a MIDI header but no tracks. Export or download it again.")
    if count != len(chunks):
        mended.add("a wrong track count")
    if kind > 2 or (kind == 0 and len(chunks) > 1):
        mended.add("a wrong file type")
        kind = 1
    if division == 0 or (division >> 15 and not division & 255):
        mended.add("a resolution of zero")
        division = _USUAL_DIVISION
    return MidiFile(kind, division, tuple(chunks), bytes(foreign), before, after)


def _unwrap(data: bytes) -> tuple[bytes, bytes, bytes]:
    """The RIFF chunks before the MIDI data, that data, and the chunks after it."""
    start = data.find(HEADER)
    if not data.startswith(b"RIFF") or start < 20 or data[start - 8 : start - 4] != b"data":
        return b"", data, b""
    stop = start + int.from_bytes(data[start - 4 : start], "little")
    inner, after = data[start:stop], data[stop + (stop - start) % 2 :]
    is_chunk = after[:4].isalnum() and int.from_bytes(after[4:8], "little") <= len(after) - 8
    if after.startswith(TRACK) or not (is_chunk or inner.rstrip(b"\0").endswith(END_OF_TRACK[:2])):
        inner, after = data[start:], b""  # the stated size cannot be trusted
    return data[12 : start - 8], inner, after


def _find_header(data: bytes, mended: set[str]) -> int:
    if not data:
        raise Unreadable("is empty. Export or download it again.")
    start = data.find(HEADER)
    if start < 0:
        start = data.find(TRACK) - 14
        if start < 0:
            raise Unreadable("has no MIDI header, so it is not a MIDI file. Export it as one.")
        mended.add("a damaged header")
    elif len(data) < start + 14:
        raise Unreadable("is cut off within its header. Export or download it again.")
    if start:
        mended.add("bytes before the header")
    return start


def _chunks(data: bytes, at: int, count: int, mended: set[str]) -> Iterator[tuple[bytes, bytes]]:
    """The tag and content of each chunk. Where a length is wrong, the next track's tag decides."""
    start = at
    for _ in range(4 * MAX_TRACKS):
        if at >= len(data):
            return
        tag, first = data[at : at + 4], at + 8
        stop = first + int.from_bytes(data[at + 4 : first])
        whole = stop <= len(data)
        if tag == HEADER and data.find(TRACK, 0, at) >= 0:
            mended.add("a second song after the end")
            return
        if tag == TRACK:
            count -= 1
            if not (whole and _is_one_track(data[first:stop])):
                stated, stop = stop, _track_end(data, first)
                if stop != stated:
                    mended.add("a wrong track length")
            yield tag, data[first:stop]
        elif count > 0 and whole and tag.isalnum() and data.endswith(END_OF_TRACK, first, stop):
            # Only while a track is missing: other kinds of chunk may end as a track does.
            count -= 1
            mended.add("a damaged track header")
            yield TRACK, data[first:stop]
        elif whole and tag.isalnum() and data.find(TRACK, first, stop) < 0:
            yield tag, data[first:stop]
        else:
            # A file saved over a longer one ends with the remains of it, which no player sounds.
            stop = len(data) if count == 0 and at > start else _next_track(data, at)
            mended.add("bytes after the end" if stop == len(data) else "bytes between tracks")
        at = stop
    raise over_limit(MAX_TRACKS, "tracks")


def _is_one_track(content: bytes) -> bool:
    return content.endswith(END_OF_TRACK) and END_OF_TRACK + TRACK not in content


def _next_track(data: bytes, start: int) -> int:
    found = data.find(TRACK, start)
    return len(data) if found < 0 else found


def _track_end(data: bytes, first: int) -> int:
    stop = _next_track(data, first)
    end = data.rfind(END_OF_TRACK, first, stop)
    return stop if end < 0 else end + len(END_OF_TRACK)
