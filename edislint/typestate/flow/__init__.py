"""The abstract interpreter: control flow over the domain, to a fixpoint."""
