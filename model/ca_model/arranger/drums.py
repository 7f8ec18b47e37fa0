"""The drum kit and hand percussion."""

from typing import NamedTuple

from ca_model.arranger.dice import Dice, Idioms
from ca_model.arranger.player import Player
from ca_model.arranger.rhythm import EIGHTH, SIXTEENTH, Figure, develop, invent, read
from ca_model.arranger.song import Note, Section

KICK, STICK, SNARE, CLAP, CLOSED, PEDAL, OPEN, CRASH, RIDE, BELL = (
    36,
    37,
    38,
    39,
    42,
    44,
    46,
    49,
    51,
    53,
)
TAMBOURINE, COWBELL, CABASA, MARACAS, GUIRO, WOOD, MUTED_TRIANGLE, TRIANGLE = (
    54,
    56,
    69,
    70,
    73,
    76,
    80,
    81,
)
TOMS = (50, 48, 47, 45, 43, 41)  # falling
MUTED_CONGA, OPEN_CONGA, LOW_CONGA = 48, 45, 43  # the toms that the drum map turns them into

# `x` is the time-keeping cymbal, `o` the open hi-hat and `p` its pedal.
CYMBALS = Idioms("""
eighths,rock,ballad,boogie,bossa,reggae 20 xx xx xx xx
eighths,rock,ballad,sixteenths,funk 3 xx xx xx xo
eighths,rock,ballad,sixteenths 2 xx xx xx xx | xx xx xx xo
eighths,ballad,boogie 2.5 x x x x
rock 5 x x x x
eighths,ballad 1.5 xxxx xxxx xxxx xxxx
eighths,ballad,country 0.7 . x . x
ballad,sixteenths 1.5 xx xx xx x.xx
ballad,sixteenths 1 xx x.xx xx x.xx
sixteenths,funk,disco,dance 8 xxxx xxxx xxxx xxxx
sixteenths,funk 8 xx xx xx xx
sixteenths,funk,disco 2 xxxx xxxx xxxx xxo.
sixteenths,funk,disco 1.5 x.xx x.xx x.xx x.xx
funk 1 xxxx xxo. xxxx xo.x
disco,dance 8 xo xo xo xo
disco,dance 4 xxo. xxo. xxo. xxo.
dance 5 .o .o .o .o
dance,disco,reggae 3 .x .x .x .x
dance,disco 3 xx xx xx xx
country,shuffle 5 xx xx xx xx
country,shuffle 4 x x x x
country,shuffle,reggae 3 x xx x xx
swing 8 x xx x xx
swing 1 x x x xx
swing 2 o px o px
waltz 3 x x x
waltz 3 . x x
waltz 2 xx xx xx
waltz 1 x xx x
compound 10 xxx xxx
compound 2 x.xxx. xxx
compound 2 x.x x.x
compound 1 xxx xxx xxx xxo
""")

SNARES = Idioms("""
eighths,rock,ballad,sixteenths,funk,disco,dance,country,shuffle,boogie 30 . x . x
eighths,boogie 2 . xx . x
eighths,rock 1 . x . x | . x . xx
eighths,rock,ballad,shuffle 1 . . x .
eighths,rock 0.7 x x x x
eighths,ballad 1 . . . x
sixteenths,funk 3 . x..x .x.. x
sixteenths,funk,dance 3 . x . x..x
funk 3 . x .x.. x
country 3 xx xx xx xx
country 4 .x .x .x .x
swing 2 . x . x
swing 2 . . . x
swing 1 . .x . . | . . .x .
bossa 3 x .x . x | . x .x .
bossa 1 x .x . x
reggae 1 . . x .
waltz 3 . x x
waltz 2 . . x
waltz 1 . . . | x . .
compound 1 ... x..
""")

# Patterns of a beat or two, which fit any meter that their length divides.
_SHAKES = {"xx": 5, "xxxx": 5, "x": 1.5, ".x": 1, "x.xx": 1}
_BACKBEATS = {". x": 8, ". . . x": 2, ". xx . x": 1.5, "x": 1}
_PERCUSSION = (
    (TAMBOURINE, 0.13, _SHAKES),
    (TAMBOURINE, 0.14, _BACKBEATS),
    (CABASA, 0.13, _SHAKES),
    (MARACAS, 0.08, _SHAKES),
    (CLAP, 0.13, _BACKBEATS),
    (COWBELL, 0.03, {"x": 1}),
    (WOOD, 0.03, {"x .x . x . x x .": 1, ". . . x": 1, ". x": 1}),
    (GUIRO, 0.005, {"x xx": 1}),
    (MUTED_TRIANGLE, 0.03, {"xxt.": 2, "xt": 1, "t . . .": 1}),
    (
        MUTED_CONGA,
        0.13,
        {". x . hh": 2, "xx xx xx hh": 1, ". x .h ll": 1, "x..x .h ..xx ll": 1, ". hh . l": 1},
    ),
)
_SYMBOLS = {"o": OPEN, "p": PEDAL, "t": TRIANGLE, "h": OPEN_CONGA, "l": LOW_CONGA}


