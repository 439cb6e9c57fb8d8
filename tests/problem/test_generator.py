import itertools
import math
import statistics
from dataclasses import replace

import oracle
import pytest

from spdp import InputError, Route, check_plan, generate_instance

KINDS = list(itertools.product(["clustered", "random", "mixed"], ["tight", "wide"]))


@pytest.mark.parametrize(("layout", "windows"), KINDS)
def test_each_request_can_be_served_alone(layout, windows):
    instance = generate_instance(600, layout=layout, windows=windows, vehicles=150)
    assert (len(instance.sites), len(instance.requests)) == (601, 300)
    for request in instance.requests:
        assert check_plan(instance, [Route("truck", [request.id] * 2)]).profit == request.profit


@pytest.mark.parametrize(("layout", "windows"), KINDS)
@pytest.mark.parametrize("vehicles", [None, 3])
def test_no_plan_serves_everything(layout, windows, vehicles):
    for seed in range(8):
        instance = generate_instance(
            8, layout=layout, windows=windows, vehicles=vehicles, seed=seed
        )
        assert max(map(len, oracle.shortest_plans(instance))) < 4


def test_the_seed_decides():
    assert generate_instance(seed=4) == generate_instance(seed=4)
    assert generate_instance(seed=4).fingerprint != generate_instance(seed=5).fingerprint


def test_clustered_sites_have_nearer_neighbours():
    def spacing(layout):
        rows = generate_instance(100, layout=layout)._distance_matrix
        return statistics.mean(sorted(row)[1] for row in rows)

    assert spacing("clustered") < spacing("mixed") < spacing("random")


@pytest.mark.parametrize(
    ("classes", "profits"),
    [(1, [55]), (2, [32, 78]), (4, [21, 44, 67, 89]), (91, list(range(10, 101)))],
)
def test_profit_classes_change_only_the_profits_and_the_name(classes, profits):
    plain, classed = generate_instance(1200), generate_instance(1200, profit_classes=classes)
    assert (plain.name, classed.name) == ("mt1-1200", f"mt1p{classes}-1200")
    assert sorted({request.profit for request in classed.requests}) == profits
    assert (classed.sites, classed.vehicles) == (plain.sites, plain.vehicles)
    for old, new in zip(plain.requests, classed.requests, strict=True):
        assert replace(new, profit=old.profit) == old
        assert abs(new.profit - old.profit) <= math.ceil(91 / classes) / 2


@pytest.mark.parametrize("classes", [0, -1, 92, 2.5, "4"])
def test_bad_profit_classes(classes):
    with pytest.raises(InputError, match="profit classes must be a whole number from 1 to 91"):
        generate_instance(profit_classes=classes)


@pytest.mark.parametrize(
    "options", [{"sites": 21}, {"sites": 0}, {"sites": 5002}, {"layout": "ring"}, {"vehicles": 0}]
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        generate_instance(**options)
