"""All that `spdp exact` and `spdp heuristic` do around their solvers."""

from __future__ import annotations

import itertools
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import spdp
from spdp._errors import CheckError, InfeasibleError, InputError, Problem, SpdpError
from spdp._fronts._goal import Goal
from spdp._output._tables import TableFormat
from spdp.cli._terminal._front_table import front_table
from spdp.cli._terminal._printing import print_table, say, warn
from spdp.cli._terminal._start_up import skip_blas_probe
from spdp.cli._terminal._watching import (
    INTERRUPTED,
    Abandoned,
    counted,
    quit_now,
    signals_held,
    watching,
)

if TYPE_CHECKING:
    from spdp import Front, Instance

_MOST_WARNINGS = 10


def solve_and_show(
    instance: Instance,
    solve: Callable[..., Front],
    *,
    inputs: Iterable[Path],
    output: Path | None,
    start: Path | None,
    goal: Goal,
    table_format: TableFormat,
) -> None:
    """Call `solve(instance, start=, goal=, progress=, stop=)`, then save its front and print it.

    `inputs` are the files that the instance was read from; `output` may be none of them.
    """
    from spdp._checking._checker import is_of_another_day
    from spdp._output._files import ensure_writable

    goal._must_suit(instance._objective)
    if output is not None:
        ensure_writable(output, [*inputs, *([start] if start else [])])
    first = None if start is None else spdp.read_front(start)
    fallback = None
    if start and first and not is_of_another_day(first, instance):
        fallback = _checked(instance, first, start)
    warn_of_impossible_requests(instance)
    solver = partial(solve, instance, start=first, goal=goal)
    try:
        front, saved = solve_and_save(instance, solver, output=output, fallback=fallback)
    except InfeasibleError as error:
        raise _as_promises(instance, error) from None
    try:
        _show(instance, front, goal, table_format)
    finally:
        if saved:
            say(saved)
    if not saved and front.points and sys.stdout.isatty():
        say("Add -o FILE to keep the routes, for `spdp plan` and `spdp report`.")
    if front.interrupted:
        raise typer.Exit(INTERRUPTED)


def solve_and_save(
    instance: Instance,
    solve: Callable[..., Front],
    *,
    output: Path | None = None,
    fallback: Front | None = None,
    label: str = "",
) -> tuple[Front, str]:
    """Call `solve(progress=, stop=)` under a progress bar. Returns its front, and what was saved.

    An interrupted front is saved even without `output`. If the solver cannot be waited for,
    `fallback` is saved and the process ends.
    """
    with signals_held([]):  # none may come between the solver's end and the saving
        try:
            with watching(label) as watch:
                skip_blas_probe()
                front = watch.wait_for(partial(solve, progress=watch.report, stop=watch.stop))
        except Abandoned:
            nothing = spdp.Front(instance.name, "none", (), fingerprint=instance.fingerprint)
            nothing = replace(nothing, objective=instance._objective)
            say(_save(replace(fallback or nothing, interrupted=True), output))
            quit_now()
        front = replace(front, interrupted=watch.stop.is_set())
        return front, _save(front, output)


def _as_promises(instance: Instance, error: InfeasibleError) -> SpdpError:
    promised = instance._kept.promised if instance._kept else ()
    if not (names := [name for name in error.requests if name in promised]):
        return error
    verdict = "can no longer" if error.proven else "may no longer"
    return SpdpError(
        f"{error}\nPromises that {verdict} {'all ' * (len(names) > 1)}be kept: {', '.join(names)}. "
        "Widen a window, lengthen a shift, or take a request out of the day to cancel it."
    )


def read_front_of(instance: Instance, path: Path) -> Front:
    """Read a front and check it against the instance. An error names the file."""
    return _checked(instance, spdp.read_front(path), path)


def _checked(instance: Instance, front: Front, path: Path) -> Front:
    try:
        spdp.check_front(instance, front)
    except (CheckError, InputError) as error:
        raise InputError(Problem(str(error), file=str(path))) from None
    return front


def warn_of_impossible_requests(instance: Instance) -> None:
    from spdp._planning._reasons import impossible_requests

    old_news = instance._kept.declined if instance._kept else ()
    reasons = {k: v for k, v in impossible_requests(instance).items() if k not in old_news}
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
            rescue = Problem(f"the front is in {_rescue(front)} instead")
            raise InputError([*error.problems, rescue]) from None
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


def _why_empty(front: Front, goal: Goal) -> str:
    demands = []
    if goal.min_profit is not None:
        demands.append(f"earns at least {goal.min_profit:.15g}")
    if goal.max_distance is not None:
        demands.append(f"drives at most {goal.max_distance:.15g}")
    if goal.max_cost is not None:
        demands.append(f"costs at most {goal.max_cost:.15g}")
    verdict = "there is no plan that" if front._is_settled else "found no plan that"
    if demands:
        return f"{verdict} {' and '.join(demands)}; leave the limit out to see the front"
    return f"{verdict} earns anything"
