"""Every command of Redis Stack's modules, against every type that its key may have."""

import pytest
import redis

from edislint.typestate.commands import key_arguments
from edislint.typestate.commands.errors import WRONG_TYPE_ERRORS, WRONGTYPE, refusal_of
from edislint.typestate.commands.table import TABLE
from edislint.typestate.terms.conditions import Fact
from edislint.typestate.terms.facts import Fault
from edislint.typestate.terms.keys import literal_text
from tests.stack import running_stack
from tests.typestate.module_samples import MODULE_OTHERS, MODULE_PRIOR, MODULE_SAMPLES
from tests.typestate.oracle import full_name, literal_words, raw_client, seen, server_commands
from tests.typestate.programs import command, program
from tests.typestate.test_table_on_server import predict

pytestmark = pytest.mark.stack
# The table does not follow a document's content, so it only has to allow what a path deletes.
INEXACT = ("JSON.DEL k $.a",)


@pytest.fixture(scope="module")
def server():
    with running_stack() as socket, raw_client(socket) as client:
        yield client


@pytest.fixture(scope="module")
def chunks(server):
    """What `LOADCHUNK` is given."""
    found = {}
    for family in ("BF", "CF"):
        server.execute_command(f"{family}.ADD", family, "a")
        found[f"{family}.CHUNK"] = server.execute_command(f"{family}.SCANDUMP", family, 0)[1]
    return found


def attempt(server, setup, name, words):
    """The reply; the error's text if there is one, and whether it was raised."""
    server.execute_command("FLUSHALL")
    for each in setup:
        server.execute_command(each.name, *literal_words(each))
    try:
        reply = server.execute_command(name, *words)
    except redis.ResponseError as error:
        return None, str(error), True
    items = reply if isinstance(reply, list) else ()
    return reply, next((str(it) for it in items if isinstance(it, Exception)), None), False


@pytest.mark.parametrize("line", MODULE_SAMPLES)
def test_errors_replies_and_resulting_types(server, chunks, line):
    sent = command(line)
    words = [chunks.get(word, word) for word in literal_words(sent)]
    refusal, refused_anyway = refusal_of(sent.name), []
    for prior, commands in MODULE_PRIOR.items():
        setup = program(MODULE_OTHERS, commands)
        reply, error, is_raised = attempt(server, setup, sent.name, words)
        faults, types, replies = predict(setup, sent)
        if faults:
            assert faults == {(Fault.WRONG_TYPE, True)}, prior
            assert (error in refusal.texts, is_raised) == (True, refusal.is_raised), (prior, error)
        elif error and prior != "none":
            refused_anyway.append(prior)
            assert error != WRONGTYPE, prior
        if not error and replies:
            assert not replies.excludes(Fact(sent.reply, frozenset({seen(reply)}), True)), prior
        actual = server.execute_command("TYPE", "k").decode()
        assert actual in types["k"] if line in INEXACT else types["k"] == {actual}, prior
    # Only its own type may fail for another reason, such as that it is there already.
    assert len(refused_anyway) <= 1


def test_keys_are_those_that_the_server_finds(server):
    for sent in map(command, MODULE_SAMPLES):
        found = server.execute_command("COMMAND", "GETKEYS", sent.name, *literal_words(sent))
        ours = [literal_text(key.text) for key in key_arguments(sent.name, sent.arguments)]
        assert {key.decode() for key in found} <= set(ours), sent


def test_every_command_of_a_module_has_a_row_and_is_tried(server):
    commands = server_commands(server)
    keyed = {name for name, takes_key in commands.items() if takes_key and "." in name}
    tried = {full_name(command(line)) for line in MODULE_SAMPLES}
    assert tried <= set(TABLE)
    assert keyed <= {name.split()[0] for name in tried}
    assert {name for name in WRONG_TYPE_ERRORS if "." in name} <= keyed
