"""A damaged project is read and written, or refused in so many words."""

import re

from hypothesis import given, settings
from hypothesis import strategies as st

from ca_host import HostError
from tests.plugins.reaper.rpp.projects import events, item, result, rpp, take, track

RIFF = events([(0, 480, 60)], others=[(9, "E", "b0 40 7f"), (9, "<X", "0\n/wE=\n>")])
SEED = rpp(
    track(
        "piano",
        item(0, 4, RIFF, pool="{P}", head=["YPOS 0 1"], more=["TAKE", *take()]),
        item(4, 2, [], kind="MIDIPOOL", pool="{P}", own_tempo="1 90"),
        item(6, 2),
        head=["ISBUS 1 1", "FREEMODE 2", "LANESOLO 1"],
    ),
    points=["0 120 0", "3 90 1 262147 0 5"],
    selection="0 8",
)
PIECES = re.findall(rb"\S+|\s+", SEED)
NUMBERS = [index for index, piece in enumerate(PIECES) if piece[-1:].isdigit()]
JUNK = [
    *b'0 -1 .5 1e-9 1e-320 9e11 -9e11 1e99 nan 90 ff > < " \xff \0 \xc2\x85 SEL TAKE E'.split(),
    *(b"", b"-480", b"99999999", b"\n", b"\n>\n", b"\n<SOURCE MIDI\n", b"9" * 5000),
]
PLACES = st.sampled_from(NUMBERS) | st.integers(0, len(PIECES) - 1)


@settings(max_examples=200)
@given(st.dictionaries(PLACES, st.sampled_from(JUNK), min_size=1, max_size=3), st.integers(1, 2))
def test_any_damage(read, write, damage, takes):
    data = b"".join(damage.get(index, piece) for index, piece in enumerate(PIECES))
    try:
        project = read(data)
        assert write(result(project, [], [])) == data
        if project.tracks:
            bars = project.bars[:4]
            notes = [(bar.start, 9, 99) for bar in bars]
            after = read(write(result(project, range(len(bars)), *[notes] * takes)))
            assert sum(note.pitch == 99 for note in after.tracks[0].notes) == len(bars)
    except HostError as error:
        assert re.match("Cannot (read|write) .*\\.$", str(error)), error
