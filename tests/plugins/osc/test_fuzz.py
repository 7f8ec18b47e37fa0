"""Whatever arrives, the server answers in the protocol's terms and goes on."""

from contextlib import closing

from hypothesis import given, settings
from hypothesis import strategies as st

from ca_osc.framing import Frames
from ca_osc.protocol import Refusal
from tests.plugins.osc.helpers import SONG, Wire, bundle, notes, packet, request

PARTS = (*SONG, ("/ca/pedal", 1, 0, 9), ("/ca/set", "context", 1, 2), ("/ca/set", "top-p", 1))
values = st.one_of(
    st.integers(-2, 5),
    st.integers(-(2**63) + 1, 2**63 - 1),
    st.floats(width=32),
    st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=6),
    st.sampled_from(["²", "٣", "mono", "chords", "takes", "seed", "model"]),
)
places = st.integers(0, 1000)


def check_calm(server, caplog, *packets):
    """Wait for a good request, which queues behind whatever the bad one started."""
    # On one connection, the examples' unfinished requests would add up to its limit.
    with closing(Wire(server.port)) as wire:
        wire.send(*packets, *request(id="good"))
        while (replies := wire.answer())[-1][1] != "good":
            assert "Tell its author" not in str(replies[-1])
    assert notes([reply for reply in replies if reply[1] == "good"])
    assert not caplog.records


@settings(max_examples=60)
@given(st.lists(st.tuples(places, places, values), min_size=1, max_size=2), st.data())
def test_any_arguments(server, caplog, changes, data):
    run = data.draw(st.sampled_from([["/ca/infill"], ["/ca/vary", 0.5], ["/ca/continue", 1, 1]]))
    begin, parts = ["", 1, 480], [list(part) for part in PARTS]
    if run[0] == "/ca/continue":
        del parts[len(SONG) - 1]
    for message, place, value in changes:
        target = [begin, *parts, run := list(run)][message % (len(parts) + 2)]
        place = 1 + place % len(target)
        target[place : place + 1] = [value]
    check_calm(server, caplog, *request(parts, run, begin=begin[1:]))


@settings(max_examples=60)
@given(st.lists(st.tuples(places, st.integers(0, 4), st.binary(max_size=4)), max_size=3))
def test_any_bytes(server, caplog, changes):
    data = bytearray(bundle(*request(PARTS)))
    for place, length, new in changes:
        data[place % len(data) : place % len(data) + length] = new
    check_calm(server, caplog, bytes(data), packet("/ca/cancel", "song"))


@given(st.lists(st.binary(min_size=1), max_size=5), st.integers(1, 9), st.booleans())
def test_frames_survive_any_cutting(packets, size, slip):
    frames = Frames()
    frames.feed(b"\xc0" if slip else b"")
    stream, taken = b"".join(map(frames.frame, packets)), []
    for start in range(0, len(stream), size):
        frames.feed(stream[start : start + size])
        taken += iter(frames.take, None)
    assert taken == packets


@given(st.lists(st.sampled_from([b"\xc0", b"\xdb", b"\xdc", b"\0", b"\x01", b"/"])).map(b"".join))
def test_any_stream_gives_packets_or_a_refusal(stream):
    frames = Frames()
    frames.feed(stream)
    try:
        assert sum(map(len, iter(frames.take, None))) <= len(stream)
    except Refusal as refusal:
        assert refusal.code in ("invalid", "limit")
