from dataclasses import replace

import pytest

from ca_host import DRUMS, Bar, Fill, Note, Project, Request, continuation
from ca_host.prompts import (
    TOKEN_IDS,
    TOKENS,
    as_text,
    build_prompts,
    encode,
    encode_target,
    map_drums,
)
from tests.ca_host.music import BAR, QUARTER, ask, duo, project, quarters, random_host, track

# The measure of the paper's figure, with its tracks out of order.
FIGURE = Project(
    QUARTER,
    (Bar(0, BAR, tempo=150),),
    (
        track("", 73, [Note(240 * n, 240, p, 98) for n, p in enumerate((84, 81, 79), 1)]),
        track("", 0, [Note(0, 960, pitch, 98) for pitch in (36, 43, 48)]),
        track("", 0, [Note(960, 480, 67, 98)]),
    ),
)


def text(song, *fills):
    [prompt] = build_prompts(Request(project=song, fills=fills))
    return as_text(encode(prompt))


def test_the_papers_example():
    assert text(FIGURE) == (
        "M:5 B:6 L:96 I:0 w:48 d:24 N:67 I:0 R:1 d:48 N:36 N:43 N:48 "
        "I:73 w:12 d:12 N:84 w:12 N:81 w:12 N:79"
    )


def test_ids_are_those_of_the_released_checkpoints():
    firsts = {"<eos>": 2, "B:0": 4, "M:0": 12, "L:1": 20, "I:0": 212, "R:1": 470}
    firsts |= {"<extra_id_0>": 533, "<mono>": 789, "<instruction_0>": 791, "N:0": 1303}
    firsts |= {"d:0": 1431, "D:0": 1624, "w:1": 1752}
    assert {name: TOKEN_IDS[name] for name in firsts} == firsts
    assert len(TOKENS) == 1944


def test_masks_controls_and_target():
    [prompt] = build_prompts(ask(FIGURE, 1, [0], "poly"))
    head = "M:5 B:6 L:96 I:0 w:48 d:24 N:67 I:0 R:1"
    assert as_text(encode(prompt)).startswith(f"{head} <poly> <extra_id_0> I:73 w:12")
    ids = encode(
        prompt,
        first_sentinel=7,
        textures=False,
        controls=lambda mask: ([830], [831]),
        track_controls={1: [798]},
    )
    assert as_text(ids).startswith(f"{head} <instruction_39> <extra_id_7> <instruction_40> I:73")
    assert as_text(ids).endswith("N:79 <instruction_0> I:0 R:1 <instruction_7>")
    target = encode_target(prompt, [[(0, 36, 48), (0, 43, 48), (60, 38, 6)]], first_sentinel=7)
    assert as_text(target) == "<extra_id_7> d:48 N:36 N:43 w:60 d:6 N:38 <eos>"


def test_levels_and_drum_maps():
    songs = (replace(FIGURE, bars=(Bar(0, BAR, tempo=tempo),)) for tempo in (59, 74.9, 120, 200))
    assert [text(song).split()[1] for song in songs] == ["B:0", "B:2", "B:5", "B:7"]
    assert map_drums([35, 40, 44, 71]).tolist() == [36, 38, 44, -1]
    assert map_drums([35, 44, 57], "v1").tolist() == [36, 42, 49]


def test_pedal_overlaps_and_an_early_downbeat():
    notes = [Note(0, 100, 60, 80), Note(0, 100, 64, 80), Note(480, 100, 60, 80)]
    song = project(track("", 0, [*notes, Note(BAR - 9, 489, 62, 80)], pedal=((50, 960),)), bars=2)
    assert text(song) == (
        "M:2 B:5 L:96 I:0 d:24 N:60 d:48 N:64 w:24 d:24 N:60 M:2 B:5 L:96 I:0 d:24 N:62"
    )


def test_drums_come_last_and_kept_ones_merge():
    kick, snare = (track("", DRUMS, [Note(0, 9, pitch, 80)]) for pitch in (35, 40))
    song = project(kick, track("", 33), snare, bars=1)
    assert text(song, Fill(1, (0,))) == "M:2 B:5 L:96 I:33 <extra_id_0> I:128 D:36 D:38"


