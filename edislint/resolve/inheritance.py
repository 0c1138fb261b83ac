"""When an inherited method does for a subclass exactly what it does for the parent."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping

from edislint.resolve.domain.values import Class
from edislint.resolve.entries import Entry, Resolution
from edislint.resolve.objects.classes import extends_client
from edislint.resolve.state.project import Project
from edislint.syntax.spelling import ASSIGNED_ATTRIBUTE
from edislint.typestate.terms.keys import BORN_GLOBAL, Hole, Lifetime, shape

_SHAPE_EVERYTHING = frozenset({"__init__", "__post_init__", "__getattr__", "__class__"})


def parents_entry(entry: Entry) -> Entry | None:
    """The same method, for the base class that it is inherited through."""
    if entry.cls is None or entry.function is None or entry.function.home is entry.cls:
        return None
    for base in entry.cls.bases:
        if isinstance(base, Class) and entry.function.home in base.ancestors:
            is_alike = extends_client(base) == extends_client(entry.cls)
            return entry._replace(cls=base) if is_alike else None
    return None


def adds_nothing(project: Project, cls: Class, of_parent: Resolution) -> bool:
    """`cls` is a subclass, at any depth, of the class that the method was resolved for."""
    parent, trace = of_parent.entry.cls, of_parent.trace
    model = project.typical.get(parent) if parent else None
    if parent is None:
        return False
    added = [each for each in cls.ancestors if each not in parent.ancestors]
    if not trace.calls:
        near = (
            each
            for each in added
            if project.focus.is_small
            or each.module.path in project.focus.seed_set
            or parent not in each.ancestors  # what a mixin is mixed with
        )
        # A constructor may pass the client that the parent could only suspect.
        asked = trace.looked_up | ({"__init__"} if trace.doubts & trace.blanks else set())
        return all(asked.isdisjoint(_changed_by(project, each)) for each in near)
    if "__class__" in trace.looked_up:
        return False
    # A key that starts with an attribute is each concrete class's own.
    starts = (key.text[0] for call in trace.calls for key in call.keys if key.text)
    if any(
        isinstance(start, Hole)
        and start.birth != BORN_GLOBAL
        and start.lifetime is Lifetime.LASTING
        for start in starts
    ):
        return False
    depends_on = trace.looked_up | _SHAPE_EVERYTHING | (model.consulted if model else set())
    if model and "__class__" in model.consulted:
        return False
    return all(depends_on.isdisjoint(_changed_by(project, each)) for each in added)


def placeholders(
    project: Project, resolutions: Mapping[Entry, Resolution], alike: Iterable[Entry]
) -> set[Entry]:
    """The methods of base classes that are never built, and whose keys all subclasses change."""

    def keys(resolution: Resolution) -> set[Hashable]:
        return {shape(key.text) for call in resolution.trace.calls for key in call.keys}

    changed: set[Entry | None] = set()
    kept = {parents_entry(entry) for entry in alike}
    for entry, resolution in resolutions.items():
        parent = parents_entry(entry)
        if parent is not None and parent in resolutions:
            is_changed = keys(resolution).isdisjoint(keys(resolutions[parent]))
            (changed if is_changed else kept).add(parent)
    return {e for e in changed - kept if e and e.cls and not project.constructions.get(e.cls)}


def _changed_by(project: Project, cls: Class) -> frozenset[str]:
    def collect() -> frozenset[str]:
        assigned = (name for m in cls.node.members for name in ASSIGNED_ATTRIBUTE.findall(m.text))
        return frozenset((*project.binders(cls), *assigned, *cls.hooked))

    return project.once(("changed by", cls), collect) or frozenset()
