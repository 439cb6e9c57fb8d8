from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[1] / "fixtures"
LI_LIM = FIXTURES / "li-lim.txt"


def test_a_solution(cli):
    # 0 -> 1 -> 3 -> 2 -> 4 -> 0 is 5 + 5 + 6 + 4 + 12.
    outcome = cli("check", LI_LIM, FIXTURES / "li-lim.sol")
    assert outcome[:2] == (0, "valid: distance 32.00, profit 35, 1 route, 2 of 2 requests\n")


@pytest.mark.parametrize(
    ("routes", "status", "message"),
    [
        ("Route #1: 0 1 3 2 4 0", 0, ""),
        ("Route 1 : 3 1 2 4", 1, 'route 1: precedence: request "r1" is delivered (node 3) before'),
        ("Route 1 : 1 2 3 4", 1, "route 1: capacity"),
        ("Route 1 : 2 4 1 3", 1, "route 1: time window"),
        ("Route 1 : 1\nRoute 2 : 3", 1, "pairing"),
        ("Route 1 : 1 1", 1, "node 1 is visited twice"),
        ("Route 1 : 1 3 9", 1, 'unknown node "9"'),
        ("Route 1 : 1 3\nRoute 2 : 2 4", 1, "fleet size"),
        ("Route 1 : 1 3\n2 4", 2, "line 2: expected a route"),
        ("Dear reader", 2, "neither a front nor a solution"),
        ("", 2, "empty"),
    ],
)
def test_the_first_broken_rule(cli, routes, status, message):
    Path("a.sol").write_text(routes)
    outcome = cli("check", LI_LIM, "a.sol", "--vehicles", 1)
    assert outcome.status == status
    assert message in outcome.stderr
    assert ("error: a.sol: " in outcome.stderr) == bool(status)


def test_a_front(cli):
    day, front = FIXTURES / "day.xlsx", FIXTURES / "day-front.json"
    assert cli("check", day, front).stdout.startswith(
        "valid: 2 points; the last has distance 44.12"
    )
    Path("bad.json").write_text(front.read_text().replace("44.125", "43"))
    status, _, stderr = cli("check", day, "bad.json")
    assert (status, "bad.json: point 2" in stderr) == (1, True)


def test_a_front_of_another_instance(cli):
    status, _, stderr = cli("check", "example", FIXTURES / "day-front.json")
    assert (status, "day-front.json: the front is of a different instance" in stderr) == (2, True)


def test_sites_cannot_tell_the_vehicles_of_a_mixed_fleet(cli):
    status, _, stderr = cli("check", FIXTURES / "day.json", FIXTURES / "li-lim.sol")
    assert (status, "one kind of vehicle" in stderr) == (2, True)


def test_a_solution_with_prizes_shows_the_cost_that_benchmarks_publish(cli):
    # 5 + 1.4 + 3.6, and a prize of 7 is left behind.
    Path("a.sol").write_text("Route #1: 1 2\nCost: 170\n")
    status, stdout, _ = cli("check", FIXTURES / "vrplib.vrp", "a.sol", "--rounding", "dimacs")
    assert status == 0
    assert stdout.startswith(
        "valid: distance 10.00, profit 17, 1 route, 2 of 3 requests\nCost 170:"
    )


def test_a_solution_of_vrooms(cli):
    steps = '[{"type": "start"}, {"type": "job", "id": 8}, {"type": "end"}]'
    Path("a.json").write_text(f'{{"code": 0, "routes": [{{"vehicle": 5, "steps": {steps}}}]}}')
    assert cli("check", FIXTURES / "vroom.json", "a.json")[:2] == (
        0,
        "valid: cost 600.00, distance 2500.00, profit 2.5, 1 route, 1 of 3 requests\n",
    )
