"""A plugin that fails is named, and the others go on working."""

import os
import sys

import click
import pytest
from click.testing import CliRunner

from ca_host import Host, HostError, Instrument, Result, Take, Track, hookimpl
from ca_host.cli import main
from tests.ca_host.music import ask, duo
from tests.random_infiller import RandomInfiller, RandomModel


class Working:
    @hookimpl
    def read_project(self, source):
        return duo() if source == "duo" else None

    @hookimpl
    def resolve_instrument(self, track):
        return Instrument(79, "it is the only one") if track.name == "Bass" else None


class Broken:
    @hookimpl
    def read_project(self):
        raise KeyError("oops")

    @hookimpl
    def resolve_instrument(self):
        return 33

    @hookimpl
    def register_commands(self, cli):
        cli.add_command(click.Command("crash", callback=lambda: 1 / 0))
        raise RuntimeError("half way")


def test_a_strangers_plugin_is_asked_before_ours():
    assert Host([Working()]).instrument(Track("Bass")).program == 79


def test_the_next_plugin_answers_for_one_that_raises(caplog):
    host = Host([Working(), Broken()])
    assert host.read("duo") == duo()
    assert host.instrument(Track("Bass")).program == 79
    assert "'Broken' failed in read_project: KeyError: 'oops'" in caplog.text
    assert "'Broken' failed in resolve_instrument: TypeError: it returned int" in caplog.text


def test_with_no_other_answer_the_failure_is_the_error():
    with pytest.raises(HostError, match="'Broken' failed in read_project"):
        Host([Broken()]).read(object())


def test_a_failing_command_is_one_line_that_names_its_plugin():
    run = CliRunner().invoke(main, ["crash"], obj=Host([Broken()]))
    warning, error = run.stderr.splitlines()
    assert "'Broken' failed in register_commands" in warning
    assert "'Broken' failed in the command 'crash': ZeroDivisionError" in error
    assert run.exit_code == 1


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_library", "No module named 'no_such_library'"),
        ("raise SystemExit(3)", "SystemExit"),
        ("import ca_host\n@ca_host.hookimpl\ndef raed_project(): ...", "unknown hook"),
        ("import ca_host\n@ca_host.hookimpl\ndef read_project(colour): ...", "colour"),
    ],
)
def test_an_installed_plugin_that_fails_to_load(tmp_path, monkeypatch, source, cause):
    (tmp_path / "faulty_plugin.py").write_text(source)
    (info := tmp_path / "faulty-2.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: faulty\nVersion: 2.0\n")
    (info / "entry_points.txt").write_text("[ca_host]\nodd = faulty_plugin\n")
    monkeypatch.syspath_prepend(tmp_path)
    run = CliRunner().invoke(main, ["plugins"])
    sys.modules.pop("faulty_plugin", None)
    assert run.exit_code == 0
    assert "'odd' (faulty 2.0) failed to load" in run.stderr
    assert cause in run.stderr
    assert "read_project, write_output" in run.stdout


def test_a_model_that_raises_is_named():
    model = RandomModel()
    model.infiller.infill = lambda *_: [][0]
    with pytest.raises(HostError, match=r"'random' \(tests.random_infiller\) failed: IndexError"):
        Host([model]).infill(ask(duo(), 0, [0], model="random"))


def test_a_model_stays_loaded_until_its_folder_changes(home):
    class Loader:
        @hookimpl
        def load_infiller(self):
            return RandomInfiller()

    (folder := home / "models" / "mine").mkdir(parents=True)
    (home / "models" / ".unfinished").mkdir()
    host = Host([Loader()])
    assert host.models() == ["default", "mine"]
    loaded = host.infiller("mine")
    assert host.infiller("mine") is loaded
    os.utime(folder, (0, 1))
    assert host.infiller("mine") is not loaded


def test_one_refused_destination_saves_none(tmp_path):
    result = Result(project=duo(), cells=frozenset(), takes=(Take({}),))
    with pytest.raises(HostError, match="No plugin can write"):
        Host().write(result, tmp_path / "fine.mid", tmp_path / "odd.xyz")
    assert not list(tmp_path.iterdir())
