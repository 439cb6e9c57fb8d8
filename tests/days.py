"""A small day with a known front, for the tests of plans and reports."""

from dataclasses import replace

from spdp import Front, Instance, Request, Route, Site, Stop, Vehicle, check_plan

ODD_IDS = ["</script><b>", "=1+1", "[red]x", "a|b", "50%_&", "$x$"]


def day(ids="abcdef", *, name="monday", van="van", **options):
    """Sites on a line 10 minutes apart. Request 4 is too heavy and request 5 closes too soon."""
    site = ids[:4]
    sites = [Site(site[i], lat=47.0, lon=6 + i / 10) for i in range(4)]
    legs = [[10 * abs(i - j) for j in range(4)] for i in range(4)]
    requests = [
        Request(ids[0], 10, 4, Stop(site[0], 490, service=5), Stop(site[1])),
        Request(ids[1], 30, 4, Stop(site[1]), Stop(site[2], latest=515)),
        Request(ids[2], 5, 1, Stop(site[2]), Stop(site[3])),
        Request(ids[3], 1, 1, Stop(site[3], latest=510), Stop(site[0])),
        Request(ids[4], 9, 11, Stop(site[1]), Stop(site[2])),
        Request(ids[5], 9, 1, Stop(site[3], latest=485), Stop(site[2])),
    ]
    fleet = [Vehicle(van, 10, site[0], earliest=480, latest=600)]
    options = {"time_notation": "24h", "distances": legs, **options}
    return Instance(name, sites, fleet, requests, **options)


def front_of(instance):
    """(10, 20), (40, 40) and (45, 60). The last has a lower bound and the others are proven."""
    van, ids = instance.vehicles[0].id, [request.id for request in instance.requests]
    tours = ([name for name in ids[:size] for _ in range(2)] for size in (1, 2, 3))
    first, second, third = (check_plan(instance, [Route(van, stops)]) for stops in tours)
    points = replace(first, proven=True), replace(second, proven=True)
    points += (replace(third, lower_bound=54.0),)
    return Front(instance.name, "exact", points, fingerprint=instance.fingerprint)
