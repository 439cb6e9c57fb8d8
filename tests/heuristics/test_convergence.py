"""Recording how a front grows."""

import json
import runpy
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import spdp
from spdp._fronts._indicators import hypervolume
from spdp._runtime._recording import snapshot
from spdp.heuristics import hypervolume_curve, solve_heuristic

DAY = spdp.generate_instance(20)
EXAMPLE = Path(__file__).parents[2] / "docs/examples/new_swarm.py"


def assert_rises_to_the_front(front):
    curve = hypervolume_curve(front)
    assert len(curve) > 1 and curve[0].hypervolume < 100
    assert (curve[-1].seconds, curve[-1].hypervolume) == (front.seconds, 100)
    for before, after in pairwise(curve):
        assert all(a <= b + 1e-6 for a, b in zip(before, after, strict=True))


@pytest.mark.parametrize("algorithm", ["hpso", "hpso-lns"])
def test_recording_changes_no_search(algorithm):
    day, options = spdp.generate_instance(60), {"algorithm": algorithm, "iterations": 4}
    plain = solve_heuristic(day, threads=2, **options)
    recorded = solve_heuristic(day, threads=2, convergence=True, **options)
    assert replace(recorded, convergence=(), seconds=plain.seconds) == plain
    assert_rises_to_the_front(recorded)


def test_a_snapshot_is_the_front_of_a_run_that_ends_there():
    def run(iterations):
        swarm = spdp.heuristics.SwarmSettings(particles=1)
        options = {"iterations": iterations, "swarm": swarm, "convergence": True}
        return solve_heuristic(DAY, algorithm="hpso", **options)

    whole = run(99)
    curve = hypervolume_curve(whole)
    assert curve[-1].evaluations == 100
    for point in curve[::5]:
        shorter = spdp.compare_fronts(run(point.evaluations - 1), whole)
        assert point.hypervolume == pytest.approx(shorter.hypervolume)


def test_a_users_run_is_recorded_through_the_decoder_and_the_archive():
    example = runpy.run_path(str(EXAMPLE))
    front = solve_heuristic(DAY, algorithm=example["solve"], time_limit=1e-9, convergence=True)
    assert [moment.evaluations for moment in front.convergence] == [example["PARTICLES"]] * 2
    assert_rises_to_the_front(front)
    other = solve_heuristic(DAY, algorithm=lambda *_: front, convergence=True)
    assert hypervolume_curve(other) == [(other.seconds, None, 100)]
    assert len(EXAMPLE.read_text().splitlines()) < 60


def test_a_long_front_is_stored_in_few_points_with_the_same_hypervolume():
    front = np.random.default_rng(1).exponential(size=(3000, 2)).cumsum(axis=0).tolist()
    points = snapshot(1.0, 1, front).points
    assert len(points) == 50
    assert hypervolume(points, front) == pytest.approx(100, abs=1e-9)
    half = front[:1500]  # its box ends within the front
    assert hypervolume(points, half) == pytest.approx(hypervolume(front, half), abs=0.05)


def test_the_file_keeps_it_and_only_if_there_is_one(tmp_path):
    path = tmp_path / "front.json"
    front = solve_heuristic(DAY, algorithm="pso", iterations=1, convergence=True)
    spdp.write_front(front, path)
    assert spdp.read_front(path) == front
    bare = replace(front, convergence=())
    spdp.write_front(bare, path)
    document = json.loads(path.read_text())
    assert "convergence" not in document
    assert hypervolume_curve(bare) == [(front.seconds, None, 100)]
    for foreign in ("slow", [0.5, 0.9], [{"seconds": 1}]):  # as another program may use the key
        path.write_text(json.dumps(document | {"convergence": foreign}))
        assert spdp.read_front(path) == bare


def test_a_part_of_the_front_or_another_instance_has_no_curve():
    with pytest.raises(spdp.InputError, match="whole front"):
        solve_heuristic(DAY, goal=spdp.Goal(most_profit=True), convergence=True)
    with pytest.raises(spdp.InputError, match="different instances"):
        hypervolume_curve(spdp.Front("a", "pso", ()), spdp.Front("b", "pso", ()))
