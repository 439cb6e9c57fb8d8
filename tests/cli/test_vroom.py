"""`spdp vroom`: its flags, its streams and its exit codes."""

import io
import json
import sys

import pytest
from vroom_days import line_problem

PROBLEM = json.dumps(line_problem(5, 9))
ON_EARTH = '{"vehicles": [{"id": 1, "start": [9, 47]}], "jobs": [{"id": 1, "location": [9, 47.1]}]}'


def test_the_problem_may_be_a_file_an_argument_or_the_standard_input(cli, tmp_path, monkeypatch):
    (tmp_path / "p.json").write_text(PROBLEM)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PROBLEM.encode())))
    flags = "-r", "osrm", "-t", " 4", "-x", 9, "-l", 2.5
    for arguments in (["-i", "p.json"], [PROBLEM], []):
        status, stdout, stderr = cli("vroom", *flags, *arguments)
        assert (status, json.loads(stdout)["summary"]["cost"], stderr) == (0, 18, "")
    assert cli("vroom", "-i", "p.json", "-o", "s.json") == (0, "", "")
    assert json.loads((tmp_path / "s.json").read_text())["summary"]["cost"] == 18


def test_plan_mode_only_drives_the_given_steps(cli):
    problem = json.dumps(line_problem(5, 9, steps=[{"type": "job", "id": 1}]))
    assert json.loads(cli("vroom", "-c", problem).stdout)["summary"]["unassigned"] == 1


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["{"], 2, "line 1, column 2: not valid JSON"),
        (["-i", "gone.json"], 2, "gone.json: cannot read"),
        (["p.json"], 2, "write -i p.json"),
        (["-t", "many", PROBLEM], 2, "--threads must be a whole number"),
        (["-l", "nan", PROBLEM], 2, "time limit must be at least 0"),
        (["-r", "bing", PROBLEM], 2, "--router must be one of"),
        (["-g", PROBLEM], 2, "geometry needs [lon, lat]"),
        ([json.dumps({"vehicles": [{}] * 2501})], 2, "the limit is 2,500"),
        ([ON_EARTH], 3, "there are no roads"),
    ],
)
def test_an_error_is_json_too_and_its_code_is_the_exit_status(
    cli, tmp_path, arguments, code, words
):
    status, stdout, stderr = cli("vroom", *arguments)
    assert (status, json.loads(stdout)["code"]) == (code, code)
    assert words in json.loads(stdout)["error"]
    assert words in stderr
    assert cli("vroom", "-o", "s.json", *arguments).stdout == ""
    assert (tmp_path / "s.json").read_text() == stdout


def test_the_problem_is_never_overwritten(cli, tmp_path):
    (tmp_path / "p.json").write_text(PROBLEM)
    status, stdout, _ = cli("vroom", "-i", "p.json", "-o", "p.json")
    assert (status, json.loads(stdout)["code"]) == (2, 2)
    assert (tmp_path / "p.json").read_text() == PROBLEM


def test_a_fault_of_ours_has_the_code_1(cli, monkeypatch):
    monkeypatch.setattr("spdp._vroom._solve.solution_of", lambda *_: 1 / 0)
    status, stdout, stderr = cli("vroom", PROBLEM)
    assert (status, json.loads(stdout)["code"], "Traceback" in stderr) == (1, 1, False)
