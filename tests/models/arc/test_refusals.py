from dataclasses import replace
from unittest import mock

import oracle
import pytest
from proofs import assert_proves, on_a_line

from spdp import Break, Request, Stop, Vehicle
from spdp.models._arc._refusals import Refusals


def test_the_orders_of_refused_stops_are_not_cut_off_one_by_one():
    # The model sees no break, so to it hundreds of orders fit. In truth none does.
    requests = [Request(f"r{x}", x, 1, Stop(str(x)), Stop(str(x + 1))) for x in (1, 2, 3, 4)]
    fleet = [Vehicle("van", 10, "0", latest=39, breaks=[Break(30)])]
    instance = replace(on_a_line(requests), vehicles=fleet)
    with mock.patch.object(Refusals, "add", autospec=True, side_effect=Refusals.add) as add:
        assert_proves([(0, instance, oracle.brute_force(instance))], model="arc")
    refused = [frozenset(call.args[1][1]) for call in add.call_args_list]
    assert 0 < len(refused) == len(set(refused))


@pytest.mark.parametrize("seed", [200701, 200424])
def test_a_refused_route_gives_way_to_the_best_order_of_its_stops(seed):
    instance = oracle.ruled_instance(seed, most_requests=4 + (seed % 4 == 0))
    assert_proves([(seed, instance, oracle.brute_force(instance))], model="arc")