class Voice(NamedTuple):
    """One limb's figure, and the drums that its `x` strikes."""

    figure: Figure
    drums: tuple[int, ...]
    extras: str = "x"
    steadiness: float = 1  # divides the player's looseness


def drums(player: Player) -> list[Note]:
    dice, song = player.dice, player.song
    hat = dice.pick({CLOSED: 16, PEDAL: 1.5, CABASA: 0.5})
    cymbal, snare = _cymbal(player), _snare(player)

    def kit(section: Section) -> list[Voice]:
        return _kit(
            player,
            section,
            hat,
            cymbal if dice.chance(0.7) else _cymbal(player),
            snare if dice.chance(0.8) else _snare(player),
        )

    hits: set[tuple[int, int]] = set()
    fills, crashes = dice.uniform(0.35, 1), dice.pick({0: 1, 0.6: 3, 0.95: 6})
    for section, voices in player.plans(kit, keep=0.25):
        has_kick = section.energy == 2 or dice.chance(0.97)
        for voice in [*voices, Voice(section.kick, (KICK,), steadiness=1.3)][
            : len(voices) + has_kick
        ]:
            hits |= _play(player, section, voice)
    for section in player.sections:
        hits = _phrased(player, section, hits, fills, crashes)
    hits = _pushed(player, hits, crashes)
    for voice in _percussion(player):
        least_energy = dice.pick({0: 5, 1: 2, 2: 2})
        for section in song.sections:
            if section.energy >= least_energy and (section in player.sections or not least_energy):
                hits |= _play(player, section, voice)
    return [(at, drum, 0) for at, drum in sorted(hits)]


def _cymbal(player: Player) -> Figure:
    style, dice = player.song.style, player.dice
    figure = read(CYMBALS.pick(style.idioms, dice), style.meter)
    return develop(figure, style.meter, player.unit(), "xo", dice) if dice.chance(0.18) else figure


def _snare(player: Player) -> Figure:
    return read(SNARES.pick(player.song.style.idioms, player.dice), player.song.meter)


def _kit(player: Player, section: Section, hat: int, cymbal: Figure, snare: Figure) -> list[Voice]:
    style, dice = player.song.style, player.dice
    feel = next(iter(style.idioms))
    gentleness = {"ballad": 0.6, "bossa": 1.5, "reggae": 0.8, "waltz": 0.5, "compound": 0.4}
    gentleness |= {"country": 0.4, "swing": 0.4, "rock": 0.07, "dance": 0.03}
    if dice.chance(gentleness.get(feel, 0.2) * (1, 0.6, 0.3)[section.energy]):
        backbeat: tuple[int, ...] = (STICK,)
    elif style.sound == "synthetic":
        backbeat = dice.pick({(SNARE,): 4, (CLAP,): 3, (SNARE, CLAP): 3})
    else:
        backbeat = (SNARE,)
    voices = (
        [Voice(snare, backbeat, steadiness=3)] if dice.chance(0.9 + section.energy / 25) else []
    )
    rides = 0.75 if feel == "swing" else (0.05, 0.17, 0.25)[section.energy]
    if style.sound != "synthetic" and len(cymbal.hits) * 9 < cymbal.span and dice.chance(rides):
        voices.append(Voice(cymbal, (dice.pick({RIDE: 12, BELL: 1}),), steadiness=2))
        if dice.chance(0.4) and style.meter.bar == 96:
            voices.append(Voice(read(dice.choice((". p", ". p", "p")), style.meter), (), "p", 9))
    else:
        is_washy = feel == "rock" and dice.chance(0.08 + 0.08 * section.energy)
        voices.append(Voice(cymbal, (OPEN if is_washy else hat,), "xxo", 2))
    return voices


