import pytest

from ca_host import Host
from tests.random_infiller import RandomModel


@pytest.fixture(scope="module")
def host():
    return Host(plugins=[RandomModel()])


@pytest.fixture
def read(host, tmp_path):
    def read(data, name="song.mid"):
        (tmp_path / name).write_bytes(data)
        return host.read(tmp_path / name)

    return read


@pytest.fixture
def render(host):
    return lambda result, name="new.mid": host.render(result, name)[name]
