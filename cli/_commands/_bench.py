"""`spdp bench`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from spdp._errors import InputError
from spdp._fronts._goal import Goal
from spdp._output._tables import TableFormat
from spdp._runtime._extras import require
from spdp.cli._experiments._bench._trials import (
    APART,
    DEFAULT_PARTS,
    DEFAULT_SOLVERS,
    PARTS,
    PEERS,
    SOLVERS,
    plan_trials,
)
from spdp.cli._flags import _options as options
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._terminal._printing import print_result, print_table, say

Instances = Annotated[
    list[Path],
    typer.Argument(
        metavar="INSTANCE...", help="Instances, or folders of them.", show_default=False
    ),
]


@reads_instances
def bench(
    instances: Instances,
    *,
    reader: Reader,
    solvers: Annotated[
        str, typer.Option(metavar="LIST", help=f"The solvers to run, of {', '.join(SOLVERS)}.")
    ] = ",".join(DEFAULT_SOLVERS),
    parts: Annotated[
        str,
        typer.Option(
            metavar="LIST",
            help="front: the whole of it. top, margin: one plan alone. ablation: hpso-lns "
            "without its parts. unlimited: hpso-lns with its own stop. proof: `spdp exact`. "
            "top-proof: the same with --most-profit. "
            "paper: hpso and pso with the paper's parameters. "
            "commands: first and later runs, from start to end. "
            "drop-in: `spdp vroom` beside VROOM. service: `spdp serve` under load.",
        ),
    ] = ",".join(DEFAULT_PARTS),
    time_limit: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="The time of one run.", callback=options.above_zero),
    ] = 10.0,
    fractions: Annotated[
        str,
        typer.Option(
            metavar="LIST", help="Shorter runs for the whole front, as shares of the time limit."
        ),
    ] = "0.01,0.1",
    seeds: Annotated[int, typer.Option(metavar="N", help="Run with the seeds 1 to N.", min=1)] = 1,
    threads: options.Threads = None,
    references: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Reference fronts, named like the instances. Else the best of all runs.",
        ),
    ] = None,
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="The folder for the fronts, the tables and the figure."),
    ] = Path("out/bench"),
    table_format: options.Format = TableFormat.TABLE,
    cost_per_distance: Annotated[float | None, options.cost_per_distance("Score")] = None,
    best_margin: Annotated[
        bool,
        typer.Option("--best-margin", help="Score the best margin, where vehicles have costs."),
    ] = False,
    records: Annotated[
        bool,
        typer.Option(
            "--records", help="Score against NAME.sol beside each instance, or else best-known.csv."
        ),
    ] = False,
    record_fleet: Annotated[
        bool,
        typer.Option(
            "--record-fleet", help="Like --records, and with only that solution's vehicles."
        ),
    ] = False,
    model: options.ModelOption = "auto",
    peak_memory: Annotated[
        bool,
        typer.Option(
            "--peak-memory", help="Measure hpso-lns and exact, each run in a new process."
        ),
    ] = False,
) -> None:
    """Run hpso-lns, hpso, PyVRP, OR-Tools or VROOM with the same time and cores.

    The last three come with the extra "bench", and skip an instance with a rule that they cannot
    be given. Keep the machine quiet meanwhile.

    \b
    Examples:
      spdp bench example --time-limit 1
      spdp bench instances/ --references fronts/ --seeds 3
      spdp bench instances/ --solvers hpso-lns,vroom --parts top
      spdp bench prize/ --solvers hpso-lns,pyvrp --parts margin --cost-per-distance 1 --records
    """
    from spdp._runtime._run import thread_count
    from spdp.cli._experiments._bench._benchmark import Benchmark
    from spdp.cli._experiments._bench._cases import must_be_vrooms, read_cases
    from spdp.cli._experiments._bench._commands import commands_table
    from spdp.cli._experiments._bench._drop_in import drop_in_table
    from spdp.cli._experiments._bench._runner import Runner
    from spdp.cli._experiments._bench._service import service_table
    from spdp.cli._experiments._contest import fail_on

    chosen = options.listed_names("--solvers", solvers, SOLVERS)
    asked = options.listed_names("--parts", parts, PARTS)
    trials = plan_trials(asked, chosen, time_limit, _shares(fractions))
    if not trials and not set(asked) & set(APART):
        raise InputError(f"--parts {parts} has nothing to run for --solvers {solvers}")
    margin = Goal(cost_per_distance=cost_per_distance, best_margin=best_margin)
    if "margin" in trials and margin == Goal():
        raise InputError("--parts margin needs --cost-per-distance or --best-margin")
    runner = Runner(thread_count(threads), None if margin == Goal() else margin, model, peak_memory)
    for peer in {trial.solver for part in trials.values() for trial in part} & set(PEERS):
        require(peer, "bench")
    for part, module, extra in (("drop-in", "vroom", "bench"), ("service", "psutil", "serve")):
        if part in asked:
            require(module, extra)
    cases = read_cases(instances, reader, references, records=records, record_fleet=record_fleet)
    for case in cases:
        margin._must_suit(case.instance._objective)
    makers = {
        "commands": partial(commands_table, cases, time_limit, runner.threads),
        "drop-in": partial(drop_in_table, cases, runner.threads),
        "service": partial(service_table, cases, runner.threads),
    }
    apart = {part: makers[part] for part in APART if part in asked}
    if apart.keys() - {"commands"}:
        must_be_vrooms(cases)
    benchmark = Benchmark(cases, trials, range(1, seeds + 1), runner, out, apart)
    tables, verdicts = benchmark.run()
    runs = tables.pop("runs")
    if table_format in (TableFormat.CSV, TableFormat.JSON):
        print_table(runs, table_format)
    else:
        for table in tables.values():
            print_table(table, table_format)
            print_result()
    say(f"Saved the results in {out}")
    fail_on(verdicts)


def _shares(text: str) -> list[float]:
    mistake = InputError(f'--fractions must be numbers above 0 and at most 1, not "{text}"')
    try:
        shares = [float(share) for share in text.split(",")]
    except ValueError:
        raise mistake from None
    if not all(0 < share <= 1 for share in shares):
        raise mistake
    return shares
