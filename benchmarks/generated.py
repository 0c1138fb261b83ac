"""Projects of any size, each stretched in one direction."""

from collections.abc import Callable

Project = dict[str, str]
_CLIENT = "import redis\n\nr = redis.Redis()\n"


def modules(count: int) -> Project:
    files = {"app/__init__.py": "", "app/db.py": _CLIENT}
    for n in range(count):
        files[f"app/part{n}.py"] = (
            f"from app.db import r\n\n\n"
            f"def key(ident):\n    return f'part{n}:{{ident}}'\n\n\n"
            f"def save(ident, name):\n    r.hset(key(ident), 'name', name)\n\n\n"
            f"def load(ident):\n    return r.hgetall(key(ident))\n"
        )
    return files


def keys(count: int) -> Project:
    functions = (
        f"def use{n}(ident):\n    r.sadd(f'kind{n}:{{ident}}', 1)\n"
        f"    return [r.scard(key) for key in r.scan_iter('kind{n}:*')]\n"
        for n in range(count)
    )
    return {"app.py": "\n\n".join((_CLIENT, *functions))}


def branches(count: int) -> Project:
    arms = (
        f"    if flags[{n}]:\n        r.rpush('log:{n % 7}', {n})\n"
        f"    else:\n        r.delete('log:{n % 7}')\n"
        for n in range(count)
    )
    return {"app.py": f"{_CLIENT}\n\ndef run(flags):\n{''.join(arms)}"}


def depth(count: int) -> Project:
    functions = (
        f"def step{n}(key):\n    r.rpush(key, {n})\n    step{n + 1}(key)\n" for n in range(count)
    )
    ends = f"def step{count}(key):\n    r.llen(key)\n", "def main():\n    step0('jobs')\n"
    return {"app.py": "\n\n".join((_CLIENT, *functions, *ends))}


def callers(count: int) -> Project:
    """Of one helper, which calls another."""
    helpers = (
        "def touch(key):\n    if r.exists(key):\n        r.expire(key, 60)\n",
        "def remember(key, name, value):\n    r.hset(key, name, value)\n    touch(key)\n"
        "    return r.hgetall(key)\n",
    )
    functions = (
        f"def save{n}(ident, value):\n    return remember(f'kind{n}:{{ident}}', 'value', value)\n"
        for n in range(count)
    )
    return {"app.py": "\n\n".join((_CLIENT, *helpers, *functions))}


def subclasses(count: int) -> Project:
    """Of one base, each with a prefix of its own."""
    base = (
        "class Record:\n    prefix = 'record'\n\n"
        "    def __init__(self, ident):\n        self.key = f'{self.prefix}:{ident}'\n\n"
        "    def save(self, value):\n        r.hset(self.key, 'value', value)\n\n"
        "    def load(self):\n        return r.hgetall(self.key)\n"
    )
    classes = (f"class Kind{n}(Record):\n    prefix = 'kind{n}'\n" for n in range(count))
    return {"app.py": "\n\n".join((_CLIENT, base, *classes))}


def scripts(count: int) -> Project:
    """Calls of one Lua script."""
    steps = "".join(
        f"if redis.call('hincrby', KEYS[1], 'step{n}', 1) > tonumber(ARGV[1]) then\n"
        f"  redis.call('rpush', KEYS[2], {n})\nend\n"
        for n in range(10)
    )
    script = f'advance = r.register_script("""\n{steps}""")\n'
    functions = (
        f"def run{n}(ident):\n"
        f"    advance(keys=[f'job{n}:{{ident}}', f'log{n}:{{ident}}'], args=[{n}])\n"
        for n in range(count)
    )
    return {"app.py": "\n\n".join((_CLIENT, script, *functions))}


DIRECTIONS: dict[str, Callable[[int], Project]] = {
    each.__name__: each for each in (modules, keys, branches, depth, callers, subclasses, scripts)
}
