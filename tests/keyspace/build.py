"""Key families, built without analysing any code."""

from edislint.base.location import Span
from edislint.model.results import KeyFamily, KeySite, Supplier
from edislint.typestate.terms import keys
from edislint.typestate.terms.declarations import parse_template

STRINGS = ("hyperloglog", "string")
METHODS = {  # the role, the type created, the types accepted
    "set": ("writes", "string", None),
    "get": ("reads", None, STRINGS),
    "hset": ("writes", "hash", ("hash",)),
    "hget": ("reads", None, ("hash",)),
    "rpush": ("writes", "list", ("list",)),
    "llen": ("reads", None, ("list",)),
    "pfadd": ("writes", "hyperloglog", ("hyperloglog",)),
    "zunion": ("reads", None, ("set", "zset")),
    "json.get": ("reads", None, ("json",)),
    "bf.add": ("writes", "bloom", ("bloom",)),
    "delete": ("manages", None, None),
}


def site(method, line=1, path="app.py", **changes):
    in_test = path.startswith("test")
    return KeySite(Span(path, line, 1, line, 2), method, "f", *METHODS[method], in_test)._replace(
        **changes
    )


def supplier(path, line=1):
    return Supplier(Span(path, line, 1, line, 2), "caller", path.startswith("test"))


def family(template, *uses, store="unknown", **changes):
    """A use is a site, or a method's name for a site on the line of its position."""
    sites = tuple(
        site(use, line) if isinstance(use, str) else use for line, use in enumerate(uses, 1)
    )
    types = {each.creates or each.accepts[-1] for each in sites if each.creates or each.accepts}
    parsed = parse_template(template)
    built = KeyFamily(
        keys.show(parsed), keys.shape(parsed), store, tuple(sorted(types)), (), (), False, sites
    )
    return built._replace(**changes)
