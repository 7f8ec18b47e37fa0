import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ca_dawproject import archive, plugin
from ca_host import Directions, Fill, Host, HostError, Request, Track
from ca_host.testing import check_adapter, made_up_result
from tests.random_infiller import RandomModel

ROOT = Path(__file__).parents[2]
XML = (ROOT / "examples" / "dawproject" / "sample.xml").read_text(encoding="utf-8")
OTHERS = {"metadata.xml": b"<MetaData/>", "audio/voice.wav": b"RIFF", "plugins/low": b"\0\1"}
CELLS = [(track, bar) for track in (0, 1) for bar in range(6)]


@pytest.fixture(scope="module")
def host():
    return Host(plugins=[plugin, RandomModel()])


@pytest.fixture
def save(tmp_path):
    def save(xml=XML):
        with zipfile.ZipFile(tmp_path / "song.dawproject", "w", zipfile.ZIP_DEFLATED) as packed:
            for name, content in {"project.xml": xml, **OTHERS}.items():
                packed.writestr(name, content)
        return tmp_path / "song.dawproject"

    return save


@pytest.fixture
def write(host, tmp_path):
    return lambda result: host.write(result, tmp_path / "new.dawproject")[0]


def document(path):
    with zipfile.ZipFile(path) as packed:
        return ElementTree.fromstring(packed.read("project.xml"))


def canonical(element):
    return ElementTree.canonicalize(ElementTree.tostring(element), strip_text=True)


def test_it_conforms(host, save):
    check_adapter(save(), host)


def test_it_reads_what_is_heard(host, save):
    project = host.read(save())
    bass, keys = project.tracks
    assert [(bass.name, bass.instrument.program), keys.name] == [("Bass", 33), "Flügel"]
    assert [note.onset // 960 for note in bass.notes] == list(range(0, 20, 2))
    assert [(note.onset // 960, note.pitch) for note in keys.notes] == [(0, 64), (4, 64), (21, 64)]
    assert [bar.tempo for bar in project.bars] == [96, 96, 110, 110, 110, 110]
    assert project.bars[-1].meter == (3, 4)
    assert project.fills == (Fill(1, (3,), Directions.parse("mono")),)


@pytest.mark.parametrize("cell", CELLS)
def test_a_bar_changes_alone_in_a_loop_an_alias_or_a_gap(host, save, write, cell):
    result = made_up_result(host.read(save()), [cell])
    assert host.read(write(result)).tracks == result.merged(result.takes[0]).tracks


def test_everything_else_survives(host, save, write):
    path = write(made_up_result(host.read(save()), [(0, 2)]))
    with zipfile.ZipFile(path) as packed:
        assert {name: packed.read(name) for name in OTHERS} == OTHERS
        assert b"<!-- One bar" in packed.read("project.xml")
    old, new = document(save()), document(path)
    clips = new.findall(".//Lanes[@track='bass']/Clips/Clip")
    assert [float(clip.get("duration")) for clip in clips] == [8, 4, 8]
    assert all(clip.find(".//Target[@expression='pitchBend']") is not None for clip in clips)
    assert {note.get("channel") for note in clips[1].iter("Note")} == {"2"}
    assert canonical(clips[0][0]) == canonical(old.find(".//Clip")[0])
    for root in (old, new):
        root.find(".//Lanes[@track='bass']").clear()
    assert canonical(new) == canonical(old)


@pytest.mark.parametrize("encoding", ["utf-8", "cp437"])
def test_a_file_keeps_its_name_where_the_archive_states_no_encoding(host, save, write, encoding):
    path, name = save(), "audio/Flügel.wav"
    stored = name.encode(encoding)
    with zipfile.ZipFile(path, "a") as packed:
        packed.writestr("x" * len(stored), b"RIFF")
    path.write_bytes(path.read_bytes().replace(b"x" * len(stored), stored))
    with zipfile.ZipFile(write(made_up_result(host.read(path), [(0, 0)]))) as packed:
        assert packed.namelist() == ["project.xml", *OTHERS, name]


def test_a_new_clip_is_not_put_among_those_timed_in_seconds(host, save, write):
    hybrid = XML.replace('contentType="audio"', 'contentType="audio notes"')
    result = made_up_result(host.read(save(hybrid)), [(2, 3)])
    assert host.read(write(result)).tracks[2].notes == result.takes[0].notes[2]


def test_a_name_stays_text(host, save, write):
    result = made_up_result(host.read(save()), [(2, 0)], added_tracks=[Track('<a b="c">&\x07')])
    assert host.read(write(result)).tracks[2].name == '<a b="c">& '


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<Project ", '<!DOCTYPE a [<!ENTITY b "c">]><Project ', "document type"),
        ('Project version="1.0"', 'Project version="2.0"', "Update ca-dawproject"),
        ('<Lanes timeUnit="beats">', '<Lanes timeUnit="seconds">', "timed in seconds"),
        ('duration="20"', 'duration="nan"', "not a number"),
        ('key="40"', 'key="400"', "pitch 400"),
        ('denominator="4" numerator="4"', 'denominator="0" numerator="4"', "not a meter"),
        ('time="12" duration="4"', 'time="99999" duration="4"', "20,000 bars"),
        ('<Clips><Clip time="1"', '<Clips id="chord"><Clip time="1"', "holds itself"),
        ("<Scenes/>", "<a>" * 100 + "</a>" * 100, "levels of XML"),
        ("</Project>", "", "damaged"),
    ],
)
def test_a_refusal_names_the_cause(host, save, old, new, cause):
    with pytest.raises(HostError, match=f"song.dawproject.*{cause}"):
        host.read(save(XML.replace(old, new)))


def test_an_archive_that_unpacks_too_large_is_refused(host, save):
    with pytest.raises(HostError, match="64 MB of XML"):
        host.read(save(bytes(archive.MAX_XML_BYTES + 1)))


def test_an_empty_clip_is_filled_in_place(host, save, write):
    project = host.read(save())
    path = write(host.infill(Request(project=project, fills=project.fills, seed=1)))
    assert document(path).findall(".//Clip[@name='answer mono']/Notes/Note")
    assert host.read(path).fills == ()


def test_ids_stay_unique_and_references_hold(host, save, write):
    project = host.read(save())
    root = document(write(made_up_result(project, [*CELLS, (2, 0)], added_tracks=[Track("Oboe")])))
    ids = [one.get("id") for one in root.iterfind(".//*[@id]")]
    kinds = ("track", "reference", "destination", "parameter")
    assert len(ids) == len(set(ids))
    assert {one.get(kind) for one in root.iter() for kind in kinds} <= {None, *ids}


def test_a_midi_file_becomes_a_whole_project(host, write):
    sketch = host.read(ROOT / "docs" / "sketch.mid")
    path = write(made_up_result(sketch, []))
    sections = ["Application", "Transport", "Structure", "Arrangement"]
    assert [one.tag for one in document(path)] == sections
    for old, new in zip(sketch.tracks, host.read(path).tracks, strict=True):
        assert new.name == old.name
        assert [note.pitch for note in new.notes] == [note.pitch for note in old.notes]
