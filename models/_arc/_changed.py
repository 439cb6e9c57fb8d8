"""A model that a user has had in hand, and what of it a proof can rely on."""

import logging
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn
from pyomo.util.vars_from_expressions import get_vars_from_components

from spdp._errors import InputError
from spdp._problem._array_types import Floats
from spdp._problem._instance import Instance

_LINEAR_PARTS = {
    *(pyo.Block, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Param, pyo.Suffix),
    *(pyo.Var, pyo.Expression, pyo.Constraint, pyo.Objective),
}


class _Origin(NamedTuple):
    """What `build_model` notes in its model."""

    instance: tuple[Any, ...]
    rows: dict[str, int]  # by constraint, how many it has


def _identity(instance: Instance) -> tuple[Any, ...]:
    """The fingerprint leaves out the order, by which the stops are numbered."""
    return (
        instance.fingerprint,
        [r.id for r in instance.requests],
        [v.id for v in instance.vehicles],
    )


def note_origin(model: Any, instance: Instance) -> None:
    rows = {c.name: len(c) for c in model.component_objects(pyo.Constraint)}
    model._origin = _Origin(_identity(instance), rows)


class ChangedModel:
    """`model` is a copy. `dropped` names the constraints that are no longer whole."""

    def __init__(self, instance: Instance, given: Any, *, must_be_linear: bool) -> None:
        origin = getattr(given, "_origin", None)
        if not isinstance(origin, _Origin):
            raise InputError("the model must be one that spdp.models.build_model has made")
        if origin.instance != _identity(instance):
            raise InputError(f'the model was built for another instance than "{instance.name}"')
        self.model = model = given.clone()
        self.dropped = [name for name, n in origin.rows.items() if _active_rows(model, name) < n]
        if self.dropped:
            logging.getLogger("spdp").warning(
                "the model is without %s, but its plans must still keep the instance's rules",
                ", ".join(self.dropped),
            )
        for variable in get_vars_from_components(model, pyo.Constraint, active=True):
            if variable.model() is not model:
                raise InputError(f"a constraint uses {variable.name}, which is of another model")
        _free_decisions(model)
        if not np.allclose(costs_of(model), list(model.c.values()), rtol=1e-13, atol=0):
            raise _another_objective()
        if must_be_linear and (name := _not_linear(model)):
            raise InputError(
                f'HiGHS takes linear constraints only, and "{name}" is none. '
                'Make it linear, or name a solver that takes it, as in solver="gurobi"'
            )


def objective_of(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or not objectives[0].is_minimizing():
        raise _another_objective()
    return objectives[0]


def costs_of(model: Any) -> Floats:
    """[arc] its coefficient in the objective, which may have no other term."""
    terms = generate_standard_repn(objective_of(model).expr)
    given = dict(zip(map(id, terms.linear_vars), terms.linear_coefs, strict=True))
    costs = np.array([given.pop(id(arc), 0.0) for arc in model.drive.values()], dtype=float)
    if given or terms.constant or not terms.is_linear():
        raise _another_objective()
    return costs


def _another_objective() -> InputError:
    return InputError(
        "a front trades the instance's profit against its cost, so the model must keep the "
        "objective `cost` as its only one. To change what a plan costs, change the instance"
    )


def _active_rows(model: Any, name: str) -> int:
    rows = model.component(name)
    return sum(row.active for row in rows.values()) if isinstance(rows, pyo.Constraint) else 0


def _free_decisions(model: Any) -> None:
    """A proof sets the bounds of these variables, so those that the user has set become rows."""
    model._held = pyo.ConstraintList()
    for decision in (*model.drive.values(), *model.served.values()):
        least, most = (decision.value,) * 2 if decision.fixed else decision.bounds
        decision.unfix()
        decision.domain, decision.bounds = pyo.Binary, (0, 1)
        if (least, most) != (0, 1):
            model._held.add((least, decision, most))


def _not_linear(model: Any) -> str | None:
    for part in model.component_objects(active=True):
        if part.ctype not in _LINEAR_PARTS:
            return str(part.name)
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return next((row.name for row in rows if row.body.polynomial_degree() not in (0, 1)), None)
