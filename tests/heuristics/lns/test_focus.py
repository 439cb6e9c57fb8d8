import math

import numpy as np

from spdp.heuristics._lns._focus import Stagnation


def last_round(distance_after):
    stagnant = Stagnation(requests=50)
    for done in range(1, 20_000):
        if stagnant(np.array([(9, distance_after(done))], [("level", "i8"), ("distance", "f8")])):
            return done
    return math.inf


def test_a_finished_front_gets_three_rounds_per_request():
    assert last_round(lambda done: 100) == 150


def test_a_search_goes_on_for_as_long_again_as_it_gained():
    assert last_round(lambda done: 1000 - 5 * min(done, 100)) == 200


def test_a_front_that_gains_a_little_with_every_doubling_still_ends():
    assert 150 < last_round(lambda done: 100 - 0.1 * math.log2(done)) < 2_000
