"""The route model: list or price the routes, then pack them under each step."""

import math
from collections.abc import Sequence
from functools import partial

from spdp._goal import Goal
from spdp._instance import Instance
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._run import Run
from spdp.models._blocks import Effort, Round
from spdp.models._enumeration import Limits, enumerate_routes
from spdp.models._generation import Stock
from spdp.models._ledger import Step
from spdp.models._network import Network, networks_of
from spdp.models._packing import Packer
from spdp.models._pool import Pool
from spdp.models._pricing import price
from spdp.models._proof import Proof

_FIRST_EFFORT = Effort(labels=400_000, nodes=10)
_GROWTH = 4


def prove_by_routes(proof: Proof, networks: Sequence[Network]) -> None:
    """Work in rounds of growing effort, so that no hard step starves the others."""
    stock, effort = Stock(networks), _FIRST_EFFORT
    while not proof.finished:
        if (pool := _list_all(proof, networks, effort.labels // 2)) is not None:
            _pack_all(proof, pool)
            return
        this_round = Round(proof, networks, stock, effort)
        proof.sweep("pricing routes", this_round.attempt)
        if effort.labels > _GROWTH * this_round.most_labels and not this_round.needs_nodes:
            return
        effort = Effort(effort.labels * _GROWTH, effort.nodes * _GROWTH)


def _list_all(proof: Proof, networks: Sequence[Network], labels: int) -> Pool | None:
    longest = max(step.cutoff for step in proof.ledger.open_steps())
    limits, pools = [Limits.of_distance(longest)] * len(networks), []
    proof.each(
        "listing routes",
        lambda room: pools.append(enumerate_routes(networks, limits, labels, room, proof.halt)),
        [proof.room],
    )
    return pools[0] if pools else None


def _pack_all(proof: Proof, pool: Pool) -> None:
    packer, nodes = Packer(proof, pool), 1
    while not proof.finished:
        proof.sweep("packing routes", partial(packer.settle, nodes=nodes))
        nodes *= 30


def call_kernels() -> None:
    """Call each kernel once, on an instance of one request."""
    request = Request("r", 1, 1, Stop("s"), Stop("s"))
    instance = Instance("", [Site("s", 0, 0)], [Vehicle("v", 1, "s")], [request])
    proof = Proof(instance, Goal(), Run(instance), threads=1, memory=1.0)
    networks = networks_of(proof)
    price(networks[0], 1.0, proof.arrays.profit * 1.0, 10, proof.halt)
    pool = enumerate_routes(networks, [Limits.of_distance(math.inf)], 10, proof.room, proof.halt)
    assert pool is not None
    Packer(proof, pool).settle(Step(1, math.inf), nodes=1)
