"""Heuristics: they search for fronts."""
