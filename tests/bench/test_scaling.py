from dataclasses import replace

import oracle
import pytest

from spdp import Instance, Request, Site, Stop, Vehicle
from spdp.cli._experiments._bench._scaling import scale


def as_instance(original):
    """What the peers are given, as an instance that brute force can solve."""
    p = scale(original)

    def stop(i):
        return Stop(str(i), int(p.earliest[i]), int(p.latest[i]), int(p.service[i]))

    requests = [
        Request(r.id, r.profit, int(p.quantity[i]), stop(2 * i), stop(2 * i + 1))
        for i, r in enumerate(original.requests)
    ]
    depots = [stop(p.depot(k)) for k in range(len(p.fleet))]
    vehicles = [
        Vehicle(f"v{k}", int(p.capacity[k]), d.site, int(p.fleet[k]), d.earliest, d.latest)
        for k, d in enumerate(depots)
    ]
    sites = [Site(str(i)) for i in range(len(p.distance))]
    return Instance("scaled", sites, vehicles, requests, distances=p.distance, durations=p.duration)


@pytest.mark.parametrize("seed", range(120))
def test_scaling_admits_nothing_infeasible_and_loses_nothing_with_few_decimals(seed):
    instance = oracle.tiny_instance(seed, most_requests=3)
    true, scaled = (set(oracle.shortest_plans(i)) for i in (instance, as_instance(instance)))
    assert scaled <= true
    if instance.durations is not None or instance.distances is not None:
        assert scaled == true


def test_a_near_miss_stays_a_miss():
    # The trip takes sqrt(2) = 1.4142135..., which the nearest whole number would understate.
    sites = [Site("hub", 0, 0), Site("a", 1, 1)]
    late = Request("late", 1, 1, Stop("a", 0, 1.41421), Stop("a"))
    heavy = replace(late, id="heavy", quantity=1.000004, pickup=Stop("a"))
    instance = Instance("near", sites, [Vehicle("van", 1, "hub")], [late, heavy])
    assert set(oracle.shortest_plans(as_instance(instance))) == {frozenset()}
