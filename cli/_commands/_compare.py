"""`spdp compare`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import spdp
from spdp._errors import InputError
from spdp._output._tables import TableFormat
from spdp.cli._flags import _options as options
from spdp.cli._flags._parameters import Parameters, tunes_the_swarm
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._terminal._printing import complain, print_result, print_table

_PROOF_TIME_LIMIT = 60.0  # seconds, unless the user sets a limit


@reads_instances
@tunes_the_swarm
def compare(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Instances or folders of them, or saved fronts."),
    ],
    *,
    reader: Reader,
    parameters: Parameters,
    reference: Annotated[
        Path | None,
        typer.Option(
            metavar="FRONT",
            help="Prove nothing, and compare with this saved front, or with those in this folder.",
        ),
    ] = None,
    model: options.ModelOption = "auto",
    algorithm: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="hpso (the default), hpso-select, hpso-lns, pso, nsga2 or module:function. "
            "May be repeated.",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 1,
    threads: options.Threads = None,
    table_format: options.Format = TableFormat.TABLE,
) -> None:
    """Print the gap between heuristic fronts and the proven one.

    Each instance is searched, then proven. The time limit holds for each run; without one, a proof gets 60 seconds. If it does not finish, the reference is the best of all runs. If a plan beats a proof, the exit status is 1.

    \b
    Examples:
      spdp compare example
      spdp compare data/instances/*-20.json --model arc
      spdp compare a.json b.json --algorithm hpso --algorithm hpso-lns
      spdp compare mine.json --reference proven.json --format latex
    """  # noqa: E501
    from spdp.cli._experiments._compare._contests import saved_contests, solved_contests
    from spdp.cli._experiments._compare._tables import print_gaps, side_by_side
    from spdp.cli._experiments._folder import instance_files

    files = instance_files(files, reader)
    are_fronts = _are_fronts(files, reader)
    if model != "auto" and (are_fronts or reference):
        raise InputError("--model proves the reference, so it takes instances and no --reference")
    if are_fronts:
        contests = saved_contests(files, reference)
    else:
        limits = {"time_limit": time_limit, "threads": threads}
        search = {"iterations": iterations, "seed": seed, **limits, **parameters}
        searches = {options.algorithm_named(name): search for name in algorithm or ["hpso"]}
        proof = limits | {"model": model, "time_limit": time_limit or _PROOF_TIME_LIMIT}
        instances = {str(path): reader.read(path) for path in files}
        contests = solved_contests(instances, reference, searches, proof)
    comparisons, verdicts = [], []
    try:
        for fronts, best, beaten in contests:
            if fronts and len(files) == 1 and not are_fronts and table_format == TableFormat.TABLE:
                print_table(side_by_side(list(fronts.values()), best))
                print_result()
            comparisons += [spdp.compare_fronts(front, best) for front in fronts.values()]
            verdicts += beaten
    finally:
        if comparisons:
            print_gaps(comparisons, table_format)
        for verdict in verdicts:
            complain(verdict)
    if verdicts:
        raise typer.Exit(1)


def _are_fronts(files: Sequence[Path], reader: Reader) -> bool:
    from spdp._formats import is_front

    saved = [path for path in files if is_front(path)]
    if saved and len(saved) < len(files):
        other = next(path for path in files if path not in saved)
        reader.read(other)  # its own fault, if it has one, is the better message
        raise InputError(
            f"give instances or fronts, not both: {saved[0]} is a front, {other} is not"
        )
    return bool(saved)
