"""A new swarm, in a study against HPSO: python new_swarm.py [INSTANCE...]

It is a bare-bones swarm. A particle has no velocity, but draws each key around its own best
position and its leader's. The results go to out/new-swarm.
"""

import itertools
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from spdp.heuristics import Archive, Decoder

PARTICLES = 50
SEARCH_EVERY = 10  # iterations, one particle gets the local searches, which take far longer


def solve(instance, seed, time_limit):
    deadline = time.monotonic() + time_limit
    rng = np.random.default_rng(seed)
    decoder, archive = Decoder(instance), Archive(instance)
    positions = rng.random((PARTICLES, len(decoder.upper))) * decoder.upper
    best, best_profit, best_cost = positions.copy(), np.zeros(PARTICLES), np.zeros(PARTICLES)
    for iteration in itertools.count():
        swarm = decoder.decode(positions)
        archive.add(swarm)
        if iteration % SEARCH_EVERY == 0:
            shorter = decoder.ls1(swarm[rng.integers(PARTICLES)])
            archive.add(shorter, decoder.ls2(shorter))
        if time.monotonic() >= deadline:
            return archive.plans()

        # A particle keeps its best position for as long as that dominates its new one.
        moves = (swarm.profit > best_profit) | (swarm.cost < best_cost)
        best[moves] = positions[moves]
        best_profit[moves], best_cost[moves] = swarm.profit[moves], swarm.cost[moves]

        leaders = archive.leaders(PARTICLES, rng)
        drawn = rng.normal((best + leaders) / 2, np.abs(best - leaders))
        positions = np.where(rng.random(best.shape) < 0.2, drawn, leaders).clip(0, decoder.upper)


if __name__ == "__main__":
    script = Path(__file__).resolve()
    instances = [Path(name).resolve() for name in sys.argv[1:]] or ["example"]
    study = [sys.executable, "-m", "spdp.cli", "study", *instances, "--seeds", "2"]
    study += ["--methods", f"hpso,{script.stem}:solve", "--out", Path("out/new-swarm").resolve()]
    study += ["--time-limit", "0.3", "--iterations", "1000000"]  # so HPSO uses all its time too
    # A study looks for the module in its current folder.
    sys.exit(subprocess.call(study, cwd=script.parent))
