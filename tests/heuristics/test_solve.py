import dataclasses
import random
import threading

import oracle
import pytest
from proofs import covers

from spdp import Goal, InfeasibleError, InputError, Instance, Request, Site, Stop, Vehicle
from spdp._problem._generator import generate_instance
from spdp.heuristics import SwarmSettings, hypervolume_curve, solve_heuristic

SMALL_SWARM = SwarmSettings(particles=8)


def pairs(front):
    return [(point.profit, point.distance) for point in front.points]


@pytest.mark.parametrize("seed", range(150))
def test_the_default_search_finds_the_brute_force_front(seed):
    instance = oracle.tiny_instance(seed)
    expected = oracle.brute_force(instance)
    if expected is None:
        with pytest.raises(InfeasibleError):
            solve_heuristic(instance, iterations=2, threads=1)
    else:
        assert oracle.same_front(solve_heuristic(instance, iterations=2, threads=1), expected)


@pytest.mark.parametrize("algorithm", ["hpso", "hpso-select", "pso", "nsga2"])
def test_a_population_never_beats_brute_force(algorithm):
    solved = 0
    for instance in map(oracle.tiny_instance, range(60)):
        try:
            front = solve_heuristic(instance, algorithm=algorithm, iterations=3, swarm=SMALL_SWARM)
        except InfeasibleError as error:
            assert not error.proven
            assert set(error.requests) <= {r.id for r in instance.requests if r.required}
        else:
            assert covers(oracle.brute_force(instance), pairs(front))
            solved += bool(front.points)
    assert solved > 40


@pytest.mark.parametrize("algorithm", ["hpso-lns", "hpso", "hpso-select", "pso", "nsga2"])
def test_a_seed_repeats_exactly_and_another_seed_differs(algorithm):
    instance = generate_instance(120, windows="wide")
    a, b, c = (
        solve_heuristic(instance, algorithm=algorithm, iterations=3, threads=3, seed=seed).points
        for seed in (5, 5, 6)
    )
    assert a == b != c


def test_local_search_and_iterations_each_improve_the_swarm():
    instance = generate_instance(30)
    first, pso, hpso = (
        pairs(solve_heuristic(instance, algorithm=algorithm, iterations=iterations))
        for algorithm, iterations in (("pso", 0), ("pso", 20), ("hpso", 20))
    )
    assert covers(pso, first) and not covers(first, pso)
    assert not covers(pso, hpso)


@pytest.mark.parametrize("algorithm", ["hpso-lns", "pso"])
def test_a_search_is_never_worse_than_its_start(algorithm):
    instance = generate_instance(80, windows="wide")
    start = solve_heuristic(instance, iterations=6, threads=1)
    front = solve_heuristic(instance, algorithm=algorithm, iterations=1, start=start, seed=9)
    assert covers(pairs(front), pairs(start))


def test_a_goal_gives_its_points_of_the_whole_front():
    instance = generate_instance(20, windows="wide")
    whole = solve_heuristic(instance).points
    low, high = whole[len(whole) // 3], whole[2 * len(whole) // 3]
    for goal in (
        Goal(most_profit=True),
        Goal(min_profit=low.profit - 0.5),
        Goal(max_distance=high.distance),
        Goal(min_profit=low.profit, max_distance=high.distance),
        Goal(min_profit=whole[-1].profit + 1),
        Goal(max_distance=0),
    ):
        expected = [(point.profit, point.distance) for point in goal.select(whole)]
        assert oracle.same_front(solve_heuristic(instance, goal=goal), expected), goal


def test_requests_of_a_tight_plan_can_all_be_required():
    instance = generate_instance(60, seed=3)
    top = solve_heuristic(instance, iterations=10, threads=1).points[-1]
    served = {name for route in top.routes for name in route.stops}
    requests = [dataclasses.replace(r, required=r.id in served) for r in instance.requests]
    front = solve_heuristic(dataclasses.replace(instance, requests=requests), threads=1)
    assert front.points[0].profit >= top.profit


def test_profits_that_all_differ_leave_the_search_as_good():
    instance = generate_instance(30, windows="wide")
    rng = random.Random(1)
    requests = [
        dataclasses.replace(r, profit=r.profit * 10**6 + round(rng.random(), 3))
        for r in instance.requests
    ]
    coarse = solve_heuristic(instance, threads=1)
    fine = solve_heuristic(dataclasses.replace(instance, requests=requests), threads=1)
    assert covers(pairs(fine), [(profit * 10**6, distance) for profit, distance in pairs(coarse)])


def test_two_requests_that_fit_only_together_are_found():
    # Every leg takes 100, but those of the tour 0 1 2 3 4 0, which picks up a and b, then delivers.
    legs = [[1 if j == (i + 1) % 5 else 100 for j in range(5)] for i in range(5)]
    requests = [Request("a", 1, 1, Stop("1"), Stop("3")), Request("b", 1, 1, Stop("2"), Stop("4"))]
    sites, fleet = [Site(str(i)) for i in range(5)], [Vehicle("van", 2, "0", latest=5)]
    instance = Instance("ring", sites, fleet, requests, distances=legs)
    assert pairs(solve_heuristic(instance)) == [(2, 5)]


def test_a_stop_request_ends_an_endless_search_with_its_front():
    stop = threading.Event()

    def stop_at_the_first_points(progress):
        if progress.points:
            stop.set()

    instance = generate_instance(40)
    front = solve_heuristic(
        instance, iterations=10**9, progress=stop_at_the_first_points, stop=stop
    )
    assert front.interrupted and front.points


def test_an_instance_without_requests_has_an_empty_front():
    instance = Instance("idle", [Site("hub", 0, 0)], [Vehicle("van", 1, "hub")], [])
    assert solve_heuristic(instance).points == ()


@pytest.mark.parametrize(
    "options",
    [{"algorithm": "tabu"}, {"seed": -1}, {"threads": 0}, {"time_limit": 0}, {"swarm_share": 2}],
)
def test_bad_options_are_input_errors(options):
    with pytest.raises(InputError):
        solve_heuristic(generate_instance(4), **options)


def test_by_default_the_swarm_stops_moving_once_it_adds_nothing():
    def moves(rounds, share):
        options = {"iterations": rounds, "swarm_share": share, "convergence": True, "threads": 1}
        front = solve_heuristic(generate_instance(30), **options)
        return hypervolume_curve(front, front)[-1].evaluations - front.options["steps"]

    assert moves(20, None) > 0
    assert moves(100, None) < moves(100, 0.011) / 4
