"""`spdp check`."""

from pathlib import Path
from typing import Annotated

import typer

from spdp._errors import CheckError, InputError, Problem
from spdp._fronts._front import Front, Plan
from spdp.cli._flags._options import InstanceArgument
from spdp.cli._flags._reading import Reader, file_or_stdin, reads_instances
from spdp.cli._terminal._printing import print_result


@reads_instances
def check(
    instance: InstanceArgument,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A front, or a solution of VROOM's, VRPLIB's, OPLib's or SINTEF's.",
            show_default=False,
        ),
    ],
    reader: Reader,
) -> None:
    """Check a front or a solution against its instance.

    Prints its figures, or exits with 1 and every broken rule. It checks plans, not proofs.

    \b
    Examples:
      spdp check example front.json
      spdp check lr101.txt lr101.sol --vehicles 19
      spdp check C1_10_2.vrp C1_10_2.sol --layout prize
      spdp check problem.json solution.json
    """
    from spdp._checking._checker import check_front, check_plan
    from spdp._formats import read_front_or_solution
    from spdp._formats._published._sets import SETS

    problem = reader.read(instance)
    try:
        found = read_front_or_solution(problem, file_or_stdin(file))
        if not isinstance(found, Front):
            plan = check_plan(problem, found)
            served = len({name for route in plan.routes for name in route.stops})
            print_result(f"valid: {_figures(plan)}, {served} of {len(problem.requests)} requests")
            rounding = reader.options.get("rounding") or SETS[reader.options.get("layout")].rounding
            if served < len(problem.requests) and rounding:
                left = sum(request.profit for request in problem.requests) - plan.profit
                print_result(_prize_cost(plan.distance + left, in_tenths=rounding == "dimacs"))
            return
        check_front(problem, found)
    except CheckError as error:
        raise CheckError(f"{file}: {error}") from None
    except InputError as error:
        named = (Problem(p.cause, p.place, p.file or str(file)) for p in error.problems)
        raise InputError(named) from None
    last = f"; the last has {_figures(found.points[-1])}" if found.points else ""
    print_result(f"valid: {_count(len(found.points), 'point')}{last}")


def _figures(plan: Plan) -> str:
    routes = _count(len(plan.routes), "route")
    cost = "" if plan.cost is None else f"cost {plan.cost:.2f}, "
    return f"{cost}distance {plan.distance:.2f}, profit {plan.profit}, {routes}"


def _prize_cost(cost: float, in_tenths: bool) -> str:
    """What the solutions of prize-collecting benchmarks state."""
    meaning = "the distance plus the profit left behind" + ", in tenths" * in_tenths
    return f"Cost {round(cost * (10 if in_tenths else 1), 2):.15g}: {meaning}"


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"
