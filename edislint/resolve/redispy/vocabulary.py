"""The names of redis-py's methods, by how much each tells of its receiver."""

from edislint.resolve.redispy import DISTINCTIVE, METHODS

TELLING = DISTINCTIVE | {
    "evalsha",
    "execute_command",
    "register_script",
    "scan_iter",
    "script_load",
}
# Other libraries have these names, but do not call them with a key and more.
NEARLY_TELLING = frozenset(
    {"bitcount", "expire", "geodist", "geopos", "getbit", "lset", "ltrim", "setbit", "zscore"}
)
COMMAND_LIKE = frozenset(
    {name.rpartition(".")[2] for name in METHODS}
    | TELLING
    | {"keys", "lock", "pipeline", "scan", "transaction"}
)
# Seeing one of these on an unknown object tells nothing of the project's classes.
COMMON = COMMAND_LIKE.union(*map(dir, (dict, list, set, str)))
