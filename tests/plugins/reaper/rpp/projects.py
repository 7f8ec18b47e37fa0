"""Small .rpp files, laid out as REAPER saves them. At 120 BPM a bar of 4/4 lasts 2 seconds."""

from ca_host import Note, Result, Take

BAR = 3840


def events(notes=(), length=BAR, others=()):
    """Event lines for (onset, duration, pitch) notes, and for other (tick, key, bytes) events."""
    timed = [(onset + duration, "E", f"80 {pitch:02x} 00") for onset, duration, pitch in notes]
    timed += [*others, *((onset, "E", f"90 {pitch:02x} 60") for onset, _, pitch in notes)]
    lines, previous = [], 0
    for tick, key, rest in [*sorted(timed, key=lambda event: event[0]), (length, "E", "b0 7b 00")]:
        lines += f"{key} {tick - previous} {rest}".split("\n")
        previous = tick
    return lines


def take(lines=None, name="", offset="0 0", rate="1 1 0", kind="MIDI", pool=None, **source):
    return [
        f'NAME "{name}"',
        "VOLPAN 1 0 1 -1",
        f"SOFFS {offset}",
        f"PLAYRATE {rate} -1 0 0.0025",
        "GUID {take}",
        f"<SOURCE {kind}",
        f"HASDATA 1 {source.get('resolution', 960)} QN",
        "CCINTERP 32",
        *([f"POOLEDEVTS {pool}"] if pool else []),
        *(events() if lines is None else lines),
        "GUID {source}",
        f"IGNTEMPO {source.get('own_tempo', '0 120')} 4 4",
        ">",
    ]


def item(position, length, lines=None, head=(), more=(), loop=1, **options):
    edges = f"POSITION {position}", f"LENGTH {length}", f"LOOP {loop}"
    return ["<ITEM", *edges, *head, *take(lines, **options), *more, ">"]


def track(name, *items, head=()):
    plugin = ["<FXCHAIN", '<VST "VSTi: Synth" synth.dll 0 ""', "QUJD" * 32, ">", ">"]
    lines = [line for item in items for line in item]
    return ["<TRACK {track}", f"NAME {name}", *head, *plugin, *lines, ">"]


def rpp(*tracks, tempo="120 4 4", points=(), selection="0 0", newline="\r\n"):
    lines = [
        '<REAPER_PROJECT 0.1 "7.0/win64" 1700000000',
        *("<NOTES 0 2", "|<ITEM", "|>", ">"),
        f"TEMPO {tempo}",
        f"SELECTION {selection}",
        *("<TEMPOENVEX", "ACT 0 -1", *(f"PT {point}" for point in points), ">"),
        *(line for track in tracks for line in track),
        *("<EXTENSIONS", ">", ">"),
    ]
    text, depth = "", 0
    for line in lines:
        depth -= line == ">"
        text += "  " * depth + line + newline
        depth += line.startswith("<")
    return text.encode()


def heard(project, track=0):
    return [(note.onset, note.duration, note.pitch) for note in project.tracks[track].notes]


def result(project, bars, *takes, track=0):
    """A result that puts each take's (onset, duration, pitch) notes in these bars, from 0."""
    return Result(
        project=project,
        cells=frozenset((track, bar) for bar in bars),
        takes=tuple(Take({track: tuple(Note(*note, 96) for note in notes)}) for notes in takes),
    )
