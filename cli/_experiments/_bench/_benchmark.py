"""A whole benchmark: run the trials, score them, and save what they show."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from spdp._errors import InputError
from spdp._formats import write_front
from spdp._fronts._comparison import compare_fronts, reference_front
from spdp._fronts._goal import Goal
from spdp._output._files import ensure_writable, write_atomically
from spdp._output._tables import Table
from spdp.cli._experiments._bench import _results as tables
from spdp.cli._experiments._bench._cases import Case
from spdp.cli._experiments._bench._commands import commands_table
from spdp.cli._experiments._bench._peers import obstacle
from spdp.cli._experiments._bench._records import records_table
from spdp.cli._experiments._bench._results import Result
from spdp.cli._experiments._bench._runner import Runner, Setup, running
from spdp.cli._experiments._bench._trials import Trial
from spdp.cli._terminal._printing import say, warn
from spdp.cli._terminal._watching import counted

_TABLE_FILES = {".csv": "csv", ".md": "markdown"}
_TABLES = (
    "runs",
    "front",
    "instances",
    "hypervolume",
    "top",
    "ablation",
    "margin",
    "unlimited",
    "proof",
    "records",
    "paper",
    "commands",
)
_FIGURES = ("quality.png", "quality.svg")


@dataclass(frozen=True)
class Benchmark:
    cases: Sequence[Case]
    parts: dict[str, list[Trial]]
    seeds: range
    setup: Setup
    folder: Path
    command_seconds: float | None = None  # the time limit of the commands, if they are to be timed

    @property
    def trials(self) -> list[Trial]:
        return list(dict.fromkeys(trial for part in self.parts.values() for trial in part))

    def _trials_on(self, case: Case) -> list[Trial]:
        return [trial for trial in self.trials if not obstacle(trial.solver, case.instance)]

    def run(self) -> dict[str, Table]:
        """Each front is saved as its run ends, and the tables and the figure at the end."""
        for solver in dict.fromkeys(trial.solver for trial in self.trials):
            for case in self.cases:
                if reason := obstacle(solver, case.instance):
                    warn(f"{solver} skips {case.name}: {reason}")
        due = [trial for case in self.cases for trial in self._trials_on(case)]
        if self.trials and not due:
            raise InputError("none of these solvers can be given any of these instances")
        self._prepare()
        minutes = len(self.seeds) * sum(t.seconds for t in due if t.seconds < math.inf) / 60
        runs = counted(len(self.seeds) * len(due), "run")
        rest = ", and the runs without a limit" * any(t.seconds == math.inf for t in due)
        cores = counted(self.setup.threads, "core")
        if due:
            say(f"{runs}, each on {cores}: about {minutes:.1f} minutes{rest}.")
        with running({trial.solver for trial in due}, self.setup) as runner:
            results = [result for case in self.cases for result in self._run_case(case, runner)]
        parts = {part: [t for t in trials if t in due] for part, trials in self.parts.items()}
        made = dict(self._tables(results, parts))
        for name, table in made.items():
            for suffix, table_format in _TABLE_FILES.items():
                write_atomically(self.folder / f"{name}{suffix}", table.render(table_format))
        if trials := parts.get("front"):
            for path in (self.folder / name for name in _FIGURES):
                write_atomically(path, tables.quality_figure(results, trials, path.suffix))
        return made

    def _prepare(self) -> None:
        (self.folder / "fronts").mkdir(parents=True, exist_ok=True)
        inputs = [path for case in self.cases for path in case.files]
        names = [*_FIGURES, *(name + suffix for name in _TABLES for suffix in _TABLE_FILES)]
        for name in names:
            ensure_writable(self.folder / name, inputs)
        for case, trial in product(self.cases, self.trials[:1]):
            ensure_writable(self._path(case, trial, self.seeds[0]), inputs)

    def _path(self, case: Case, trial: Trial, seed: int) -> Path:
        name = re.sub("[, ]+", "-", trial.name)
        return self.folder / "fronts" / f"{case.name}.{name}.seed-{seed}.json"

    def _run_case(self, case: Case, runner: Runner) -> Iterator[Result]:
        fronts = {}
        for seed in self.seeds:
            for trial in self._trials_on(case):
                front = fronts[trial, seed] = runner.run(case.instance, trial, seed)
                write_front(front, self._path(case, trial, seed))
                say(
                    f"{case.name}, seed {seed}, {trial.name}: {counted(len(front.points), 'point')}"
                )
        if not fronts:
            return
        whole = case.reference or reference_front(fronts.values())
        for (trial, seed), front in fronts.items():
            # The reference was checked against the instance, whatever name it carries.
            asked = self.setup.goal_of(trial).select(whole.points)
            reference = replace(whole, points=asked, fingerprint=front.fingerprint)
            score, worst = compare_fronts(front, reference), tables.worst_excess(front, reference)
            yield Result(case.name, trial, seed, front, score, worst)

    def _tables(
        self, results: Sequence[Result], parts: dict[str, list[Trial]]
    ) -> Iterator[tuple[str, Table]]:
        yield "runs", tables.runs_table(results)
        if trials := parts.get("front"):
            table = tables.means_table(results, trials, "The whole front")
            yield "front", replace(table, notes=[self._setting(), *table.notes])
            yield (
                "instances",
                tables.instances_table(results, trials, "Each instance, in the whole time"),
            )
            yield "hypervolume", tables.hypervolume_table(results, trials)
        if trials := parts.get("top"):
            yield "top", tables.top_table(results, trials)
        if trials := parts.get("ablation"):
            yield "ablation", tables.ablation_table(results, trials)
        if (trials := parts.get("margin")) and self.setup.margin:
            yield "margin", tables.margin_table(results, trials, self.setup.margin)
        if trials := parts.get("unlimited"):
            yield "unlimited", tables.instances_table(results, trials, "The search with no limit")
        if trials := parts.get("proof"):
            yield "proof", tables.proof_table(results, trials)
        if trials := parts.get("paper"):
            yield "paper", tables.paper_table(results, trials)
        if self.command_seconds is not None:
            yield "commands", commands_table(self.cases, self.command_seconds, self.setup.threads)
        if any(case.record for case in self.cases):
            question = self.setup.margin or Goal(most_profit=True)
            yield "records", records_table(self.cases, results, question)

    def _setting(self) -> str:
        given = [case.reference for case in self.cases if case.reference]
        proven = sum(reference.complete for reference in given)
        sizes = (
            (len(self.cases), "instance"),
            (len(self.seeds), "seed"),
            (self.setup.threads, "core"),
        )
        return (
            f"{', '.join(counted(*size) for size in sizes)}. References: {proven} proven, "
            f"{len(given) - proven} best known, {len(self.cases) - len(given)} best of all runs."
        )
