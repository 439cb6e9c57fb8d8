"""The files in data/ are what its README says they are."""

from collections import Counter
from pathlib import Path

import oracle
import pytest
from proofs import pairs, solve_cold

import spdp
from spdp._formats import instance_to_json
from spdp._fronts._outdated import is_outdated

DATA = Path(__file__).parents[2] / "data"
INSTANCES = sorted(DATA.glob("instances/*.json"))
WORDS = {"c": "clustered", "r": "random", "m": "mixed", "t": "tight", "w": "wide"}


def test_the_generator_rebuilds_every_instance():
    sizes = Counter()
    for path in INSTANCES:
        (layout, windows, seed), sites = path.stem.split("-")
        options = {"layout": WORDS[layout], "windows": WORDS[windows], "seed": int(seed)}
        assert path.read_text() == instance_to_json(spdp.generate_instance(int(sites), **options))
        sizes[int(sites)] += 1
    assert sizes == {20: 7, 50: 9, 100: 7}


@pytest.mark.parametrize("name", [path.name for path in INSTANCES if path.stem.endswith("-20")])
def test_a_reference_front_is_a_trusted_arc_proof_and_equals_the_route_models(name):
    front = spdp.read_front(DATA / "reference" / name)
    instance = spdp.read_instance(DATA / "instances" / name)
    spdp.check_front(instance, front)
    assert (front.complete, front.method) == (True, "arc")
    assert not is_outdated(instance, front)
    assert oracle.same_front(front, pairs(solve_cold(instance, model="routes")))
