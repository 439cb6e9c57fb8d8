"""The arc model as a file for other solvers."""

import tempfile
from importlib import import_module
from pathlib import Path

from spdp._errors import InputError, Problem
from spdp._fronts._goal import Goal
from spdp._output._files import FilePath, write_atomically
from spdp._problem._instance import Instance
from spdp._runtime._defaults import MEMORY
from spdp._runtime._run import Run
from spdp.models._proof._network import networks_of
from spdp.models._proof._proof import Proof


def write_model(instance: Instance, path: FilePath, *, min_profit: float | None = None) -> None:
    """Write the arc model as an .lp or .mps file.

    Its optimum is the shortest plan that earns at least `min_profit`; by default, the front's
    first point.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(Problem("a model's file name must end in .lp or .mps", file=str(path)))
    import_module("pyomo.environ")  # registers the writers
    from spdp.models._arc._formulation import build_model
    from spdp.models._arc._graph import arcs_within_limits
    from spdp.models._arc._groups import vehicle_groups

    proof = Proof(instance, Goal(min_profit=min_profit), Run(instance), threads=1, memory=MEMORY)
    groups = vehicle_groups(networks_of(proof), proof.arrays.fleet)
    arcs = arcs_within_limits(proof, [group.network for group in groups]) if groups else None
    if not arcs:
        cause = f"it needs more than {MEMORY:g} GB" if arcs is None else "no request can be served"
        raise InputError(Problem(f"cannot write the arc model: {cause}", file=str(path)))
    model = build_model(proof.arrays, groups, arcs, proof.staircase.least_level)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        model.write(str(draft), io_options={"symbolic_solver_labels": True})
        write_atomically(path, draft.read_bytes())
