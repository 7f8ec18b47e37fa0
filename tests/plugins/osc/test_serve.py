"""The real command with the bundled model, and clients that others wrote."""

import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from pythonosc.osc_message import OscMessage

from ca_host.cli import main
from tests.plugins.osc.helpers import LOOPBACK, PATIENCE, SONG, Wire, notes, serve, started

PATCH = Path(__file__).parents[3] / "examples/pure-data/bass-line.pd"


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.fixture(scope="module")
def port():
    with serve() as process:
        yield int(re.search(r"port (\d+)", process.stdout.readline())[1])
    assert process.returncode == 0 or sys.platform == "win32"


def oscsend(port, address, *arguments):
    tags = "".join("s" if isinstance(value, str) else "f" for value in arguments)
    command = ["oscsend", *port, address, *([tags] if tags else []), *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, timeout=PATIENCE).stdout


@needs("oscsend")
def test_a_request_from_oscsend(port):
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind((LOOPBACK, 0))
        listener.settimeout(5 * PATIENCE)
        target, reply_port = (LOOPBACK, str(port)), listener.getsockname()[1]
        oscsend(target, "/ca/ping", reply_port)
        assert OscMessage(listener.recv(2000)).address == "/ca/pong"
        begin, run = ("/ca/begin", 1, 480, reply_port), ("/ca/infill", len(SONG))
        for address, *arguments in begin, *SONG, run:
            oscsend(target, address, "song", *arguments)
        replies = [("",)]
        while replies[-1][0] not in ("/ca/done", "/ca/error"):
            message = OscMessage(listener.recv(2000))
            replies.append((message.address, *message.params))
    assert notes(replies), replies
    assert all(28 <= pitch <= 55 for _, _, pitch, _ in notes(replies))


@needs("oscsend")
def test_oscsend_hanging_up_does_no_harm(port):
    oscsend([f"osc.tcp://{LOOPBACK}:{port}"], "/ca/ping")
    wire = Wire(port)
    wire.send(oscsend(["-"], "/ca/models", "list"))
    assert wire.receive() == ("/ca/installed", "list", "default")
    wire.close()


@needs("pd")
def test_the_pure_data_patch(port):
    options = "-nogui", "-nosound", "-nomidi", "-noprefs", "-nrt", "-stderr"
    with started("pd", *options, "-send", f"port {port}", "-send", "ask bang", PATCH) as pd:
        printed = ""
        while not re.search("^(done|error)", printed, re.MULTILINE):
            printed += pd.stdout.readline() or "error: Pd ended"
    assert "done: song" in printed, printed
    pitches = re.search("notes: song 1 2 (.*)", printed)[1].split()[2::4]
    assert pitches and all(28 <= int(pitch) <= 55 for pitch in pitches)


def test_an_idle_server_stops_itself():
    with serve("--idle-exit", "0.1") as process:
        assert process.wait() == 0


def refusal(*options):
    result = CliRunner().invoke(main, ["serve", *map(str, options)], env={"CA_HOST_TOKEN": None})
    assert result.exit_code != 0
    (line,) = result.output.splitlines()
    return line


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--allow-remote"],
        ["--token", "a long enough token"],
        ["--allow-remote", "--token", "x"],
    ],
)
@pytest.mark.parametrize("address", ["0.0.0.0", "::"])
def test_other_addresses_need_the_flag_and_a_token(address, options, monkeypatch):
    monkeypatch.setattr("ca_osc.server.open_port", lambda *_: pytest.fail("it tried to listen"))
    assert "--allow-remote" in refusal("--bind", address, *options)


@pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM])
def test_a_port_in_use(kind):
    with socket.socket(type=kind) as holder:
        holder.bind((LOOPBACK, 0))
        assert "is in use" in refusal("--port", holder.getsockname()[1])
