"""The guard that a solver minimises the checker's cost. A bound on another would prove nothing."""

from spdp._errors import SpdpError
from spdp._fronts._front import Plan
from spdp._problem._tolerance import TOLERANCE

_ROUNDING = 1e-12  # of a cost that is summed in another order


def must_agree(plan: Plan, own: float, *, is_bound: bool = False) -> None:
    """`own` is what a solver makes of the checked plan's cost, or with `is_bound`, at most that.

    The error is no `CheckError`, which a solver may take for a plan to try no further.
    """
    excess = own - plan._price
    if not (excess if is_bound else abs(excess)) <= TOLERANCE / 10 + _ROUNDING * plan._price:
        raise SpdpError(
            f"the solver takes a plan of profit {plan.profit} to cost {own:.15g}, but the checker "
            f"finds {plan._price:.15g}. This is a fault of spdp, so it gives no front"
        )
