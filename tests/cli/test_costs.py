"""Every command that shows a front or a plan, where vehicles have costs."""

import json
from pathlib import Path

import pytest
from ruled_day import ruled_day, ruled_front

from spdp import write_front, write_instance
from spdp.cli._app import build_app

FILES = ("day.json", "front.json")


@pytest.fixture(autouse=True)
def files(tmp_path):
    write_instance(ruled_day(), tmp_path / "day.json")
    write_front(ruled_front(ruled_day()), tmp_path / "front.json")


@pytest.mark.parametrize(
    ("flags", "title"),
    [
        ([], "plan 2 of 3, the best margin"),
        (["--max-cost", 49], "plan 1 of 3, the most profit with cost at most 49"),
        (["--min-profit", 71], "plan 3 of 3, the cheapest with profit at least 71"),
    ],
)
def test_plan_says_what_it_picked(cli, flags, title):
    status, stdout, stderr = cli("plan", *FILES, *flags)
    assert (status, stdout.splitlines()[0], stderr) == (0, f"tuesday: {title}", "")


def test_plan_shows_costs_and_breaks(cli):
    lines = [" ".join(line.split()) for line in cli("plan", *FILES).stdout.splitlines()]
    assert {"70 50.00 20.00 30.00 no 2 2 1", "van: cost 50.00, distance 30.00"} <= set(lines)
    assert "break 08:25 0 08:25 0 15 08:40 0 0" in lines


def test_plan_prints_and_saves_vrooms_layout(cli):
    status, stdout, _ = cli("plan", *FILES, "--format", "vroom", "-o", "s.json", "-o", "s.csv")
    solution = json.loads(stdout)
    assert (status, solution["summary"]["cost"]) == (0, 50)
    assert json.loads(Path("s.json").read_text()) == solution
    assert Path("s.csv").read_text().startswith("vehicle,stop,action")


@pytest.mark.parametrize("command", [["exact"], ["heuristic", "--iterations", 5]])
def test_a_solver_takes_max_cost_and_its_table_has_both_measures(cli, command):
    status, stdout, _ = cli(*command, "day.json", "--max-cost", 55, "--format", "json")
    (row,) = json.loads(stdout)
    assert (status, row["profit"], row["cost"], row["distance"]) == (0, 70, 50, 30)
    assert row["requests"] == 2
    assert row["lower_bound"] == (50 if command == ["exact"] else None)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["exact", "day.json", "--max-distance", 5], "use --max-cost"),
        (["heuristic", "example", "--max-cost", 5], "use --max-distance"),
        (["plan", *FILES, "--cost-per-distance", 1], "leave out --cost-per-distance"),
    ],
)
def test_a_flag_for_the_other_objective_is_refused(cli, arguments, advice):
    status, stdout, stderr = cli(*arguments)
    assert (status, stdout) == (2, "")
    assert advice in stderr


def test_compare_names_the_cost(cli):
    flags = ["--algorithm", "hpso-lns", "--iterations", 5, "--reference", "front.json"]
    status, stdout, _ = cli("compare", "day.json", *flags)
    assert (status, stdout.splitlines()[0]) == (0, "tuesday: the cost at each profit")
    assert ["70", "50.00", "50.00", "0.00"] in [line.split() for line in stdout.splitlines()]


def test_rounding_is_a_flag_of_every_command_that_reads_an_instance():
    for name, command in build_app().commands.items():
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert ("--rounding" in flags) == (
            name not in ("generate", "warm-up", "vroom", "serve", "desk")
        ), name
