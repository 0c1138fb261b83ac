"""How the audit reaches a server, and what it says when it cannot."""

import json
import socket
from pathlib import Path

import pytest
import redis

from edislint.audit.server import _Node
from edislint.audit.url import parse_target
from edislint.project.errors import UserError
from tests.keyspace.build import family
from tests.keyspace.servers import HOST, running_cluster, serving, tls_front
from tests.server import running_server

SECRET = "hunter2"
MANUAL = Path(__file__).parents[2] / "docs" / "upgrades.md"


@pytest.fixture
def audit(given, run):
    given(family("cart:{user}", "hset"))

    def invoke(url, *flags):
        result = run("audit", "--url", url, "--format", "json", "--verbose", *flags)
        assert SECRET not in result.output
        return result

    return invoke


def rejected(result):
    assert result.exit_code == 1, result.stderr
    return json.loads(result.stdout)["summary"]["rejected"]


def failure(result):
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr


@pytest.fixture
def guarded():
    """A server with a password, one wrong key, and a client that may do anything."""
    with (
        running_server("--requirepass", "root") as path,
        redis.Redis(unix_socket_path=str(path), password="root") as admin,
    ):
        admin.set("cart:1", 1)
        yield path, admin


def add_user(admin, rules):
    admin.execute_command("ACL", "SETUSER", "auditor", "reset", "on", f">{SECRET}", *rules.split())


@pytest.mark.parametrize("rules", ["~* +scan +type", "~* +@read"])
def test_a_read_only_user_suffices_and_nothing_else_is_sent(audit, guarded, rules):
    path, admin = guarded
    add_user(admin, rules)
    admin.config_resetstat()
    assert rejected(audit(f"unix://auditor:{SECRET}@{path}")) == 1
    sent = {name.removeprefix("cmdstat_") for name in admin.info("commandstats")}
    assert sent - {"config|resetstat"} == {"auth", "hello", "scan", "type"}
    assert admin.acl_log() == []
    assert admin.info("errorstats") == {}


@pytest.mark.parametrize(
    ("rules", "denied"), [("~* +type", "SCAN"), ("~* +scan", "TYPE"), ("~a* +@read", "TYPE")]
)
def test_a_denied_command(audit, guarded, rules, denied):
    path, admin = guarded
    add_user(admin, rules)
    result = audit(f"unix://{path}?username=auditor&password={SECRET}")
    assert f"permission denied for {denied}" in failure(result)


def test_the_rules_of_the_manual_and_of_the_error_suffice_on_any_db(audit, guarded):
    path, admin = guarded
    admin.move("cart:1", 3)
    url = f"unix://auditor:{SECRET}@{path}?db=3"
    add_user(admin, "~* +scan +type")
    said = failure(audit(url))
    assert "permission denied" in said
    rules = said.rpartition("enough for the user: ")[2].strip()
    assert f"ACL SETUSER auditor on >secret {rules}\n" in MANUAL.read_text()
    add_user(admin, rules)
    assert rejected(audit(url)) == 1


def test_credentials(audit, guarded, server_socket):
    path, _ = guarded
    assert "authentication is required" in failure(audit(f"unix://{path}"))
    assert "refused the URL's credentials" in failure(audit(f"unix://:{SECRET}@{path}"))
    assert "the server has none" in failure(audit(f"unix://:{SECRET}@{server_socket}"))


def test_a_server_that_repeats_the_password(audit):
    with running_server("--rename-command", "AUTH", "") as path:
        assert "unknown command" in failure(audit(f"unix://:{SECRET * 40}@{path}"))


def test_a_server_without_hello(audit):
    with running_server("--rename-command", "HELLO", "") as path:
        with redis.Redis(unix_socket_path=str(path), protocol=2) as client:
            client.set("cart:1", 1)
        assert rejected(audit(f"unix://{path}")) == 1


def test_the_options_of_an_application_do_no_harm(audit, client, server_socket):
    client.set(b"cart:\xff", 1)
    options = "decode_responses=True&protocol=3&max_connections=5&socket_timeout=1"
    assert rejected(audit(f"unix://{server_socket}?{options}")) == 1


def test_a_db_that_does_not_exist(audit, server_socket):
    assert "out of range" in failure(audit(f"unix://{server_socket}?db=999"))


def test_nobody_there(audit, project):
    assert "No such file" in failure(audit(f"unix://:{SECRET}@{project}/absent"))
    with socket.socket() as unused:
        unused.bind((HOST, 0))
        address = f"{HOST}:{unused.getsockname()[1]}"
        message = failure(audit(f"redis://:{SECRET}@{address}"))
    assert f"cannot audit {address}" in message
    assert "refused" in message


