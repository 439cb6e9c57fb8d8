import math
import random
import subprocess
import sys
from dataclasses import replace

import oracle
import pytest
from proofs import (
    PATHS,
    StopAfter,
    assert_claims_hold,
    feasible,
    force,
    on_a_line,
    padded,
    pairs,
    solve_cold,
    with_closed_road,
)

import spdp
from spdp import Goal, InfeasibleError, InputError, Request, Stop


@pytest.mark.parametrize("path", PATHS)
def test_each_path_gives_the_brute_force_front(path, monkeypatch):
    model = force(path, monkeypatch)
    for seed, instance, truth in feasible(range(120 if path in PATHS[:2] else 60)):
        front = solve_cold(instance, model=model, threads=1 + seed % 2)
        assert front.complete, seed
        assert front.method == model
        assert oracle.same_front(front, truth), seed
        assert_claims_hold(front, truth)


@pytest.mark.parametrize("model", ["routes", "arc"])
def test_a_leg_of_enormous_duration_cuts_off_no_plan(model):
    for seed in range(390, 430):  # on 406, HiGHS goes wrong unless the times are rounded
        instance = with_closed_road(oracle.tiny_instance(seed), seed)
        if (truth := oracle.brute_force(instance)) is not None:
            assert oracle.same_front(solve_cold(instance, model=model, threads=1), truth), seed


@pytest.mark.parametrize("path", PATHS[:-1])
def test_sets_of_more_than_64_requests(path, monkeypatch):
    force(path, monkeypatch)
    for seed, instance, truth in feasible(range(200, 206 if "pricing" in path else 215)):
        assert oracle.same_front(solve_cold(padded(instance, seed)), truth), seed


@pytest.mark.parametrize("windows", ["tight", "wide"])
def test_the_paths_agree_where_brute_force_cannot_go(windows):
    instance = spdp.generate_instance(30, windows=windows, seed=3)
    listed = solve_cold(instance)
    thinned = replace(listed, points=listed.points[::3], complete=False, bounds=())
    for path in PATHS[1:4]:
        with pytest.MonkeyPatch.context() as monkeypatch:
            front = solve_cold(instance, model=force(path, monkeypatch), start=thinned)
        assert front.complete
        assert oracle.same_front(front, pairs(listed))


@pytest.mark.parametrize("path", [path for path in PATHS if "parts" not in path])
def test_a_run_cut_short_claims_only_what_is_true_and_can_be_resumed(path, monkeypatch):
    model, partial = force(path, monkeypatch), 0
    for _, instance, truth in feasible(range(300, 308 if path in PATHS[:2] else 303)):
        for polls in (int(1.5**power) - 1 for power in range(1, 18)):
            front = solve_cold(instance, model=model, threads=1, stop=StopAfter(polls))
            assert_claims_hold(front, truth)
            if front.complete:
                break
            partial += bool(front.points)
            assert front.interrupted
            assert oracle.same_front(solve_cold(instance, model=model, start=front), truth)
    assert partial


@pytest.mark.parametrize("path", ["listing", "pricing", "arc"])
def test_a_goal_gets_its_part_of_the_front_proven(path, monkeypatch):
    model = force(path, monkeypatch)
    for seed, instance, truth in feasible(range(400, 480 if path == "listing" else 430)):
        rng, whole = random.Random(seed), [spdp.Plan(p, d, ()) for p, d in truth]
        profit, distance = (rng.choice([(0, 0), *truth])[i] + rng.choice([0, 0, 1]) for i in (0, 1))
        goal = Goal(
            most_profit=rng.random() < 0.3,
            min_profit=rng.choice([None, profit]),
            max_distance=rng.choice([None, distance]),
        )
        front = solve_cold(instance, model=model, goal=goal)
        assert oracle.same_front(front, [(p.profit, p.distance) for p in goal.select(whole)]), seed
        assert all(point.proven for point in front.points)
        assert front.options.get("answer_proven", front.complete)
        assert_claims_hold(front, truth)


def test_a_proven_point_is_not_passed_off_as_the_most_profit():
    instance = spdp.generate_instance(20)
    first = solve_cold(instance, goal=Goal(min_profit=1))
    front = solve_cold(instance, start=first, goal=Goal(most_profit=True), stop=StopAfter(0))
    assert first.points[0].proven
    assert not front.points[0].proven
    assert front.options["answer_proven"] is False


