import numpy as np

from spdp import Instance, Request, Site, Stop, Vehicle
from spdp.heuristics._lns._archive import Batch, contents, front_of, new_archive, offer_batch
from spdp.heuristics._routes._data import to_data


def archive_for(profits, **goal):
    requests = [Request(f"r{k}", p, 1, Stop("s"), Stop("s")) for k, p in enumerate(profits)]
    instance = Instance("one site", [Site("s", 0, 0)], [Vehicle("van", 1, "s")], requests)
    return new_archive(to_data(instance), **goal)


def offer(archive, levels, distances):
    """Each plan is filled with its level's last digits, so that a mix-up of rows shows."""
    levels = np.array(levels, dtype=np.int64)
    plans = np.repeat((levels % 10_000).astype(np.int16)[:, None], archive.plans.shape[1], axis=1)
    offer_batch(archive, Batch(levels, np.array(distances, dtype=float), plans), True)
    entries = contents(archive)
    assert np.array_equal(archive.plans[entries["row"], 0], entries["level"] % 10_000)
    return entries[["level", "cost"]].tolist()


def test_each_level_keeps_its_shortest_plan_even_if_dominated():
    archive = archive_for([1, 9])
    assert offer(archive, [5, 2, 5, 5, 9], [7, 8, 6, 9, 7]) == [(2, 8), (5, 6), (9, 7)]
    assert front_of(archive)["level"].tolist() == [5, 9]


def test_with_countless_levels_only_nearby_plans_push_a_dominated_one_out():
    archive = archive_for([1, 10**9])
    kept = offer(archive, [10, 11, 12, 9, 10**8], [5, 4, 6, 4.5, 1])
    assert kept == [(11, 4), (12, 6), (10**8, 1)]


def test_a_full_archive_keeps_its_ends_its_spread_and_the_answers_to_the_goal():
    archive = archive_for([1, 10**9], min_level=500_001, max_cost=700_001)
    levels = np.random.default_rng(1).permutation(100_000) * 10
    kept = np.array(offer(archive, levels, levels))[:, 0]
    assert len(kept) == len(archive.entries) - 1 < 10_000
    assert {0, 500_010, 700_000, 999_990} <= set(kept)
    assert np.diff(kept).max() < 4 * 10**6 / len(kept)


def test_a_full_archive_keeps_the_best_margin():
    levels = np.random.default_rng(1).permutation(100_000) * 10
    distances = levels + (levels - 333_330) ** 2 / 1e7
    assert 333_330 in np.array(offer(archive_for([1, 10**9], rate=1), levels, distances))[:, 0]
