"""The keyspace as JSON, for programs."""

from __future__ import annotations

import json

from edislint.base.location import Span
from edislint.model.results import KeySite, UnresolvedCall
from edislint.report.github import inert_strings
from edislint.report.keyspace.view import Keyspace
from edislint.report.notebooks import path_members


def render_json(keyspace: Keyspace) -> str:
    document = {
        "version": 1,
        "keys": [
            {
                "template": family.template,
                "store": family.store,
                "types": family.types,
                "values": family.values,
                "fields": dict(family.fields),
                "conflict": family.conflicted,
                "overlaps": [{"template": name, "type": held} for name, held in family.overlaps],
                "sites": list(map(_site, family.sites)),
            }
            for family in keyspace.families
        ],
        "unresolved": [{**_call(call), "reason": call.reason} for call in keyspace.unresolved],
    }
    return inert_strings(json.dumps(document, indent=2)) + "\n"


def _call(call: KeySite | UnresolvedCall) -> dict[str, object]:
    return {**_place(call.span), "method": call.method}


def _place(span: Span) -> dict[str, object]:
    return {**path_members(span.path), "line": span.line, "column": span.column}


def _site(site: KeySite) -> dict[str, object]:
    return {
        **_call(site),
        "function": site.function,
        "role": site.role,
        "creates": site.creates,
        "accepts": site.accepts,
        "decodes": site.decodes,
        "in_test": site.in_test,
        "suppliers": [
            {**_place(span), "function": function, "in_test": in_test}
            for span, function, in_test in site.suppliers
        ],
    }
