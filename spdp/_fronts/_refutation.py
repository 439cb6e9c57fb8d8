"""Proofs that a plan of the same instance beats.

A front claims that no plan dominates a `proven` point, that none undercuts a bound, and, if it is
`complete`, that it lacks no point. Differences that rounding could explain refute nothing.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from spdp._fronts._front import Front
from spdp._fronts._indicators import Pairs, pairs_of
from spdp._problem._tolerance import TOLERANCE, stated_slack

_MOST_DECIMALS = 15


def claims_proof(front: Front) -> bool:
    """About the instance. What is proven of a changed model, a plain plan may well beat."""
    return not front._is_of_changed_model and (front.complete or bool(_bounds(front)))


def without_proof(front: Front) -> Front:
    points = tuple(replace(point, proven=False, lower_bound=None) for point in front.points)
    return replace(front, points=points, complete=False, bounds=())


def refutation(proof: Front, rival: Front) -> str | None:
    """How a plan of `rival` beats what `proof` claims, if one does. They may be one front."""
    own, plans = pairs_of(proof), pairs_of(rival)
    profit_rounding, price_rounding = _rounding(own, plans, 0), _rounding(own, plans, 1)
    profits = [profit for profit, _ in own]
    bounds = _bounds(proof)
    proven = [(p.profit, p._price) for p in proof.points if p.proven]
    for profit, price in plans:
        if profit <= 0:  # fronts leave out the empty plan, and all that it dominates
            continue
        plan = f"a plan earns {profit:.15g} at {proof.objective} {price:.10g}"
        near = bisect_left(profits, profit - profit_rounding - TOLERANCE)
        if near < len(own):  # read it as the proof's own profit, if rounding may have raised it
            profit = min(profit, profits[max(near, bisect_right(profits, profit) - 1)])
        at_most = price + price_rounding + 2 * stated_slack(price)
        i = bisect_right(bounds, (profit, math.inf))
        if i and at_most < (least := bounds[i - 1][1]):
            return f"{plan}, where the proof allows " + (
                f"no less than {least:.10g}" if least < math.inf else "no such profit"
            )
        if near < len(own) and own[near][1] <= at_most:
            continue  # the proof has a plan as good
        if proof.complete:
            return f"{plan}, and the complete front has none as good"
        for other in proven:
            if other[0] < profit and price + price_rounding <= other[1] + TOLERANCE / 2:
                return f"{plan}, which dominates the proven point of profit {other[0]:.15g}"
    return None


def _bounds(front: Front) -> list[tuple[float, float]]:
    """Profits in rising order, each with the least price that the front allows for earning it."""
    of_points = ((p.profit, p._price if p.proven else p.lower_bound) for p in front.points)
    bounds = sorted((profit, least) for profit, least in (*front.bounds, *of_points) if least)
    highest = accumulate((least for _, least in bounds), max)
    return [(profit, least) for (profit, _), least in zip(bounds, highest, strict=True)]


def _rounding(one: Pairs, other: Pairs, axis: int) -> float:
    """How far a number may have moved, if one front has fewer decimals than the other."""
    fewer, more = sorted(_decimals([pair[axis] for pair in pairs]) for pairs in (one, other))
    return 0.5 * 10.0**-fewer if fewer < more else 0.0


def _decimals(numbers: Sequence[float]) -> int:
    enough = (d for d in range(_MOST_DECIMALS) if all(round(x, d) == x for x in numbers))
    return next(enough, _MOST_DECIMALS)
