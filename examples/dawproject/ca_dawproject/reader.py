"""From a DAWproject file to a project. A fault is a ValueError."""

import os
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from xml.etree.ElementTree import Element

from ca_dawproject.archive import unpack
from ca_dawproject.timelines import TICKS, Song, View, number, ticks
from ca_host import Bar, Directions, Fill, HostError, Project, Track

MAX_BARS = 20_000
MAX_TRACKS = 1024


def read(path: str) -> Project:
    archive, name = unpack(path), os.path.basename(path)
    song = Song(archive.document())
    version = song.root.get("version", "")
    if song.root.tag != "Project":
        raise ValueError("its XML is not a DAWproject")
    if version.partition(".")[0] not in ("0", "1"):
        raise HostError(f"{name} is DAWproject {version!r:.20}, not 1.x. Update ca-dawproject.")
    if len(elements := song.tracks()) > MAX_TRACKS:
        raise ValueError(f"it is over the limit of {MAX_TRACKS:,} tracks")
    views = [list(song.views(element)) for element in elements]
    tracks = tuple(
        Track(element.get("name", ""), tuple(sorted(n for v in seen for _, n in v.heard())))
        for element, seen in zip(elements, views, strict=True)
    )
    ends = [ticks(view.stop) for seen in views for view in seen if view.stop < inf]
    ends += [max(note.end, note.onset + 1) for track in tracks for note in track.notes]
    bars = tuple(_bars(song.root, max(ends, default=0)))
    project = Project(TICKS, bars, tracks, name, original=archive)
    fills = (fill for index, seen in enumerate(views) for fill in _fills(project, index, seen))
    return replace(project, fills=tuple(fills))


def _bars(root: Element, end: int) -> Iterator[Bar]:
    """A change of meter opens a bar. A bar's tempo is that of the last point before it."""
    meters, tempos = {0: (4, 4)}, {0: 120.0}
    for point in _points(root, "TimeSignature"):
        meter = int(number(point, "numerator")), int(number(point, "denominator"))
        if min(meter) < 1:
            raise ValueError(f"{meter[0]}/{meter[1]} is not a meter")
        meters[max(0, ticks(number(point, "time", 0)))] = meter
    for point in _points(root, "Tempo"):
        tempos[max(0, ticks(number(point, "time", 0)))] = number(point, "value", 120)
    meter_ticks, tempo_ticks = sorted(meters), sorted(tempos)
    start = 0
    for _ in range(MAX_BARS):
        following = bisect_right(meter_ticks, start)
        meter = meters[meter_ticks[following - 1]]
        full = start + max(1, ticks(4 * meter[0] / meter[1]))
        stop = min([full, *meter_ticks[following : following + 1]])
        tempo = tempos[tempo_ticks[bisect_right(tempo_ticks, start) - 1]]
        yield Bar(start, stop - start, meter, tempo)
        if (start := stop) >= end:
            return
    raise ValueError(f"it is over the limit of {MAX_BARS:,} bars")


def _points(root: Element, kind: str) -> Iterator[Element]:
    yield from root.iterfind(f"Transport/{kind}")
    for automation in root.iterfind(f"Arrangement/{kind}Automation"):
        if automation.get("timeUnit", "beats") == "beats":
            yield from automation.iterfind("*[@time]")


def _fills(project: Project, index: int, views: list[View]) -> Iterator[Fill]:
    """An empty clip asks for the silent bars under it, and its name may hold directions."""
    taken = {project.bar_of(note.onset) for note in project.tracks[index].notes}
    for view in views:
        if not len(view.notes) and view.stop < inf:
            first = project.bar_of(ticks(view.start))
            last = min(project.bar_of(max(0, ticks(view.stop - 0.25))), len(project.bars) - 1)
            if bars := tuple(bar for bar in range(first, last + 1) if bar not in taken):
                taken.update(bars)
                yield Fill(index, bars, Directions.in_name(view.name))
