"""A whole benchmark: run the trials, score them, and save what they show."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from pathlib import Path

from spdp import Front, Goal, InputError, write_front
from spdp._output._files import write_atomically
from spdp._output._tables import Table, counted
from spdp.cli._experiments._bench._cases import BenchCase
from spdp.cli._experiments._bench._obstacles import obstacle
from spdp.cli._experiments._bench._records import records_table
from spdp.cli._experiments._bench._results import TABLES, facts_of, quality_figure, runs_table
from spdp.cli._experiments._bench._runner import Runner
from spdp.cli._experiments._bench._trials import APART, Trial
from spdp.cli._experiments._contest import judge
from spdp.cli._experiments._folder import prepare, write_table
from spdp.cli._experiments._runs import Runs
from spdp.cli._terminal._printing import say, warn

_SUFFIXES = (".csv", ".md")
_TABLE_FILES = [name + end for name in ("runs", *TABLES, *APART, "records") for end in _SUFFIXES]
_FIGURES = ("quality.png", "quality.svg")
_AGAINST_THE_REFERENCE = ("front", "top", "ablation", "unlimited", "proof", "paper")


@dataclass(frozen=True)
class Benchmark:
    cases: Sequence[BenchCase]
    parts: dict[str, list[Trial]]
    seeds: range
    runner: Runner
    folder: Path
    apart: Mapping[str, Callable[[], Table]]  # the parts that have no trials

    def run(self) -> tuple[dict[str, Table], list[str]]:
        """The tables, and the verdicts on beaten proofs. Each front is saved as its run ends."""
        due, runs, verdicts = self._prepare(), Runs(), []
        with self.runner:
            for case in self.cases:
                if not (own := list(product(self.seeds, due[case.name]))):
                    continue
                fronts = {str(self._path(case, *run)): self._run(case, *run) for run in own}
                fronts, best, beaten = judge(fronts, (case.given or fronts) | case.published)
                verdicts += beaten
                for seed, trial in own:
                    front = fronts[str(self._path(case, seed, trial))]
                    goal = self.runner.goal_of(trial)
                    runs.append(facts_of(case.name, trial, seed, front, best, goal))
        return self._write(runs), verdicts

    def _prepare(self) -> dict[str, list[Trial]]:
        """Say what is going to be run, and make the folder. Returns the trials of each case."""
        trials = list(dict.fromkeys(chain(*self.parts.values())))
        due: dict[str, list[Trial]] = {case.name: trials for case in self.cases}
        for solver, case in product(dict.fromkeys(trial.solver for trial in trials), self.cases):
            if reason := obstacle(solver, case.instance):
                warn(f"{solver} skips {case.name}: {reason}")
                due[case.name] = [trial for trial in due[case.name] if trial.solver != solver]
        limits = [trial.time_limit for trial in chain(*due.values()) for _ in self.seeds]
        if trials and not limits:
            raise InputError("none of these solvers can be given any of these instances")
        inputs = [path for case in self.cases for path in case.files]
        prepare(self.folder, [*_FIGURES, *_TABLE_FILES], inputs)
        firsts = (
            self._path(case, self.seeds[0], trial).name
            for case in self.cases
            for trial in trials[:1]
        )
        prepare(self.folder / "fronts", firsts, inputs)
        if limits:
            runs, minutes = counted(len(limits), "run"), sum(filter(None, limits)) / 60
            cores = counted(self.runner.threads, "core")
            rest = ", and the runs without a limit" * (None in limits)
            say(f"{runs}, each on {cores}: about {minutes:.1f} minutes{rest}.")
        return due

    def _path(self, case: BenchCase, seed: int, trial: Trial) -> Path:
        name = re.sub("[, ]+", "-", trial.name)
        return self.folder / "fronts" / f"{case.name}.{name}.seed-{seed}.json"

    def _run(self, case: BenchCase, seed: int, trial: Trial) -> Front:
        front = self.runner.run(case.instance, trial, seed)
        write_front(front, self._path(case, seed, trial))
        say(f"{case.name}, seed {seed}, {trial.name}: {counted(len(front.points), 'point')}")
        return front

    def _write(self, runs: Runs) -> dict[str, Table]:
        """Write the tables and the figure."""
        ran = {part: [t for t in own if runs.where(trial=t)] for part, own in self.parts.items()}
        tables = {"runs": runs_table(runs)}
        tables |= {
            name: make(runs, ran[part]) for name, (part, make) in TABLES.items() if ran.get(part)
        }
        for name in tables.keys() & _AGAINST_THE_REFERENCE:
            tables[name] = replace(tables[name], notes=[self._setting(runs), *tables[name].notes])
        tables |= {name: make() for name, make in self.apart.items()}
        if any(case.record for case in self.cases):
            question = self.runner.margin or Goal(most_profit=True)
            tables["records"] = records_table(self.cases, runs, question)
        for name, end in product(tables, _SUFFIXES):
            write_table(tables[name], self.folder / f"{name}{end}")
        for path in (self.folder / name for name in _FIGURES if "front" in tables):
            write_atomically(path, quality_figure(runs, ran["front"], path.suffix))
        return tables

    def _setting(self, runs: Runs) -> str:
        given = {case.name: front for case in self.cases for front in case.given.values()}
        open_cases = runs.where(reference_proven=False).by("instance")  # as after a beaten proof
        proven = sum(front.complete and name not in open_cases for name, front in given.items())
        records = ", with the records among them" * any(case.solution for case in self.cases)
        sizes = len(self.cases), len(self.seeds), self.runner.threads
        return (
            f"{', '.join(map(counted, sizes, ('instance', 'seed', 'core')))}. "
            f"References: {proven} proven, {len(given) - proven} best known, "
            f"{len(self.cases) - len(given)} best of all runs{records}."
        )
