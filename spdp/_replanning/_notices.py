"""What a planner is told when a plan is kept."""

import logging

from spdp._input._problems import caveat, listed, quoted
from spdp._problem._clock import format_time
from spdp._problem._parts import is_loaded_at_start
from spdp._replanning._rest_of_day import RestOfDay
from spdp._replanning._so_far import DaySoFar

_NO_PICKUP = (
    "new without a pickup, so only for a vehicle at its depot; "
    "give them a pickup there to let any vehicle fetch them"
)


def tell(so_far: DaySoFar, rest: RestOfDay, file: str, stays_put: bool) -> None:
    day, plan, known = so_far.day, so_far.plan, so_far.plan.requests
    new = [request for request in day.requests if request.id not in known]
    states: list[str] = [so_far.states[request.id] for request in day.requests]
    counts: dict[str, int] = {
        "done": states.count("done"),
        "aboard": len(rest.aboard),
        "promised but not begun": len(rest.promised) - len(rest.aboard),
        "new": len(new),
        **{s: states.count(s) for s in ("declined", "failed", "cancelled") if s in states},
    }
    figures = ", ".join(f"{count:,} {state}" for state, count in counts.items())
    text = f"kept at {format_time(day, rest.now)}; figures are for the rest of the day"
    caveat(file, f"{text}. Requests: {figures}", logging.INFO)
    sites = {request.id: [stop.site for stop in request._stops] for request in day.requests}
    ahead = {c.request for found in so_far.standings.values() for c in found.ahead if c.request}
    cannot_load = not rest.loaders.issuperset(rest.marks)
    changes = {
        "cancelled, since the day no longer has them": sorted(ahead.difference(sites)),
        "no longer at the plan's sites": [
            call.request
            for call in plan.calls
            if call.request in sites and call.site not in sites[call.request]
        ],
        "no longer in the fleet": [r.name for r in plan.routes if r.name not in so_far.fleet],
        _NO_PICKUP: [r.id for r in new if cannot_load and is_loaded_at_start(r, day._units)],
        "not done at the planned time, and so still to do": list(so_far.rebooked),
        "too late to finish within their limits, so they only drive to their ends": rest.homeward,
        "declined before, but on offer again; --stay-put keeps them out": [
            name for name in rest.left if so_far.states[name] == "declined" and not stays_put
        ],
    }
    for what, names in changes.items():
        if names:
            caveat(file, f"{what}: {listed(map(quoted, dict.fromkeys(names)))}")
