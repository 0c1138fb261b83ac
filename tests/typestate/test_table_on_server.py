"""Every command that the server has, against every type that its key may have."""

import re
from pathlib import Path

import pytest
import redis

from edislint.resolve.redispy.methods import CURRENT
from edislint.typestate.commands import is_known, key_arguments
from edislint.typestate.commands.errors import refusal_of
from edislint.typestate.commands.table import TABLE
from edislint.typestate.domain.states import Emptied, State
from edislint.typestate.flow.command_step import Executor
from edislint.typestate.flow.prepass import Survey
from edislint.typestate.terms.conditions import Fact
from edislint.typestate.terms.facts import Fault
from edislint.typestate.terms.keys import literal_text
from tests.server import running_server
from tests.typestate.module_samples import MODULE_SAMPLES
from tests.typestate.oracle import (
    OTHER_ERROR,
    full_name,
    literal_words,
    raw_client,
    send,
    server_commands,
)
from tests.typestate.programs import SPAN, STORE, command, program
from tests.typestate.samples import OTHERS, PRIOR, SAMPLES

PAGE = Path(__file__).parents[2] / "docs" / "commands.md"
WATCHED = ("k", "l", "s", "z", "t", "none")
# The table does not follow scores, stored payloads, comparisons or scripts, nor work out the
# members of a result. For these it has to allow what the server does; for the rest, to predict it.
INEXACT = re.compile(
    r"EVAL|FCALL|RESTORE|SELECT|DELIFEQ|ZREMRANGEBY(SCORE|LEX)|.* IFEQ|H?EXPIRE k 0 [NX]X"
    r"|(SORT|GEO|BITOP|ZRANGESTORE|[SZ]DIFFSTORE|[SZ]INTERSTORE)"
)


@pytest.fixture(scope="module")
def server():
    # At this rate a blocked command times out within a few milliseconds.
    with running_server("--hz", "500") as socket, raw_client(socket) as client:
        yield client


@pytest.fixture(scope="module")
def available(server):
    return server_commands(server)


def predict(setup, sent):
    """The certain faults, the types that each watched key may be left with, and the replies."""
    found = Survey((*setup, sent))
    found.retested.add(sent.reply.identity)
    executor = Executor(found, (), runs_once=False)
    state = State(emptied=(Emptied((), SPAN),))
    for each in (*setup, sent):
        state = executor.command(each, state)
    types = {}
    for key in WATCHED:
        options = executor.dictionary.options(
            state, executor.dictionary.index.number(STORE, (key,))
        )
        types[key] = {one.key_type.reply if one.key_type else "unknown" for one in options}
        types[key] |= {"none" for one in options if not one.exists}
    refusals = (Fault.WRONG_TYPE, Fault.NOT_A_NUMBER)
    faults = {(v.fault, v.certain) for v in executor.ledger.violations() if v.fault in refusals}
    return faults, types, state.assumptions.get(sent.reply.identity)


def disagreements(server, line, prior):
    setup, sent = program(OTHERS, PRIOR[prior]), command(line)
    with server.pipeline(transaction=False) as batch:
        batch.execute_command("FLUSHALL")
        for each in setup:
            batch.execute_command(each.name, *literal_words(each))
        dumped = batch.dump("l").execute()[-1]
    words = [dumped if word == "DUMPED" else word for word in literal_words(sent)]
    reply, fault = send(server, sent.name, words)
    faults, types, replies = predict(setup, sent)
    if faults != ({(fault, True)} if fault not in (None, OTHER_ERROR) else set()):
        yield f"{prior}: the server gives {fault}, the table {faults}"
    if not fault and replies and replies.excludes(Fact(sent.reply, frozenset({reply}), True)):
        yield f"{prior}: the table rules out the reply {reply!r}"
    for key in WATCHED:
        actual, _ = send(server, "TYPE", [key])
        is_allowed = INEXACT.match(line) and types[key] & {actual, "unknown"}
        if types[key] != {actual} and not is_allowed:
            yield f"{prior}: the server leaves {key} as {actual}, the table as {types[key]}"


def is_on_server(server, available, line):
    """An older server may lack the command, or one of its options."""
    sent = command(line)
    if full_name(sent) not in available:
        return False
    return "IFEQ" not in line or send(server, "SET", ["probe", "v", "IFEQ", "a"])[1] is None


def test_errors_replies_and_resulting_types(server, available):
    tried = [line for line in SAMPLES if is_on_server(server, available, line)]
    wrong = [
        f"{line} on {problem}"
        for line in tried
        for prior in PRIOR
        for problem in disagreements(server, line, prior)
    ]
    assert len(tried) > 200
    assert wrong == []


def test_the_texts_of_a_wrong_type(server, available):
    refused = set()
    for line in filter(lambda line: is_on_server(server, available, line), SAMPLES):
        for prior in ("text", "list"):
            setup, sent = program("FLUSHALL", OTHERS, PRIOR[prior]), command(line)
            if (Fault.WRONG_TYPE, True) in predict(setup, sent)[0]:
                for each in setup:
                    server.execute_command(each.name, *literal_words(each))
                with pytest.raises(redis.ResponseError) as error:
                    server.execute_command(sent.name, *literal_words(sent))
                assert str(error.value) in refusal_of(sent.name).texts, line
                refused.add(sent.name)
    assert refused >= {"LCS", "PFADD", "LLEN"}


def test_keys_are_those_that_the_server_finds(server, available):
    for line in SAMPLES:
        sent = command(line)
        if available.get(full_name(sent)):
            found = server.execute_command("COMMAND", "GETKEYS", sent.name, *literal_words(sent))
            ours = [literal_text(key.text) for key in key_arguments(sent.name, sent.arguments)]
            assert sorted(ours) == sorted(key.decode() for key in found), line


def test_every_command_with_a_key_has_a_row(available):
    internal = {"PFDEBUG", "RESTORE-ASKING"}
    lacking = {name for name, takes_key in available.items() if takes_key and name not in TABLE}
    assert lacking <= internal
    assert all(is_known(words.split()[0]) for _, words in CURRENT.values())


def test_every_row_that_the_server_has_is_tried(available):
    tried = {full_name(command(line)) for line in SAMPLES}
    # MIGRATE needs a second server, and only ever makes keys unknown.
    assert {name for name in TABLE if name in available} - tried == {"MIGRATE"}


def test_the_page_lists_the_commands_that_are_not_confirmed():
    tried = {full_name(command(line)) for line in (*SAMPLES, *MODULE_SAMPLES)}
    section = PAGE.read_text().split("## Not confirmed")[1].split("\n## ")[0]
    listed = {
        name
        for row in section.splitlines()
        if row.startswith("|")
        for name in re.findall("`(.+?)`", row)
    }
    assert listed == set(TABLE) - tried
