import json
import math
import random
from dataclasses import replace

import oracle
import pytest
import timed_oracle

import spdp
import spdp.models
from spdp import Instance, Request, Route, Site, Stop, Vehicle

SITES = [Site(name, 10 * i, 0) for i, name in enumerate(["depot", "a", "b", "c"])]
REQUESTS = [
    Request("old", 30, 6, None, Stop("a", 540, 540)),
    Request("near", 5, 1, None, Stop("b", windows=[(480, 500), (540, 545), (600, 660)])),
    Request("big", 90, 8, None, Stop("c")),
    Request("huge", 90, 11, None, Stop("c")),
]
VAN = Vehicle("van", 10, "depot", 1, 480, 720, cost_per_distance=1, cost_per_shift_hour=60)
DAY = Instance("day", SITES, [VAN], REQUESTS, time_notation="24h")


@pytest.fixture
def quotes(cli):
    spdp.write_instance(DAY, "day.json")
    spdp.write_plan(DAY, spdp.check_plan(DAY, [Route("van", ["old"])]), "plan.json")

    def run(*flags):
        outcome = cli("quote", "day.json", "plan.json", *flags, "--format", "json")
        assert outcome.status == 0, outcome.stderr
        return {row["request"]: row for row in json.loads(outcome.stdout)}

    return run


@pytest.mark.parametrize("block", range(2))
def test_a_quote_is_the_difference_that_brute_force_finds(block):
    verdicts = set()
    for seed in range(14 * block, 14 * block + 14):
        day = timed_oracle.timed_instance(seed) if block else oracle.ruled_instance(seed)
        day = replace(day, requests=[replace(r, required=False) for r in day.requests])
        plans = timed_oracle.cheapest_plans(day) if block else None
        prices = {s: p for s, (p, _) in plans.items()} if plans else oracle.shortest_plans(day)
        points = spdp.models.solve_exact(day, threads=1).points
        for plan in random.Random(seed).sample(points, min(2, len(points))):
            served = {name for route in plan.routes for name in route.stops}
            for name in sorted({r.id for r in day.requests} - served):
                quote = spdp.quote_request(day, plan, name)
                sets = [
                    s
                    for s, p in prices.items()
                    if name in s and s <= {*served, name} and p < math.inf
                ]
                assert (quote.proven, quote.extra is None) == (True, not sets)
                if sets:
                    kept = frozenset({*served, name} - {*quote.gives_up})
                    assert len(kept) == max(map(len, sets))
                    assert quote.extra == pytest.approx(prices[kept] - oracle.price(plan), abs=2e-6)
                verdicts.add(bool(sets) and 1 + bool(quote.gives_up))
    assert verdicts == {0, 1, 2} if block else verdicts >= {0, 1}


def test_each_order_that_is_left_out_has_its_price_or_its_cause(cli, quotes):
    near, big, huge = quotes().values()
    assert [slot["extra"] for slot in near["slots"]] == [70, 40, 90]
    assert [slot["gives_up"] for slot in near["slots"]] == [[], ["old"], []]
    assert (near["extra"], near["vehicle"], near["time_clock"]) == (70, "van", "08:20")
    assert (big["extra"], big["gives_up"], big["least_profit"]) == (80, ["old"], 110)
    assert (huge["extra"], huge["reason"][:9]) == (None, "too heavy")
    assert "10:00 to 11:00" in cli("quote", "day.json", "plan.json").stdout


def test_slots_and_a_plan_that_is_being_driven(cli, quotes):
    (near,) = quotes("--slot", "near=9:10-9:30", "--slot", "near=from 13:00").values()
    assert [slot["extra"] for slot in near["slots"]] == [40, None]
    assert quotes("--now", "8:00", "--stay-put", "--order", "near")["near"]["extra"] == 70
    assert "at the depot" in quotes("--now", "8:55", "--order", "near")["near"]["reason"]
    for flags in (["--order", "x"], ["--order", "old"], ["--slot", "near=soon"]):
        assert cli("quote", "day.json", "plan.json", *flags).status == 2


def test_a_search_gives_an_upper_bound_with_its_plan():
    plan = spdp.check_plan(DAY, [Route("van", ["old"])])
    quote = spdp.quote_request(DAY, plan, "near", slots=[(550, 600)], time_limit=0.02)
    assert (quote.extra, quote.proven) == (40, False)
    assert spdp.check_plan(DAY, [Route("van", ["old", "near"])]).routes == quote.plan.routes
