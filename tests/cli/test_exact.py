import json

import oracle
import pytest
from proofs import assert_claims_hold, on_a_line

import spdp
from spdp import Request, Stop


@pytest.fixture
def day(tmp_path):
    instance = spdp.generate_instance(8, seed=4)
    spdp.write_instance(instance, tmp_path / "day.json")
    return instance


@pytest.mark.parametrize(("model", "method"), [("auto", "routes"), ("arc", "arc")])
def test_it_proves_the_front_and_names_the_model(cli, day, model, method):
    status, stdout, _ = cli("exact", "day.json", "--model", model, "-o", "front.json")
    assert status == 0
    assert f"by {method}" in stdout
    front = spdp.read_front("front.json")
    assert front.complete
    assert oracle.same_front(front, oracle.brute_force(day))


def test_a_time_limit_exits_0_and_the_proof_resumes(cli, day):
    assert cli("exact", "day.json", "--time-limit", 1e-9, "-o", "part.json").status == 0
    part, truth = spdp.read_front("part.json"), oracle.brute_force(day)
    assert not part.complete
    assert part.options["time_limit"] == 1e-9
    assert_claims_hold(part, truth)
    assert cli("exact", "day.json", "--start", "part.json", "-o", "front.json").status == 0
    assert oracle.same_front(spdp.read_front("front.json"), truth)


def test_a_single_question_gets_one_proven_point(cli, day):
    cli("exact", "day.json", "--most-profit", "-o", "top.json")
    top = spdp.read_front("top.json")
    assert oracle.same_front(top, oracle.brute_force(day)[-1:])
    assert top.points[0].proven
    assert not top.complete


def test_it_says_when_no_plan_can_meet_a_question(cli, day):
    status, _, stderr = cli("exact", "day.json", "--min-profit", 10**6)
    assert status == 0
    assert "there is no plan" in stderr


def test_conflicting_required_requests_exit_1(cli):
    # One van cannot be at both 3 and 5 at time 5.
    requests = [
        Request(name, 1, 1, Stop(site, *window), Stop("0"), required=True)
        for name, site, window in (("a", "3", (5, 5)), ("easy", "1", (0, 99)), ("b", "5", (5, 5)))
    ]
    spdp.write_instance(on_a_line(requests), "clash.json")
    status, _, stderr = cli("exact", "clash.json")
    assert status == 1
    assert "together: a, b\n" in stderr


def test_write_model_solves_only_for_an_output(cli, day, tmp_path):
    status, stdout, _ = cli("exact", "day.json", "--write-model", "day.lp")
    assert (status, stdout) == (0, "")
    assert "reach_level" in (tmp_path / "day.lp").read_text()
    assert cli("exact", "day.json", "--write-model", "day.mps", "-o", "front.json").status == 0
    assert spdp.read_front("front.json").complete


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--memory", "0"], "above 0"),
        (["--write-model", "day.json"], "input file"),
        (["--write-model", "day.lp", "--model", "routes"], "exports the arc model"),
    ],
)
def test_bad_flags_exit_2(cli, day, flags, cause):
    status, _, stderr = cli("exact", "day.json", *flags)
    assert status == 2
    assert cause in stderr


def test_bounds_out_of_range_exit_2(cli, day, tmp_path):
    cli("exact", "day.json", "-o", "front.json")
    front = json.loads((tmp_path / "front.json").read_text())
    (tmp_path / "odd.json").write_text(json.dumps(front | {"bounds": [[1e300, 5]]}))
    status, _, stderr = cli("exact", "day.json", "--start", "odd.json")
    assert status == 2
    assert "odd.json" in stderr
    assert "bounds[0][0]: profit 1e+300 is out of range" in stderr


@pytest.mark.parametrize(
    ("model", "says"), [("routes", "Reusing"), ("arc", "arc proves for itself")]
)
def test_it_says_whether_the_bounds_of_the_start_are_reused(cli, day, model, says):
    cli("exact", "day.json", "-o", "front.json")
    status, stdout, stderr = cli("exact", "day.json", "--model", model, "--start", "front.json")
    assert status == 0
    assert f"by {model}" in stdout
    assert says in stderr


def test_the_model_alone_finds_the_front_within_a_limit_for_each_level(cli, day, monkeypatch):
    monkeypatch.setattr("spdp.models._warm_start.solve_heuristic", None)
    flags = "--level-time-limit", 60, "--no-warm-start"
    assert cli("exact", "day.json", *flags, "-o", "front.json").status == 0
    front = spdp.read_front("front.json")
    assert (front.method, front.options["level_time_limit"]) == ("arc", 60)
    assert oracle.same_front(front, oracle.brute_force(day))


def test_an_open_front_says_how_many_of_its_points_the_search_found(cli, day):
    stdout = cli("exact", "day.json", "--level-time-limit", 1e-9).stdout
    points = len(oracle.brute_force(day))
    assert f"({points} found by the search), none proven by arc." in stdout
