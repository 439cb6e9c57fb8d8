"""What it costs to take one more order into a plan."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from spdp._checking._checker import Checker
from spdp._errors import InputError
from spdp._fronts._front import Plan
from spdp._fronts._front_tables import served
from spdp._fronts._goal import Goal
from spdp._input._problems import quoted
from spdp._planning._reasons import obstacle_of
from spdp._planning._schedule import duty_of, vehicle_names
from spdp._planning._unserved import with_cheapest
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Route, Window, windows_of
from spdp._problem._stranding import stranded
from spdp._quoting._brief import seconds_for, solve_briefly
from spdp._replanning._tying import reopened
from spdp._runtime._best_effort import bonus_for
from spdp._runtime._run import ProgressCallback
from spdp._runtime._same_drivers import with_same_drivers

_SECONDS = 0.15  # from the call to the end of its last search, on a large day
_LEAST_SECONDS = 0.01


@dataclass(frozen=True)
class Quote:
    """`extra` is the cost, or else the distance, of the best `plan` with the request, less the old.

    Unless it is `proven`, it is an upper bound. If not all fit, that plan `gives_up` the fewest of
    the others. If nothing helps, `extra` is None and `reason` says why. `time` is the start of the
    request's last stop, on `vehicle`. A request with several windows also has a quote for each in
    `slots`, and this is the best of those.
    """

    request: str
    extra: float | None
    proven: bool
    gives_up: tuple[str, ...] = ()
    vehicle: str | None = None
    time: float | None = None
    reason: str | None = None
    slot: Window | None = None
    slots: tuple["Quote", ...] = field(default=(), repr=False)
    plan: Plan | None = field(default=None, repr=False)


def quote_request(
    instance: Instance,
    plan: Plan,
    request: str,
    *,
    slots: Iterable[Window] = (),
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Quote:
    """Price a request that the plan does not serve. The plan need not serve all that are required.

    `slots` take the place of the windows of its last stop. Each slot gets `time_limit` seconds, and
    with 1 or more that is a proof. By default, a plan of up to 40 orders gets 5 seconds, and a
    larger one a search of 0.15 in all.
    """
    began, taken = time.perf_counter(), served(plan)
    if request not in instance._orders or request in taken:
        cause = "the plan serves it already" if request in taken else "the day has no such request"
        raise InputError(f"cannot quote {quoted(request)}: {cause}")
    if instance._kept and instance._kept.states[request] == "declined":
        instance = reopened(instance, request)
    offered, slots = instance._orders[request], list(slots)
    if not all(0 <= opens <= closes for opens, closes in slots):
        raise InputError(f"a slot of {quoted(request)} must not close before it opens")
    is_first = len(offered._stops[0].windows) > 1 and len(offered._stops[-1].windows) < 2
    key = "delivery" if offered.delivery and (slots or not is_first) else "pickup"
    windows = slots or windows_of(getattr(offered, key))
    quoter = _Quoter(instance, plan, request, progress)
    seconds = time_limit or seconds_for(quoter.day, 0.0)
    if len(windows) == 1 and not slots:
        return quoter.quote(offered, seconds, began + _SECONDS)
    quotes = []
    for number, (opens, closes) in enumerate(windows, 1):
        stop = replace(getattr(offered, key), earliest=opens, latest=closes, windows=())
        deadline = began + _SECONDS * number / len(windows)
        found = quoter.quote(replace(offered, **{key: stop}), seconds, deadline)
        quotes.append(replace(found, slot=(opens, closes)))
    best = min(quotes, key=lambda q: (q.extra is None, len(q.gives_up), q.extra or 0))
    return replace(best, slots=tuple(quotes), proven=all(quote.proven for quote in quotes))


class _Quoter:
    """`day` has only the plan's requests and the offered one."""

    def __init__(
        self, instance: Instance, plan: Plan, request: str, progress: ProgressCallback | None
    ) -> None:
        kept = instance._kept
        self.day = day = stranded(instance, instance._orders.keys() - served(plan) - {request})
        whole = kept.day if kept else instance
        firm = {name for name, r in whole._orders.items() if r.required and name != request}
        self._firm = (
            firm | set(kept.aboard if kept else ()) | day._request_index.keys() - {*day._orders}
        )
        self._old = Checker(day._with(_breakable=frozenset([request]))).plan(plan.routes)
        self._progress = progress

    def _weighted(self, offered: Request) -> Instance:
        """Its most profit has the offered request, then the most others, and then their profit."""
        others = [r for r in self.day.requests if r.id != offered.id]
        bonus = bonus_for(self.day, 2 * len(others) + 2)
        requests = [
            replace(r, profit=r.profit + bonus, required=r.id in self._firm) for r in others
        ]
        requests.append(replace(offered, profit=bonus * (len(others) + 2), required=False))
        # Nobody keeps its fronts, so it needs no fingerprint.
        return self.day._with(requests=requests, _breakable=frozenset(), fingerprint="")

    def quote(self, offered: Request, seconds: float, deadline: float) -> Quote:
        """With 0 seconds, it searches until the deadline."""
        old, day = self._old, self._weighted(offered)
        if obstacle := obstacle_of(day, offered):
            return Quote(offered.id, None, True, reason=obstacle.text)
        day = day._with(starting_plan=with_cheapest(day, old, offered.id) or old.routes)
        seconds = seconds or max(deadline - time.perf_counter(), _LEAST_SECONDS)
        front = solve_briefly(day, Goal(most_profit=True), seconds, self._progress)
        if not any(offered.id in route.stops for best in front.points for route in best.routes):
            verdict = "no plan serves" if front._is_settled else "found no plan that serves"
            reason = f"{verdict} it beside the orders that cannot be given up"
            return Quote(offered.id, None, front._is_settled, reason=reason)
        names = vehicle_names(day, old.routes)
        before = {name: route.stops for name, route in zip(names, old.routes, strict=True)}
        (new,) = with_same_drivers(day, front.points[-1:], before)
        gone = _orders_of(day, old.routes) - _orders_of(day, new.routes)
        name, route = next(
            pair
            for pair in zip(vehicle_names(day, new.routes), new.routes, strict=True)
            if offered.id in pair[1].stops
        )
        starts = [c.start for c in duty_of(day, route, name).calls if c.request == offered.id]
        profits, index = self.day._profits, self.day._request_index
        level = sum(profits.units[index[order]] for order in _orders_of(day, new.routes))
        return Quote(
            offered.id,
            round(new._price - old._price, 9) + 0.0,
            front._is_settled,
            tuple(sorted(gone, key=day._request_index.__getitem__)),
            name,
            starts[-1],
            plan=replace(new, profit=profits.profit(level), proven=False, lower_bound=None),
        )


def _orders_of(day: Instance, routes: Sequence[Route]) -> set[str]:
    return day._orders.keys() & {name for route in routes for name in route.stops}
