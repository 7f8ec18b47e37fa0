"""Opening one port for both TCP and UDP."""

import errno
import os
import socket
from contextlib import ExitStack, suppress
from ipaddress import IPv4Address, IPv6Address

from ca_host import HostError

# A patch sends a whole request in one burst.
_UDP_BUFFER_BYTES = 4 << 20


def open_port(address: IPv4Address | IPv6Address, port: int) -> tuple[socket.socket, socket.socket]:
    """The TCP and the UDP socket. Port 0 is any that is free."""
    # The port that the system picks for UDP may be taken for TCP.
    for _ in range(0 if port else 10):
        with suppress(OSError):
            return _bind(address, port)
    try:
        return _bind(address, port)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise HostError(
                f"Port {port} is in use, perhaps by another ca-host serve. "
                "Stop that program, or choose another with --port."
            ) from error
        raise HostError(
            f"Cannot listen on port {port} of {address}: {os.strerror(error.errno or 0)}. "
            "Choose another with --port or --bind."
        ) from error


def _bind(address: IPv4Address | IPv6Address, port: int) -> tuple[socket.socket, socket.socket]:
    family = socket.AF_INET if address.version == 4 else socket.AF_INET6
    with ExitStack() as opened:
        udp = opened.enter_context(socket.socket(family, socket.SOCK_DGRAM))
        udp.bind((str(address), port))
        with suppress(OSError):  # some systems refuse a size above their own maximum
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _UDP_BUFFER_BYTES)
        # TCP comes last, so that nobody connects to a server that then fails to start.
        tcp = opened.enter_context(socket.create_server(udp.getsockname(), family=family))
        # Connections inherit this. Without it, each small reply may wait 40 ms for the last.
        tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        opened.pop_all()
    return tcp, udp
