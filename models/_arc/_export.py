"""The arc model for use outside a proof: as a Pyomo object, and as a file for other solvers.

Nothing checks the solutions of either, so each states every rule, without rounding.
"""

from __future__ import annotations

import tempfile
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from spdp._errors import InputError, Problem
from spdp._fronts._goal import Goal
from spdp._output._files import FilePath, write_atomically
from spdp._problem._fingerprint import rules_used
from spdp._problem._instance import Instance
from spdp._runtime._defaults import MEMORY
from spdp._runtime._run import Run
from spdp.models._arc._graph import graph_within_limits
from spdp.models._arc._groups import Groups, networks_by_group, single_vehicles, vehicle_groups
from spdp.models._proof._network import networks_of
from spdp.models._proof._proof import Proof

if TYPE_CHECKING:
    from pyomo.core import ConcreteModel

_STATED = {
    *("windows", "setup", "service_by_vehicle", "setup_by_vehicle", "return_quantity", "skills"),
    *("start", "end", "profile", "speed_factor", "max_stops", "max_distance", "max_driving"),
    *("fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_service_hour"),
    "cost_by_vehicle",
}


def build_model(instance: Instance, *, min_profit: float | None = None) -> ConcreteModel:
    """The arc model in Pyomo, whose optimum is the cheapest plan that earns at least `min_profit`.

    By default that is the front's first point. `model.served[request id]` is 1 if the request is
    served; docs/arc-model.md has the other components. Add constraints, and prove the front with
    `solve_exact(instance, model=model)`.

    Raises `InputError` for a rule that the model cannot state, such as breaks, and names it.
    """
    from spdp.models._arc._changed import note_origin
    from spdp.models._arc._symbols import add_symbols

    model, groups = _whole_model(instance, min_profit, by_id=True)
    add_symbols(model, instance, groups)
    note_origin(model, instance)
    return model


def write_model(instance: Instance, path: FilePath, *, min_profit: float | None = None) -> None:
    """Write the arc model as an .lp or .mps file.

    Its optimum is the cheapest plan that earns at least `min_profit`; by default, the front's
    first point. Raises `InputError` for a rule that the model cannot state, such as breaks.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(Problem("a model's file name must end in .lp or .mps", file=str(path)))
    import_module("pyomo.environ")  # registers the writers
    model, _ = _whole_model(instance, min_profit, by_id=False, file=str(path))
    for name, in_files in (("served", "serve"), ("elapsed", "start")):
        model.del_component(variable := model.component(name))
        model.add_component(in_files, variable)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        model.write(str(draft), io_options={"symbolic_solver_labels": True})
        write_atomically(path, draft.read_bytes())


def _whole_model(
    instance: Instance, min_profit: float | None, *, by_id: bool, file: str = ""
) -> tuple[ConcreteModel, Groups]:
    """`by_id`, for people to change; else numbered, and with like vehicles sharing their arcs."""
    from spdp.models._arc._formulation import add_level, formulate
    from spdp.models._arc._precision import Unrounded
    from spdp.models._arc._times import add_windows

    def refusal(cause: str) -> InputError:
        return InputError(Problem(f"cannot make the arc model: {cause}", file=file))

    if rules := " or ".join(sorted(rules_used(instance) - _STATED)):
        raise refusal(f'it cannot state {rules}, which "{instance.name}" has')
    proof = Proof(instance, Goal(min_profit=min_profit), Run(instance), threads=1, memory=MEMORY)
    arrays, graph = proof.arrays, None
    if types := networks_of(proof):
        groups = single_vehicles(instance, types) if by_id else vehicle_groups(types, arrays.fleet)
        graph = graph_within_limits(proof, networks_by_group(groups))
    if graph is None:
        raise refusal(f"it needs more than {MEMORY:g} GB; give fewer requests or vehicles")
    if not graph.arcs:
        raise refusal("no request can be served")
    names = [r.id if by_id else number for number, r in enumerate(instance.requests)]
    precision = Unrounded(types, shortens_legs=not by_id)
    model = formulate(arrays, names, groups, graph, precision)
    add_windows(model, graph, precision)
    add_level(model, model.served, arrays, proof.staircase.least_level)
    return model, groups
