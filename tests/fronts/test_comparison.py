import math
from dataclasses import replace

import pytest
from pytest import approx

from spdp import Front, InputError, Plan, Route, compare_fronts, gap_table, reference_front


def front(*pairs, name="day", **facts):
    plans = (Plan(profit, distance, (Route("van", ("r", "r")),)) for profit, distance in pairs)
    return Front(name, "method", tuple(plans), **facts)


REFERENCE = front((10, 10), (20, 20), (30, 40), (40, 100), complete=True)


def test_every_figure():
    row = compare_fronts(front((10, 10), (25, 30), (30, 50)), REFERENCE)
    assert (row.points, row.reference_points, row.reference_proven) == (3, 4, True)
    assert row.gap == approx((0 + 25) / 2)
    assert row.shared_profits == 2  # 10 and 30
    assert row.excess == approx((0 + 50 + 25) / 3)  # 25 stands in for 20, and 40 is out of reach
    assert (row.found, row.top_profit) == (25, 75)
    # Strips from profit 0, up to distance 110.
    assert row.hypervolume == approx(100 * (1000 + 1200 + 300) / (1000 + 900 + 700 + 100))
    # Shortfalls in units of (40, 100): none, 10 of distance, 10 of distance, 10 of profit.
    assert row.igd_plus == approx((0 + 0.1 + 0.1 + 0.25) / 4)


def test_no_shared_profit_is_no_gap():
    row = compare_fronts(front((15, 18)), REFERENCE)
    assert (row.gap, row.shared_profits) == (None, 0)
    assert "| n/a | 1 | 4 |" in gap_table([row], format="markdown")


def test_a_point_beyond_the_box_adds_no_area():
    assert compare_fronts(front((50, 200)), REFERENCE).hypervolume == 0


def test_a_better_front_has_a_negative_gap_and_finds_the_points():
    row = compare_fronts(front((10, 5)), front((10, 10)))
    assert (row.gap, row.found, row.igd_plus, row.reference_proven) == (-50, 100, 0, False)
    assert "not proven" in gap_table([row])


def test_empty_fronts():
    row = compare_fronts(front(), REFERENCE)
    assert (row.found, row.hypervolume, row.top_profit, row.igd_plus) == (0, 0, 0, None)
    row = compare_fronts(REFERENCE, front())
    assert {row.found, row.hypervolume, row.top_profit, row.gap, row.igd_plus} == {None}


def test_a_plan_of_no_distance_can_be_found():
    free = front((5, 0.0), (10, 3))
    assert compare_fronts(free, free).found == 100
    assert compare_fronts(front((5, 1), (10, 3)), free).found == 50


def test_profits_summed_in_floating_point_are_shared():
    assert compare_fronts(front((0.1 + 0.2, 11)), front((0.3, 10))).gap == approx(10)
    assert compare_fronts(front((math.nextafter(0.3, 0), 10)), front((0.3, 10))).found == 100


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"name": "monday"}, {"name": "tuesday"}),
        ({"name": "monday", "fingerprint": "a"}, {"name": "tuesday"}),
        ({"fingerprint": "a"}, {"fingerprint": "b"}),
    ],
)
def test_fronts_of_different_instances_are_refused(one, other):
    for a, b in ((one, other), (other, one)):
        with pytest.raises(InputError, match="different instances"):
            compare_fronts(front((1, 1), **a), front((1, 1), **b))


def test_a_renamed_instance_is_the_same_instance():
    own = front((1, 1), fingerprint="a")
    assert compare_fronts(own, replace(own, instance="renamed")).found == 100


def test_the_reference_is_the_complete_front_or_else_the_best_of_all():
    a, b = front((10, 12), (20, 20)), front((10, 11), (15, 25), (30, 45))
    assert reference_front([a, REFERENCE, b]) is REFERENCE
    best = reference_front([a, b])
    assert [(p.profit, p.distance) for p in best.points] == [(10, 11), (20, 20), (30, 45)]
    assert not best.complete


def test_a_proof_that_another_plan_beats_is_no_reference():
    best = reference_front([REFERENCE, front((20, 15))])
    assert [(p.profit, p.distance) for p in best.points] == [
        (10, 10),
        (20, 15),
        (30, 40),
        (40, 100),
    ]
    assert not best.complete


def by_cost(plain):
    points = tuple(replace(point, cost=point.distance, distance=7) for point in plain.points)
    return replace(plain, points=points, objective="cost")


def test_fronts_with_costs_are_scored_by_cost_and_the_table_says_so():
    weak = front((10, 10), (25, 30), (30, 50))
    row = compare_fronts(by_cost(weak), by_cost(REFERENCE))
    assert row == replace(compare_fronts(weak, REFERENCE), objective="cost")
    assert "measure cost, not distance, for: day" in gap_table([row], format="markdown")
    assert reference_front([by_cost(weak), front()]).objective == "cost"


def test_cost_is_never_compared_with_distance():
    with pytest.raises(InputError, match="one trades profit against cost"):
        compare_fronts(by_cost(REFERENCE), REFERENCE)
    with pytest.raises(InputError, match="one trades profit against cost"):
        reference_front([REFERENCE, by_cost(REFERENCE)])


def of_a_changed_model(*pairs):
    plain = front(*pairs, complete=True, options={"changed_model": True})
    points = tuple(replace(p, proven=True, lower_bound=p.distance) for p in plain.points)
    return replace(plain, points=points, bounds=pairs)


def test_a_changed_model_gives_the_reference_its_plans_but_no_proof():
    changed = of_a_changed_model((10, 10), (30, 40))
    assert reference_front([changed, REFERENCE]) is REFERENCE
    for others in ([], [front((10, 11))]):
        best = reference_front([changed, *others])
        assert best.points == front((10, 10), (30, 40)).points
        assert (best.complete, best.bounds, best.options) == (False, (), {})


def test_a_plan_of_a_changed_model_still_beats_a_false_proof():
    best = reference_front([REFERENCE, of_a_changed_model((20, 15))])
    assert (best.complete, best.points[1].distance) == (False, 15)


def test_a_changed_model_is_the_reference_only_of_a_changed_model():
    changed = of_a_changed_model((10, 10), (30, 40))
    with pytest.raises(InputError, match="the reference is for a changed model"):
        compare_fronts(REFERENCE, changed)
    assert compare_fronts(changed, REFERENCE).found == 50
    assert compare_fronts(changed, changed).found == 100