def test_timeout(audit):
    with socket.create_server((HOST, 0)) as silent:
        result = audit(f"redis://{HOST}:{silent.getsockname()[1]}", "--timeout", "0.1")
    assert "timed out after 0.1 s" in failure(result)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [(f"HTTP/1.1 400 {SECRET}\r\n".encode(), "does not speak"), (b"", "closed")],
)
def test_a_peer_that_is_no_server(audit, reply, cause):
    with serving(lambda peer: (peer.recv(4096), peer.sendall(reply))) as port:
        assert cause in failure(audit(f"redis://:{SECRET}@{HOST}:{port}"))


def test_tls(audit, guarded, project):
    path, admin = guarded
    add_user(admin, "~* +scan +type")
    with tls_front(path, project) as (port, certificate):
        url = f"rediss://auditor:{SECRET}@{HOST}:{port}"
        assert rejected(audit(f"{url}?ssl_ca_certs={certificate}")) == 1
        assert "certificate verify failed" in failure(audit(url))
        assert "No such file" in failure(audit(f"{url}?ssl_ca_certs=absent.pem"))


@pytest.fixture(scope="module")
def cluster():
    with running_cluster(3) as nodes:
        with redis.RedisCluster(HOST, nodes[0][0]) as client:
            for number in range(300):
                client.set(f"cart:{number}", 1)
        assert all(0 < node.dbsize() < 300 for *_, node in nodes[:3])
        yield nodes


def test_a_cluster_is_scanned_once_from_any_node(audit, cluster):
    for port, path, _ in (cluster[1], cluster[-1]):
        assert rejected(audit(f"redis://{HOST}:{port}")) == 300
        assert rejected(audit(f"unix://{path}")) == 300


def test_a_read_only_user_of_a_cluster(audit, cluster):
    url = f"redis://auditor:{SECRET}@{HOST}:{cluster[0][0]}"
    for *_, admin in cluster:
        add_user(admin, "~* +scan +type")
    assert "permission denied for CLUSTER SLOTS" in failure(audit(url))
    for *_, admin in cluster:
        add_user(admin, "~* +scan +type +cluster|slots")
    assert rejected(audit(url)) == 300


def test_a_key_on_another_node_is_skipped(cluster):
    own, foreign = (node.randomkey() for *_, node in cluster[:2])
    node = _Node(parse_target(f"unix://{cluster[0][1]}"), 10)
    assert list(node.types([foreign, own])) == [None, "string"]
    node.connection.disconnect()


@pytest.mark.parametrize(
    "url",
    [
        f"{SECRET}",
        f"http://:{SECRET}@host",
        f"redis://:{SECRET}",
        f"redis://user:{SECRET}",
        f"redis://user:{SECRET}/x@host",
        f"redis://user:1234/{SECRET}@host",
        f"redis://user:1234#{SECRET}@host",
        f"redis://user:1234?{SECRET}@host",
        f"redis://user:[{SECRET}]@host",
        f"redis://user:{SECRET}\u2100@host",
        f"redis://host/{SECRET}",
        f"redis://host?db={SECRET}",
        f"redis://host?ssl_password={SECRET}",
        "rediss://host?ssl_validate_ocsp=true",
        f"unix://:a/{SECRET}@/socket",
        "unix://relative/socket",
        "redis://",
    ],
)
def test_a_malformed_url_is_refused_and_not_quoted(url):
    with pytest.raises(UserError) as caught:
        parse_target(url)
    assert SECRET not in str(caught.value)
    assert caught.value.__context__ is None


@pytest.mark.parametrize(
    ("url", "address", "db", "password"),
    [
        ("redis://host", "host:6379", 0, None),
        (" valkeys://u:p%40%2F@host:1/2\n", "host:1", 2, "p@/"),
        ("redis://:p@ss@[::1]/", "[::1]:6379", 0, "p@ss"),
        ("redis://host?password=p@ss&db=4", "host:6379", 4, "p@ss"),
    ],
)
def test_urls(url, address, db, password):
    target = parse_target(url)
    assert (target.address, target.db, target.options.get("password")) == (address, db, password)


def test_a_url_in_place_of_a_path_is_not_quoted(run, project):
    message = failure(run("audit", f"unix://:{SECRET}@{project}/absent"))
    assert "--url" in message
    assert SECRET not in message
