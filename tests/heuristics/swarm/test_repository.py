import numpy as np
import pytest

from spdp.heuristics._swarm._evaluation import Decoded
from spdp.heuristics._swarm._repository import Repository, shared_fitness


def filled(*points):
    repository = Repository()
    for level, distance, *missing in points:
        repository.offer(Decoded(level, distance, sum(missing), None, None))
    return repository


def test_only_non_dominated_solutions_stay_in_their_order_of_entry():
    repository = filled((5, 50), (1, 10), (3, 30), (3, 31), (4, 30))
    assert [s.level for s in repository.solutions] == [5, 1, 4]


def test_a_plan_with_every_required_request_replaces_those_without():
    assert [s.level for s in filled((9, 1, 1), (1, 99), (8, 1, 1)).solutions] == [1]


def test_the_queue_keeps_its_place_when_an_earlier_solution_leaves():
    repository = filled((1, 10), (2, 20), (3, 30))
    assert repository.first_in_first_out().cost == 10
    repository.offer(Decoded(1, 5, 0, None, None))
    assert [repository.first_in_first_out().cost for _ in range(4)] == [20, 30, 5, 20]


def test_a_solution_in_a_crowd_leads_less_often():
    # The first two are 5 apart, so each has density 1 + (1 - 5/10); the third is alone.
    # Fitness 2/3, 2/3 and 1, of 7/3 in all.
    chance = shared_fitness(np.array([[0.0, 0], [3, 4], [100, 100]]), sigma=10, alpha=1)
    assert chance == pytest.approx([2 / 7, 2 / 7, 3 / 7])
