"""Every hard direction holds in every bar, whatever the model and the music."""

from collections import Counter
from dataclasses import replace
from itertools import accumulate, combinations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ca_host import DRUMS, Bar, Directions, Fill, Host, HostError, Note, Project, Request, hookimpl
from ca_host.prompts import Answer
from tests.ca_host.music import BAR, QUARTER, ask, duo, project, quarters, random_host, track
from tests.random_infiller import RandomModel

HOST, _ = random_host(max_bars=3)
METERS = [(4, 4), (3, 4), (7, 8), (1, 16), (11, 4), (3, 1)]


@st.composite
def requests(draw):
    resolution = draw(st.sampled_from([4, 10, 24, 96, 100, 480]))
    meters = draw(st.lists(st.sampled_from(METERS), min_size=1, max_size=5))
    lengths = [4 * resolution * beats // unit for beats, unit in meters]
    bars = tuple(map(Bar, accumulate(lengths, initial=0), lengths, meters))
    notes = st.builds(
        Note,
        onset=st.integers(0, sum(lengths) - 1),
        duration=st.integers(0, 6 * resolution),
        pitch=st.integers(35, 42),
        velocity=st.integers(1, 127),
    )
    tracks = tuple(
        track("", draw(st.sampled_from([0, 33, DRUMS])), draw(st.lists(notes, max_size=25)))
        for _ in range(2)
    )
    if draw(st.booleans()):
        tracks = tuple(replace(one, channel=0) for one in tracks)
    directions = st.builds(
        Directions,
        texture=st.sampled_from([None, "mono", "poly"]),
        pitch_range=st.sampled_from([None, (36, 38), (35, 42), (30, 60)]),
        key=st.sampled_from([None, Directions.parse("key=Dm").key]),
        keep_rhythm=st.booleans(),
        fresh=st.booleans(),
    )
    chosen = st.sets(st.integers(0, len(bars) - 1), min_size=1).map(tuple)
    return Request(
        project=Project(resolution, bars, tracks),
        fills=tuple(
            Fill(n, draw(chosen), draw(directions)) for n in range(draw(st.integers(1, 2)))
        ),
        variation=draw(st.sampled_from([None, None, 0.5])),
        takes=draw(st.integers(1, 2)),
        seed=draw(st.integers(0, 99)),
    )


def figure(song, notes, bar):
    start = song.bars[bar].start
    return {(note.onset - start, note.pitch) for note in notes if song.bar_of(note.onset) == bar}


def check_bar(song, fill, bar, new):
    given, old = fill.directions, song.tracks[fill.track]
    notes = [note for note in new if song.bar_of(note.onset) == bar]
    was = figure(song, old.notes, bar)
    if given.keep_rhythm:
        assert {at for at, _ in figure(song, notes, bar)} <= {at for at, _ in was}
    assert notes
    if given.texture:
        assert (max(Counter(note.onset for note in notes).values()) > 1) == (
            given.texture == "poly"
        )
    low, high = given.pitch_range or (21, 108)
    assert all(low <= note.pitch <= high for note in notes)
    if given.key and old.instrument.program != DRUMS:
        assert {note.pitch % 12 for note in notes} <= given.key
    if given.fresh:
        others = [figure(song, old.notes, other) for other in range(len(song.bars))]
        assert figure(song, notes, bar) not in others


def overlap(one, other):
    end = max(other.end, other.onset + 1)
    return one.pitch == other.pitch and one.onset < end and other.onset < one.end


@settings(max_examples=200)
@given(requests())
def test_directions_hold_in_combination(request):
    song = request.project
    try:
        result = HOST.infill(request)
    except HostError as error:
        assert any(cause in str(error) for cause in ("Nothing fits", "no notes"))
        assume(False)
    for take in result.takes:
        for fill in request.fills:
            old, new = song.tracks[fill.track], take.notes.get(fill.track, ())
            may_rest = fill.directions.keep_rhythm or request.variation is not None
            bars = [bar for bar in fill.bars if not may_rest or figure(song, old.notes, bar)]
            assert {song.bar_of(note.onset) for note in new} == set(bars)
            assert {bar for index, bar in result.cells if index == fill.track} == set(bars)
            for bar in bars:
                check_bar(song, fill, bar, new)
            kept = [
                note
                for index, other in enumerate(song.tracks)
                if index == fill.track or other.channel is not None
                for note in other.notes
                if not result.replaces(index, note.onset)
            ]
            assert all(note.duration > 0 and note.end <= song.bars[-1].end for note in new)
            assert not any(overlap(note, other) for note in new for other in kept)
            assert not any(overlap(*pair) for pair in combinations(new, 2))


def new_notes(request):
    return next(iter(HOST.infill(request).takes[0].notes.values()))


def test_keep_rhythm_uses_the_very_ticks_that_were_played():
    played = [BAR - 7, BAR + 251, BAR + 955, BAR + 1700]
    song = project(track("", 73, [Note(tick, 100, 72, 80) for tick in played]))
    assert sorted({note.onset for note in new_notes(ask(song, 0, [1], "keep-rhythm"))}) == played


def test_a_note_that_hangs_over_by_a_moment_only_delays_the_next():
    song = project(track("", 0, [Note(0, BAR + 9, 60, 80)]))
    takes = HOST.infill(ask(song, 0, [1], "C4-C4", takes=16)).takes
    assert min(note.onset for take in takes for note in take.notes[0]) == BAR + 9


def test_two_filled_tracks_on_one_channel_do_not_cut_each_other():
    song = project(track("", 0, channel=3), track("", 0, channel=3))
    fills = tuple(Fill(n, (0, 1), Directions.parse("C4-C4")) for n in (0, 1))
    upper, lower = HOST.infill(Request(project=song, fills=fills, seed=0)).takes[0].notes.values()
    spans = sorted({(note.onset, note.end) for note in upper + lower})
    assert all(one[1] <= other[0] for one, other in combinations(spans, 2))


@pytest.mark.parametrize(("own", "low", "high"), [((), 55, 100), ((40, 70), 40, 100)])
def test_the_default_range_is_the_instruments_or_the_tracks_own(own, low, high):
    song = project(track("", 40, [Note(0, 1, pitch, 80) for pitch in own]))
    [prompt] = HOST.prompts(ask(song, 0, [2], context=range(3)))
    assert set(prompt.masks[0].rules.pitches.values()) == {(1 << high + 1) - (1 << low)}


@pytest.mark.parametrize(("directions", "kick"), [("B1-C2", 35), ("C2-C2", 36)])
def test_drums_use_the_tracks_own_kick_unless_the_range_forbids_it(directions, kick):
    song = project(track("", DRUMS, quarters([35], 4)))
    assert {note.pitch for note in new_notes(ask(song, 0, [5], directions))} == {kick}


def test_a_name_gives_directions_beneath_those_of_the_fill():
    notes = new_notes(ask(project(track("lead mono C2-C3", 30)), 0, range(8), "C5-D5"))
    assert len({note.onset for note in notes}) == len(notes)
    assert {note.pitch for note in notes} <= {72, 73, 74}


def test_two_fills_of_one_bar_both_hold():
    fills = tuple(Fill(0, (0,), Directions.parse(text)) for text in ("C3-C4", "C4-C5"))
    assert {note.pitch for note in new_notes(Request(project=duo(), fills=fills))} == {60}


def test_fresh_forbids_bars_far_outside_the_window():
    notes = [*quarters([60], 39), Note(39 * BAR, QUARTER, 99, 80)]
    [prompt] = HOST.prompts(ask(project(track("", 0, notes), bars=40), 0, [0], "fresh"))
    assert ((0, 99),) in prompt.masks[0].rules.forbidden


class Unloadable:
    @hookimpl
    def load_infiller(self):
        raise HostError("a model was loaded")


@pytest.mark.parametrize(
    ("notes", "directions", "message"),
    [
        ([], "poly C4-C4 key=C", "bar 2 of track 1 'Lead', given 'poly' and 'C4-C4'. "),
        ([], "C#4-C#4 key=C", "'C#4-C#4' and 'key="),
        ([], "keep-rhythm", "no notes in bar 2 of track 1 'Lead', so 'keep-rhythm' has nothing"),
        (
            [Note(BAR, 9, 60, 80)],
            "keep-rhythm fresh C4-C4",
            "'C4-C4' and 'keep-rhythm' and 'fresh'",
        ),
        ([Note(0, 3 * BAR, 60, 80)], "C4-C4", "'C4-C4' and the notes that are held there"),
    ],
)
def test_a_clash_is_named_before_any_model_loads(notes, directions, message):
    with pytest.raises(HostError, match=message):
        Host([Unloadable()]).infill(ask(project(track("Lead", 0, notes)), 0, [1], directions))


def test_a_model_that_breaks_the_rules_is_refused():
    model = RandomModel()
    model.infiller.infill = lambda prompts, _: [Answer((((0, 30, 24),),), 0.0)]
    with pytest.raises(HostError, match="breaks its rules"):
        Host([model]).infill(ask(duo(), 0, [0], "C4-C5"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"takes": 0}, "from 1 to 16"),
        ({"takes": 1.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"temperature": float("nan")}, "temperature"),
        ({"temperature": 0}, "temperature"),
        ({"top_p": 1.5}, "Top-p"),
        ({"variation": 2}, "from 0 to 1"),
        ({"context": range(4, 8)}, "Bar 1 lies outside the context"),
        ({"context": range(99)}, "Stay within bars 1-8"),
        ({"fills": ()}, "nothing to write"),
        ({"fills": (Fill(2, (0,)),)}, "no track 3"),
        ({"fills": (Fill(0, (-1,)),)}, "no bar 0"),
        ({"fills": (Fill(0, (0,) * 20_001),)}, "limit of 20,000"),
        ({"added_bars": (Bar(0, BAR),)}, "follow on"),
        ({"added_bars": (Bar(8 * BAR, 10**9),)}, "limit of 1024 quarter"),
    ],
)
def test_a_request_beyond_the_limits_is_refused(fields, message):
    with pytest.raises(HostError, match=message):
        Host([Unloadable()]).infill(replace(ask(duo(), 0, [0]), **fields))
