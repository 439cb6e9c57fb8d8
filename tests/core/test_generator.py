import itertools
import statistics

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
    "options", [{"sites": 21}, {"sites": 0}, {"sites": 5002}, {"layout": "ring"}, {"vehicles": 0}]
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        generate_instance(**options)
