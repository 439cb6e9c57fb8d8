"""Profit-distance Pareto fronts for selective pickup and delivery.

The solvers are in `spdp.models` and `spdp.heuristics`. Only the names in the three `__all__`
lists are public.
"""

import os

import lazy_loader

# Python started in a clone's root finds this folder before the install. There, `models`,
# `heuristics` and `cli` lie beside it.
if not os.path.isdir(os.path.join(__path__[0], "models")):
    __path__.append(os.path.dirname(__path__[0]))

# __init__.pyi lists the public names. Each is imported on first use, to keep `spdp --help` quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
