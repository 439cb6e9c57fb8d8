"""From a user's heuristic to a front that the checker has passed."""

from dataclasses import replace

from spdp._errors import CheckError, InfeasibleError
from spdp._fronts._front import Front, Plan
from spdp._runtime._recording import with_convergence
from spdp._runtime._run import Run
from spdp.heuristics._own._calling import (
    OwnAnswer,
    OwnFailure,
    OwnSolver,
    Stopwatch,
    call,
    cause_of,
    in_brief,
)
from spdp.heuristics._own._code import OwnCode
from spdp.heuristics._own._process import call_apart

OWN_TIME_LIMIT = 10.0  # seconds, unless the user sets a limit


def own_front(
    solver: OwnCode | OwnSolver, run: Run, known: list[Plan], seed: int, convergence: bool
) -> Front:
    """The front of its plans and of those `known` before. Raises `OwnFailure`."""
    answer = _answer(solver, run, seed) or OwnAnswer([], run.elapsed, 0, [])
    overhead, plans = run.elapsed - answer.seconds, list(known)
    for number, routes in enumerate(answer.plans, 1):
        try:
            plans.append(run.checker.plan(routes))
        except CheckError as error:
            cause = f"its plan {number} is infeasible: {in_brief(str(error))}"
            raise OwnFailure(cause, _name_of(solver)) from None
    required = [request.id for request in run.instance.requests if request.required]
    if required and not plans and not run.stop.is_set():
        raise InfeasibleError(required, proven=False)
    options = {"code": solver.digest} if isinstance(solver, OwnCode) else {}
    front = run.finish(_name_of(solver), plans, options=options, seed=seed)
    front = replace(front, seconds=run.elapsed - overhead)
    return with_convergence(front, answer.snapshots, answer.evaluations) if convergence else front


def _answer(solver: OwnCode | OwnSolver, run: Run, seed: int) -> OwnAnswer | None:
    if run.stop.is_set():
        return None
    if isinstance(solver, OwnCode):
        return call_apart(solver, run, seed)
    try:
        return call(solver, run.instance, seed, run.time_limit, Stopwatch())
    except (Exception, SystemExit) as error:
        raise OwnFailure(cause_of(error), _name_of(solver)) from error


def _name_of(solver: OwnCode | OwnSolver) -> str:
    if isinstance(solver, OwnCode):
        return solver.name
    function = getattr(solver, "func", solver)  # of a partial
    return getattr(function, "__name__", type(function).__name__)
