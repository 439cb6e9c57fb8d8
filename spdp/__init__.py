"""Profit-distance Pareto fronts for selective pickup and delivery.

The solvers are in `spdp.models` and `spdp.heuristics`. Only the names in the three `__all__`
lists are public.
"""

import lazy_loader

# __init__.pyi lists the public names. Each is imported on first use, to keep `spdp --help` quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
