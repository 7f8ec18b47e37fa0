import os
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
# Hypothesis also draws constants from our modules, so its examples would vary with the imports.
mock.patch("hypothesis.internal.conjecture.providers.is_local_module_file", lambda _: False).start()


@pytest.fixture(scope="session", autouse=True)
def _session_home(tmp_path_factory):
    """Fixtures that outlive a test must not see the user's own folder either."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CA_HOST_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """A throw-away data folder for each test."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("CA_HOST_HOME", str(folder))
    return folder
