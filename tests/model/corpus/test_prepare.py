"""Whole folders: what is kept, how it is split, and how it is stored."""

import json
import pickle

import pytest
from click.testing import CliRunner

from ca_host import Host, HostError, hookimpl
from ca_host.cli import main
from ca_model.corpus.prepare import prepare
from ca_model.corpus.scores import to_score
from ca_model.corpus.store import Corpus
from ca_model.corpus.works import split_of, work_name
from tests.model.corpus.music import Q, band, project, save, track, tune


@pytest.fixture
def songs(tmp_path):
    folder = tmp_path / "songs"
    save(folder / "pop/ä one.mid", band(1))
    save(folder / "waltzes/two.MID", band(2), meter=(3, 4))
    return folder


@pytest.fixture
def out(songs, tmp_path):
    prepare(Host(), songs, tmp_path / "out")
    return tmp_path / "out"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_store_gives_back_each_score(songs, out):
    corpus = pickle.loads(pickle.dumps(Corpus(out)))
    assert [(p.source, p.meter) for p in corpus.pieces] == [("pop", (4, 4)), ("waltzes", (3, 4))]
    for piece, stored in zip(corpus.pieces, corpus, strict=True):
        for field, array in vars(to_score(Host().read(songs / piece.name))).items():
            assert getattr(stored, field).tolist() == array.tolist()


def test_the_command_reports_each_step(songs, tmp_path):
    higher = [(73, [(at, n, pitch + 3) for at, n, pitch in notes]) for _, notes in band(1)[:2]]
    save(songs / "zz/higher.mid", higher)
    save(songs / "free.mid", [(0, tune(0, 200, 173))])
    save(songs / "echo.mid", [(0, tune(7)), (0, tune(7))])
    save(tmp_path / "test/other name.mid", band(2), meter=(3, 4))
    (songs / "broken.mid").write_bytes(b"MThd")
    (songs / "notes.txt").write_text("no music")
    (songs / "._hidden.mid").write_bytes(b"")
    out, test = tmp_path / "out", tmp_path / "test"
    result = CliRunner().invoke(
        main, ["data", "prepare", str(songs), "-o", str(out), "--exclude", str(test)]
    )
    assert result.exit_code == 0, result.output
    assert [piece.name for piece in Corpus(out).pieces] == ["echo.mid", "pop/ä one.mid"]
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    steps = ["off the grid", "duplicates", "duplicates of a test file", "near-duplicate tracks"]
    assert {"Left out, of 7 files:", *(f"1 {step}" for step in steps)} <= set(lines)
    assert result.stderr.count("Skipped") == 1
    assert "Skipped broken.mid: " in result.stderr


def test_the_grid_filter_can_be_turned_off_and_a_prepared_folder_excluded(songs, out, tmp_path):
    save(songs / "free.mid", [(0, tune(0, 200, 173))])
    prepare(Host(), songs, tmp_path / "rest", exclude=[out], grid_filter=False)
    assert [piece.name for piece in Corpus(tmp_path / "rest").pieces] == ["free.mid"]


def test_a_folder_wholly_off_the_grid_is_refused_with_the_option_that_keeps_it(tmp_path):
    save(tmp_path / "in/free.mid", [(0, tune(0, 200, 173))])
    with pytest.raises(HostError, match=r"1 off the grid.*--keep-off-grid"):
        prepare(Host(), tmp_path / "in", tmp_path / "out")


def test_any_plugins_format_is_read(tmp_path):
    class Reader:
        @hookimpl
        def read_project(self, source):
            return project(track(tune(1))) if source.endswith(".tune") else None

    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.tune").touch()
    prepare(Host([Reader()]), tmp_path / "in", tmp_path / "out")
    assert len(Corpus(tmp_path / "out")[0].notes) == 32


def test_two_processes_write_what_one_does(tmp_path):
    for seed in range(40):
        save(tmp_path / f"in/{seed}.mid", [(0, tune(seed % 38, 8))])
    for jobs in (1, 2):
        prepare(Host(), tmp_path / "in", tmp_path / str(jobs), jobs=jobs)
    assert len(Corpus(tmp_path / "2")) == 38
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("Quartet_in_A_mv1.mid", "Quartet_in_A_mv4.mid", True),
        ("Symphony - Movement II.mid", "symphony - movement 3.mid", True),
        ("Beethoven_Op_92_2.mid", "Beethoven_Op_92_3.mid", True),
        ("Mozart_KV331_theme.mid", "Mozart_KV331_var1.mid", True),
        ("ms-7--001-002_andante.mid", "ms-7--001-003_rondo.mid", True),
        ("Rain.mid", "Rain v2 final (1).rpp", True),
        ("Beethoven_Op_92_2.mid", "Beethoven_Op_93_2.mid", False),
        ("Sketch 1.mid", "Sketch 2.mid", False),
        ("2024-03-01.mid", "2024-03-02.mid", False),
        ("01-03-2024 rain.mid", "01-04-2024 snow.mid", False),
        ("3-4 waltz.mid", "3-4 minuet.mid", False),
        ("Part 1.mid", "Part 2.mid", False),
        ("a/intro.mid", "b/intro.mid", False),
    ],
)
def test_names_that_mark_one_work(first, second, same):
    assert (work_name(first) == work_name(second)) == same


def test_versions_under_any_name_are_one_work(songs, tmp_path):
    melody = [(at + 8 * Q, length, pitch + 2) for at, length, pitch in band(1)[0][1][:60]]
    save(songs / "attic/unnamed.mid", [(40, melody), (0, tune(9, low=48))])
    prepare(Host(), songs, tmp_path / "out")
    version, original, other = Corpus(tmp_path / "out").pieces
    assert version.work == original.work != other.work


def test_a_twentieth_of_works_is_held_back():
    assert 170 < [split_of(f"work {n}") for n in range(4000)].count("validation") < 230


def test_a_failed_run_leaves_the_old_corpus_and_a_good_one_replaces_it(songs, out):
    class Interrupting:
        @hookimpl
        def read_project(self, source):
            if "two" in source:
                raise KeyboardInterrupt

    before = contents(out)
    with pytest.raises(KeyboardInterrupt):
        prepare(Host([Interrupting()]), songs, out)
    assert contents(out) == before
    prepare(Host(), songs / "pop", out)
    assert len(Corpus(out)) == 1
    assert sorted(path.name for path in out.parent.iterdir()) == ["out", "songs"]


def test_a_folder_with_other_files_is_never_replaced(songs, out):
    (out / "mine.txt").touch()
    for target in (songs, out, out / "mine.txt"):
        with pytest.raises(HostError, match="other than a corpus"):
            prepare(Host(), songs, target)
    assert (out / "mine.txt").exists()


def test_a_missing_or_empty_folder_is_refused(tmp_path):
    with pytest.raises(HostError, match="no folder"):
        prepare(Host(), tmp_path / "absent", tmp_path / "out")
    with pytest.raises(HostError, match="no usable music"):
        prepare(Host(), tmp_path, tmp_path / "out")
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["corpus.json", "notes.bin", "bars.bin"])
def test_a_cut_file_is_noticed(out, name):
    (out / name).write_bytes((out / name).read_bytes()[:48])
    with pytest.raises(HostError, match="damaged"):
        Corpus(out)


def test_a_newer_format_is_refused(out):
    index = json.loads((out / "corpus.json").read_bytes())
    (out / "corpus.json").write_text(json.dumps({**index, "version": 2}))
    with pytest.raises(HostError, match="version 2"):
        Corpus(out)
