"""All that `spdp exact` and `spdp heuristic` do around their solvers."""

from __future__ import annotations

import itertools
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import spdp
from spdp._errors import CheckError, InfeasibleError, InputError, Problem
from spdp._fronts._front import Plan
from spdp._fronts._goal import Goal
from spdp._output._tables import TableFormat, counted
from spdp.cli._solving import code_of, empty_front, solve
from spdp.cli._terminal._front_table import front_table
from spdp.cli._terminal._printing import print_table, say, warn
from spdp.cli._terminal._watching import signals_held, watched

if TYPE_CHECKING:
    from spdp import Front, Instance

INTERRUPTED = 130
_MOST_WARNINGS = 10


def solve_and_show(
    instance: Instance,
    solver: str,
    options: dict[str, Any],
    *,
    inputs: Iterable[Path],
    output: Path | None,
    start: Path | None,
    goal: Goal,
    table_format: TableFormat,
    curve: Path | None = None,
) -> None:
    """Run the solver, then save its front and print it.

    `inputs` are the files that the instance was read from; `output` may be none of them.
    `curve` is where a heuristic's convergence goes.
    """
    from spdp._checking._checker import is_of_another_day
    from spdp._output._files import ensure_writable

    goal._must_suit(instance._objective)
    code = code_of(solver)
    read = [*inputs, start, *(Path(file.path) for file in (code.files.values() if code else ()))]
    if output is not None:
        ensure_writable(output, read)
    if curve is not None:
        from spdp.cli._terminal._curve_file import prepare_curve, write_curve

        prepare_curve(curve, read, output)
        options = options | {"convergence": True}
    instance, first = (instance, None) if start is None else _started(instance, start)
    fallback = None
    if start and first and not is_of_another_day(first, instance):
        fallback = checked_front(instance, start, first)
    warn_of_impossible_requests(instance)
    options = options | {"start": first, "goal": goal}
    show = partial(_show, instance, goal=goal, table_format=table_format)
    try:
        front, saved = solve_and_save(
            instance, solver, options, output=output, fallback=fallback, if_unsaved=show
        )
    except InfeasibleError as error:
        _name_the_promises(instance, error)
        raise
    try:
        show(front)
    finally:
        if saved:
            say(saved)
    if curve is not None:
        write_curve(front, curve)
    if not saved and front.points and sys.stdout.isatty():
        say("Add -o FILE to keep the routes, for `spdp plan` and `spdp report`.")
    if front.interrupted:
        raise typer.Exit(INTERRUPTED)


def _started(instance: Instance, start: Path) -> tuple[Instance, Front | None]:
    """A plan becomes the instance's starting plan."""
    from spdp._replanning._hand_plans import starting_from
    from spdp._replanning._written import plan_in

    written = plan_in(start)
    return (
        (starting_from(instance, written), None) if written else (instance, spdp.read_front(start))
    )


def solve_and_save(
    instance: Instance,
    solver: str,
    options: dict[str, Any],
    *,
    output: Path | None = None,
    fallback: Front | None = None,
    label: str = "",
    if_unsaved: Callable[[Front], None] = lambda front: None,
) -> tuple[Front, str]:
    """Run the solver under a progress bar. Returns its front, and what was saved.

    An interrupted front is saved even without `output`. If the solver cannot be waited for,
    `fallback` is saved and the process ends.
    """
    with signals_held() as signals:  # none may come between the solver's end and the saving
        if front := watched(partial(solve, instance, solver, **options), label, signals):
            try:
                return front, _save(front, output)
            except InputError:
                if_unsaved(front)
                raise
        say(_save(replace(fallback or empty_front(instance, "none"), interrupted=True), output))
        os._exit(INTERRUPTED)  # which waits for no compiler or solver in another thread


def _name_the_promises(instance: Instance, error: InfeasibleError) -> None:
    states = instance._kept.states if instance._kept else {}
    if names := [name for name in error.requests if states.get(name) == "promised"]:
        verdict = "can no longer" if error.proven else "may no longer"
        is_held = any(tie.kind == "promised" for tie in instance._ties.values())
        moves = "allow moves with --move-cost, " * is_held
        error.add_note(
            f"Promises that {verdict} {'all ' * (len(names) > 1)}be kept: {', '.join(names)}. "
            f"Widen a window, lengthen a shift, {moves}or call one off with --cancel."
        )


