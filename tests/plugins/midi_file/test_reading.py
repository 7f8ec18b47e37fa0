import pytest

from ca_host import DRUMS, Bar, HostError, Note
from ca_host.testing import made_up_result
from ca_midi_file import limits
from tests.plugins.midi_file.smf import (
    BAR,
    END,
    Q,
    chunk,
    line,
    messages,
    meter,
    name,
    note,
    off,
    on,
    port,
    program,
    riff,
    song,
    spans,
    tempo,
    track,
)

BASS = track(name("Bass"), program(33), *line(2, 40))
FLUTE = track(name("Flute"), program(73, 1), *line(2, 72, 1))
CLEAN = song(BASS, FLUTE)


def summary(project):
    return [(one.name, one.instrument.program, len(one.notes)) for one in project.tracks]


@pytest.mark.parametrize(
    ("data", "file"),
    [
        (CLEAN, "SONG.MIDI"),
        (CLEAN, "песня 歌.kar"),
        (CLEAN, "no extension"),
        (riff(CLEAN), "song.rmi"),
        (riff(CLEAN), "song.mid"),
        (song(BASS, FLUTE, kind=2), "song.mid"),
        (CLEAN + chunk(b"words", b"XFKM"), "song.mid"),
    ],
    ids=["upper", "kar", "bare", "rmi", "riff", "type 2", "XF"],
)
def test_every_kind_of_file_is_read(read, data, file):
    project = read(data, file)
    assert summary(project) == [("Bass", 33, 2), ("Flute", 73, 2)]
    assert project.tracks[0].notes == (Note(0, Q, 40, 100), Note(BAR, Q, 40, 100))
    assert not project.warnings


def test_a_chunk_is_divided_by_channel_and_program(read):
    events = [program(24), program(30, tick=BAR), *line(3), *line(1, 36, 9), program(5, 9)]
    project = read(song(track(name("My song"), *events), kind=0))
    assert summary(project) == [("", 24, 1), ("", 30, 2), ("", DRUMS, 1)]


def test_ports_keep_their_channels_apart(read):
    project = read(song(track(program(40), *line(1)), track(port(1), program(56), *line(1))))
    assert [(one.channel, one.instrument.program) for one in project.tracks] == [(0, 40), (16, 56)]


def test_the_file_decides_the_instrument_before_the_name_does(read):
    gs_drums = (0, "f00a 41 10 42 12 40 1a 15 02 0f f7")
    project = read(
        song(
            track(tempo(0, 90), name("Title"), program(48, 4), gs_drums),
            track(name("01 Bass"), program(34), *line(1)),
            track(name("Piano"), *line(1, 36, 9)),
            track(name("Kit 2"), *line(1, 36, 10)),
            track(name("Pad"), *line(1, 60, 4)),
            track(name("Cello"), *line(1, 50, 2)),
        )
    )
    assert [(one.instrument.program, one.instrument.reason) for one in project.tracks] == [
        (34, "program change"),
        (DRUMS, "drum channel"),
        (DRUMS, "drum channel"),
        (48, "program change"),
        (42, "General MIDI name"),
    ]


def test_a_name_or_a_program_alone_makes_a_track(read):
    conductor = track(name("Title"), tempo(0, 90))
    project = read(song(conductor, BASS, track(name("Viola")), track(program(56, 3)), track()))
    assert summary(project) == [("Bass", 33, 2), ("Viola", 41, 0), ("", 56, 0)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Flûte ベース", "utf-8"),
        ("Flûte", "utf-8-sig"),
        ("Flûte à bec", "cp1252"),
        ("Größe", "cp1252"),
        ("ベース", "cp932"),
        ("Бас гитара", "cp1251"),
        ("피아노", "euc_kr"),
        ("钢琴", "gb2312"),
        ("小提琴", "big5"),
    ],
)
def test_names_are_decoded(read, text, encoding):
    assert read(song(track(name(text, encoding), *line(1)))).tracks[0].name == text


def test_bars_follow_a_pick_up_and_changes_of_meter_and_tempo(read):
    conductor = track(meter(0, 3, 4), meter(Q, 3, 4), meter(4 * Q, 7, 8), tempo(4 * Q, 60))
    assert read(song(conductor, track(*note(8 * Q)))).bars == (
        Bar(0, Q, (3, 4), 120),
        Bar(Q, 3 * Q, (3, 4), 120),
        Bar(384, 336, (7, 8), 60),
        Bar(720, 336, (7, 8), 60),
    )


def test_a_meter_that_is_a_moment_late_makes_no_bar(read):
    bars = read(song(track(meter(2, 3, 4), meter(3 * Q + 1, 2, 4), *note(3 * Q)))).bars
    assert bars == (Bar(0, 3 * Q, (3, 4)), Bar(3 * Q, 2 * Q, (2, 4)))


