"""The route model: list or price the routes, then pack them under each step."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from spdp._fronts._goal import Goal
from spdp._runtime._loading import Variant, one_request
from spdp._runtime._run import Run
from spdp.models._proof._network import Network, networks_of
from spdp.models._proof._proof import Proof, spread
from spdp.models._proof._staircase import Step
from spdp.models._routes._agenda import Agenda, Steps
from spdp.models._routes._attempts import Attempts
from spdp.models._routes._demands import Demands
from spdp.models._routes._depth_first import Candidates, search
from spdp.models._routes._duals import Duals
from spdp.models._routes._effort import FIRST_LABELS, MOST_LABELS, Effort
from spdp.models._routes._flow import Flow, flow_of
from spdp.models._routes._graph import PricingGraph
from spdp.models._routes._greedy import offer_greedy_plans
from spdp.models._routes._joining import join_fragments, suits_fragments
from spdp.models._routes._listing import Wanted, enumerate_routes
from spdp.models._routes._packing import Packer
from spdp.models._routes._parts import PlanPart
from spdp.models._routes._pool import Pool
from spdp.models._routes._pricing import Pricing
from spdp.models._routes._sets import pack
from spdp.models._routes._shares import PrizeShares
from spdp.models._routes._stock import Stock

_LPS_FOR_A_NODE = 170  # of a flow, over all open steps, for each node of a packing
_SEARCHING = 0.2  # of a round's time, after it
_SEARCHING_FOR_ONE = 0.4  # where one plan sets the whole gap
_LISTING_ADVANTAGE = 100  # times the labels of a round
_RULED_ADVANTAGE = 30  # the same with rules, which prune a listing but which pricing relaxes
_SAMPLED = (0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.95)  # places among the open steps
_POOR = 0.93  # of a cutoff
_MANY_STEPS = 10
_MANY_REQUESTS = 30  # from here, proofs take long enough for early bounds to matter


def prove_by_routes(proof: Proof, networks: Sequence[Network]) -> None:
    """Work in rounds of growing effort, so that no hard step starves the others."""
    effort, whole = (
        Effort.first(proof),
        PlanPart(proof, Demands.of(proof.arrays), Stock(networks), []),
    )
    _list_and_pack(proof, networks, whole, FIRST_LABELS // 2, whole.open_steps()[-1:])
    if proof.finished:
        return
    flows: list[Flow | None] = []
    if suits_fragments(networks):
        proof.each("listing fragments", lambda _: flows.append(flow_of(proof, networks)), [None])
    graphs = map(PricingGraph.of, networks)
    whole.shares = [PrizeShares(graph, effort.most_labels, proof.halt) for graph in graphs]
    if proof.staircase.plans:
        whole.stock.add_tours(proof.staircase.tours(0, len(proof.staircase.plans)))
    else:
        offer_greedy_plans(proof, networks)
    has_tried_all = _are_few(proof, networks, FIRST_LABELS // 2)
    while not proof.finished:
        for flow in filter(None, flows):
            nodes = effort.nodes * (1 + _LPS_FOR_A_NODE // len(whole.open_steps()))
            proof.sweep("joining fragments", partial(join_fragments, proof, networks, flow, nodes))
        began = proof.run.elapsed
        if _are_few(proof, networks, effort.labels) and not has_tried_all:
            _list_and_pack(proof, networks, whole, effort.labels, whole.open_steps())
            has_tried_all = True
        # Pricing ignores rides, so for one plan the fragments get the first rounds to themselves.
        waits = any(flows) and len(whole.open_steps()) <= 2 and not effort.has_all_room
        is_last = not waits and _price_and_pack(proof, networks, whole, effort)
        labels, steps = MOST_LABELS if is_last else effort.labels, whole.open_steps()
        if is_last or _is_small(proof) or len(steps) > 2:
            _list_and_pack(proof, networks, whole, labels, _doubling(steps))
        if is_last:
            return
        share = _SEARCHING_FOR_ONE if len(steps) <= 2 else _SEARCHING
        proof.find_plans(share * (proof.run.elapsed - began))
        effort = effort.grown()


def _price_and_pack(
    proof: Proof, networks: Sequence[Network], whole: PlanPart, effort: Effort
) -> bool:
    """One round. Returns whether only more memory would take the proof any further."""
    known: dict[tuple[PlanPart, bool], Attempts] = {}
    # The last step comes first, but is the hardest, and must leave time for a long front.
    brief = effort.brief() if len(whole.open_steps()) > _MANY_STEPS else effort

    def attempts_at(step: Step, part: PlanPart) -> Attempts:
        is_last = step.cutoff == math.inf
        return known.get((part, is_last)) or known.setdefault(
            (part, is_last), Attempts(proof, networks, part, brief if is_last else effort)
        )

    def run(stage: str, attempt: Callable[[Attempts, Step], None], steps: Steps) -> bool:
        agenda = Agenda(proof, whole, effort.attempts)
        agenda.run(stage, lambda part, step: attempt(attempts_at(step, part), step), steps)
        return not agenda.is_cut_short and all(each.is_last for each in known.values())

    if not _is_small(proof) and len(whole.open_steps()) > 2:
        sample = _sample(proof)
        run("bounding levels", Attempts.bound, lambda: sample)
    if proof.run.goal.most_profit:  # whose cost is of no interest until it is proven
        is_last = run("proving the most profit", Attempts.settle, lambda: _in_turn(proof, 0))
        if _in_turn(proof, 0) and not is_last:
            run("bounding levels", Attempts.bound, lambda: _sample(proof))
            return False
    return run("pricing routes", Attempts.settle, lambda: _in_turn(proof))


def _in_turn(proof: Proof, others: int | None = None) -> list[Step]:
    """The open step that asks for more profit, and then so many of the other open steps."""
    steps = proof.staircase.open_steps()
    last = [step for step in steps[-1:] if step.cutoff == math.inf]
    return last + spread(steps[: len(steps) - len(last)])[:others]


def _doubling(steps: Sequence[Step]) -> list[Step]:
    """The second, fourth, eighth... and the last of the steps."""
    return [steps[min(2**i, len(steps)) - 1] for i in range(1, len(steps).bit_length() + 1)]


def _sample(proof: Proof) -> list[Step]:
    """A few steps whose bounds are still poor, from the easiest up."""
    steps = [step for step in proof.staircase.open_steps() if step.cutoff < math.inf]
    sample = dict.fromkeys(steps[int(place * len(steps))] for place in _SAMPLED if steps)
    return [step for step in sample if proof.staircase.lower(step.level) < _POOR * step.cutoff]


def _is_small(proof: Proof) -> bool:
    return len(proof.arrays.profit) <= _MANY_REQUESTS


def _are_few(proof: Proof, networks: Sequence[Network], labels: int) -> bool:
    """With few requests, even a listing that nothing restricts is quicker than pricing."""
    n, singles = len(proof.arrays.profit), int(proof.arrays.is_single.sum())
    states = n * 2**singles * 3 ** (n - singles) * len(networks)
    return proof.is_argued and states <= _LISTING_ADVANTAGE * labels


def _list_and_pack(
    proof: Proof, networks: Sequence[Network], whole: PlanPart, labels: int, steps: Sequence[Step]
) -> None:
    """Settle all steps up to the last of these under whose cutoff every route can be listed."""
    if _are_few(proof, networks, labels):
        labels, steps = MOST_LABELS, steps[-1:]
    elif _is_small(proof) and proof.instance._has_rules:
        labels = min(labels * _RULED_ADVANTAGE, MOST_LABELS)
    cutoffs = sorted({step.cutoff for step in steps})
    listed: list[tuple[Pool, float]] = []

    def climb(room: float) -> None:
        for cutoff in cutoffs:
            limits = [Wanted.below(cutoff)] * len(networks)
            if (pool := enumerate_routes(networks, limits, labels, room, proof.halt)) is None:
                return
            listed[:] = [(pool, cutoff)]

    proof.each("listing routes", climb, [proof.room / min(2, max(1, len(cutoffs)))])
    for pool, longest in listed:
        packer, nodes = Packer(proof, whole, pool), 1
        while not proof.over and any(s.cutoff <= longest for s in proof.staircase.open_steps()):
            proof.sweep("packing routes", partial(packer.settle, nodes=nodes), longest)
            nodes *= 30


def call_kernels(variant: Variant) -> None:
    """Call each kernel once, on an instance of one request."""
    instance = one_request(variant)
    proof = Proof(instance, Goal(), Run(instance), threads=1, memory=1.0)
    networks = networks_of(proof)
    shares = PrizeShares(PricingGraph.of(networks[0]), 10, proof.halt)
    Pricing(shares, proof.arrays, Duals.of_profit(proof.arrays, 1.0, 1.0), 1.0).cover(1.0, 10**4)
    shares.tune(1.0, np.ones(1), 1000.0)
    pool = enumerate_routes(networks, [Wanted.below(math.inf)], 10, proof.room, proof.halt)
    assert pool is not None
    arrays, zero = proof.arrays, np.zeros(1)
    Duals.of_profit(arrays, 1.0, 0.0).costs(arrays, pool.columns)
    columns = Candidates(
        *pool.columns, zero, zero, arrays.profit, pack(arrays.required), arrays.fleet, 1
    )
    search(columns, 1, math.inf, 0.0, 1.0, 10, proof.halt)
