"""What a track's lanes and clips play, and when. Times are in beats, which are quarter notes."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ca_dawproject.archive import MAX_DEPTH
from ca_host import Note

TICKS = 960  # to the beat
MAX_BEATS = 100_000
MAX_STEPS = 1_000_000  # notes and clips, with loops and aliases written out
_ROUNDING = 1e-5  # files have six decimals


def number(element: Element, name: str, default: float | None = None) -> float:
    text = element.get(name, default)
    try:
        if text is not None and abs(value := float(text)) <= MAX_BEATS:
            return value
    except ValueError:
        pass
    raise ValueError(f"a {element.tag}'s {name} is {text!r:.20}, not a number up to {MAX_BEATS:,}")


def ticks(beats: float) -> int:
    return round(beats * TICKS)


class Pass(NamedTuple):
    """A clip that loops goes through its content several times."""

    start: float  # on the timeline that holds the clip
    stop: float
    play_start: float  # in the content


def passes(clip: Element) -> Iterator[Pass]:
    start, position = number(clip, "time"), number(clip, "playStart", 0)
    length = number(clip, "duration", number(clip, "playStop", position) - position)
    loop_start, loop_end = number(clip, "loopStart", 0), number(clip, "loopEnd", -MAX_BEATS)
    end = start + length
    loops = loop_end > max(loop_start, position) + _ROUNDING
    while start < end - _ROUNDING:
        stop = min(end, start + loop_end - position) if loops else end
        yield Pass(start, stop, position)
        start, position = stop, loop_start


class View(NamedTuple):
    """A stretch of the song in which a Notes element is heard."""

    notes: Element
    shift: float  # the song's time at the element's time 0
    start: float
    stop: float
    name: str  # of the clip

    def shows(self, time: float) -> bool:
        return self.start - _ROUNDING <= time < self.stop - _ROUNDING

    def heard(self) -> Iterator[tuple[Element, Note]]:
        for element in self.notes.iterfind("Note"):
            time = self.shift + number(element, "time")
            if self.shows(time):
                end = min(time + max(0, number(element, "duration")), self.stop)
                velocity = min(max(1, round(127 * number(element, "vel", 0.8))), 127)
                pitch = int(number(element, "key"))
                yield element, Note(ticks(time), ticks(end) - ticks(time), pitch, velocity)


class Song:
    """A project.xml: its tracks for notes, and their timelines in the arrangement."""

    def __init__(self, root: Element) -> None:
        self.root = root
        self.by_id = {one.get("id"): one for one in root.iterfind(".//*[@id]")}
        self._steps = 0

    def tracks(self) -> list[Element]:
        return [
            track
            for track in self.root.iterfind("Structure//Track")
            if "notes" in track.get("contentType", "").split()
            and all(one.get("role", "regular") == "regular" for one in track.iterfind("Channel"))
        ]

    def lanes(self, track: Element) -> list[tuple[Element, str]]:
        """The outermost timelines of a track, and the time unit that each inherits."""
        found: list[tuple[Element, str]] = []

        def search(parent: Element, unit: str) -> None:
            for child in parent:
                if "track" in child.attrib and child.get("track") == track.get("id"):
                    found.append((child, unit))
                elif child.tag == "Lanes":
                    search(child, child.get("timeUnit", unit))

        for arrangement in self.root.iterfind("Arrangement"):
            search(arrangement, "beats")
        return found

    def content(self, clip: Element) -> Element | None:
        """A clip's own timeline, or that of which it is an alias."""
        own = (child for child in clip if isinstance(child.tag, str))
        return next(own, self.by_id.get(clip.get("reference")))

    def views(self, track: Element) -> Iterator[View]:
        for lane, unit in self.lanes(track):
            yield from self._walk(View(lane, 0, 0, inf, ""), track.get("id"), unit != "beats", 0)

    def _walk(self, view: View, track: str | None, seconds: bool, depth: int) -> Iterator[View]:
        element = view.notes
        self._count(1 + len(element), depth)
        if element.get("track", track) != track or element.get("enable") == "false":
            return
        unit = element.get("timeUnit") or element.get("contentTimeUnit")
        in_clip = element.tag == "Clip" or view.stop < inf
        # Inside a clip that is placed in seconds, even beats cannot be placed without a tempo map.
        seconds = unit == "seconds" or (seconds and (unit is None or in_clip))
        if element.tag == "Notes":
            if seconds and len(element):
                raise ValueError("it has notes that are timed in seconds, not beats")
            yield from [view] * (not seconds)
        elif element.tag in ("Lanes", "Clips"):
            for child in element:
                yield from self._walk(view._replace(notes=child), track, seconds, depth + 1)
        elif element.tag == "Clip" and (content := self.content(element)) is not None:
            for one in passes(element):
                self._count(1, depth)
                start, stop = view.shift + one.start, view.shift + one.stop
                edges = max(start, view.start), min(stop, view.stop)
                inner = View(
                    content, start - one.play_start, *edges, element.get("name", view.name)
                )
                if inner.start < inner.stop:
                    yield from self._walk(inner, track, seconds, depth + 1)

    def _count(self, steps: int, depth: int) -> None:
        self._steps += steps
        if depth > MAX_DEPTH:
            raise ValueError("it has a clip that holds itself")
        if self._steps > MAX_STEPS:
            raise ValueError(f"it is over the limit of {MAX_STEPS:,} notes and clips")
