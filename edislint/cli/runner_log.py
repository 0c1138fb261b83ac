"""Printing the project's own text where a CI runner would obey commands in it."""

import os

from edislint.cli.terminal import show
from edislint.report.github import inert


def show_inert(text: str) -> None:
    """For text that people read. A format for programs must escape the commands instead."""
    show(inert(text) if os.environ.get("GITHUB_ACTIONS") == "true" else text)
