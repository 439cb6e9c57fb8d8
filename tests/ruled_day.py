"""A small day with costs and rules, and its front, for the tests of plans and reports."""

from spdp import Break, Front, Instance, Request, Route, Site, Stop, Vehicle, check_plan

UNIT = "<b>m3"


def ruled_day(minute=1, midnight=0, **options):
    """Sites on a line 10 minutes apart. The van rests in mid-leg, and does not come back."""

    def at(minutes):
        return midnight + minutes * minute

    sites = [Site(name, lat=47.0, lon=6 + i) for i, name in enumerate("abcd")]
    legs = [[10 * abs(i - j) for j in range(4)] for i in range(4)]
    drop = Stop("b", service=5 * minute, setup=5 * minute)
    requests = [
        Request("drop", 40, {"kg": 4, UNIT: 1}, None, drop),
        Request("fetch", 30, {"kg": 2, UNIT: 2}, Stop("d", service=5 * minute), None),
        Request("visit", 1, {}, None, Stop("c", at(520), service=10 * minute)),
        Request("frozen", 9, {"kg": 1}, Stop("b"), Stop("c"), skills=["ice"]),
    ]
    van = Vehicle(
        "van",
        {"kg": 10, UNIT: 4},
        None,
        earliest=at(480),
        start="a",
        breaks=[Break(15 * minute, at(505), at(510))],
        fixed_cost=5,
        cost_per_distance=1,
        cost_per_service_hour=60,
    )
    clock = {"time_notation": "24h"} if minute == 1 else {"hour": 60 * minute}
    travel = {"distances": legs, "speed": 1 / minute}
    return Instance("tuesday", sites, [van], requests, **clock | travel | options)


def ruled_front(instance):
    """Profits 40, 70 and 71 at costs 25, 50 and 60, and distances 10, 30 and 30."""
    tours = ["drop"], ["drop", "fetch"], ["drop", "visit", "fetch"]
    points = tuple(check_plan(instance, [Route("van", stops)]) for stops in tours)
    return Front(instance.name, "exact", points, fingerprint=instance.fingerprint, objective="cost")
