"""Profit-distance Pareto fronts for selective pickup and delivery.

The solvers are in `spdp.models` and `spdp.heuristics`. Only the names in the three `__all__`
lists are public.
"""

from spdp._checker import check_front, check_plan
from spdp._errors import CheckError, InfeasibleError, InputError, Problem, SpdpError
from spdp._front import Front, Plan, Route
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._run import Progress
from spdp._tolerance import TOLERANCE
from spdp._version import __version__

__all__ = [
    "TOLERANCE",
    "CheckError",
    "Front",
    "Goal",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Plan",
    "Problem",
    "Progress",
    "Request",
    "Route",
    "Site",
    "SpdpError",
    "Stop",
    "Vehicle",
    "__version__",
    "check_front",
    "check_plan",
]
