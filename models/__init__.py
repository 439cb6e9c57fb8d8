"""Exact methods: they prove fronts."""

from spdp.models._arc._export import write_model
from spdp.models._solve import solve_exact

__all__ = ["solve_exact", "write_model"]
