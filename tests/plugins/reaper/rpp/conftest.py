import pytest

from ca_host import Host
from tests.random_infiller import RandomModel


@pytest.fixture(scope="module")
def host():
    return Host(plugins=[RandomModel()])


@pytest.fixture
def read(host, tmp_path):
    def read(data):
        (tmp_path / "song.rpp").write_bytes(data)
        return host.read(tmp_path / "song.rpp")

    return read


@pytest.fixture
def write(host):
    return lambda result: host.render(result, "new.rpp")["new.rpp"]