def _percussion(player: Player) -> list[Voice]:
    style, dice = player.song.style, player.dice
    appetite = dice.choice((0, 0.7, 1.3, 2)) * (1.6 if style.unit == SIXTEENTH else 1)
    voices = []
    for drum, probability, patterns in _PERCUSSION:
        if not dice.chance(probability * appetite):
            continue
        pattern = dice.pick(patterns)
        if style.meter.bar != 96:
            on_beats = patterns is not _SHAKES
            compound = ". x" if on_beats else "xxx"
            pattern = compound if style.meter.beat == 36 else ". . x" if on_beats else "xx"
        elif style.swung == EIGHTH or player.song.tempo > 140:
            pattern = " ".join(beat[::2] if len(beat) == 4 else beat for beat in pattern.split())
        figure = read(pattern, style.meter)
        if drum == MUTED_CONGA and dice.chance(0.5):
            figure = invent(style.meter, style.unit, "x", "xxhl", dice)
        elif dice.chance(0.15):
            figure = develop(figure, style.meter, style.unit, "x", dice)
        voices.append(Voice(figure, (drum,), steadiness=8))
    return voices


def _play(player: Player, section: Section, voice: Voice) -> set[tuple[int, int]]:
    hits = player.hits(section, voice.figure, voice.extras, voice.steadiness)
    return {
        (at, drum)
        for at, _, symbol in hits
        for drum in (voice.drums if symbol == "x" else (_SYMBOLS[symbol],))
    }


def _phrased(
    player: Player, section: Section, hits: set[tuple[int, int]], fills: float, crashes: float
) -> set[tuple[int, int]]:
    """`hits` with crashes where phrases start and fills where they end."""
    song, dice = player.song, player.dice
    bar, beat = song.meter
    cymbal = dice.pick({CRASH: 6, 57: 3, 55: 0.3, 52: 0.2})
    every = dice.pick({16: 4, 4: 2 + 2 * section.energy, 2: 0.4 * section.energy})
    for index, number in enumerate(section.bars):
        line = number * bar
        if index % every == 0 and dice.chance(crashes):
            hits.add((line, cymbal if dice.chance(0.8) else CRASH))
            if dice.chance(0.5):
                hits -= {(line, CLOSED), (line, RIDE)}
        is_last = number == section.bars[-1]
        if not dice.chance(fills * (1 if is_last else 0.35 if index % 4 == 3 else 0.02)):
            continue
        beats = dice.pick({1: 4, 2: 5, 3: 0.7, 4: 1.2} if is_last else {1: 3, 2: 1})
        start, stop = line + max(bar - beats * beat, 0), line + bar
        silenced = dice.pick({(SNARE, STICK): 1, (SNARE, STICK, CLOSED, OPEN, RIDE, PEDAL): 2.5})
        hits -= {(at, drum) for at in range(start + 1, stop) for drum in silenced}
        hits |= _fill(range(start, stop, beat), _fill_beats(player), dice)
    return hits


def _fill_beats(player: Player) -> dict[str, float]:
    song = player.song
    if song.meter.beat == 36:
        return {"xxx": 5, "xxxxxx": 2, "x.xxx.": 2, "x.x": 1, ".xx": 1}
    if song.style.swung == EIGHTH:
        return {"xxx.": 5, "xx": 3, ".x": 1, "x": 1}  # swing turns the first into a triplet
    eighths = 6 if song.tempo > 130 else 2.5
    even = {"xxxx": 5, "xx": eighths, "x.xx": 2.5, "xxx.": 1.5, "..xx": 1.2, ".x": 1, "x": 1}
    return even | {"xx.x": 0.7, ".xxx": 0.6, "x..x": 0.5, "xxxxxx": 0 if song.style.swung else 0.25}


def _fill(beats: range, patterns: dict[str, float], dice: Dice) -> set[tuple[int, int]]:
    """A run on the snare, or from it down the toms."""
    onsets = [
        start + place * beats.step // len(pattern)
        for start in beats
        for pattern in [dice.pick(patterns)]
        for place, symbol in enumerate(pattern)
        if symbol == "x"
    ]
    toms = sorted(dice.sample(TOMS, dice.randint(2, 4)), reverse=True)
    route = dice.choice(([SNARE], [SNARE], [SNARE, *toms], [SNARE, SNARE, *toms], toms))
    return {(at, route[index * len(route) // len(onsets)]) for index, at in enumerate(onsets)}


def _pushed(player: Player, hits: set[tuple[int, int]], crashes: float) -> set[tuple[int, int]]:
    if player.song.style.sound == "synthetic":  # a drum machine does not lean
        return hits
    accent = player.dice.pick({CRASH: crashes, OPEN: 0.5, KICK: 1.5})
    for time, early in player.song.pushes.items():
        if (time, KICK) in hits and player.follows_pushes:
            hits -= {(time, KICK), (time, CRASH), (time, 57)}
            hits |= {(time - early, KICK), (time - early, accent)}
    return hits
