"""The evaluator: how the solvers drive routes, on arrays."""
