"""Where a vehicle is that has not kept to its schedule."""

import math
from collections.abc import Container, Sequence
from itertools import pairwise
from typing import Any

from spdp._input._problems import quoted
from spdp._problem._instance import Instance
from spdp._problem._parts import Vehicle, after_breaks
from spdp._problem._tolerance import most_equal
from spdp._replanning._breaks import fits
from spdp._replanning._events import Report
from spdp._replanning._holding import Standing, standing
from spdp._replanning._plan_file import Begun, SavedCall, SavedRoute

_TIMES = ("arrival", "start", "departure")


class Whereabouts:
    """Of a vehicle that was to drive `route` after what it had begun `before`.

    `leaves` is as in a `Standing`.
    """

    def __init__(
        self,
        day: Instance,
        vehicle: Vehicle,
        route: SavedRoute,
        before: Begun | None,
        leaves: float,
    ) -> None:
        self._leaves = max(leaves, vehicle.earliest)
        self._day, self._vehicle, self._route, self._before = day, vehicle, route, before
        self._calls = [*(before.schedule if before else ()), *route.schedule]

    def at(
        self, now: float, reports: Sequence[Report], site: str | None, firm: Container[str]
    ) -> Standing:
        """By its `reports`. `site` is that of the last, if that is of the kind "at".

        A report of its place outdates the delays before it.
        """
        fixes = [k for k, report in enumerate(reports) if report.kind in ("at", "last-stop")]
        delay = sum(report.span for report in reports[max(fixes, default=0) :])
        if fixes:
            found = self._placed(now, reports[: fixes[-1] + 1], site)
        else:
            by = _on_its_own_clock(reports, now)
            found = released(standing(self._route, self._before, by, firm), by)
            now = by
        is_waiting = not found.begun or found.begun.is_back
        planned = [c.departure for c in found.ahead[:1] if c.action == "start" and not fixes]
        if not found.begun:
            return found._replace(leaves=max(now, self._leaves, *planned) + delay)
        free = max(now, found.begun.free, *planned * is_waiting) + delay
        return self._rested(found._replace(begun=found.begun.model_copy(update={"free": free})))

    def _placed(self, now: float, reports: Sequence[Report], site: str | None) -> Standing:
        calls, last = self._calls, reports[-1]
        finished = [report for report in reports if report.kind == "last-stop"]
        sure = self._count_to(finished[-1]) if finished else 0
        if finished and finished[-1].time == last.time:
            held = sure
        else:
            by = _on_its_own_clock(reports, last.time)
            held = max(sure, sum(call.start <= most_equal(by) for call in calls))
        site = site or calls[held - 1].site if calls else site
        if held <= 1 and site in (None, self._vehicle._ends[0]):
            return Standing(None, [call for call in calls if not call.outcome])
        calls = calls or [self._start(now)]
        is_over = not any(call.request for call in calls[held:])
        if is_over and calls[-1].action == "end" and site == calls[-1].site:
            held = len(calls)
        else:
            held = max(1, held - (held > 0 and calls[held - 1].action == "end"))
        is_busy = held > sure and calls[held - 1].site == site and calls[held - 1].request
        free = max(now, calls[held - 1].departure) if is_busy else now
        behind = [_by(call, free, k < sure) for k, call in enumerate(calls[:held])]
        ahead = [call for call in calls[held:] if call.action != "start" and not call.outcome]
        return Standing(self._begun(behind, str(site), free), ahead)

    def _count_to(self, report: Report) -> int:
        """Of its calls, up to and with the last stop."""
        if not report.order:
            return min(1, len(self._calls))
        found = {
            call.action: k
            for k, call in enumerate(self._calls, 1)
            if call.request == report.order and report.action in ("", call.action)
        }
        if not found:
            raise report.event._mistake(f"{quoted(report.name)} has no such stop in the plan")
        if len(found) > 1:
            ways = (quoted(f"{action} of {report.order}") for action in found)
            raise report.event._mistake(f"the order has two stops; write {' or '.join(ways)}")
        return max(found.values())

    def _start(self, now: float) -> SavedCall:
        """For one that had no route."""
        facts: dict[str, Any] = dict.fromkeys(_TIMES, now) | {"load": 0.0, "distance": 0.0}
        if self._day._units != ("",):
            facts["loads"] = dict.fromkeys(self._day._units, 0.0)
        return SavedCall(action="start", request=None, site=self._vehicle._ends[0], **facts)

    def _begun(self, calls: list[SavedCall], site: str, free: float) -> Begun:
        day = self._day
        sites = [c.site for c in calls if c.site in day._site_index and c.action != "break"]
        ways = pairwise([*filter(None, sites), *[site] * (site in day._site_index)])
        legs = [day.leg(a, b, self._vehicle.id) for a, b in ways if a != b]
        distance, driving = (sum(leg[k] for leg in legs if leg[k] < math.inf) for k in (0, 1))
        begun = Begun(
            name=self._route.name,
            schedule=calls,
            site=site,
            free=free,
            distance=distance,
            driving=driving,
        )
        if self._before and self._before.loaded:
            begun.loaded = self._before.loaded
        return begun

    def _rested(self, found: Standing) -> Standing:
        """A break that cannot wait until it goes on is taken on the way, which makes that later."""
        assert found.begun
        begun, ahead = found.begun, list(found.ahead)
        pairs = [
            (call, rest)
            for call in ahead
            if call.action == "break"
            for rest in [rest for rest in self._vehicle.breaks if fits(rest, call)][-1:]
        ]
        while pairs and after_breaks((rest for _, rest in pairs), begun.free) == math.inf:
            (call, rest), last = pairs.pop(0), begun.schedule[-1]
            ahead.remove(call)
            start = max(min(call.start, begun.free), last.departure)
            times = {"arrival": start, "start": start, "departure": start + rest.duration}
            place = {"site": None, "load": last.load} | (
                {"loads": last.loads} if last.loads else {}
            )
            schedule = [*begun.schedule, call.model_copy(update=times | place)]
            free = max(start, begun.free) + rest.duration
            begun = begun.model_copy(update={"schedule": schedule, "free": free})
        return found._replace(begun=begun, ahead=ahead)


def released(found: Standing, now: float) -> Standing:
    """It drives on to the next site, but is no longer held to what was to begin there."""
    if not (begun := found.begun):
        return found
    held = len(begun.schedule)
    while (call := begun.schedule[held - 1]).start > most_equal(now) and call.site == begun.site:
        if call.action not in ("pickup", "delivery", "break"):
            break
        held -= 1
    if not (open_again := begun.schedule[held:]):
        return found._replace(awaited=None)
    free = max(now, open_again[0].arrival)
    begun = begun.model_copy(update={"schedule": begun.schedule[:held], "free": free})
    return Standing(begun, [*(call for call in open_again if not call.outcome), *found.ahead])


def _on_its_own_clock(reports: Sequence[Report], now: float) -> float:
    """The time of its schedule that it has reached by `now`. One that is out has stopped."""
    now = min([now, *(report.time for report in reports if report.kind == "vehicle-out")])
    delays = [report for report in reports if report.kind == "delay"]
    return min(now, max(delays[0].time, now - sum(r.span for r in delays))) if delays else now


def _by(call: SavedCall, time: float, is_confirmed: bool) -> SavedCall:
    """With no time after this one, since a driver may be ahead of the plan."""
    changes: dict[str, object] = {key: time for key in _TIMES if getattr(call, key) > time}
    call = call.model_copy(update=changes | ({"confirmed": True} if is_confirmed else {}))
    for key in changes:
        (call.model_extra or {}).pop(f"{key}_clock", None)
    return call
