import pytest
import redis

from tests.server import running_server


@pytest.fixture(scope="session")
def server_socket():
    with running_server() as path:
        yield path


@pytest.fixture
def client(server_socket):
    """A client of the shared server, which is empty."""
    with redis.Redis(unix_socket_path=str(server_socket)) as connection:
        connection.flushall()
        yield connection
