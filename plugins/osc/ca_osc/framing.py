"""Packets in a TCP stream, by the length prefix of OSC 1.0 or the SLIP of OSC 1.1."""

from pythonosc import slip

from ca_osc.protocol import MAX_PACKET_BYTES, Refusal, check_limit

# A SLIP stream may leave out its first END, and open with a message or a bundle.
_SLIP_OPENINGS = slip.END + b"/#"


class Frames:
    """One connection's framing. It is the length prefix, unless the first byte fed shows SLIP."""

    def __init__(self) -> None:
        self._slip: bool | None = None
        self._buffer = bytearray()

    def frame(self, packet: bytes) -> bytes:
        return slip.encode(packet) if self._slip else len(packet).to_bytes(4) + packet

    def feed(self, data: bytes) -> None:
        if self._slip is None and data:
            self._slip = data[0] in _SLIP_OPENINGS
        self._buffer += data

    def take(self) -> bytes | None:
        """The next packet, once it is whole. After a `Refusal` the stream is beyond repair."""
        return self._take_slip() if self._slip else self._take_prefixed()

    def _take_prefixed(self) -> bytes | None:
        if len(self._buffer) < 4:
            return None
        size = int.from_bytes(self._buffer[:4])
        _check_size(size)
        if len(self._buffer) < 4 + size:
            return None
        packet = bytes(self._buffer[4 : 4 + size])
        del self._buffer[: 4 + size]
        return packet

    def _take_slip(self) -> bytes | None:
        self._buffer = self._buffer.lstrip(slip.END)
        end = self._buffer.find(slip.END)
        if end < 0:
            _check_size(len(self._buffer) // 2)  # escaping at most doubles a packet
            return None
        try:
            packet = slip.decode(bytes(self._buffer[:end]))
        except slip.ProtocolError as error:
            raise Refusal("invalid", "A frame is not valid SLIP. Check the sender.") from error
        del self._buffer[:end]
        _check_size(len(packet))
        return packet


def _check_size(size: int) -> None:
    check_limit(size, MAX_PACKET_BYTES, "bytes in a packet")
