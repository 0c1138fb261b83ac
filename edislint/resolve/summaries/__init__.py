"""Choosing a callee's summary, applying it by substitution, and making one."""
