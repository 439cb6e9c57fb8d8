"""What a proof takes over from the front that it starts from."""

import logging
import math
from bisect import bisect_left
from dataclasses import replace

from spdp._fronts._front import Front, check_bounds
from spdp._fronts._outdated import is_outdated
from spdp._problem._instance import Instance
from spdp._runtime._run import Run
from spdp._runtime._starting import checked_start

_log = logging.getLogger("spdp")


def what_carries_over(run: Run, start: Front, method: str) -> Front:
    """The start with its plans checked, and without its bounds unless they can be relied on."""
    start = checked_start(run, start)
    check_bounds(start.bounds)
    if not start.bounds:
        return start
    if doubt := _doubt(run.instance, start, method):
        _log.info("Taking only the plans of the start, not its bounds: %s.", doubt)
        return replace(start, bounds=())
    _log.info("Reusing the bounds of the start: what it has proven is not proven again.")
    return start


def _doubt(instance: Instance, start: Front, method: str) -> str:
    if start.fingerprint is None:
        return "it has no fingerprint"
    if start._is_of_changed_model:
        return "they are for a changed model"
    if start.method != method:
        return f"they are by {start.method}, and {method} proves for itself"
    if is_outdated(instance, start):
        return "the version that made it could prove too much here"
    profits = [plan.profit for plan in start.points]
    costs = [*(plan._price for plan in start.points), math.inf]
    if any(costs[bisect_left(profits, profit)] < bound for profit, bound in start.bounds):
        return "one of its own plans beats them"
    return ""
