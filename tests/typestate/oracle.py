"""Runs commands on a real server, to compare with what the interpreter says of them."""

import redis

from edislint.typestate.commands.table import PARENTS
from edislint.typestate.terms.facts import Fault
from edislint.typestate.terms.keys import literal_text

_FAULTS = {
    "WRONGTYPE": Fault.WRONG_TYPE,
    "must contain string values": Fault.WRONG_TYPE,  # LCS
    "value is not": Fault.NOT_A_NUMBER,
}
OTHER_ERROR = "another error"


def raw_client(socket):
    client = redis.Redis(unix_socket_path=str(socket), protocol=2, single_connection_client=True)
    client.response_callbacks.clear()
    return client


def send(client, name, words):
    """The reply as conditions see it, and the fault if there was one."""
    try:
        reply = client.execute_command(name, *words)
    except redis.ResponseError as error:
        return None, next((f for text, f in _FAULTS.items() if text in str(error)), OTHER_ERROR)
    return seen(reply), None


def seen(reply):
    if isinstance(reply, bytes):
        return reply.decode("utf-8", "surrogateescape")
    return ("some items" if reply else "") if isinstance(reply, list) else reply


def literal_words(command):
    return [literal_text(argument.text) for argument in command.arguments]


def full_name(command):
    if command.name in PARENTS:
        return f"{command.name} {literal_text(command.arguments[0].text)}"
    return command.name


def server_commands(client):
    """Whether each of the server's commands and subcommands takes a key."""
    takes_key = {}
    pending = client.execute_command("COMMAND")
    while pending:
        name, *_, key_specs, subcommands = pending.pop()
        flags = [dict(zip(spec[::2], spec[1::2], strict=True))[b"flags"] for spec in key_specs]
        takes_key[name.decode().upper().replace("|", " ")] = any(b"not_key" not in f for f in flags)
        pending += subcommands
    return takes_key
