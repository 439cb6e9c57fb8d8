"""`spdp compare`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import spdp
from spdp._errors import InputError, Problem
from spdp._tables import Cell, Column, Table, TableFormat
from spdp.cli import _options as options
from spdp.cli._front_table import profit_column, sample
from spdp.cli._options import Algorithm
from spdp.cli._reading import Reader, reads_instances
from spdp.cli._solve_and_show import read_front_of, solve_and_save, warn_of_impossible_requests
from spdp.cli._terminal import print_result, print_table, say
from spdp.cli._watching import INTERRUPTED

if TYPE_CHECKING:
    from spdp import Comparison, Front, Instance

_PROOF_TIME_LIMIT = 60.0  # seconds, unless the user sets a limit


@reads_instances
def compare(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Instances to solve, or saved fronts."),
    ],
    *,
    reader: Reader,
    reference: Annotated[
        Path | None,
        typer.Option(metavar="FRONT", help="Compare with this saved front, and prove nothing."),
    ] = None,
    algorithm: Annotated[
        list[Algorithm] | None,
        typer.Option(
            metavar="NAME",
            help="hpso (the default), hpso-select, hpso-lns, pso or nsga2. May be repeated.",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 1,
    threads: options.Threads = None,
    table_format: options.Format = TableFormat.TABLE,
) -> None:
    """Print the gap between heuristic fronts and the proven one.

    Each instance is searched, then proven. The time limit holds for each run; without one, a proof gets 60 seconds. If it does not finish, the reference is the best of all runs.

    \b
    Examples:
      spdp compare example
      spdp compare a.json b.json --algorithm hpso --algorithm hpso-lns
      spdp compare mine.json --reference proven.json --format latex
    """  # noqa: E501
    from spdp._formats import is_front

    saved = [path for path in files if is_front(path)]
    if saved and len(saved) < len(files):
        other = next(path for path in files if path not in saved)
        reader.read(other)  # its own fault, if it has one, is the better message
        raise InputError(
            f"give instances or fronts, not both: {saved[0]} is a front, {other} is not"
        )
    if saved:
        _print_gaps(_compare_saved(saved, reference), table_format)
        return
    instances = [reader.read(path) for path in files]
    given = [read_front_of(instance, reference) if reference else None for instance in instances]
    searches = [
        {"algorithm": name.value, "iterations": iterations, "seed": seed}
        for name in dict.fromkeys(algorithm or [Algorithm.HPSO])
    ]
    comparisons: list[Comparison] = []
    try:
        for instance, known in zip(instances, given, strict=True):
            fronts, best = _solve(instance, searches, known, time_limit, threads)
            if len(instances) == 1 and table_format == TableFormat.TABLE:
                print_table(_side_by_side(fronts, best))
                print_result()
            comparisons += [spdp.compare_fronts(front, best) for front in fronts]
    finally:
        if comparisons:
            _print_gaps(comparisons, table_format)


def _compare_saved(paths: Sequence[Path], reference: Path | None) -> list[Comparison]:
    if reference is None and len(paths) == 1:
        raise InputError(f"{paths[0]} is a front: give --reference FRONT, or more fronts")
    fronts = [spdp.read_front(path) for path in paths]
    best = None if reference is None else spdp.read_front(reference)
    for path, front in zip(paths, fronts, strict=True):
        try:
            spdp.reference_front([front, best or fronts[0]])
        except InputError as error:
            raise InputError(
                Problem(str(error), file=f"{path} and {reference or paths[0]}")
            ) from None
    if len({front.method for front in fronts}) < len(fronts):
        pairs = zip(paths, fronts, strict=True)
        fronts = [replace(front, method=f"{front.method} ({path})") for path, front in pairs]
    best = best or spdp.reference_front(fronts)
    return [spdp.compare_fronts(front, best) for front in fronts]


def _solve(
    instance: Instance,
    searches: Sequence[dict[str, Any]],
    reference: Front | None,
    time_limit: float | None,
    threads: int | None,
) -> tuple[list[Front], Front]:
    """The front of each search, and the reference."""
    from spdp.heuristics import solve_heuristic

    fronts: list[Front] = []

    def run(solver: Callable[..., Front], name: str, **settings: Any) -> Front:
        solve = partial(solver, instance, threads=threads, **settings)
        front, saved = solve_and_save(instance, solve, label=f"{instance.name} · {name}")
        if front.interrupted:
            say(saved)
            raise typer.Exit(INTERRUPTED)
        return front

    warn_of_impossible_requests(instance)
    for search in searches:
        fronts.append(run(solve_heuristic, search["algorithm"], time_limit=time_limit, **search))
    if reference is None:
        from spdp.models import solve_exact

        proof = run(solve_exact, "exact", time_limit=time_limit or _PROOF_TIME_LIMIT)
        reference = replace(spdp.reference_front([proof, *fronts]), seconds=proof.seconds)
    return fronts, reference


def _side_by_side(fronts: Sequence[Front], reference: Front) -> Table:
    """Each front's distance, or cost, at each profit that any of them has."""
    prices = [{p.profit: p._price for p in front.points} for front in (reference, *fronts)]
    profits = sorted(set().union(*prices))
    shown = sample(profits) if sys.stdout.isatty() else profits
    columns = [
        profit_column(reference),
        Column("proven" if reference.complete else "best known", decimals=2),
    ]
    for front in fronts:
        columns += [Column(front.method, decimals=2), Column("gap %", decimals=2)]

    def row(profit: float) -> list[Cell]:
        best, *others = (front.get(profit) for front in prices)
        cells: list[Cell] = [profit, best]
        for own in others:
            cells += [own, 100 * (own - best) / best if own is not None and best else None]
        return cells

    part = "each profit" if shown == profits else f"{len(shown)} of {len(profits)} profits"
    title = f"{reference.instance}: the {reference.objective} at {part}"
    return Table(columns, list(map(row, shown)), title=title)


def _print_gaps(comparisons: Sequence[Comparison], table_format: TableFormat) -> None:
    from spdp._comparison import comparison_table

    print_table(comparison_table(comparisons), table_format)
