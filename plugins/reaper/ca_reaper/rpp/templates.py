"""The lines of new tracks, items and takes, without their indents."""

import hashlib
import uuid
from collections.abc import Iterable, Iterator

from ca_reaper.rpp.chunks import quote
from ca_reaper.rpp.events import END_MARKER, Event, Sequence

NEW_TAKE_NAME = "ca-host"


class Guids:
    """New GUIDs that follow from the content, so that one seed always gives one file."""

    def __init__(self, content: bytes) -> None:
        self._state = hashlib.sha256(content)

    def new(self) -> str:
        self._state.update(b".")
        return f"{{{uuid.UUID(bytes=self._state.digest()[:16], version=4)}}}".upper()


def track_lines(name: str, items: Iterable[str], guids: Guids) -> list[str]:
    guid = guids.new()
    head = [f"NAME {quote(name)}", "MUTESOLO 0 0 0", "ISBUS 0 0", f"TRACKID {guid}", "MAINSEND 1 0"]
    return [f"<TRACK {guid}", *head, *items, ">"]


def item_lines(
    seconds: tuple[float, float],
    takes: list[Sequence],
    guids: Guids,
    lane: Iterable[str] = (),
    muted: bool = False,
) -> Iterator[str]:
    start, end = seconds
    yield from ("<ITEM", f"POSITION {start:.14f}", f"LENGTH {end - start:.14f}", "LOOP 0")
    yield from ("ALLTAKES 0", f"MUTE {muted:d} 0", *lane, f"IGUID {guids.new()}")
    for number, sequence in enumerate(takes, 1):
        yield from ["TAKE"] if number > 1 else []
        yield f"NAME {quote(take_name('', number) if len(takes) > 1 else NEW_TAKE_NAME)}"
        yield from ("SOFFS 0 0", "PLAYRATE 1 1 0 -1 0 0.0025", f"GUID {guids.new()}")
        yield from ("<SOURCE MIDI", data_line(sequence), f"POOLEDEVTS {guids.new()}")
        yield from (event_line(event, delta) for event, delta in with_deltas(sequence))
        yield from (f"GUID {guids.new()}", "IGNTEMPO 0 120 4 4", ">")
    yield ">"


def take_name(name: str, number: int) -> str:
    return f"{name or NEW_TAKE_NAME} (take {number})"


def data_line(sequence: Sequence) -> str:
    return f"HASDATA 1 {sequence.resolution} QN"


def with_deltas(sequence: Sequence) -> Iterator[tuple[Event, int]]:
    """The events and the end marker, each with its ticks since the one before."""
    previous = 0
    for event in *sequence.events, Event(sequence.length, END_MARKER):
        yield event, event.tick - previous
        previous = event.tick


def event_line(event: Event, delta: int) -> str:
    return f"{'Em' if event.muted else 'E'} {delta} {bytes(event.message).hex(' ')}"


def indented(lines: Iterable[str], margin: str, newline: str) -> list[str]:
    done, depth = [], 0
    for line in lines:
        depth -= line == ">"
        done.append(f"{margin}{'  ' * depth}{line}{newline}")
        depth += line.startswith("<")
    return done
