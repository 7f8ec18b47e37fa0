"""A connection to the server, which is started first if none is running."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ca_host import HostError, data_folder
from ca_osc import Client
from ca_reaper.installation import PYTHON_OPTIONS, Installation

START_SECONDS = 90
_ANSWER_SECONDS = 60  # loading a model's libraries can hold up even a ping

if sys.platform == "win32":
    _OWN_GROUP = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
else:
    _OWN_GROUP = 0


def connect(installation: Installation, on_start: Callable[[], None]) -> Client:
    if client := _open(installation.port):
        return client
    on_start()
    log = Path(installation.home or data_folder()) / "reaper-server.log"
    server, deadline = _start(installation, log), time.monotonic() + START_SECONDS
    while time.monotonic() < deadline:
        # A server that has ended may have lost the port to one that another action started.
        has_ended = server.poll() is not None
        if client := _open(installation.port):
            return client
        if has_ended:
            raise HostError(f"The server did not start. {_last_line(log)} Its log is {log}")
        time.sleep(0.05)
    raise HostError(f"The server did not start within {START_SECONDS} s. Its log is {log}")


def _open(port: int) -> Client | None:
    try:
        client = Client(port, timeout=_ANSWER_SECONDS)
    except HostError:
        return None
    try:
        client.ping()
    except HostError as error:
        client.close()
        raise HostError(f"{error} (To choose one: ca-host reaper install --port N)") from error
    return client


def _start(installation: Installation, log: Path) -> "subprocess.Popen[bytes]":
    """The server outlives the relay and REAPER, and holds on to no folder of theirs."""
    options = ["--port", str(installation.port), "--idle-exit", str(installation.idle_exit)]
    environment = os.environ | {"CA_HOST_HOME": str(log.parent)}
    environment.pop("CA_HOST_TOKEN", None)  # the scripts send none
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("wb") as output:
        return subprocess.Popen(
            [installation.interpreter, *PYTHON_OPTIONS, "-m", "ca_host", "serve", *options],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            cwd=log.parent,
            env=environment,
            start_new_session=True,
            creationflags=_OWN_GROUP,
        )


def _last_line(log: Path) -> str:
    with suppress(OSError, IndexError):
        return log.read_bytes().strip().splitlines()[-1].decode(errors="replace")[:300]
    return ""
