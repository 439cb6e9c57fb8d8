"""Exact methods: they prove fronts."""

from spdp.models._arc._export import build_model, write_model
from spdp.models._solve import solve_exact

__all__ = ["build_model", "solve_exact", "write_model"]
