"""The double's items and projects as REAPER's text, and back."""

import base64
import re

from tests.plugins.reaper.double.project import MUTED, SELECTED, Event, Item, Source, Take, Track
from tests.plugins.reaper.double.tempo import Marker, TempoMap

LANES = 4
_WORD = re.compile(r"\"([^\"]*)\"|'([^']*)'|`([^`]*)`|(\S+)")


class Block(list):
    """A line's words. A block also has `children`."""

    def __init__(self, line):
        super().__init__("".join(groups) for groups in _WORD.findall(line))
        self.line, self.children = line, []

    def all(self, key):
        return [child for child in self.children if child[:1] == [key]]

    def word(self, key, index=1, default=""):
        return next((line[index] for line in self.all(key) if index < len(line)), default)

    def number(self, key, index=1, default=0.0):
        return float(self.word(key, index, default))

    def lines(self):
        inner = [line for child in self.children for line in child.lines()]
        return [self.line, *inner, ">"] if self.line.startswith("<") else [self.line]


def parse(text):
    stack = [Block("")]
    for line in filter(None, map(str.strip, text.split("\n"))):
        if line == ">":
            stack.pop()
        else:
            stack[-1].children.append(Block(line))
            stack += stack[-1].children[-1:] if line.startswith("<") else []
    assert len(stack) == 1, "a block is not closed"
    (root,) = stack[0].children
    return root


def _quoted(text):
    mark = next(mark for mark in "\"'`" if mark not in text)
    return mark + text + mark


def _event_lines(source):
    tick = 0
    for event in [*source.events, Event(source.length, 0, b"\xb0\x7b\x00")]:
        key = "E" if event.message[0] < 0xF0 else "X"
        key = (key.lower() if event.flags & SELECTED else key) + "m" * bool(event.flags & MUTED)
        if event.message[0] < 0xF0:
            yield f"{key} {event.tick - tick} {event.message.ljust(3, bytes(1)).hex(' ')}"
        else:
            yield f"<{key} {event.tick - tick} 0\n{base64.b64encode(event.message).decode()}\n>"
        tick = event.tick


def _source_lines(take, twins_omit_events):
    source = take.source
    twins = [other for other in take.item.track.project.takes() if other.source is source]
    yield f"<SOURCE {'WAVE' if not source.is_midi else 'MIDIPOOL' if twins[1:] else 'MIDI'}"
    if source.file:
        yield f"FILE {_quoted(source.file)}"
    else:
        yield f"HASDATA 1 {source.resolution} QN\nCCINTERP 32\nPOOLEDEVTS {source.pool}"
        yield from () if twins_omit_events and take is not twins[0] else _event_lines(source)
        yield f"GUID {source.pool}"
    yield f"IGNTEMPO {int(bool(source.own_tempo))} {source.own_tempo or 120:g} 4 4\n>"


def item_text(item, twins_omit_events=False):
    lines = [
        f"<ITEM\nPOSITION {item.position:.17g}\nLENGTH {item.length:.17g}\nLOOP {item.looped:d}",
        f"ALLTAKES {item.plays_all_takes:d}\nMUTE {item.muted:d} 0\nLOCK {item.locked:d}",
        f"SEL {item.selected:d}\nYPOS {item.lane / LANES} {1 / LANES}\nIGUID {item.guid}",
    ]
    for index, take in enumerate(item.takes):
        if index or not take:
            lines.append("TAKE" + " NULL" * (not take) + " SEL" * (index == item.active))
        if take:
            tempo = take.source.own_tempo or item.track.project.tempo_map.tempo(item.position)
            lines += [
                f"NAME {_quoted(take.name)}",
                f"SOFFS {take.offset * 60 / tempo:.17g} {take.offset:.17g}",
                f"PLAYRATE {take.rate:.17g} 1 {take.pitch:.17g} -1 0 0.0025\nGUID {take.guid}",
                *_source_lines(take, twins_omit_events),
                *take.other_lines,
            ]
    return "\n".join([*lines, ">"]) + "\n"


def _read_source(block, pools, keep_known):
    if file := block.word("FILE"):
        return pools.setdefault(file, Source(1, file=file, is_midi=block[1] == "MIDI"))
    events, tick = [], 0
    for line in block.children:
        if match := re.fullmatch("(?:([Ee])|<[Xx])(m?)", line[0]):
            tick += int(line[1])
            flags = SELECTED * line[0].strip("<")[0].islower() + MUTED * bool(match[2])
            data = "".join(child.line for child in line.children)
            message = bytes.fromhex("".join(line[2:5])) if match[1] else base64.b64decode(data)
            events.append(Event(tick, flags, message))
    pool = block.word("POOLEDEVTS") or object()
    source = pools.setdefault(pool, Source(0, pool=pool, is_midi=block[1].startswith("MIDI")))
    if events and not (keep_known and source.length):
        source.events, source.length = events[:-1], tick
        source.resolution = int(block.number("HASDATA", 2))
        source.own_tempo = block.number("IGNTEMPO", 2) if block.number("IGNTEMPO") else None
    return source


