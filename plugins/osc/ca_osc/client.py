"""A TCP client of `ca-host serve`."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from ca_host import HostError
from ca_osc.framing import Frames
from ca_osc.packets import Message, Value, decode, encode
from ca_osc.protocol import DEFAULT_PORT, LOOPBACK, PROGRAM, PROTOCOL_VERSION, Refusal


class Client:
    """One connection. Closing it cancels its requests. Every failure is a `HostError`.

    `timeout` is in seconds, and holds for connecting, for each send and, by default, each reply.
    """

    def __init__(
        self, port: int = DEFAULT_PORT, address: str = LOOPBACK, timeout: float = 10.0
    ) -> None:
        self._where = f"port {port} of {address}"
        self._timeout = timeout
        self._frames = Frames()
        try:
            self._socket = socket.create_connection((address, port), timeout)
        except OSError as error:
            raise HostError(
                f"No server answers on {self._where}. Start one with: ca-host serve"
            ) from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._socket.close()

    def send(self, address: str, *arguments: Value) -> None:
        self.send_packet(encode(address, *arguments))

    def send_packet(self, packet: bytes) -> None:
        """Send a message or bundle that is already encoded, without its length prefix."""
        with self._connected():
            self._socket.settimeout(self._timeout)
            self._socket.sendall(self._frames.frame(packet))

    def receive(self, timeout: float | None = None) -> Message | None:
        """The next reply, or None if none comes in time."""
        deadline = time.monotonic() + (self._timeout if timeout is None else timeout)
        try:
            while (packet := self._frames.take()) is None:
                if not self._read(deadline):
                    return None
            (message,) = decode(packet)
        except (Refusal, ValueError) as error:
            raise self._stranger() from error
        return message

    def ping(self) -> str:
        """The server's release, after checking that it is ca-host and speaks our protocol."""
        self.send("/ca/ping")
        match self.receive():
            case Message("/ca/pong", (name, version, release, *_)) if name == PROGRAM:
                if version != PROTOCOL_VERSION:
                    raise HostError(
                        f"The server on {self._where} speaks protocol {version}, not "
                        f"{PROTOCOL_VERSION}. Stop it, and start this release's."
                    )
                return str(release)
            case Message("/ca/error", (_, _, text)):
                raise HostError(text)
        raise self._stranger()

    def _read(self, deadline: float) -> bool:
        with self._connected():
            self._socket.settimeout(max(deadline - time.monotonic(), 0.001))
            try:
                data = self._socket.recv(65_536)
            except TimeoutError:
                return False
            if not data:
                raise ConnectionResetError
        self._frames.feed(data)
        return True

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise HostError(f"The connection to {self._where} was lost. Try again.") from error

    def _stranger(self) -> HostError:
        return HostError(
            f"The program on {self._where} does not answer as ca-host does. Use another port."
        )
