"""Changes to a program that leave its behaviour, and the line of each statement, as they are."""

import ast
import builtins
import io
import re
import tokenize
import warnings
from pathlib import PurePath

import redis

from edislint.base.conventions import ANONYMOUS, CONVENTIONS, WRAPPER
from edislint.resolve.redispy.methods import METHODS

MISLEADING = "  # global r; r = redis.Redis(db=5); r.delete(key); return self.client"
_BORROWED = {
    name
    for owner in (builtins, str, bytes, dict, list, set, redis, redis.Redis, redis.client.Pipeline)
    for name in dir(owner)
} | {"self", "cls"}

UNRELATED_CODE = """

def weigh_samples(samples, limit=3):
    return sum(sample for sample in samples if sample > limit)


class Scales:
    def __init__(self):
        self.readings = {}

    def get(self, key):
        return self.readings.get(key)

    def set(self, key, value):
        self.readings[key] = weigh_samples(value)
"""
# Its names are those that fixtures like best, and it has a server of its own.
UNRELATED_MODULES = {
    "zz_weather/__init__.py": "",
    "zz_weather/scales.py": UNRELATED_CODE,
    "zz_weather/station.py": """\
import redis

from zz_weather.scales import Scales

r = redis.Redis(host="weather.example", db=9)
KEY = "zz_weather:rain"


def key(day):
    return f"{KEY}:{day}"


class Store:
    def __init__(self):
        self.client = r
        self.cache = Scales()

    def add(self, name, value):
        self.client.rpush(name, value)

    def load(self, name):
        return self.cache.get(name) or self.client.lrange(name, 0, -1)


def main(day):
    Store().add(key(day), 1)
    return Store().load(key(day))
""",
}


def _trees(files):
    """Of the files that this Python can read."""
    trees = {}
    for name, data in files.items():
        try:
            with warnings.catch_warnings(action="ignore"):
                trees[name] = name.endswith(".py") and ast.parse(data.decode())
        except (SyntaxError, ValueError):
            continue
    return {name: tree for name, tree in trees.items() if tree}


def buried(files):
    longer = {name: files[name] + UNRELATED_CODE.encode() for name in _trees(files)}
    return files | longer | UNRELATED_MODULES


def reformatted(files):
    return files | {name: _spread(files[name].decode()) for name in _trees(files)}


def _spread(text):
    """Two spaces between all tokens, a comment after each statement, and CRLF."""
    lines, depth, insertions, previous = text.split("\n"), 0, [], None
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        kind = tokenize.tok_name[token.type]
        if kind == "NEWLINE" and previous and previous.type != tokenize.COMMENT:
            insertions.append((*previous.end, MISLEADING))
        elif not depth and token.string.strip() and previous and previous.end[0] == token.start[0]:
            insertions.append((*token.start, "  "))
        depth += kind.endswith("STRING_START") - kind.endswith("STRING_END")
        previous = token if token.string.strip() else None
    for line, column, added in reversed(insertions):
        lines[line - 1] = lines[line - 1][:column] + added + lines[line - 1][column:]
    return "\r\n".join(lines)


def renamed(files):
    """The program's own names become neutral, but for those that the conventions list."""
    trees = _trees(files)
    if len(trees) < sum(name.endswith(".py") for name in files):
        return files
    if any(re.search(rb"\.__name__|__set_name__", data) for data in files.values()):
        return files  # its names are its data
    own = sorted(filter(_is_free, _own_names(files, trees)))
    if not own:
        return files
    pattern = re.compile(rf"\b(?:{'|'.join(own)})\b")
    neutral = {name: "_" * name.startswith("_") + f"zq{n:03}" for n, name in enumerate(own)}
    return files | {
        name: pattern.sub(lambda found: neutral[found[0]], files[name].decode()) for name in trees
    }


def _own_names(files, trees):
    """What the program defines, less what a library, a string or a file's name may refer to."""
    defined, methods, spared, keywords, parameters = set(), set(), set(), set(), {}
    for name, data in files.items():
        spared.update(PurePath(name).with_suffix("").parts)
        prose = data.decode() if name not in trees else ""
        spared.update(re.findall(r"\w+", prose + "".join(re.findall("edislint:.*", data.decode()))))
    modules = set(spared)
    attributes = set()
    for node in (node for tree in trees.values() for node in ast.walk(tree)):
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                methods.add(node.name)
                parameters.setdefault(node.name, set()).update(
                    each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)
                )
            case ast.ClassDef(name=name) | ast.Attribute(attr=name, ctx=ast.Store()):
                methods.add(name)
            case ast.arg(arg=name) | ast.Name(id=name, ctx=ast.Store()):
                defined.add(name)
            case ast.Attribute(attr=name):
                attributes.add(name)
            case ast.Call(func=callee):
                title = getattr(callee, "id", getattr(callee, "attr", ""))
                keywords.update((title, each.arg) for each in node.keywords)
            case ast.Constant(value=str() | bytes() as text):
                spared.update(re.findall(r"\w+", f"{text} {text!r}"))
            case ast.Import() | ast.ImportFrom():
                source = getattr(node, "module", None) or ""
                spared.update(source.split("."))
                if not getattr(node, "level", 0) and source.partition(".")[0] not in modules:
                    spared.update(word for each in node.names for word in each.name.split("."))
    spared.update(name for title, name in keywords if name not in parameters.get(title, ()))
    return ((defined - attributes) | methods) - spared


def _is_free(name):
    words = [name, *re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
    is_listed = any(
        each.fits(word)
        for each in CONVENTIONS
        for word in (words if "word" in each.subject else [name])
        if each is not ANONYMOUS or word == name
    )
    is_listed |= WRAPPER.fits_with(name, METHODS)
    return not (is_listed or name in _BORROWED or name.startswith("__"))
