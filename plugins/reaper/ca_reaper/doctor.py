"""Checks of each link from REAPER's action list to the model.

Each says what it found, or raises a `HostError` that says what to do.
"""

import os
import subprocess
import uuid
from collections.abc import Callable
from pathlib import Path

from ca_host import HostError
from ca_osc import PROTOCOL_VERSION
from ca_osc.packets import Message, decode, encode
from ca_reaper.installation import PYTHON_OPTIONS, REINSTALL, VERSION, Installation
from ca_reaper.installer import Resources, action_names, content_of
from ca_reaper.launcher import START_SECONDS, connect
from ca_reaper.registration import has_startup_block
from ca_reaper.relay import SILENCE_SECONDS, framed, unframed

_ONE_BAR = (
    encode("/relay/job", VERSION),
    encode("/ca/begin", "doctor", PROTOCOL_VERSION, 960),
    encode("/ca/bars", "doctor", 1, 1, 3840, 4, 4, 120),
    encode("/ca/track", "doctor", 1, "piano"),
    encode("/ca/fill", "doctor", 1, 1, 1),
    encode("/ca/infill", "doctor", 3),
)


def _scripts(resources: Resources) -> str:
    if not resources.scripts.is_dir():
        raise HostError(f"They are not in {resources.scripts}. {REINSTALL}")
    for path, content in resources.script_files().items():
        if content_of(path) != content:
            raise HostError(f"{path.name} is missing, edited or of another release. {REINSTALL}")
    return str(resources.scripts)


def _actions(resources: Resources) -> str:
    if not (unlisted := resources.unlisted_actions()):
        return f"all {len(action_names())} are in the action list"
    if has_startup_block(content_of(resources.startup)):
        return f"{len(unlisted)} will be added when REAPER next starts; restart it if it is open"
    raise HostError(f"The action list lacks '{min(unlisted)}'. {REINSTALL}")


def _python(resources: Resources) -> str:
    interpreter = Installation.read(resources.scripts).interpreter
    if _run(interpreter, "-c", "import ca_reaper.relay"):
        raise HostError(f"{interpreter} no longer has ca-host. {REINSTALL}")
    return interpreter


def _server(resources: Resources) -> str:
    installation, notes = Installation.read(resources.scripts), list[str]()
    started = f"; started now, and stops after {installation.idle_exit:g} idle seconds"
    with connect(installation, lambda: notes.append(started)) as client:
        return f"ca-host {client.ping()} on port {installation.port}{''.join(notes)}"


def _relay_and_model(resources: Resources) -> str:
    match _through_relay(resources)[-1:]:
        case [Message("/ca/done")]:
            return "a trial bar was written"
        case [Message("/ca/error", (_, _, text))]:
            raise HostError(str(text))
    raise HostError(f"The relay ended with no answer. {REINSTALL}")


def _through_relay(resources: Resources) -> list[Message]:
    request = resources.scripts / "jobs" / f"{uuid.uuid4().hex}.request"
    reply = request.with_suffix(".reply")
    request.parent.mkdir(exist_ok=True)
    try:
        request.write_bytes(framed(_ONE_BAR))
        _run(Installation.read(resources.scripts).interpreter, "-m", "ca_reaper.relay", request)
        return [message for packet in unframed(content_of(reply)) for message in decode(packet)]
    finally:
        request.unlink(missing_ok=True)
        reply.unlink(missing_ok=True)


def _run(interpreter: str, *arguments: str | Path) -> int:
    """As REAPER would: with no shell, and nothing of this terminal's PATH."""
    try:
        return subprocess.run(
            [interpreter, *PYTHON_OPTIONS, *arguments],
            capture_output=True,
            env=os.environ | {"PATH": os.defpath},
            timeout=START_SECONDS + SILENCE_SECONDS,
        ).returncode
    except (OSError, subprocess.TimeoutExpired) as error:
        raise HostError(f"{interpreter} does not run. {REINSTALL}") from error


CHECKS: dict[str, Callable[[Resources], str]] = {
    "Scripts": _scripts,
    "Actions": _actions,
    "Python": _python,
    "Server": _server,
    "Relay and model": _relay_and_model,
}