@pytest.mark.parametrize("model", ["routes", "arc"])
def test_conflicting_required_requests_are_named_and_none_can_be_spared(model):
    def can_serve(instance, names):
        return any(set(names) <= served for served in oracle.shortest_plans(instance))

    sizes = set()
    for seed in range(120):
        instance = oracle.tiny_instance(seed)
        requests = [replace(request, required=True) for request in instance.requests]
        if can_serve(instance, [request.id for request in requests]):
            continue
        with pytest.raises(InfeasibleError) as raised:
            solve_cold(replace(instance, requests=requests), model=model)
        names = set(raised.value.requests)
        assert raised.value.proven
        assert not can_serve(instance, names)
        assert all(can_serve(instance, names - {name}) for name in names)
        sizes.add(len(names))
    assert min(sizes) == 1 < max(sizes)


@pytest.mark.parametrize("has_matrix", [False, True])
def test_a_small_conflict_is_found_among_many_required_requests_with_no_windows(has_matrix):
    # One van cannot be at both 3 and 5 at time 5, and the other 40 are too many to list.
    free = [Request(f"r{i}", 1, 0, Stop(str(i % 10)), Stop(str(i % 7)), True) for i in range(40)]
    clash = [Request(site, 1, 1, Stop(site, 5, 5), Stop("0", 0, 20), True) for site in "35"]
    matrix = [[abs(i - j) for j in range(10)] for i in range(10)] if has_matrix else None
    with pytest.raises(InfeasibleError) as raised:
        solve_cold(on_a_line([*free, *clash], durations=matrix))
    assert (raised.value.requests, raised.value.proven) == (("3", "5"), True)


@pytest.mark.parametrize("path", PATHS)
def test_one_unit_counts_among_huge_profits(path, monkeypatch):
    # A trip to x and back is 2x long. Loading at 1 takes too long to reach 2 in time as well.
    requests = [Request(f"r{x}", 10**14 + x, 1, Stop(str(x), x, x, 1), Stop("0")) for x in (1, 2)]
    front = solve_cold(on_a_line(requests), model=force(path, monkeypatch))
    assert pairs(front) == [(10**14 + 1, 2), (10**14 + 2, 4)]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(("lateness", "top"), [(0.9e-6, 7), (1.1e-6, 6)])
def test_the_tolerance_decides_a_late_stop(path, lateness, top, monkeypatch):
    # Together, the van reaches 9 at 9 + 3 of service, and only in this order.
    requests = [
        Request("a", 1, 1, Stop("1", 0, 1), Stop("2", 0, 2, service=1)),
        Request("b", 2, 1, Stop("3", 0, 4, service=1), Stop("4", 0, 6, service=1)),
        Request("c", 4, 1, Stop("8", 0, 1000), Stop("9", 0, 12 - lateness)),
    ]
    front = solve_cold(on_a_line(requests), model=force(path, monkeypatch))
    assert front.points[-1].profit == top


@pytest.mark.parametrize("model", ["routes", "arc"])
@pytest.mark.parametrize("requests", [[], [Request("heavy", 5, 11, Stop("1"), Stop("2"))]])
def test_nothing_to_serve_is_a_complete_empty_front(model, requests):
    front = solve_cold(on_a_line(requests), model=model)
    assert (front.points, front.complete) == ((), True)


@pytest.mark.parametrize("model", ["routes", "arc"])
def test_too_little_memory_gives_what_is_known(model):
    instance = spdp.generate_instance(30, windows="wide")
    proven = solve_cold(instance)
    front = solve_cold(instance, model=model, memory=1e-3, start=replace(proven, bounds=()))
    assert not front.complete
    assert pairs(front) == pairs(proven)
    assert_claims_hold(front, pairs(proven))


@pytest.mark.parametrize("rule", ["", "max_stops=8", "max_duration=900"])
def test_no_kernel_compiles_on_the_clock(rule):
    # A new process, since this one may have loaded what the warm-up leaves out.
    script = f"""
from dataclasses import replace
import spdp
from spdp._runtime._loading import variant_of
from spdp.models import solve_exact
from spdp.models._routes import _completion
from spdp.models._routes import _depth_first, _listing, _pool, _rounds, _bundle, _walks
kernels = [_listing._extend_layer, _pool.net_costs, _depth_first._search]
kernels += [_walks._label, _completion._fill, _bundle.ascend]
plain = spdp.generate_instance(20)
instance = replace(plain, vehicles=[replace(v, {rule}) for v in plain.vehicles])
_rounds.call_kernels(variant_of(instance))
assert [len(kernel.signatures) for kernel in kernels] == [1] * 6
_rounds._list_and_pack = lambda *_: None
solve_exact(instance, warm_start=False)
assert [len(kernel.signatures) for kernel in kernels] == [1] * 6
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    "option", [{"model": "dp"}, {"memory": 0}, {"memory": math.nan}, {"threads": 0}]
)
def test_bad_options_are_refused(option):
    with pytest.raises(InputError, match=next(iter(option))):
        solve_cold(on_a_line([]), **option)
