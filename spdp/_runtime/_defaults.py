"""Defaults that a command shows in its help, and that must not load a solver for it."""

MEMORY = 4.0  # gigabytes, for a proof
