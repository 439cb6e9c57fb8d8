"""`spdp study`."""

from pathlib import Path
from typing import Annotated

import typer

from spdp._errors import InputError
from spdp._output._tables import TableFormat, counted
from spdp._runtime._extras import require
from spdp.cli._flags import _options as options
from spdp.cli._flags._parameters import Parameters, tunes_the_swarm
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._solving import EXACT
from spdp.cli._terminal._printing import print_table, say

_METHODS = [EXACT, *options.ALGORITHMS]


@reads_instances
@tunes_the_swarm
def study(
    files: Annotated[
        list[Path], typer.Argument(metavar="INSTANCE...", help="Instances, or folders of them.")
    ],
    *,
    reader: Reader,
    parameters: Parameters,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for fronts, tables and figures.")
    ],
    methods: Annotated[
        str, typer.Option(metavar="NAMES", help=f"Any of {', '.join(_METHODS)}, with commas.")
    ] = "exact,hpso,hpso-lns",
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="Make a method of each value of a parameter of the swarm, or of the iterations: "
            "inertia=0.4,0.8. May be repeated.",
        ),
    ] = None,
    model: options.ModelOption = "auto",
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
      spdp study *.json --methods exact,hpso --vary inertia=0.4,0.8 --out out/inertia
      spdp study *.json --methods hpso,pso,mine:solve --time-limit 5 --out out/mine
    """
    from spdp.cli._experiments._contest import fail_on
    from spdp.cli._experiments._folder import instance_files
    from spdp.cli._experiments._study import _grid, _outputs
    from spdp.cli._experiments._study._cases import cases_of
    from spdp.cli._experiments._study._jobs import plan_jobs
    from spdp.cli._experiments._study._methods import FIGURE_SOLVERS, methods_of
    from spdp.cli._experiments._study._tables import summary_table, with_failures

    solvers = options.listed_names("--methods", methods, _METHODS)
    if model != "auto" and EXACT not in solvers:
        raise InputError("--model proves the reference, so add exact to --methods")
    given = parameters | {"time_limit": time_limit, "iterations": iterations, "threads": threads}
    proof = {"time_limit": exact_time_limit or time_limit, "model": model}
    chosen = methods_of(solvers, given, proof, vary or [])
    drawn = [] if solvers == [EXACT] else [s for s in FIGURE_SOLVERS if s not in solvers]
    names = [method.name for method in chosen]
    if scheduler is not None:
        require("distributed", "cluster")
    elif "nsga2" in solvers:
        require("pymoo", "nsga2")
    files = instance_files(files, reader)
    cases = cases_of({file: reader.read(file) for file in files})
    _outputs.prepare_outputs(out, [*files, *reader.files])
    jobs = plan_jobs(cases, chosen, methods_of(drawn, given, proof), seeds)
    try:
        fronts, failures = _grid.run_missing(jobs, out, scheduler, workers, threads)
        runs, verdicts = _grid.score(jobs, cases, fronts, out)
        _outputs.write_outputs(cases, runs, failures, names, out)
    except KeyboardInterrupt:
        say("Interrupted. The finished runs are saved; the same command does the rest.")
        raise
    print_table(with_failures(summary_table(runs, names), failures), table_format)
    say(f"The fronts, tables and figures are in {out}")
    advice = "The tables take it as not proven. Delete it to prove it again."
    errors = [f"{verdict} {advice}" for verdict in verdicts]
    if failures:
        errors.append(f"{counted(len(failures), 'run')} failed; the same command tries again")
    fail_on(errors)