def _read_take(item, part, pools, keep_known):
    if not part.all("<SOURCE"):
        return None
    source = _read_source(part.all("<SOURCE")[0], pools, keep_known)
    tempo = source.own_tempo or item.track.project.tempo_map.tempo(item.position)
    others = [block for key in ("TAKEVOLPAN", "<TAKEFX") for block in part.all(key)]
    return Take(
        item,
        source,
        part.word("NAME"),
        part.number("SOFFS", 2, part.number("SOFFS") * tempo / 60),
        part.number("PLAYRATE", 1, 1),
        part.number("PLAYRATE", 3),
        [line for block in others for line in block.lines()],
        part.word("GUID"),
    )


def read_item(item, block, pools, keep_known=False):
    """`pools` has the sources that exist, by GUID or file. The item's old takes die."""
    item.position, item.length = block.number("POSITION"), block.number("LENGTH")
    item.looped, item.muted, item.locked, item.selected, item.plays_all_takes = (
        bool(block.number(key)) for key in ("LOOP", "MUTE", "LOCK", "SEL", "ALLTAKES")
    )
    item.lane, item.guid, item.active = round(block.number("YPOS") * LANES), block.word("IGUID"), 0
    parts = [Block("")]
    for line in block.children:
        if line[:1] == ["TAKE"]:
            parts += [Block("")] if parts[1:] or parts[0].all("<SOURCE") else []
            item.active = len(parts) - 1 if "SEL" in line else item.active
        parts[-1].children.append(line)
    takes = [_read_take(item, part, pools, keep_known) for part in parts]
    item.takes = takes if any(takes) else []
    return item


def pools_of(project):
    return {take.source.file or take.source.pool: take.source for take in project.takes()}


def project_text(project, text_of_item=item_text):
    first, *markers = project.tempo_map.markers
    lines = [
        f'<REAPER_PROJECT 0.1 "7.0" 0\nTEMPO {first.tempo:.17g} {first.meter[0]} {first.meter[1]}',
        f"SELECTION {project.selection[0]:.17g} {project.selection[1]:.17g}\n<TEMPOENVEX\nACT 0",
    ]
    for seconds, tempo, meter, ramps in [first, *markers] if markers else []:
        signature = f" {meter[0] + 65536 * meter[1]} 0 5" if meter else ""
        lines.append(f"PT {seconds:.17g} {tempo:.17g} {not ramps:d}{signature}")
    lines.append(">")
    for track in project.tracks:
        lines += [
            f"<TRACK {track.guid}\nNAME {_quoted(track.name)}",
            f"MUTESOLO {track.muted:d} {track.solo:d} 0",
            f"ISBUS {2 if track.depth < 0 else track.depth} {track.depth}",
            *([] if track.lanes is None else [f"FREEMODE 2\nLANESOLO {track.lanes} 0 0 0"]),
            *(text_of_item(item).strip() for item in track.items),
            ">",
        ]
    return "\n".join([*lines, ">"]) + "\n"


def read_project(project, text):
    """Replaces the project's content, so every pointer into it dies."""
    root, pools = parse(text), pools_of(project)
    meter = int(root.number("TEMPO", 2)), int(root.number("TEMPO", 3))
    markers = [Marker(0.0, root.number("TEMPO"), meter)]
    for point in (point for block in root.all("<TEMPOENVEX") for point in block.all("PT")):
        signature = divmod(int(point[4]), 65536)[::-1] if point[4:] and int(point[4]) else None
        markers.append(Marker(float(point[1]), float(point[2]), signature, point[3] == "0"))
    if markers[1:] and markers[1].seconds == 0:
        markers[:2] = [markers[1]._replace(meter=markers[1].meter or meter)]
    project.tempo_map, project.tracks = TempoMap(markers), []
    project.selection = root.number("SELECTION"), root.number("SELECTION", 2)
    for block in root.all("<TRACK"):
        muted, solo = bool(block.number("MUTESOLO")), bool(block.number("MUTESOLO", 2))
        track = Track(project, block.word("NAME"), muted, solo, int(block.number("ISBUS", 2)))
        track.lanes = int(block.number("LANESOLO")) if block.number("FREEMODE") == 2 else None
        track.guid = block[1] if block[1:] else track.guid
        track.items = [read_item(Item(track, 0, 0), one, pools) for one in block.all("<ITEM")]
        project.tracks.append(track)
    return project
