import codecs
import re
import shlex
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

from ca_host import DRUMS, Host, HostError, Note, Track, instrument_name
from ca_host.cli import main

NAMES = {
    "a leading number wins": {"29 lead synth": 29, "0": 0, "128 bass": DRUMS, "33-piano": 33},
    "some numbers are words": {
        "12 String Guitar": 25,
        "12-str.": 25,
        "5 String Bass": 33,
        "808 bass": 38,
        "2nd Violin": 40,
        "4 Horns": 61,
        "80s Strings": 48,
        "8-bit": 80,
        "8Dio Cello": 42,
        "4klang - 6 - KICK": DRUMS,
    },
    "a plain word is no cut brand name": {"Real Piano": 0, "real strings": 48, "RealGuitar": 27},
    "directions are no instrument": {"lead guitar mono": 30, "synth poly": 90, "oboe key=Ab": 68},
    "abbreviations": {"Dist Gtr": 30, "Vln II": 40, "HH open": DRUMS, "Bsn.": 70, "Vcl": 42},
    "cut and squeezed": {"Xyloph": 13, "FngrBass": 33, "MUTEDGTR": 28, "TnklBell": 112},
    "misspelt": {"Trumpett": 56, "Clarient": 71, "Ooooh": 53},
    "written apart": {"Wood Block": 115, "Tin Whistle": 78, "Les Paul": 27, "Hi Hats": DRUMS},
    "other languages": {
        "Batterie": DRUMS,
        "Archi": 48,
        "Flügel": 0,
        "Flügelhorn": 56,
        "Konzertgitarre": 27,
        "Contrabasso": 43,
        "ベース": 33,
        "大提琴": 42,
        "Скрипка": 40,
    },
    "libraries and synths": {"EZdrummer 3": DRUMS, "Trilian": 33, "Keyscape": 0, "Serum": 81},
    "not basses": {
        "bassoon": 70,
        "bass drum": DRUMS,
        "Bass Clarinet": 71,
        "Bass Trombone": 57,
        "Basset Horn": 71,
    },
    "two instruments in a name": {"bass guitar": 33, "English Horn": 69, "5 String Banjo": 105},
}


@pytest.fixture(scope="module")
def host():
    return Host()


def programs(host, names):
    return {name: host.instrument(Track(name)).program for name in names}


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
def test_names(host, names):
    assert programs(host, names) == names


def test_every_general_midi_name(host):
    names = {instrument_name(program).upper(): program for program in range(DRUMS + 1)}
    assert programs(host, names) == names


@pytest.mark.parametrize(
    "name", ["", "Track 1", "Untitled", "Section A", "MIDI 03", "Verse", "999"]
)
def test_a_name_that_says_nothing(host, name):
    assert host.instrument(Track(name)).reason == "unknown, so piano"


@pytest.mark.parametrize(
    ("chords", "program", "reason"),
    [
        ([[36, 42], [42], [38, 42], [42]], DRUMS, "a drum beat"),
        ([[36], [38], [40], [43]], 33, "a low line"),
        ([[72], [74], [76], [79]], 73, "a high line"),
        ([[60, 64, 67], [59, 62, 67]], 0, "chords"),
    ],
)
def test_an_unknown_name_falls_back_on_the_notes(host, chords, program, reason):
    notes = [Note(96 * at, 90, pitch, 80) for at, chord in enumerate(chords) for pitch in chord]
    found = host.instrument(Track("Take 3", tuple(notes)))
    assert (found.program, found.reason) == (program, f"notes: {reason}")
    assert host.instrument(Track("Oboe", tuple(notes))).program == 68


def test_any_text_gets_an_answer(host, caplog):
    random = Random(0)
    pieces = [
        "bass",
        "a",
        "1",
        "²",
        "٣",
        " ",
        "'",
        "ß",
        "İ",
        "\0",
        "\ud800",
        "key=",
        "鼓",
        "\u0301",
    ]
    names = ["".join(random.choices(pieces, k=random.randint(1, 9))) for _ in range(300)]
    programs(host, [*names, "9" * 5000, "sasa" * 5000])
    assert not caplog.records  # the host would report a resolver that raised


SETTINGS = 'version = 1\n[instruments]\n"Größe" = 19\n"my bass" = "tuba"\nbass = 32\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_own_names_however_the_file_was_saved(host, home, mark, encoding, line_end):
    (home / "settings.toml").write_bytes(mark + SETTINGS.replace("\n", line_end).encode(encoding))
    wanted = {"GRÖSSE 2": 19, "My_Bass": 58, "7 bass": 32, "bassoon": 70}
    assert programs(host, wanted) == wanted
    assert host.instrument(Track("bass")).reason == "your settings"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[instruments]\n“low” = 33", "straight quotes"),
        ("low = 33", r"no \[instruments\] table"),
        ("[instruments]\nlow = 200", "0 to 128"),
        ("[instruments]\nlow = true", "no instrument"),
        ('[instruments]\nlow = "zzz"', "no instrument"),
        ("version = 2", "Update ca-host"),
    ],
)
def test_bad_settings_name_the_file_and_the_fault(host, home, text, cause):
    (home / "settings.toml").write_text(text, encoding="utf-8")
    with pytest.raises(HostError, match=f"settings.toml.*{cause}"):
        host.instrument(Track("Piano"))


def test_the_examples_of_the_docs(host, home):
    page = (Path(__file__).parents[2] / "docs" / "instruments.md").read_text(encoding="utf-8")
    command, output, settings, *_ = re.findall("```\\w*\n(.*?)```", page, re.DOTALL)
    (home / "settings.toml").write_text(settings, encoding="utf-8")
    assert CliRunner().invoke(main, shlex.split(command)[1:], obj=host).stdout == output
    assert host.instrument(Track("anna take 2")).program == 42
