"""Costs, distances and profits of 0."""

import oracle
import pytest
from proofs import PATHS, assert_proves, feasible, force


@pytest.mark.filterwarnings("error::RuntimeWarning")  # as for a division by 0
@pytest.mark.parametrize("path", PATHS)
def test_each_path_gives_the_brute_force_front(path, monkeypatch):
    assert_proves(feasible(range(15), oracle.free_instance), model=force(path, monkeypatch))
