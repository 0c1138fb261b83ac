"""Notebooks as Jupyter saves them."""

import json

CONNECT = "import redis\nr = redis.Redis()"


def markdown(text):
    return {"cell_type": "markdown", "metadata": {}, "source": [text]}


def code(source, /, **members):
    """`source` is kept as a list of lines, unless `members` has another."""
    cell = {"cell_type": "code", "execution_count": None, "metadata": {}, "outputs": []}
    return cell | {"source": source.splitlines(keepends=True)} | members


def document(*cells, metadata=None):
    return {
        "cells": [code(cell) if isinstance(cell, str) else cell for cell in cells],
        "metadata": {"language_info": {"name": "python"}} if metadata is None else metadata,
        "nbformat": 4,
        "nbformat_minor": 4,
    }


def notebook(*cells, metadata=None):
    return json.dumps(document(*cells, metadata=metadata), indent=1, ensure_ascii=False) + "\n"


def found(project, *arguments):
    return [
        (each["code"], each.get("cell"), each["line"], each["column"])
        for each in project.diagnostics(*arguments)
    ]