def checked_front(instance: Instance, path: Path, front: Front | None = None) -> Front:
    """The file's front, read unless it is given, and checked. An error names the file."""
    front = front or spdp.read_front(path)
    try:
        spdp.check_front(instance, front)
    except (CheckError, InputError) as error:
        lines = str(error).split("\n") if isinstance(error, CheckError) else [str(error)]
        raise InputError(Problem(line, file=str(path)) for line in lines) from None
    return front


def warn_of_impossible_requests(instance: Instance) -> None:
    from spdp._planning._reasons import obstacles

    old_news = set(instance._kept.orders("declined") if instance._kept else ())
    reasons = {
        name: obstacle.text
        for name, obstacle in obstacles(instance).items()
        if obstacle.kind != "excluded" and (name not in old_news or instance._orders[name].required)
    }
    for name, reason in itertools.islice(reasons.items(), _MOST_WARNINGS):
        warn(f'no vehicle can serve request "{name}": {reason}')
    if (more := len(reasons) - _MOST_WARNINGS) > 0:
        warn(f"no vehicle can serve {counted(more, 'more request')}; `spdp plan` lists them all")


def _save(front: Front, output: Path | None) -> str:
    """Write the front where it was asked for, or else where it is not lost. Says what was done."""
    if front.interrupted and not front.points and (output is None or output.exists()):
        return "Interrupted before any plan was found, so there is nothing to save."
    if output is not None:
        try:
            spdp.write_front(front, output)
        except InputError as error:
            try:
                rescue = f"the front is in {_rescue(front)} instead"
            except (InputError, OSError):
                rescue = "no other file can be written either, so the front's routes are lost"
            raise InputError([*error.problems, Problem(rescue)]) from None
    elif front.interrupted:
        output = _rescue(front)
    else:
        return ""
    saved = f"Saved {counted(len(front.points), 'point')} to {output}"
    return f"Interrupted. {saved}" if front.interrupted else saved


def _rescue(front: Front) -> Path:
    """Write the front to a new file in the working folder, or else in a temporary one."""
    names = (Path(f"front-so-far{f'-{n}' if n > 1 else ''}.json") for n in itertools.count(1))
    path = next(name for name in names if not name.exists())
    try:
        spdp.write_front(front, path)
    except InputError:
        path = Path(tempfile.mkdtemp(prefix="spdp-"), path)
        spdp.write_front(front, path)
    return path


def _show(instance: Instance, front: Front, goal: Goal, table_format: TableFormat) -> None:
    for_people = table_format == TableFormat.TABLE
    if front.points or not for_people:
        print_table(
            front_table(instance, front, brief=for_people and sys.stdout.isatty()), table_format
        )
    if not front.points and not front.interrupted:
        warn(_why_empty(front, goal))
    if instance._breakable and (front.points or goal == Goal()):
        warn_of_broken(instance, front.points)


def warn_of_broken(instance: Instance, plans: Sequence[Plan]) -> None:
    """Each of these plans breaks equally many, but not always the same."""
    from spdp._runtime._best_effort import broken_by

    *others, last = (broken_by(instance, plan) for plan in plans or [Plan(0, 0.0, ())])
    if last:
        what = "promises and required orders" if instance._kept else "required orders"
        which = "; plans with less profit break others" * any(names != last for names in others)
        share = f"{len(last):,} of {len(instance._breakable):,}"
        warn(f"this breaks {share} {what}: {', '.join(last)}{which}")


def limits_in_words(goal: Goal, *phrases: str) -> list[str]:
    """The goal's limits on profit, distance and cost, each after its phrase."""
    limits = zip(phrases, (goal.min_profit, goal.max_distance, goal.max_cost), strict=True)
    return [f"{phrase} {limit:.15g}" for phrase, limit in limits if limit is not None]


def _why_empty(front: Front, goal: Goal) -> str:
    verdict = "there is no plan that" if front._is_settled else "found no plan that"
    if demands := limits_in_words(goal, "earns at least", "drives at most", "costs at most"):
        return f"{verdict} {' and '.join(demands)}; leave the limit out to see the front"
    return f"{verdict} earns anything"
