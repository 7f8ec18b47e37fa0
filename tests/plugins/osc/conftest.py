from contextlib import ExitStack, closing

import pytest

from tests.plugins.osc.helpers import PATIENCE, Probe, Wire, running


@pytest.fixture
def probe():
    return Probe()


@pytest.fixture
def options():
    """The server's options, for a test to override by parametrizing."""
    return {}


@pytest.fixture
def server(probe, options, monkeypatch):
    monkeypatch.setattr("ca_osc.server.FAREWELL_SECONDS", PATIENCE)  # a test may be slow to send
    with running(probe, **options) as server:
        yield server


@pytest.fixture
def connect(server):
    with ExitStack() as wires:
        yield lambda kind="prefix": wires.enter_context(closing(Wire(server.port, kind)))


@pytest.fixture
def wire(connect):
    return connect()
