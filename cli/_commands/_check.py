"""`spdp check`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spdp._errors import CheckError, InputError, Problem
from spdp._fronts._front import Front, Plan
from spdp._fronts._front_tables import served
from spdp._fronts._goal import Goal
from spdp._problem._tolerance import most_equal
from spdp.cli._flags._options import InstanceArgument
from spdp.cli._flags._plans import planned
from spdp.cli._flags._reading import Reader, file_or_stdin, reads_instances
from spdp.cli._terminal._printing import print_result
from spdp.cli._terminal._solve_and_show import checked_front, warn_of_broken
from spdp.cli._terminal._watching import mention_compiling

if TYPE_CHECKING:
    from spdp import Instance
    from spdp._input._source import Source


@reads_instances
def check(
    instance: InstanceArgument,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A front, a plan, or a solution of VROOM's, VRPLIB's, OPLib's or SINTEF's.",
            show_default=False,
        ),
    ],
    reader: Reader,
    front: Annotated[
        Path | None,
        typer.Option(
            "--front", metavar="FRONT", help="Measure a plan against this, not a brief search."
        ),
    ] = None,
) -> None:
    """Check a front, a plan or another program's solution against its instance.

    Prints its figures, or exits with 1 and every broken rule. It checks plans, not proofs.
    A plan is a file of `spdp plan`, edited or not, or a table of Vehicle,Order in driving order.

    \b
    Examples:
      spdp check example front.json
      spdp check day.xlsx by-hand.csv
      spdp check lr101.txt lr101.sol --vehicles 19
      spdp check C1_10_2.vrp C1_10_2.sol --layout prize
      spdp check problem.json solution.json
    """
    from spdp._input._source import open_source
    from spdp._replanning._written import written_in

    with open_source(file_or_stdin(file)) as source:
        if not (written := written_in(source)):
            if front:
                raise InputError(f"--front is for a plan, and {file} is none")
            return _check_front_or_solution(reader.read(instance), source, file, reader)
    problem, plan, _ = planned(reader, instance, written)
    count = len(problem._orders.keys() & served(plan))
    print_result(f"valid: {_figures(plan)}, {count} of {len(problem._orders)} requests")
    warn_of_broken(problem, [plan])
    print_result(
        _against_the_front(problem, plan, checked_front(problem, front) if front else None)
    )
    return None


def _against_the_front(instance: Instance, plan: Plan, front: Front | None) -> str:
    from spdp._quoting._brief import front_at

    points = (front or front_at(instance, plan, mention_compiling)).points
    if not (best := next(iter(Goal(min_profit=plan.profit).select(points)), None)):
        return "No plan of the front earns as much."
    measure, more = instance._objective, plan._price - best._price
    what = "the front" if best.proven else "the best front found"
    if most_equal(best._price) >= plan._price:
        return f"It is on {what}: no plan there earns as much for less {measure}."
    share = f" ({100 * more / best._price:.1f}%)" if best._price else ""
    there = f"which earns {best.profit} for {best._price:.2f}"
    return f"Its {measure} is {more:.2f}{share} above {what}, {there}."


def _check_front_or_solution(problem: Instance, source: Source, file: Path, reader: Reader) -> None:
    from spdp._checking._checker import check_front, check_plan
    from spdp._formats._published._sets import SETS
    from spdp._formats._solution import front_or_solution_in

    try:
        found = front_or_solution_in(source, problem)
        if not isinstance(found, Front):
            plan = check_plan(problem, found)
            count = len(served(plan))
            print_result(f"valid: {_figures(plan)}, {count} of {len(problem.requests)} requests")
            rounding = reader.options.get("rounding") or SETS[reader.options.get("layout")].rounding
            if count < len(problem.requests) and rounding:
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
