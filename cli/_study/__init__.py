"""`spdp study`."""

from pathlib import Path
from typing import Annotated

import typer

from spdp._errors import InputError, Problem
from spdp._extras import require
from spdp._files import ensure_writable
from spdp._tables import TableFormat
from spdp.cli import _options as options
from spdp.cli._options import Algorithm
from spdp.cli._reading import Reader, reads_instances
from spdp.cli._terminal import complain, print_table, say
from spdp.cli._watching import counted

_METHODS = ["exact", *(algorithm.value for algorithm in Algorithm)]


@reads_instances
def study(
    files: Annotated[list[Path], typer.Argument(metavar="INSTANCE...", help="The instances.")],
    *,
    reader: Reader,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for fronts, tables and figures.")
    ],
    methods: Annotated[
        str, typer.Option(metavar="NAMES", help=f"Any of {', '.join(_METHODS)}, with commas.")
    ] = "exact,hpso,hpso-lns",
    seeds: Annotated[
        int, typer.Option(metavar="N", min=1, help="Run each heuristic with seeds 1 to N.")
    ] = 5,
    time_limit: options.TimeLimit = None,
    exact_time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", callback=options.above_zero, help="Another limit for the proofs."
        ),
    ] = None,
    iterations: options.Iterations = None,
    threads: Annotated[int, typer.Option(metavar="N", min=1, help="Threads of each run.")] = 1,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Runs side by side; by default as many as fit the cores."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
    ] = None,
    table_format: options.Format = TableFormat.TABLE,
) -> None:
    """Run a grid of instances, methods and seeds, and write the paper's tables and figures.

    Each run is saved as it ends. The same command again does only what is missing.

    \b
    Examples:
      spdp study example --seeds 3 --out out/first
      spdp study *.json --methods exact,hpso,nsga2 --time-limit 10 --out out/all
    """
    from spdp.cli._study._cluster import dask_workers
    from spdp.cli._study._grid import run_missing, write_results
    from spdp.cli._study._jobs import Limits, plan_jobs
    from spdp.cli._study._local import local_workers

    chosen = options.listed_names("--methods", methods, _METHODS)
    if scheduler is not None:
        require("distributed", "cluster")
    elif Algorithm.NSGA2 in chosen:
        require("pymoo", "nsga2")
    instances = {(i.name, i.fingerprint): i for i in map(reader.read, files)}
    _prepare(out, [*files, *reader.files])
    limits = Limits(time_limit, exact_time_limit, iterations, threads)
    jobs = plan_jobs(list(instances.values()), chosen, seeds, limits)
    try:
        if scheduler is None:
            fronts = run_missing(jobs, out, local_workers(workers, threads))
        else:
            fronts = run_missing(jobs, out, dask_workers(scheduler, workers, threads))
        summary = write_results(jobs, fronts, chosen, out)
    except KeyboardInterrupt:
        say("Interrupted. The finished runs are saved; the same command does the rest.")
        raise
    print_table(summary, table_format)
    say(f"The fronts, tables and figures are in {out}")
    if failed := len(jobs) - len(fronts):
        complain(f"{counted(failed, 'run')} failed; the same command tries again")
        raise typer.Exit(1)


def _prepare(folder: Path, inputs: list[Path]) -> None:
    """Make the folder, and see that nothing which the study writes is one of its inputs."""
    from spdp.cli._study._outputs import SUBFOLDERS, TABLE_FILES

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if folder.is_file() else (error.strerror or "").lower()
        raise InputError(Problem(f"cannot make this folder: {cause}", file=str(folder))) from None
    for name in TABLE_FILES:
        ensure_writable(folder / name, inputs)
    for path in inputs:
        if any(path.resolve().parent == (folder / name).resolve() for name in SUBFOLDERS):
            cause = "it lies among the study's outputs, and could be overwritten"
            raise InputError(Problem(cause, file=str(path)))
