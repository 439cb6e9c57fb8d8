"""Starting HiGHS, and handing it a Pyomo model."""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np


def new_highs(**options: Any) -> highspy.Highs:
    """A silent solver on one thread. A tuning option that this version lacks is ignored."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def solve_lp(highs: highspy.Highs, seconds: float) -> None:
    """An LP's time limit counts all the runs of its solver."""
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    highs.run()


def as_lp(objective: Any, columns: Sequence[Any], rows: Sequence[Any]) -> highspy.HighsLp:
    """A Pyomo objective, variables and constraints as the matrix that HiGHS takes."""
    from pyomo.repn import generate_standard_repn

    place = {id(column): i for i, column in enumerate(columns)}
    goal, *bodies = map(generate_standard_repn, [objective.expr, *(row.body for row in rows)])
    lp, types = highspy.HighsLp(), highspy.HighsVarType
    lp.num_row_, lp.num_col_ = len(rows), len(columns)
    costs = np.zeros(len(columns))
    costs[[place[id(column)] for column in goal.linear_vars]] = goal.linear_coefs
    lp.col_cost_ = costs
    lp.col_lower_, lp.col_upper_ = _bounds(columns)
    lp.integrality_ = [types.kInteger if c.is_integer() else types.kContinuous for c in columns]
    constants = np.array([body.constant for body in bodies], dtype=float)
    lp.row_lower_, lp.row_upper_ = _bounds(rows) - constants
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.cumsum([0, *(len(body.linear_vars) for body in bodies)])
    matrix.index_ = [place[id(column)] for body in bodies for column in body.linear_vars]
    matrix.value_ = [value for body in bodies for value in body.linear_coefs]
    return lp


def _bounds(parts: Sequence[Any]) -> np.ndarray:
    """[lower or upper, part]. To Pyomo, None is no bound."""
    given = np.array([(part.lb, part.ub) for part in parts], dtype=float).T
    return np.where(np.isnan(given), [[-math.inf], [math.inf]], given)
