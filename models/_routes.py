"""The route model: list or price the routes, then pack them under each step."""

import math
from collections.abc import Sequence

from spdp._goal import Goal
from spdp._instance import Instance
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._run import Run
from spdp.models._ledger import Step
from spdp.models._enumeration import Limits, enumerate_routes
from spdp.models._network import Network, networks_of
from spdp.models._packing import Packer
from spdp.models._pool import Pool
from spdp.models._proof import Proof

_FIRST_LABELS = 20_000_000


def prove_by_routes(proof: Proof, networks: Sequence[Network]) -> None:
    pools: list[Pool | None] = []

    def list_all(labels: int) -> None:
        longest = max(step.cutoff for step in proof.ledger.open_steps())
        limits = [Limits.of_distance(longest)] * len(networks)
        pools.append(enumerate_routes(networks, limits, labels, proof.room, proof.halt))

    proof.each("listing routes", list_all, [_FIRST_LABELS])
    if pools and pools[0] is not None:
        import os, time

        if os.environ.get("V"):
            print(len(pools[0].label), sum(len(t.stop) for t in pools[0].trails), proof.run.elapsed)
        packer, nodes = Packer(proof, pools[0]), 1
        while not proof.finished:
            proof.sweep("packing routes", lambda step: packer.settle(step, nodes))
            nodes *= 30


def call_kernels() -> None:
    """Call each kernel once, on an instance of one request."""
    request = Request("r", 1, 1, Stop("s"), Stop("s"))
    instance = Instance("", [Site("s", 0, 0)], [Vehicle("v", 1, "s")], [request])
    proof = Proof(instance, Goal(), Run(instance), threads=1, memory=1.0)
    networks = networks_of(proof)
    pool = enumerate_routes(networks, [Limits.of_distance(math.inf)], 10, proof.room, proof.halt)
    assert pool is not None
    Packer(proof, pool).settle(Step(1, math.inf), nodes=1)
