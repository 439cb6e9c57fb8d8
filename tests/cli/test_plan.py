"""`spdp plan` and `spdp report`, which both take an instance and its front."""

import json
from dataclasses import replace

import pytest
from days import ODD_IDS, day, front_of

from spdp import write_front, write_instance

FILES = ("day.json", "front.json")


@pytest.fixture(autouse=True)
def files(tmp_path):
    write_instance(day(ODD_IDS), tmp_path / "day.json")
    write_front(front_of(day(ODD_IDS)), tmp_path / "front.json")


@pytest.mark.parametrize(
    ("flags", "title"),
    [
        ([], "plan 2 of 3, the knee"),
        (["--most-profit"], "plan 3 of 3, the most profit"),
        (["--min-profit", 5], "plan 1 of 3, the shortest with profit at least 5"),
        (["--max-distance", 59], "plan 2 of 3, the most profit with distance at most 59"),
        (["--cost-per-distance", 0.1], "plan 3 of 3, the best margin at 0.1 per distance"),
    ],
)
def test_it_says_which_plan_it_picked(cli, flags, title):
    status, stdout, stderr = cli("plan", *FILES, *flags)
    assert (status, stdout.splitlines()[0], stderr) == (0, f"monday: {title}", "")


def test_the_terminal_shows_clock_times_and_ids_as_they_are(cli):
    lines = [line.split() for line in cli("plan", *FILES).stdout.splitlines()]
    assert ["pickup", *[ODD_IDS[0]] * 2, "08:10", "0", "08:10", "5", "08:15", "4"] in lines
    assert [line[0] for line in lines[-4:]] == ODD_IDS[2:]


@pytest.mark.parametrize(("name", "escaped"), [("markdown", r"a\|b"), ("latex", r"50\%\_\&")])
def test_documents_get_escaped_ids(cli, name, escaped):
    assert escaped in cli("plan", *FILES, "--format", name).stdout


def test_printed_csv_and_json_equal_the_exports(cli, tmp_path):
    printed = cli("plan", *FILES, "--format", "json", "-o", "p.json", "-o", "p.csv").stdout
    assert json.loads(printed)["profit"] == 40
    assert printed == (tmp_path / "p.json").read_text()
    assert cli("plan", *FILES, "--format", "csv").stdout == (tmp_path / "p.csv").read_text()


def test_a_plan_that_loses_money_is_pointed_out(cli):
    assert "negative (-30.00)" in cli("plan", *FILES, "--cost-per-distance", 2).stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--min-profit", 46], "the most is 45"),
        (["-o", "front.json"], "input file"),
        (["-o", "day.json"], "input file"),
        (["-o", "good.csv", "-o", "nowhere/plan.csv"], "no folder"),
        (["-o", "good.csv", "-o", "plan.doc"], "must end in"),
    ],
)
def test_a_refusal_writes_nothing(cli, tmp_path, flags, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, stdout, stderr = cli("plan", *FILES, *flags)
    assert (status, stdout) == (2, "")
    assert cause in stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("command", ["plan", "report"])
@pytest.mark.parametrize("has_fingerprint", [True, False])
def test_the_front_of_another_instance_is_refused(cli, tmp_path, command, has_fingerprint):
    other = front_of(day())
    write_front(other if has_fingerprint else replace(other, fingerprint=None), tmp_path / "o.json")
    status, _, stderr = cli(command, "day.json", "o.json")
    assert status == 2
    assert "o.json" in stderr


def test_a_report_names_fronts_by_method_or_else_by_file(cli, tmp_path):
    write_front(front_of(day(ODD_IDS)), tmp_path / "again.json")
    cases = {"exact": [], "again": ["again.json"], "mine": ["--label", "mine"]}
    for label, more in cases.items():
        assert cli("report", *FILES, *more, "-o", "f.svg").status == 0
        assert f"{label} (3 points)" in (tmp_path / "f.svg").read_text()


def test_a_report_leaves_the_check_of_a_sound_front_to_the_library(cli, monkeypatch):
    monkeypatch.setattr("spdp.check_front", lambda *_: pytest.fail("checked twice"))
    assert cli("report", *FILES, "-o", "f.svg").status == 0


def test_a_report_never_replaces_an_input(cli, tmp_path):
    (tmp_path / "report.html").symlink_to("front.json")
    status, _, stderr = cli("report", *FILES)
    assert status == 2
    assert "input file" in stderr


def test_the_knee_says_what_it_leaves_out_and_which_flag_serves_the_most(cli):
    write_instance(day(), "knee.json")
    write_front(front_of(day()), "knee-front.json")
    note = "This plan leaves out 4 of 6 orders. --most-profit serves the most, and leaves out 3."
    assert note in cli("plan", "knee.json", "knee-front.json").stdout
    assert note in cli("plan", "knee.json", "knee-front.json", "--format", "csv").stderr
