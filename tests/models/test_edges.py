"""Numbers at the edges of floating point."""

import math
import random
from dataclasses import replace

import oracle
import pytest
from proofs import PATHS, assert_proves, feasible, force, on_a_line, pairs, solve_cold

import spdp
from spdp import Goal, Request, Stop
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact

SOLVERS = {
    "routes": lambda instance, **options: solve_cold(instance, model="routes", **options),
    "arc": lambda instance, **options: solve_cold(instance, model="arc", **options),
    "warm": solve_exact,
    "search": lambda instance, **options: solve_heuristic(instance, iterations=5, **options),
}
by_every_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)


def at(site, profit, name):
    return Request(name, profit, 1, Stop(site), Stop(site))


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(
    ("draw", "seeds"),
    [
        # On the last four, HiGHS proves too much if it gets the plain distances and is believed.
        (oracle.edgy_instance, [*range(1, 35), 77, 116, 147, 534]),
        (oracle.lopsided_instance, range(25)),
        pytest.param(
            oracle.free_instance,
            range(15),
            marks=pytest.mark.filterwarnings("error::RuntimeWarning"),  # as for a division by 0
        ),
    ],
)
def test_each_path_gives_the_brute_force_front(draw, seeds, path, monkeypatch):
    assert_proves(feasible(seeds, draw), model=force(path, monkeypatch))


@by_every_solver
def test_a_limit_at_a_point_of_the_front_gets_that_point(solve):
    for seed, instance, truth in feasible(range(600, 625), oracle.edgy_instance):
        if truth:
            rng = random.Random(seed)
            profit, distance = point = rng.choice(truth)
            hair_above = math.nextafter(profit, math.inf)
            goal = rng.choice([Goal(min_profit=hair_above), Goal(max_distance=distance)])
            assert oracle.same_front(solve(instance, goal=goal), [point]), seed


@by_every_solver
def test_a_sum_of_tenths_is_met_by_those_tenths(solve):
    instance = on_a_line([at("1", 0.1, "a"), at("1", 0.2, "b"), at("9", 5.1, "c")])
    assert pairs(solve(instance, goal=Goal(min_profit=0.1 + 0.2))) == [(0.3, 2)]


@by_every_solver
@pytest.mark.parametrize("third", [100 / 3, 33.3333333333333])
def test_three_thirds_earn_as_much_as_the_whole(solve, third):
    instance = on_a_line([*(at("1", third, name) for name in "abc"), at("9", 100, "whole")])
    assert pairs(solve(instance)) == [(100, 2), (200, 18)]


@by_every_solver
@pytest.mark.parametrize("leg", [1e10, 4e14])
def test_a_plan_as_long_as_a_huge_limit_meets_it_and_one_unit_more_does_not(solve, leg):
    legs = [[leg * (i != j) for j in range(10)] for i in range(10)]
    instance = on_a_line([at("1", 1, "a")], distances=legs)
    assert pairs(solve(instance, goal=Goal(max_distance=2 * leg))) == [(1, 2 * leg)]
    assert pairs(solve(instance, goal=Goal(max_distance=2 * leg - 1))) == []


def test_the_arc_model_is_right_where_highs_has_failed():
    # Unscaled, the simplex method cycles on the first. Up to 1.15 it was wrong on the others.
    cases = [*feasible([1912, 481], oracle.edgy_instance), *feasible([97])]
    assert_proves(cases, model="arc", time_limit=120)


def test_the_arc_model_is_not_held_up_by_stops_that_tie_in_every_order():
    sites = [spdp.Site(str(x), x, x * x) for x in range(10)]  # so that no distance is whole
    requests = [Request(f"r{i}", 1, 1, Stop("1"), Stop("2"), required=True) for i in range(3)]
    instance = replace(on_a_line(requests), sites=sites)
    front = solve_exact(instance, model="arc")
    assert front.complete
    assert oracle.same_front(front, oracle.brute_force(instance))


def test_a_front_whose_thirds_were_cut_off_still_opens_and_its_proofs_are_made_again():
    instance = on_a_line([*(at("1", 100 / 3, name) for name in "abc"), at("9", 100, "whole")])
    near, both = (point.routes for point in solve_exact(instance).points)
    far = (spdp.Route("van", ("whole", "whole")),)
    points = spdp.Plan(99.999999999, 2.0, near), spdp.Plan(199.999999999, 18.0, both)
    old = spdp.Front(
        instance.name,
        "routes",
        tuple(replace(point, proven=True) for point in points),
        complete=True,
        fingerprint=instance.fingerprint,
        version="0.1.0",
        bounds=((1e-9, 2.0), (100, 18.0), (200, math.inf)),
    )
    spdp.check_front(instance, old)
    start = replace(old, points=(spdp.Plan(100, 18.0, far, proven=True),))
    assert pairs(solve_exact(instance, start=start)) == [(100, 2), (200, 18)]
