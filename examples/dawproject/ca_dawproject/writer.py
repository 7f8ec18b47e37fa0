"""Putting a take into the archive that was read, or into a new one."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import count
from xml.etree.ElementTree import Element, SubElement

from ca_dawproject.archive import Archive
from ca_dawproject.blank import blank_archive
from ca_dawproject.loops import set_apart
from ca_dawproject.timelines import Song, View, ticks
from ca_host import Note, Project, Result, Take, Track, instrument_name

_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_BEFORE = {"Structure": ("Arrangement", "Scenes"), "Arrangement": ("Scenes",)}


def write(result: Result, take: Take) -> bytes:
    project, archive, new = result.project, result.project.original, take.notes
    if not isinstance(archive, Archive):
        archive = blank_archive(project)
        new = {index: track.notes for index, track in enumerate(result.merged(take).tracks)}
    song = Song(archive.document())
    old = song.tracks()
    for index, track in enumerate(project.tracks):
        if index >= len(old):
            _add_notes(song, _add_track(song, track), new.get(index, ()), project)
        elif any(cell[0] == index for cell in result.cells):
            _remove_notes(song, old[index], result, index, new.get(index, ()))
            _add_notes(song, old[index], new.get(index, ()), project)
    return archive.packed_with(song.root)


def _remove_notes(
    song: Song, track: Element, result: Result, index: int, new: Sequence[Note]
) -> None:
    old = result.project.tracks[index].notes
    onsets = sorted(
        [n.onset for n in old if result.replaces(index, n.onset)] + [n.onset for n in new]
    )

    def changes(start: float, stop: float) -> bool:
        return bisect_left(onsets, ticks(start)) < bisect_left(onsets, ticks(stop))

    for lane, _ in song.lanes(track):
        set_apart(song, lane, changes)
    for view in list(song.views(track)):
        gone = {element for element, note in view.heard() if result.replaces(index, note.onset)}
        view.notes[:] = [element for element in view.notes if element not in gone]


def _add_notes(song: Song, track: Element, notes: Sequence[Note], project: Project) -> None:
    """Each note goes into the clip that plays at its time, or into a new one that fills the gap."""
    views = list(song.views(track))
    channels = Counter(one.get("channel", "0") for view in views for one, _ in view.heard())
    channel = max(channels, key=channels.__getitem__, default="0")
    beat = project.ticks_per_quarter
    for note in notes:
        time = note.onset / beat
        view = next((view for view in views if view.shows(time)), None)
        if view is None:
            views.append(view := _add_clip(song, track, *_gap(views, note, notes, project)))
        SubElement(
            view.notes,
            "Note",
            time=f"{max(time, view.start) - view.shift:.6f}",
            duration=f"{note.duration / beat:.6f}",
            channel=channel,
            key=str(note.pitch),
            vel=f"{note.velocity / 127:.6f}",
        )


def _gap(
    views: list[View], first: Note, notes: Sequence[Note], project: Project
) -> tuple[float, float]:
    """Whole bars from this note to the last, as far as other clips leave room."""
    beat, time = project.ticks_per_quarter, first.onset / project.ticks_per_quarter
    earlier = [view.stop for view in views if view.start < time]
    later = min((view.start for view in views if view.start > time), default=float("inf"))
    end = max(max(n.end, n.onset + 1) for n in notes if n.onset / beat < later)
    start = max(bar.start for bar in project.bars if bar.start <= first.onset)
    stop = min((bar.end for bar in project.bars if bar.end >= end), default=end)
    return max([start / beat, *earlier]), min(stop / beat, later)


def _add_clip(song: Song, track: Element, start: float, stop: float) -> View:
    lanes = [(lane, lane.get("timeUnit", unit)) for lane, unit in song.lanes(track)]
    lane = next((one for one, unit in lanes if unit == "beats" and one.tag != "Points"), None)
    if lane is None or lane.tag not in ("Lanes", "Clips"):
        every = _child(_child(song.root, "Arrangement"), "Lanes")
        name = track.attrib.setdefault("id", _new_id(song))
        lane = SubElement(every, "Lanes", track=name, timeUnit="beats")
    in_beats = (one for one in (lane, *lane) if one.get("timeUnit", "beats") == "beats")
    if (clips := next((one for one in in_beats if one.tag == "Clips"), None)) is None:
        lane.insert(0, clips := Element("Clips"))
    clip = Element("Clip", time=str(start), duration=str(stop - start), playStart="0.0")
    clips.insert(sum(float(one.get("time", 0)) < start for one in clips), clip)
    return View(SubElement(clip, "Notes"), start, start, stop, "")


def _add_track(song: Song, track: Track) -> Element:
    """A track after the last one for notes, which sends to the master."""
    sound = instrument_name(track.instrument.program) if track.instrument else ""
    name = _NOT_XML.sub(" ", track.name or sound)
    element = Element("Track", contentType="notes", loaded="true", id=_new_id(song), name=name)
    channel = SubElement(element, "Channel", audioChannels="2", role="regular", id=_new_id(song))
    for master in song.root.findall("Structure//Channel[@role='master'][@id]")[:1]:
        channel.set("destination", master.attrib["id"])
    structure, tracks = _child(song.root, "Structure"), set(song.tracks())
    places = [place for place, one in enumerate(structure, 1) if tracks & set(one.iter("Track"))]
    structure.insert(max(places, default=0), element)
    return element


def _child(parent: Element, tag: str) -> Element:
    """The child with this tag. A new one goes where the schema wants it."""
    if (child := parent.find(tag)) is None:
        later = [place for place, one in enumerate(parent) if one.tag in _BEFORE.get(tag, ())]
        place = min(later, default=len(parent)) if tag in _BEFORE else 0
        parent.insert(place, child := Element(tag))
    return child


def _new_id(song: Song) -> str:
    name = next(f"id{n}" for n in count(len(song.by_id)) if f"id{n}" not in song.by_id)
    song.by_id[name] = song.root
    return name
