"""The public decoder, local searches and archive."""

from dataclasses import replace

import numpy as np
import pytest
from oracle import ruled_instance, tiny_instance

import spdp
from spdp import InputError
from spdp._fronts._indicators import undominated
from spdp.heuristics import Archive, Decoder
from spdp.heuristics._routes._data import to_data
from spdp.heuristics._swarm._evaluation import Evaluator

DAY = spdp.generate_instance(20)


def swarm_of(decoder, size=20, seed=1):
    return np.random.default_rng(seed).random((size, len(decoder.upper))) * decoder.upper


def all_stages(decoder, positions):
    decoded = decoder.decode(positions)
    shorter = decoder.ls1(decoded)
    return decoded, shorter, decoder.ls2(shorter)


def pairs(solutions):
    return list(zip(solutions.profit.tolist(), solutions.cost.tolist(), strict=True))


def test_a_swarm_at_once_gets_the_plans_that_hpso_gets_one_by_one():
    decoder, evaluate = Decoder(DAY), Evaluator(to_data(DAY), maxnum=10)
    positions = swarm_of(decoder)
    stages = all_stages(decoder, positions)
    assert pairs(stages[0]) != pairs(stages[1]) != pairs(stages[2])
    for row, position in enumerate(positions):
        for ours, public in zip(evaluate(position), stages, strict=True):
            assert pairs(public[row]) == [(DAY._profits.profit(ours.level), ours.cost)]
    assert pairs(decoder.decode(stages[2].positions)) == pairs(stages[2])
    assert pairs(decoder.ls1(positions)) == pairs(stages[1])
    assert np.array_equal(positions, swarm_of(decoder))


@pytest.mark.parametrize("make", [tiny_instance, ruled_instance])
def test_every_solution_is_what_the_checker_makes_of_it(make):
    checked = lacking = 0
    for day in map(make, range(25)):
        decoder = Decoder(day)
        for solutions in all_stages(decoder, swarm_of(decoder, 3)):
            for one in solutions:
                archive = Archive(day)
                archive.add(one)
                if one.missing[0]:
                    assert archive.plans() == []
                    lacking += 1
                for plan in archive.plans():
                    true = spdp.check_plan(day, plan.routes)
                    assert pairs(one) == [(true.profit, pytest.approx(true._price))]
                    checked += 1
    assert checked > 50 and lacking


def test_the_archive_keeps_what_nothing_dominates_and_draws_leaders_from_it():
    decoder, archive, seen = Decoder(DAY), Archive(DAY), []
    for seed in range(5):
        stages = all_stages(decoder, swarm_of(decoder, seed=seed))
        archive.add(*stages)
        seen += [(profit, round(cost, 7)) for each in stages for profit, cost in pairs(each)]
    held = archive.solutions
    assert [(profit, round(cost, 7)) for profit, cost in pairs(held)] == undominated(seen)
    assert [plan.profit for plan in archive.plans()] == [p for p in held.profit if p]
    leaders = archive.leaders(500, 1)
    assert set(map(bytes, leaders)) == set(map(bytes, held.positions))
    assert len(decoder.ls2(held)) == len(archive) > 5


def test_plans_with_all_required_requests_push_the_others_out():
    day = replace(DAY, requests=[replace(r, required=k < 4) for k, r in enumerate(DAY.requests)])
    decoder, archive = Decoder(day), Archive(day)
    swarm = decoder.decode(swarm_of(decoder, 200))
    archive.add(swarm[swarm.missing > 0])
    assert set(archive.solutions.missing) == {1} and archive.plans() == []
    archive.add(swarm)
    archive.add(swarm[swarm.missing > 0])
    assert set(archive.solutions.missing) == {0} and archive.plans()


def test_keys_on_their_bounds_and_arrays_of_any_layout_are_taken():
    decoder = Decoder(DAY)
    top = decoder.decode(decoder.upper)
    assert len(top) == 1 and top.profit[0] > 0
    positions = swarm_of(decoder).astype(np.float32)
    expected = pairs(decoder.decode(positions.tolist()))
    assert pairs(decoder.decode(np.asfortranarray(positions))) == expected
    assert len(decoder.ls2(positions[:0])) == 0


def test_a_fork_gets_routes_of_its_own(monkeypatch):
    decoder, used = Decoder(DAY), []
    monkeypatch.setattr(Evaluator, "apply", lambda self, *_: used.append(self))
    for process in (1, 1, 2):
        monkeypatch.setattr("os.getpid", lambda process=process: process)
        decoder.decode(decoder.upper)
    assert used[0] is used[1] is not used[2]


def test_a_day_without_requests_has_no_keys_and_no_plans():
    day = replace(DAY, requests=[])
    decoder, archive = Decoder(day), Archive(day)
    archive.add(*all_stages(decoder, swarm_of(decoder)))
    assert (archive.leaders(2, 1).shape, archive.plans()) == ((2, 0), [])


@pytest.mark.parametrize(
    ("key", "value"), [(0, np.nan), (3, -1e-9), (5, 10.5), (29, np.inf), (29, 9.0)]
)
def test_a_key_out_of_range_is_refused(key, value):
    decoder = Decoder(DAY)
    positions = swarm_of(decoder)
    positions[2, key] = value
    for step in (decoder.decode, decoder.ls1, decoder.ls2):
        with pytest.raises(InputError, match=rf"positions\[2, {key}\] must be from 0 to"):
            step(positions)


@pytest.mark.parametrize("positions", [np.zeros((2, 29)), np.zeros((2, 2, 30)), "keys", None])
def test_what_is_no_swarm_is_refused(positions):
    with pytest.raises(InputError, match="positions must"):
        Decoder(DAY).decode(positions)


def test_solutions_cannot_be_changed_or_taken_to_another_instance():
    decoder, other = Decoder(DAY), spdp.generate_instance(8)
    swarm = decoder.decode(swarm_of(decoder))
    with pytest.raises(ValueError, match="read-only"):
        swarm.positions[0, -1] = np.nan
    for use in (Decoder(other).ls1, Archive(other).add):
        with pytest.raises(InputError, match="another instance"):
            use(swarm)
    with pytest.raises(InputError, match="expected the solutions of a Decoder"):
        Archive(DAY).add(swarm.positions)
    with pytest.raises(InputError, match="empty"):
        Archive(DAY).leaders(1, 1)
