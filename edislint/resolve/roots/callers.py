"""Whose calls of a function are worth analysing."""

from enum import IntEnum


class Callers(IntEnum):
    """Each is a part of the one before."""

    CLIENTS = 0  # it hands out a client, or what leads to one
    HOLDERS = 1  # it takes a key: whoever may get hold of its object
    ALL = 2  # its key is contested
    PAIRS = 3  # its value may be misread: those that call another such function too
    NOT_TESTS = 4  # it sends a value as it is given
    DECODERS = 5  # it hands back a reply
