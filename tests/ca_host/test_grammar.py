"""On rules small enough to try everything, the grammar allows exactly the cells that obey them."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ca_host.prompts import END, LENGTH, NOTE, ONSETS, WAIT, Grammar, Rules, State, cell_tokens

STEPS, PITCHES = (0, 12, 189), (0, 60, 127)


def subsets(items):
    return [chosen for size in range(len(items) + 1) for chosen in combinations(items, size)]


def obeying(rules):
    """Every figure that the rules allow, found without the grammar."""
    places = [
        (at, p) for at in sorted(rules.pitches) for p in PITCHES if rules.pitches[at] >> p & 1
    ]
    return {
        figure
        for figure in subsets(places)[1:]
        for onsets in [{onset for onset, _ in figure}]
        if rules.texture != ("mono" if len(figure) > len(onsets) else "poly")
        and (not rules.every_onset or onsets == set(rules.pitches))
        and figure not in rules.forbidden
    }


def walks(grammar, durations, state=State(), tokens=(), notes=()):  # noqa: B008
    """The tokens and notes of every legal walk that uses only these durations."""
    legal = grammar.legal(state)
    assert legal.any(), f"a dead end after {tokens}"
    legal[LENGTH:NOTE] &= np.isin(np.arange(NOTE - LENGTH), durations)
    for token in np.flatnonzero(legal).tolist():
        if token == END:
            yield [*tokens, END], notes
        else:
            new = [(state.onset, token - NOTE, max(state.duration, 0))] if token >= NOTE else []
            yield from walks(
                grammar, durations, state.after(token), (*tokens, token), (*notes, *new)
            )


@st.composite
def small_rules(draw):
    bits = [sum(1 << pitch for pitch in chosen) for chosen in subsets(PITCHES)]
    fields = {
        "pitches": draw(st.dictionaries(st.sampled_from(STEPS), st.sampled_from(bits), min_size=1)),
        "drums": draw(st.booleans()),
        "texture": draw(st.sampled_from([None, "mono", "poly"])),
        "every_onset": draw(st.booleans()),
    }
    # Forbidding nearly everything is what leads a careless grammar into a dead end.
    dice, share = draw(st.randoms(use_true_random=True)), draw(st.sampled_from([0, 0.3, 0.9, 1]))
    forbidden = (figure for figure in sorted(obeying(Rules(**fields))) if dice.random() < share)
    return Rules(**fields, forbidden=frozenset(forbidden))


@settings(max_examples=200)
@given(small_rules())
def test_every_walk_obeys_the_rules_and_every_obeying_cell_has_one_walk(rules):
    grammar, expected = Grammar(rules), obeying(rules)
    assert grammar.satisfiable == bool(expected)
    found = list(walks(grammar, [24])) if expected else []
    assert sorted(tuple(note[:2] for note in notes) for _, notes in found) == sorted(expected)
    assert all(tokens == cell_tokens(notes, rules.drums) for tokens, notes in found)


def test_each_note_may_have_any_duration_and_is_spelled_in_one_way():
    rules, durations = Rules(pitches={0: 1 << 60 | 1 << 127, 12: 1 << 60}), (0, 24, 192)
    found = list(walks(Grammar(rules), durations))
    assert sorted(notes for _, notes in found) == sorted(
        tuple((*note, length) for note, length in zip(figure, lengths, strict=True))
        for figure in obeying(rules)
        for lengths in product(durations, repeat=len(figure))
    )
    assert all(tokens == cell_tokens(notes, drums=False) for tokens, notes in found)


@pytest.mark.parametrize("length", [1, 72, 192])
def test_a_wait_lands_on_the_grid_and_within_the_bar(length):
    waits = np.flatnonzero(Grammar(Rules.free(length)).legal(State())[WAIT:LENGTH])
    assert waits.tolist() == [step for step in ONSETS if 0 < step < length]


def test_copying_names_the_next_token_of_a_forbidden_figure():
    forbidden = frozenset({((0, 60), (12, 60))})
    grammar = Grammar(Rules(pitches={0: 1 << 60, 12: 1 << 60}, drums=True, forbidden=forbidden))
    assert grammar.copying(State()) == {NOTE + 60}
    assert grammar.copying(State().after(NOTE + 60)) == {WAIT + 12}
    assert grammar.copying(State().after(WAIT + 12)) == set()
