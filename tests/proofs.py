"""Ways to force the exact solver down each of its paths, and to hold its claims to the oracle."""

import math
import random
import threading
from dataclasses import replace
from functools import partial

import oracle

from spdp import Instance, Request, Site, Stop, Vehicle
from spdp.models import solve_exact
from spdp.models._routes import (
    _attempts,
    _blocks,
    _column_generation,
    _effort,
    _graph,
    _packing,
    _pricing,
    _rounds,
    _shares,
)

PATHS = ("listing", "branching", "pricing", "pricing and branching", "pricing in parts", "arc")

solve_cold = partial(solve_exact, warm_start=False)  # the model has to find every plan itself


def feasible(seeds, draw=oracle.tiny_instance):
    for seed in seeds:
        instance = draw(seed)
        if (truth := oracle.brute_force(instance)) is not None:
            yield seed, instance, truth


def pairs(front):
    return [(point.profit, oracle.price(point)) for point in front.points]


def covers(front, other):
    """Whether every (profit, distance) pair in `other` is matched or beaten."""
    return all(any(p >= q and d <= e + 1e-6 for p, d in front) for q, e in other)


def climb_slowly(monkeypatch, neighbours):
    """Walks that forget soon and passes that track one more request, so that tiny cases climb."""
    monkeypatch.setattr(_graph, "_NEIGHBOURS", neighbours)
    monkeypatch.setattr(_pricing, "_FEWEST_TRACKED", 1)
    monkeypatch.setattr(_pricing, "_FEW_LABELS", 0)
    monkeypatch.setattr(_shares, "_LABELS_PER_MOVE", 0)
    monkeypatch.setattr(_shares, "_LABELS_PER_STOP", 200)
    monkeypatch.setattr(_shares, "_MOST_MOVES", 2)


def branch_before_listing(monkeypatch):
    """Every gap counts as too wide, until there is nothing left to branch on."""
    listing, splitting, whole = _blocks.Blocks._widest_listing, _attempts.split_on_fractions, set()

    def split(proof, part, step, *rest):
        if not (is_split := splitting(proof, part, step, *rest)):
            whole.add(part)
        return is_split

    def list_if_whole(blocks, *arguments):
        if blocks._part not in whole:
            return None, True
        whole.discard(blocks._part)
        return listing(blocks, *arguments)

    monkeypatch.setattr(_attempts, "split_on_fractions", split)
    monkeypatch.setattr(_blocks.Blocks, "_widest_listing", list_if_whole)


def force(path, monkeypatch):
    """The model to ask for, after switching off the shortcuts that would avoid the path."""
    if "branching" in path:
        monkeypatch.setattr(_packing, "_SEARCH_WORK", 0)
    if "pricing" in path:
        monkeypatch.setattr(_rounds, "_list_and_pack", lambda *_: None)
        monkeypatch.setattr(_column_generation, "_WORK_PER_REQUEST", 5000)
    if path == "pricing in parts":
        branch_before_listing(monkeypatch)
    if path == "pricing and branching":
        climb_slowly(monkeypatch, neighbours=1)
        monkeypatch.setattr(_effort, "FIRST_LABELS", 100)  # so that passes and lists run short
    return "arc" if path == "arc" else "routes"


class StopAfter(threading.Event):
    """Is set once it has been asked so many times."""

    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    def is_set(self):
        self.polls -= 1
        return self.polls < 0


def assert_claims_hold(front, truth):
    """Every proof and bound of a front, against the true front's (profit, distance) pairs."""

    def shortest(profit):
        least = min((d for p, d in truth if p >= profit), default=math.inf)
        return least * (1 + 5e-16) + 1e-9

    for point in front.points:
        if point.proven:
            assert any(
                p == point.profit and oracle.same_distance(d, oracle.price(point)) for p, d in truth
            )
        else:
            assert point.lower_bound <= shortest(point.profit)
    for profit, bound in front.bounds:
        assert bound <= shortest(profit)
    assert not front.complete or oracle.same_front(front, truth)


def assert_proves(cases, **options):
    """Of the cases that `feasible` gives."""
    for seed, instance, truth in cases:
        front = solve_cold(instance, threads=1, **options)
        assert front.complete, seed
        assert_claims_hold(front, truth)


def padded(instance, seed):
    """The instance with so many requests too heavy to serve that a set takes three words."""
    site = Stop(instance.sites[0].id)
    requests = [*instance.requests, *(Request(f"x{i}", 0, 99, site, site) for i in range(130))]
    random.Random(seed).shuffle(requests)
    return replace(instance, requests=requests)


def on_a_line(requests, *, vehicles=1, capacity=10, **travel):
    """Site "3" lies at x = 3, and the depot at 0."""
    sites = [Site(str(x), x, 0) for x in range(10)]
    return Instance("line", sites, [Vehicle("van", capacity, "0", vehicles)], requests, **travel)


def with_closed_road(instance, seed):
    """The instance with one leg that takes 10^9, as planners mark a road that cannot be driven."""
    ids = [site.id for site in instance.sites]
    durations = [[oracle.leg(instance, a, b)[1] for b in ids] for a in ids]
    rng = random.Random(seed)
    durations[rng.randrange(len(ids))][rng.randrange(len(ids))] = 1e9
    return replace(instance, durations=durations)
