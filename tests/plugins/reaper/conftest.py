import re
import subprocess
import sys

import pytest

from ca_reaper.installation import Installation
from ca_reaper.installer import Resources
from tests.plugins.reaper.double.application import Reaper
from tests.plugins.reaper.double.switches import ALL_ON, Switches
from tests.plugins.reaper.helpers import Wire

# Should the shared server die, one that a relay starts in its place soon stops.
IDLE_EXIT = 3.0


@pytest.fixture(scope="session")
def port():
    """That of one warm server, with the bundled model."""
    command = [sys.executable, "-m", "ca_host", "serve", "--port", "0", "--idle-exit", "900"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield int(re.search(r"port (\d+)", server.stdout.readline())[1])
        finally:
            server.terminate()


@pytest.fixture
def folder(tmp_path):
    """REAPER's resource folder."""
    folder = tmp_path / "Application Support" / "RÉAPER 音"
    folder.mkdir(parents=True)
    (folder / "reaper.ini").write_text("[REAPER]\n")
    return folder


@pytest.fixture(scope="session")
def installed(tmp_path_factory, port):
    folder = tmp_path_factory.mktemp("reaper") / "Application Support" / "RÉAPER 音"
    Resources(folder).install(Installation.of_this_python(port, IDLE_EXIT), reaper_is_open=False)
    return folder


@pytest.fixture(params=[(54, Switches()), (53, ALL_ON)], ids=["lua54-off", "lua53-on"])
def kind(request):
    """The version of Lua, and the switches."""
    return request.param


@pytest.fixture
def reaper(installed, kind):
    """It starts the relay as a real process, unless the test also asks for `wire`."""
    reaper = Reaper(installed, *kind)
    yield reaper
    for script in list(reaper.scripts):
        reaper.stop(script)
    for process in reaper.processes:
        assert process.wait(timeout=120) == 0


@pytest.fixture
def wire(reaper):
    reaper.launch = Wire()
    return reaper.launch
