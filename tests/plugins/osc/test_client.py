import socket

import pytest

from ca_host import HostError
from ca_osc import Client
from tests.plugins.osc.helpers import LOOPBACK, PATIENCE, packet, request


def test_a_request_through_the_client(server):
    with Client(server.port, timeout=PATIENCE) as client:
        assert client.ping()[0].isdigit()
        assert client.receive(timeout=0.01) is None
        for data in request():
            client.send_packet(data)
        while (reply := client.receive()).address != "/ca/done":
            assert reply.packet == packet(reply.address, *reply.arguments)
        assert reply.arguments[0] == "song"


def test_no_server():
    with socket.socket() as unused:
        unused.bind((LOOPBACK, 0))
        with pytest.raises(HostError, match="ca-host serve"):
            Client(unused.getsockname()[1])


def framed(data):
    return len(data).to_bytes(4) + data


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (b"HTTP/1.1 400 Bad Request\r\n", "does not answer as ca-host"),
        (framed(packet("/ca/pong", "other", 1, "1")), "does not answer as ca-host"),
        (framed(packet("/ca/pong", "ca-host", 2, "9")), "speaks protocol 2"),
        (b"", "was lost"),
    ],
)
def test_ping_knows_a_stranger(reply, words):
    with (
        socket.create_server((LOOPBACK, 0)) as listener,
        Client(listener.getsockname()[1]) as client,
        listener.accept()[0] as connection,
    ):
        connection.sendall(reply)
        connection.shutdown(socket.SHUT_WR)
        with pytest.raises(HostError, match=words):
            client.ping()