def test_repeat_numbers_count_tracks_that_are_silent_in_the_window():
    song = project(track("", 40, quarters([60], 1)), track("", 40, [Note(7 * BAR, 9, 80, 80)]))
    [prompt] = build_prompts(ask(song, 0, [0], context=range(1)))
    assert as_text(encode(prompt)) == "M:2 B:5 L:96 I:40 R:1 <extra_id_0>"


@pytest.mark.parametrize(
    ("meter", "lengths", "beat"),
    [
        ((6, 8), [72], 36),
        ((4, 2), [192], 48),
        ((9, 4), [72, 72, 72], 24),
        ((11, 4), [96, 96, 72], 24),
        ((17, 8), [96, 108], 12),
    ],
)
def test_long_bars_are_split(meter, lengths, beat):
    song = Project(QUARTER, (Bar(0, BAR * meter[0] // meter[1], meter),), (track("", 0),))
    [prompt] = build_prompts(ask(song, 0, [0]))
    assert prompt.score.lengths.tolist() == lengths
    assert set(prompt.score.beats.tolist()) == {beat}
    assert len(prompt.masks) == len(lengths)


def test_new_bars_carry_on_at_the_loudness_before_them():
    song = project(track("", 0, quarters([60], 2, [105])), bars=2)
    assert build_prompts(continuation(song, 2))[0].loudness == (6, 6, 6, 6)


@pytest.mark.parametrize(("word", "wish"), [("sparse", 0.45), ("busy", 2.0)])
def test_density_is_fixed_by_the_original_and_does_not_compound(word, wish):
    host, calls = random_host(max_bars=4)
    host.infill(ask(duo(20), 1, range(20), word))
    assert {mask.onsets_per_quarter for [prompt] in calls for mask in prompt.masks} == {wish}


def test_a_request_and_context_that_fit_stay_in_one_window():
    [prompt] = build_prompts(ask(duo(32), 1, range(32)))
    assert (len(prompt.score.lengths), len(prompt.masks)) == (32, 32)


def test_a_window_is_centred_on_what_it_fills():
    [prompt] = build_prompts(ask(duo(200), 1, [100, 101]))
    assert len(prompt.score.lengths) == 32
    assert [mask.bar for mask in prompt.masks] == [15, 16]


def test_a_window_sees_what_earlier_ones_wrote_for_its_take_and_nothing_still_to_come():
    host, calls = random_host(max_bars=8)
    result = host.infill(ask(duo(24), 1, range(24), "mono", takes=2))
    assert [len(prompts) for prompts in calls] == [2] * 6
    seen = set()
    for prompt in calls[1]:
        assert [mask.bar for mask in prompt.masks] == [2, 3, 4, 5]
        bass = {bar: notes for (bar, lane), notes in prompt.score.cells().items() if lane == 1}
        assert list(bass) == [0, 1]
        seen.add(tuple((3 * BAR + onset * 20, pitch) for onset, pitch, _ in bass[1]))
    assert seen == {
        tuple((note.onset, note.pitch) for note in take.notes[1] if note.onset // BAR == 3)
        for take in result.takes
    }


@pytest.mark.parametrize("max_tokens", [None, 1650, 60])
def test_windows_obey_a_models_limits(max_tokens):
    count = min(280, max_tokens or 280)
    song = project(*[track("", 0, quarters([50 + n % 40], 2)) for n in range(count + 20)], bars=2)
    fills = tuple(Fill(n, (1,)) for n in range(count))
    prompts = build_prompts(Request(project=song, fills=fills), max_tokens=max_tokens)
    assert sum(len(prompt.masks) for prompt in prompts) == count
    assert max(len(prompt.masks) for prompt in prompts) <= 256
    assert max(len(encode(prompt)) for prompt in prompts) <= (max_tokens or 10_000)


def test_a_request_with_no_context_at_all():
    request = replace(ask(project(bars=1), 0, [0]), added_tracks=(track("Cello", 42),))
    result = random_host()[0].infill(request)
    assert result.takes[0].notes[0]
    assert (result.added_tracks, result.project.tracks[0].name) == (1, "Cello")