@pytest.mark.parametrize(("division", "resolution"), [(1, 1), (32767, 32767), (0xE728, 500)])
def test_any_resolution(read, division, resolution):
    project = read(song(track(*note(4 * resolution, 1)), division=division))
    assert (project.ticks_per_quarter, len(project.bars)) == (resolution, 2)


@pytest.mark.parametrize(
    ("events", "wanted"),
    [
        ([on(0), (10, "90 3c 00")], [(0, 10)]),
        ([on(0), on(10), off(20), off(40)], [(0, 20), (10, 40)]),
        ([on(0), on(10), off(10), off(20)], [(0, 10), (10, 20)]),
        ([off(0), on(10), off(10)], [(10, 10)]),
        ([on(0), on(10), off(20), on(50), off(60)], [(0, 20), (10, 20), (50, 60)]),
        ([on(0), (300, "b0 07 64")], [(0, 300)]),
        ([on(0, 36, 9), on(Q, 36, 9)], [(0, 12), (Q, Q + 12)]),
    ],
    ids=["velocity 0", "overlap", "on first", "no length", "one off lost", "hanging", "drums"],
)
def test_notes_end_where_a_player_ends_them(read, events, wanted):
    assert spans(read(song(track(*events))).tracks[0]) == wanted


def test_the_pedal_is_read(read):
    project = read(song(track(*line(1), (10, "b0 40 7f"), (20, "b0 40 50"), (90, "b0 40 00"))))
    assert project.tracks[0].pedal == ((10, 90),)


def flute_with(event):
    return track(name("Flute"), program(73, 1), event, *line(2, 72, 1))


DAMAGED = {
    "key": (song(BASS, flute_with((0, "ff5902 14 ff"))), "a bad key signature"),
    "SMPTE": (song(BASS, flute_with((0, "ff5405 00 63 00 00 00"))), "a bad SMPTE offset"),
    "tempo": (song(BASS, flute_with((0, "ff5101 07"))), "too short"),
    "data": (song(BASS, flute_with((0, "b1 07 a8"))), "data bytes over 127"),
    "SysEx": (song(BASS, flute_with((0, "f003 41 99 f7"))), "data bytes over 127"),
    "clock": (song(BASS, flute_with((0, "f8"))), "stray system messages"),
    "before": (bytes(128) + CLEAN, "bytes before the header"),
    "after": (CLEAN + b"\x1a" * 9, "bytes after the end"),
    "remains": (CLEAN + b"\x3c\0" + END + FLUTE, "bytes after the end"),
    "twice": (CLEAN + CLEAN, "a second song"),
    "between": (song(BASS + b"\0\0", FLUTE), "bytes between tracks"),
    "long": (song(BASS[:7] + b"\x7f" + BASS[8:], FLUTE), "a wrong track length"),
    "short": (song(BASS[:7] + b"\x09" + BASS[8:], FLUTE), "a wrong track length"),
    "more": (song(BASS, FLUTE, count=9), "a wrong track count"),
    "fewer": (song(BASS, FLUTE, count=1), "a wrong track count"),
    "no end": (song(chunk(BASS[8:-4]), FLUTE), "a missing end of track"),
    "cut": (CLEAN[:-2], "a missing end of track"),
    "type": (song(BASS, FLUTE, kind=0), "a wrong file type"),
    "tag": (song(BASS, b"Mtrk" + FLUTE[4:]), "a damaged track header"),
    "header": (b"XXXX" + CLEAN[4:], "a damaged header"),
    "resolution": (song(BASS, FLUTE, division=0), "a resolution of zero"),
}


@pytest.mark.parametrize(("data", "fault"), DAMAGED.values(), ids=DAMAGED)
def test_a_damaged_file_gives_the_same_music_and_one_warning(read, render, data, fault):
    project = read(data)
    assert project.tracks == read(CLEAN).tracks
    (warning,) = project.warnings
    assert warning.startswith("song.mid was mended") and fault in warning
    saved = render(made_up_result(project, []))
    assert len(messages(saved)) == 2
    assert read(saved) == read(CLEAN)


REFUSED = {
    "is empty": lambda: b"",
    "not a MIDI file": lambda: b"<html>Not found</html>",
    "cut off within its header": lambda: CLEAN[:10],
    "no tracks": song,
    "has no playable note": lambda: CLEAN[:26],
    "16 MB": lambda: CLEAN + bytes(limits.MAX_BYTES),
    "1,024 tracks": lambda: song(*[track()] * 1025),
    "20,000 bars": lambda: song(track(on(2**28 - 1)), division=1),
    "500,000 notes": lambda: song(chunk(b"\0\x90\x3c\x40" + b"\0\x3c\x40" * 500_000 + END)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_cause(read, cause):
    with pytest.raises(HostError, match=f"^song.mid .*{cause}"):
        read(REFUSED[cause]())


def test_an_end_a_billion_ticks_away_is_not_room_for_music(read):
    far = [(step * (2**28 - 1), "ff0100") for step in range(1, 5)]
    assert len(read(song(track(*note(0), *far))).bars) == 1
