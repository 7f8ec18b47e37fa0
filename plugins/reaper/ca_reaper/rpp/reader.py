"""From a .rpp file to a `Project`."""

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ca_host import Bar, Directions, Fill, Host, HostError, Project, Track
from ca_reaper.rpp.chunks import Document, encoding_of
from ca_reaper.rpp.limits import MAX_BARS, MAX_BYTES, MAX_EVENTS, RppError, check_limit
from ca_reaper.rpp.song import MidiTrack, Song
from ca_reaper.rpp.tempo import TICKS

# An edge this near a bar line does not reach into the next bar.
SLACK_TICKS = TICKS // 16


def read(path: str, host: Host) -> Project:
    try:
        check_limit(os.path.getsize(path), MAX_BYTES, "bytes")
        data = Path(path).read_bytes()
        if encoding_of(data) is None:
            raise RppError("it is not a REAPER project. Save it from REAPER with File > Save.")
        return _project(Song(Document.decode(data), Path(path).parent, host), Path(path).name)
    except RppError as error:
        raise HostError(f"Cannot read {path}: {error}") from error


def _project(song: Song, name: str) -> Project:
    line = song.document.root.get("SELECTION")
    start, end = sorted(max(song.tempo_map.tick(line.number(index)), 0) for index in (0, 1))
    tracks = tuple(map(_track, song.tracks))
    ends = [item.end for track in song.tracks for item in track.items]
    bars = _bars(song, max([_inner(start, end).stop if _inner(start, end) else 1, *ends]))
    project = Project(TICKS, bars, tracks, name, original=song)
    context, warnings = _bars_under(bars, start, end) or None, list(song.warnings)
    fills = tuple(_fills(project, song, context or range(len(bars))))
    if context and not fills and any(_fills(project, song, range(len(bars)))):
        warnings.append(
            "The empty items lie outside the time selection. To fill them, remove it and save."
        )
    return replace(project, fills=fills, context=context, warnings=tuple(warnings))


def _track(track: MidiTrack) -> Track:
    notes = sorted(note for item in track.items for note in item.notes)
    pedal = _joined(press for item in track.items for press in item.pedal())
    return Track(track.name, tuple(notes), pedal=pedal)


def _joined(presses: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    joined: list[tuple[int, int]] = []
    for down, up in sorted(presses):
        if joined and down < joined[-1][1]:
            joined[-1] = joined[-1][0], max(up, joined[-1][1])
        else:
            joined.append((down, up))
    return tuple(joined)


def _bars(song: Song, end: int) -> tuple[Bar, ...]:
    bars, endless = list[Bar](), song.tempo_map.bars()
    while not bars or bars[-1].end < end:
        bars.append(next(endless))
        check_limit(len(bars), MAX_BARS, "bars")
    return tuple(bars)


def _inner(start: int, end: int) -> range:
    """The ticks that count, of an item or a time selection. A mere sliver has none."""
    return range(start + SLACK_TICKS, end - SLACK_TICKS)


def _bars_under(bars: tuple[Bar, ...], start: int, end: int) -> range:
    if not (ticks := _inner(start, end)):
        return range(0)
    first, last = (bisect_right(bars, ticks[at], key=lambda bar: bar.end) for at in (0, -1))
    return range(first, last + 1)


def _fills(project: Project, song: Song, context: range) -> Iterator[Fill]:
    """What the empty items ask for. Where two overlap, the first in the file decides."""
    covered = 0
    for index, track in enumerate(song.tracks):
        empty = [item for item in track.items if item.is_empty]
        taken = {project.bar_of(note.onset) for note in project.tracks[index].notes if empty}
        for item in empty:
            under = _bars_under(project.bars, item.start, item.end)
            check_limit(covered := covered + len(under), MAX_EVENTS, "bars under empty items")
            if bars := tuple(bar for bar in under if bar in context and bar not in taken):
                taken.update(bars)
                yield Fill(index, bars, Directions.in_name(item.name))
