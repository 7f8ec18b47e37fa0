"""The parts that colour an arrangement: pads, high lines, brass and sequences."""

from ca_host.prompts import LONGEST
from ca_model.arranger.chords import degree, nearest, step_from
from ca_model.arranger.dice import Dice, Idioms
from ca_model.arranger.player import Player, Stroke
from ca_model.arranger.rhythm import Figure, invent
from ca_model.arranger.song import Note, Section

STABS = Idioms("""
eighths,rock,shuffle,boogie,swing,bossa,reggae,country 3 C. .C . . | . . . .
eighths,rock,shuffle,boogie,swing,disco,dance 3 . . . . | . C. .C -
eighths,shuffle,boogie,swing 2 C - - - | -C . . .
eighths,rock,shuffle,boogie,reggae 2 . C. . C.
eighths,rock,boogie,swing,ballad 2 . . . . | .C CC C -
eighths,ballad,shuffle 2 C - - C.
sixteenths,funk,disco,dance 3 C..C . . . | . . ..CC .C..
sixteenths,funk,disco,dance 3 C... . . . | . . . C.CC
sixteenths,funk,disco 2 . . C..C ..C-
waltz 1 C - - | . C. C.
compound 1 C-- --- ... C.C
""")

# Digits count up through the chord.
SEQUENCES = Idioms("""
dance,disco,sixteenths,funk 4 1234 1234 1234 1234
dance,disco,sixteenths 3 1232 1232 1232 1232
dance,disco,sixteenths 3 3213 2132 1321 3212
dance,sixteenths 2 1413 1412 1413 1412
dance,disco,funk 2 1.13 .13. 1.13 .12.
dance,disco 2 3..3 ..2. .1.. 2.1.
dance,eighths,rock,ballad,country,shuffle,boogie,swing,bossa,reggae 3 12 34 32 12
dance,eighths,rock,ballad 3 32 13 21 32
eighths,rock,ballad 2 13 23 13 23
eighths,ballad 2 3 -2 - 1
eighths,rock 1 44 44 44 44
waltz 1 12 34 32
compound 1 123 432
""")


def _held(player: Player, section: Section, halves: bool = False) -> list[Stroke]:
    """A stroke for each bar, or half bar, and for each chord."""
    meter = player.song.meter
    length = meter.bar // 2 if halves and meter.bar // meter.beat % 2 == 0 else meter.bar
    hits = tuple((at, length, "C") for at in range(0, meter.bar, length))
    return player.strokes(section, Figure(hits, meter.bar), "C", steadiness=8)


def _tied(notes: list[Note], restruck: set[int]) -> list[Note]:
    """Join each note to one of its pitch that ends as it starts, unless that is in `restruck`."""
    tied: list[Note] = []
    ending: dict[tuple[int, int], int] = {}
    for onset, pitch, length in notes:
        index = None if onset in restruck else ending.get((onset, pitch))
        if index is not None and tied[index][2] + length <= LONGEST:
            tied[index] = (tied[index][0], pitch, tied[index][2] + length)
        else:
            index = len(tied)
            tied.append((onset, pitch, length))
        ending[onset + length, pitch] = index
    return tied


def pad(player: Player) -> list[Note]:
    """Held chords, close or spread, sometimes over their bass."""
    dice = player.dice
    home, voices = round(dice.gauss(65, 4)), dice.pick({2: 1.3, 3: 7, 4: 2.5})
    under = dice.pick({"": 6, "1": 3, "18": 0.6, "15": 0.5})
    low, spread = dice.choice((36, 40, 43, 46)), dice.chance(0.15)
    player.follows_pushes = dice.chance(0.6)
    notes = []
    for section, centre in player.plans(lambda s: home + dice.choice((0, 0, 3)) * s.energy):
        for onset, length, _, chord in _held(player, section):
            pitches = list(player.voicing(chord, voices, centre))
            if spread:
                pitches[-2] -= 12
            top = pitches.pop()
            pitches += [degree(part, chord, low) for part in under]
            notes += [(onset, pitch, length) for pitch in set(pitches) - {top}]
            if length >= 72 and dice.chance(player.looseness / 2):
                moved = step_from(top, dice.choice((-1, 1)), chord.scale)
                stay = length - dice.choice((24, 48))
                notes += [(onset, top, stay), (onset + stay, moved, length - stay)]
            else:
                notes.append((onset, top, length))
    restruck = dice.pick({"never": 3, "on each chord": 4, "always": 3})
    if restruck == "always":
        return notes
    changes = {time - player.song.pushes.get(time, 0) for time in player.song.changes}
    return _tied(notes, set() if restruck == "never" else changes | set(player.song.changes))


