from importlib.util import find_spec

import oracle
import pytest

from spdp import Goal, check_front, example_instance
from spdp.cli._experiments._bench._peers import PeerProcesses
from spdp.cli._experiments._bench._scaling import scale
from spdp.cli._experiments._bench._sweep import PeerArchive, share_prices


@pytest.mark.parametrize("name", ["pyvrp", "ortools"])
def test_a_peer_gives_feasible_plans_and_mostly_the_top_profit(name):
    if find_spec(name) is None:
        pytest.skip("needs the bench extra")
    solvable = hits = 0
    with PeerProcesses(name, 1) as peer:
        for seed in range(20):
            instance = oracle.tiny_instance(seed)
            front = peer.solve(instance, 0.05, seed, Goal())
            check_front(instance, front)
            if best := oracle.brute_force(instance):
                solvable += 1
                hits += any(point.profit >= 0.999 * best[-1][0] for point in front.points)
    assert hits >= 0.7 * solvable > 7


def test_the_processes_share_the_prices_and_each_starts_at_the_top():
    first, second = share_prices(scale(example_instance()), 40, 2)
    assert first[0] == second[0] == max(first + second)
    assert len({*first[1:], *second[1:]}) == 40
    assert first == sorted(first, reverse=True)


def test_a_warm_start_is_the_best_plan_at_its_price():
    archive = PeerArchive()
    for profit, distance in [(1, 12), (1, 10), (1, 11), (3, 20)]:
        archive.offer(profit, distance, lambda d=distance: [(0, [d])])
    assert [archive.best_at(price) for price in (4, 6)] == [[(0, [10])], [(0, [20])]]
