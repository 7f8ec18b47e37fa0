import codecs

import pytest

from ca_host import HostError
from ca_model.training.recipe import Phase, read_recipe

RECIPE = """# Café
network = "paper"
[data]
bars = 4
max_tokens = 100
[[phases]]
name = "first"
steps = 10
data = { bars = 8 }
"""


def read(tmp_path, content):
    path = tmp_path / "мой recipe.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_recipe(str(path))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_recipe_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    saved = RECIPE.replace("\n", line_end).encode(encoding)
    assert read(tmp_path, saved) == read(tmp_path, RECIPE)


def test_a_phase_overrides_the_recipes_data(tmp_path):
    assert read(tmp_path, RECIPE).phases[0].data == {"bars": 8, "max_tokens": 100}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (RECIPE.replace("steps = 10", "step = 10"), "has no 'step'"),
        (RECIPE.replace("steps = 10", ""), "lacks steps"),
        (RECIPE.replace("steps = 10", "steps = 0"), "at least 1"),
        (RECIPE.replace("steps = 10", "steps = true"), "whole number"),
        (RECIPE + "learning_rate = nan", "from 0 to 1"),
        (RECIPE.replace('"paper"', '"gpt"'), "'paper' or 'score-aware'"),
        (RECIPE.replace('"first"', '"../up"'), "its own name"),
        ("format_version = 2\nnovelty = 1\n" + RECIPE, "Upgrade"),
        ("network = ", "not valid TOML"),
        ("a = " + "[" * 5000, "not valid TOML"),
        (codecs.BOM_UTF8, "lacks network"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_recipe_is_refused_with_its_cause(tmp_path, content, words):
    with pytest.raises(HostError, match=words):
        read(tmp_path, content)


def test_an_unknown_name_lists_the_packaged_recipes():
    with pytest.raises(HostError, match=r"paper.*tiny"):
        read_recipe("huge")


def test_the_rate_warms_up_holds_and_decays():
    phase = Phase(name="a", steps=100, learning_rate=1, warmup=10, decay="linear", decay_share=0.5)
    assert [phase.rate(step) for step in (0, 9, 50, 75, 99)] == [0.1, 1, 1, 0.5, 0.02]


def test_the_papers_rate_is_adafactors_relative_step_across_phases():
    first, second, _ = read_recipe("paper").phases
    assert first.rate(0) == first.rate(9999) == 0.01
    assert second.rate(0, steps_before=39999) == pytest.approx(0.005)