def oohs(player: Player) -> list[Note]:
    """Backing voices that hold chords, and breathe at the end of each pair of bars."""
    centre, voices = player.dice.randint(62, 70), player.dice.pick({2: 3, 3: 7})
    bar, breath = player.song.meter.bar, player.dice.choice((0, 12, 24))
    notes = []
    for section in player.sections:
        for onset, length, _, chord in _held(player, section):
            breathes = (onset + length - section.bars.start * bar) % (2 * bar) == 0
            held = length - breath * (breathes and length > breath)
            notes += [(onset, pitch, held) for pitch in player.voicing(chord, voices, centre)]
    return _tied(notes, set(player.song.changes))


def line(player: Player) -> list[Note]:
    """One slow voice that threads the chords by step, as high strings do."""
    dice = player.dice
    centre, octaves = dice.choice((62, 67, 72, 76, 79, 82)), dice.pick({(0,): 7, (0, -12): 3})
    restlessness, passing = dice.uniform(0, 0.6), dice.choice((0, 0.2, 0.5))
    notes: list[Note] = []
    for section, (halves, seed) in player.plans(lambda _: (dice.chance(0.3), dice.random()), 0.2):
        habit, pitch = Dice(seed), centre  # so that the line returns with the section
        for onset, length, _, chord in _held(player, section, halves):
            before, pitch = pitch, nearest(pitch, chord.tones)
            if habit.chance(restlessness) or abs(pitch - centre) > 6:
                upwards = habit.chance(0.5 + (centre - pitch) / 12)
                pitch = step_from(before, 1 if upwards else -1, chord.tones)
            if notes and 2 < abs(pitch - before) < 6 and habit.chance(passing):
                start, _, held = notes[-1]
                if held >= 48 and start + held == onset:
                    towards = 1 if pitch > before else -1
                    between = step_from(before, towards, player.song.chord_at(onset - 24).scale)
                    notes[-1:] = [(start, before, held - 24), (onset - 24, between, 24)]
            notes.append((onset, pitch, length))
    return [(at, pitch + shift, n) for at, pitch, n in _tied(notes, set()) for shift in octaves]


def stabs(player: Player) -> list[Note]:
    """A horn section's accents, as chords or in octaves."""
    centre, texture = (
        player.dice.randint(64, 72),
        player.dice.pick({"chord": 6, "octave": 2, "top": 2}),
    )
    notes = []
    for section, figure in player.plans(lambda _: player.figure(STABS, "C", 0.45), 0.3):
        for onset, length, _, chord in player.strokes(section, figure, "C", steadiness=2):
            pitches = player.voicing(chord, 3, centre)
            if texture != "chord":
                pitches = (pitches[-1], pitches[-1] - 12)[: 1 + (texture == "octave")]
            notes += [(onset, pitch, length) for pitch in pitches]
    return notes


def accents(player: Player) -> list[Note]:
    """A bell or a ringing chord that marks every bar, or every second or fourth."""
    dice, bar = player.dice, player.song.meter.bar
    centre, voices = dice.randint(62, 84), dice.pick({1: 4, 2: 2, 3: 4})
    every, length = dice.pick({1: 2, 2: 4, 4: 4}), dice.choice((24, 48, bar, bar))
    offset = dice.pick({0: 6, player.song.meter.beat: 1, bar - player.song.meter.beat: 1})
    return [
        (onset, pitch, length)
        for section in player.sections
        for onset in range(section.bars.start * bar + offset, section.bars.stop * bar, every * bar)
        for pitch in player.voicing(player.song.chord_at(onset), 3, centre)[-voices:]
    ]


def ostinato(player: Player) -> list[Note]:
    """A sequenced figure that turns through the chord."""
    dice, style = player.dice, player.song.style
    centre, from_root = dice.randint(60, 78), dice.chance(0.4)

    def plan(_: Section) -> Figure:
        if dice.chance(0.35):
            return invent(style.meter, style.unit, dice.choice("134"), "1234", dice)
        return player.figure(SEQUENCES, "1234", 0.4)

    notes = []
    for section, figure in player.plans(plan, 0.65):
        for onset, length, symbol, chord in player.strokes(section, figure, "1234", steadiness=4):
            rung = int(symbol) - 1
            if from_root:
                pitch = degree("1358"[rung], chord, centre - 10)
            else:
                voicing = player.voicing(chord, 3, centre)
                pitch = (*voicing, voicing[0] + 12)[rung]
            notes.append((onset, pitch, length))
    return notes
