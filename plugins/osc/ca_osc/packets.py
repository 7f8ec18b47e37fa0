"""OSC packets: python-osc's encoding, with bounds and with nothing skipped in silence."""

from collections.abc import Iterator
from dataclasses import dataclass

from pythonosc import osc_message
from pythonosc.osc_message_builder import BuildError, OscMessageBuilder
from pythonosc.parsing import osc_types

from ca_osc.protocol import MAX_BUNDLE_DEPTH, Refusal, check_limit

Value = int | float | str

_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER_BYTES = 16
_NUMBER_BYTES = {"i": 4, "f": 4, "h": 8, "d": 8}


@dataclass(frozen=True, slots=True)
class Message:
    """One OSC message, and the bytes that it came in."""

    address: str
    arguments: tuple[Value, ...]
    packet: bytes


def encode(address: str, *arguments: Value) -> bytes:
    builder = OscMessageBuilder(address)
    try:
        for argument in arguments:
            builder.add_arg(_sendable(argument) if isinstance(argument, str) else argument)
        return builder.build().dgram
    except (BuildError, OverflowError, ValueError) as error:
        raise Refusal("invalid", f"{address} cannot be sent as OSC: {error}") from error


def decode(packet: bytes, depth: int = 0) -> Iterator[Message]:
    """The messages of a packet, in order."""
    if not packet.startswith(_BUNDLE):
        yield _message(packet)
        return
    check_limit(depth + 1, MAX_BUNDLE_DEPTH, "bundles inside one another")
    start = _BUNDLE_HEADER_BYTES
    while start != len(packet):
        end = start + 4 + int.from_bytes(packet[start : start + 4])
        if end > len(packet):
            raise Refusal("invalid", "A bundle is cut short. Send it whole.")
        yield from decode(packet[start + 4 : end], depth + 1)
        start = end


def _message(packet: bytes) -> Message:
    try:
        _check_layout(packet)
        message = osc_message.OscMessage(packet)
    except UnicodeDecodeError as error:
        raise Refusal("invalid", "A string is not UTF-8. Send text as UTF-8.") from error
    except (osc_types.ParseError, osc_message.ParseError) as error:
        raise Refusal("invalid", "A packet is not valid OSC. Check the sender.") from error
    return Message(message.address, tuple(message.params), packet)


def _check_layout(packet: bytes) -> None:
    """python-osc skips types that it does not know, and makes up floats that are cut off."""
    _, end = osc_types.get_string(packet, 0)
    tags, end = osc_types.get_string(packet, end) if end < len(packet) else (",", end)
    for tag in tags[1:]:
        if tag == "s":
            _, end = osc_types.get_string(packet, end)
        elif tag in _NUMBER_BYTES:
            end += _NUMBER_BYTES[tag]
        else:
            raise Refusal("invalid", "Arguments must be numbers or strings (i, h, f, d or s).")
    if end > len(packet) or not packet.startswith(b"/"):
        raise osc_types.ParseError


def _sendable(text: str) -> str:
    """A zero byte would end the string early, and a lone surrogate has no UTF-8."""
    return text.replace("\0", " ").encode(errors="replace").decode()
