"""Loops and aliases play one note in several places. Before a bar changes, it gets its own copy."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from itertools import groupby
from xml.etree.ElementTree import Element

from ca_dawproject.timelines import Pass, Song, passes

Changes = Callable[[float, float], bool]  # whether anything changes between two times of the song


def set_apart(song: Song, timeline: Element, changes: Changes, shift: float = 0) -> None:
    """Make each note that is heard where something changes be heard only there."""
    for child in list(timeline):
        if child.tag in ("Lanes", "Clips"):
            set_apart(song, child, changes, shift)
        elif child.tag == "Clip" and _holds_notes(song, child):
            place = list(timeline).index(child)
            timeline[place : place + 1] = list(_pieces(song, child, changes, shift))


def _holds_notes(song: Song, clip: Element) -> bool:
    content = song.content(clip)
    if content is None or clip.get("enable") == "false":
        return False
    return any(one.tag == "Notes" or "reference" in one.attrib for one in content.iter())


def _pieces(song: Song, clip: Element, changes: Changes, shift: float) -> Iterator[Element]:
    """A clip for each pass that changes, and one that still loops for each run of the others."""
    every = list(passes(clip))
    changing = {one for one in every if changes(shift + one.start, shift + one.stop)}
    if not changing:
        yield clip
        return
    _unlink(song, clip)
    runs = [list(run) for _, run in groupby(every, lambda one: one if one in changing else None)]
    pieces = [clip, *(_copy(clip) for _ in runs[1:])]
    for piece, run in zip(pieces, runs, strict=True):
        if len(runs) > 1:
            _trim(piece, run, every)
        if run[0] in changing:
            set_apart(song, piece, changes, shift + run[0].start - run[0].play_start)
        yield piece


def _trim(clip: Element, run: list[Pass], every: list[Pass]) -> None:
    clip.set("time", str(run[0].start))
    clip.set("duration", str(run[-1].stop - run[0].start))
    clip.set("playStart", str(run[0].play_start))
    clip.attrib.pop("playStop", None)
    if run[0] != every[0]:
        clip.attrib.pop("fadeInTime", None)
    if run[-1] != every[-1]:
        clip.attrib.pop("fadeOutTime", None)


def _unlink(song: Song, clip: Element) -> None:
    """Give a copy of the content to this clip if it is an alias, and to every alias of it."""
    inside = {one.get("id") for one in clip.iter()}
    aliases = song.root.iterfind(".//Clip[@reference]")
    for alias in [clip, *(alias for alias in aliases if alias.get("reference") in inside)]:
        content = song.content(alias)
        if alias.attrib.pop("reference", None) and content is not None:
            alias[:] = [_copy(content)]


def _copy(element: Element) -> Element:
    twin = deepcopy(element)
    for one in twin.iter():
        one.attrib.pop("id", None)  # no two may be equal, and none is required
    return twin
