"""Runs the stages in order, from a Request to an Analysis."""

from edislint.analysis.pipeline import analyze

__all__ = ["analyze"]
