import dataclasses

import pytest

from spdp import (
    CheckError,
    Front,
    InputError,
    Instance,
    Plan,
    Request,
    Route,
    Site,
    Stop,
    Vehicle,
    check_front,
    check_plan,
)
from spdp._checking._route_check import examine

# Sites on a line at 0, 3 and 7. Either request alone is 3 + 4 + 7 = 14 long, and so are both.
SITES = [Site("hub", 0, 0), Site("mill", 3, 0), Site("shop", 7, 0)]


def line(capacity=10, back_by=100, deliver_by=100, required=False):
    requests = [
        Request("a", 0.1, 4, Stop("mill", service=1), Stop("shop", latest=deliver_by)),
        Request("b", 0.2, 4, Stop("mill"), Stop("shop"), required),
    ]
    return Instance("line", SITES, [Vehicle("van", capacity, "hub", latest=back_by)], requests)


def routes(*stops):
    return tuple(Route("van", tuple(names)) for names in stops)


def test_a_plan_on_every_limit_is_feasible_and_its_decimal_profits_add_up_exactly():
    plan = check_plan(line(capacity=8, back_by=15, deliver_by=8), routes("abab"))
    assert (plan.profit, plan.distance) == (0.3, 14)


@pytest.mark.parametrize(
    ("instance", "stops", "rule"),
    [
        (line(capacity=7.99999), ["abab"], "capacity"),
        (line(deliver_by=7.99999), ["aa"], "time window"),
        (line(back_by=14.99999), ["aa"], "returns late"),
        (line(), ["aba"], "not delivered"),
        (line(), ["aaaa"], "more than twice"),
        (line(), ["aa", "aa"], "two routes"),
        (line(), ["aa", "bb"], "fleet size"),
        (line(), ["cc"], "unknown request"),
        (line(), ["\n"], r'^route 1: unknown request "\\n"$'),
        (line(required=True), ["aa"], "required"),
    ],
)
def test_each_rule_is_named(instance, stops, rule):
    with pytest.raises(CheckError, match=rule):
        check_plan(instance, routes(*stops))


def test_every_rule_that_a_route_breaks_is_recorded_with_its_place_and_its_excess():
    day = line(capacity=7, back_by=13, deliver_by=5)
    day = dataclasses.replace(day, vehicles=[dataclasses.replace(*day.vehicles, max_distance=10)])
    assert [(b.rule, b.stop, b.excess) for b in examine(day, *routes("ababc"))] == [
        ("request", 5, None),
        ("capacity", 2, 1),
        ("time window", 3, 3),
        ("working hours", 5, 2),
        ("max_distance", None, 4),
    ]


def test_a_plan_s_error_has_a_line_for_each_broken_rule():
    with pytest.raises(CheckError) as caught:
        check_plan(line(deliver_by=7, back_by=14, required=True), routes("aa", "a"))
    assert str(caught.value).splitlines() == [
        'route 1: time window: the delivery of request "a" is late: '
        "it starts at 8, after its latest 7",
        'route 1: working hours: vehicle "van" returns late: at 15, after its latest 14',
        'route 2: pairing: request "a" is picked up but not delivered',
        'request "a" is on two routes',
        'fleet size: 2 routes for 1 of vehicle "van"',
        "required but not served: b",
    ]


@pytest.mark.parametrize(
    ("points", "rule"),
    [
        ([Plan(0.2, 14, routes("aa"))], "earn 0.1"),
        ([Plan(0.1, 13, routes("aa"))], "states distance"),
        ([Plan(0.1, 14, routes("aa"), lower_bound=15)], "lower bound"),
        ([Plan(0.1, 14, routes("aa")), Plan(0.3, 14, routes("abab"))], "dominates"),
        ([Plan(0, 0, ())], "dominated"),
    ],
)
def test_a_front_must_be_as_it_states(points, rule):
    with pytest.raises(CheckError, match=rule):
        check_front(line(), Front("line", "test", tuple(points)))


def test_a_complete_front_has_only_proven_points():
    with pytest.raises(CheckError, match="not proven"):
        check_front(line(), Front("line", "test", (Plan(0.1, 14, routes("aa")),), complete=True))


def test_the_fingerprint_follows_the_data_but_not_its_name_or_order():
    instance = line()
    front = Front("line", "test", (), fingerprint=instance.fingerprint)
    reordered = dataclasses.replace(
        instance, name="other", requests=instance.requests[::-1], sites=SITES[::-1]
    )
    check_front(reordered, front)
    with pytest.raises(InputError, match="different instance"):
        check_front(line(capacity=11), front)
