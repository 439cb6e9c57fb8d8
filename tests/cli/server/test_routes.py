"""The routes and the door of a running service. One service answers them all, in turn."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from service import eventually, serving
from vroom_days import line_problem

import spdp
import spdp.models
from spdp._formats import instance_to_json

EXAMPLE = json.loads(instance_to_json(spdp.example_instance()))
ENDLESS = {"instance": EXAMPLE, "time_limit": 300}
APP = "https://app.example.com"


@pytest.fixture(scope="module")
def service():
    flags = "--allow-origin", APP, "--allow-host", "routes.example.com", "--max-size", 1
    with serving(*flags, "--threads", 1, token="s3cret") as service:
        yield service


def test_vrooms_clients_are_answered_at_each_of_their_paths(service):
    for path in ("/", "/optimization", "/vroom/v0"):
        status, body, _ = service.post(path, line_problem(5, 9))
        assert (status, body["code"], body["summary"]["cost"]) == (200, 0, 18)


def test_options_are_taken_and_those_of_a_wrong_type_are_skipped(service):
    problem = line_problem(5, 9, steps=[{"type": "job", "id": 1}])
    for options, unassigned in (
        ({"c": True}, 1),
        ({"c": False, "t": 64, "x": 0, "l": 1e9}, 0),
        ({"t": "all", "x": None, "l": "soon"}, 0),
        ("none", 0),
    ):
        body = service.post("/", problem | {"options": options}).body
        assert body["summary"]["unassigned"] == unassigned


def test_errors_have_vroom_expresss_statuses_and_codes(service):
    on_earth = {"vehicles": [{"id": 1, "start": [9, 47]}], "jobs": [{"id": 1, "location": [9, 47]}]}
    for body, expected, words in (
        (b"", (400, 2), "empty"),
        (b'{"vehicles": [', (400, 2), "not valid JSON"),
        (b"[" * 100_000, (400, 2), "nested too deeply"),
        (b"\xff\xfe\x00", (400, 2), "problem: "),
        ({"jobs": []}, (400, 2), 'missing key "vehicles"'),
        (line_problem(5) | {"options": {"t": 0}}, (400, 2), "threads must be at least 1"),
        ({"vehicles": [], "jobs": [{}] * 2501}, (413, 4), "the limit is 2,500"),
        (b" " * 8_000_000, (413, 4), "the limit is 1 MB"),
        (iter([b" " * 600_000] * 4), (413, 4), "the limit is 1 MB"),  # in chunks
        (on_earth, (500, 3), "there are no roads"),
    ):
        status, answer, _ = service.post("/", body, Connection="close")
        assert ((status, answer["code"]), list(answer)) == (expected, ["code", "error"])
        assert words in answer["error"]
    for method, path, expected in (
        ("GET", "/", 405),
        ("GET", "/docs", 404),
        ("POST", "/?job=7", 400),
    ):
        status, answer, _ = service.ask(method, path)
        assert (status, answer["code"]) == (expected, 2)


def test_a_users_text_stays_text_in_the_header_of_warnings(service):
    problem = line_problem(5) | {"a\r\nSet-Cookie: é=\x7f": 1}
    status, _, headers = service.post("/", problem)
    assert (status, headers["Set-Cookie"]) == (200, None)
    (warning,) = json.loads(headers["Spdp-Warnings"])
    assert "Set-Cookie: é" in warning


def test_the_door_wants_its_token_its_host_and_a_known_origin(service):
    for headers, expected in (
        ({"Authorization": ""}, 401),
        ({"Authorization": "Bearer s3cre"}, 401),
        ({"Authorization": "Bearer é"}, 401),
        ({"Authorization": "s3cret"}, 200),
        ({"Host": "elsewhere.example.com"}, 403),
        ({"Host": "localhost.example.com"}, 403),
        ({"Host": "localhost:1@example.com"}, 403),
        ({"Host": "Routes.Example.com:443"}, 200),
        ({"Host": "[::1]:80"}, 200),
        ({"Origin": "https://elsewhere.example.com"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": service.url}, 200),
        ({"Origin": APP}, 200),
    ):
        assert service.ask("GET", "/openapi.json", **headers).status == expected, headers
    assert service.ask("GET", "/health", Authorization="").status == 200
    assert service.ask("GET", "/health", Host="elsewhere.example.com").status == 403
    asks = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization",
    }
    status, _, headers = service.ask("OPTIONS", "/", Origin=APP, Authorization="", **asks)
    assert (status, headers["Access-Control-Allow-Origin"]) == (200, APP)


def test_a_request_names_no_file_no_address_and_no_code(service, tmp_path):
    spdp.write_instance(spdp.example_instance(), path := tmp_path / "day.json")
    for body in (
        {"instance": str(path)},
        {"instance": EXAMPLE, "roads": service.url},
        {"instance": EXAMPLE, "algorithm": "mine:solve"},
        {"instance": EXAMPLE | {"distances": str(path)}},
    ):
        assert service.post("/v1/front", body).status == 400
    assert service.post("/v1/check", {"instance": EXAMPLE, "plan": str(path)}).status == 400


def test_a_front_is_proven_checked_and_quoted(service):
    front = service.post("/v1/proof", {"instance": EXAMPLE}).body
    expected = spdp.models.solve_exact(spdp.example_instance(), threads=1)
    assert front["complete"]
    assert [p["profit"] for p in front["points"]] == [p.profit for p in expected.points]
    top = service.post(
        "/v1/front", {"instance": EXAMPLE, "most_profit": True, "iterations": 5}
    ).body
    assert [point["profit"] for point in top["points"]] == [expected.points[-1].profit]

    def checked(plan):
        return service.post("/v1/check", {"instance": EXAMPLE, "plan": plan}).body

    point = front["points"][0]
    assert checked(front) == {"valid": True, "broken": []}
    plan = checked(point)["plan"]
    assert (plan["format"], plan["profit"]) == ("spdp-plan/1", point["profit"])
    assert checked(plan)["plan"] == plan
    halved = {"routes": [point["routes"][0] | {"stops": point["routes"][0]["stops"][:1]}]}
    assert "picked up but not delivered" in checked(halved)["broken"][0]

    name = plan["unserved"][0]["request"]
    asked = {"instance": EXAMPLE, "plan": point, "requests": [name], "cost_per_distance": 2}
    (quote,) = service.post("/v1/quote", asked).body["quotes"]
    own = spdp.quote_request(spdp.example_instance(), expected.points[0], name)
    assert (quote["extra"], quote["least_profit"]) == pytest.approx((own.extra, 2 * own.extra))
    assert service.post("/v1/quote", asked | {"plan": halved}).status == 400


def test_a_solution_of_vrooms_is_checked_against_its_problem(service):
    problem = line_problem(5, 9)
    body = {"instance": problem, "plan": service.post("/", problem).body}
    assert service.post("/v1/check", body).body["plan"]["cost"] == 18


def test_required_requests_that_cannot_be_served_are_no_fault_of_the_service(service):
    heavy = EXAMPLE["requests"][0] | {"required": True, "quantity": 10**6}
    status, body, _ = service.post("/v1/proof", {"instance": EXAMPLE | {"requests": [heavy]}})
    assert (status, body["code"]) == (422, 2)


def test_a_job_is_followed_and_cancelled_and_leaves_a_worker_to_the_others(service):
    (status, first, headers), (_, second, _) = (
        service.post("/v1/front?job=true", ENDLESS) for _ in "ab"
    )
    assert (status, headers["Location"]) == (202, f"/v1/jobs/{first['id']}")
    eventually(lambda: service.job(first["id"])["points"])
    assert service.post("/", line_problem(5)).status == 200
    assert service.job(second["id"])["state"] == "queued"
    waiting, running = (service.ask("DELETE", f"/v1/jobs/{j['id']}").body for j in (second, first))
    assert (waiting["state"], waiting["result"]["code"]) == ("cancelled", 2)
    assert (running["state"], running["result"]["interrupted"]) == ("cancelled", True)
    assert running["result"]["points"]
    assert service.ask("GET", "/v1/jobs/0").status == 404
    for body, state, code in ((line_problem(5), "done", 0), ({}, "failed", 2)):
        ended = service.job(service.post("/?job=true", body).body["id"], wait=60)
        assert (ended["state"], ended["result"]["code"]) == (state, code)


def test_each_of_many_clients_gets_its_own_answer_while_others_err_and_hang_up(service):
    def call(number):
        if number % 10 == 3:  # unless that stops the run, these soon hold every worker for good
            return service.begin("/v1/front", ENDLESS).close()
        problem = line_problem(number, number // 2, skills=[-1] * (number % 10 == 7))
        status, body, _ = service.post("/", problem)
        assert (status, body.get("summary", {}).get("cost")) == (
            (400, None) if number % 10 == 7 else (200, 2 * number)
        )

    before = service.workers()
    with ThreadPoolExecutor(8) as clients:
        list(clients.map(call, random.Random(1).sample(range(1, 41), 40)))
    assert service.workers() == before


def test_openapi_describes_every_route_and_all_that_it_refers_to(service):
    text = json.dumps(document := service.ask("GET", "/openapi.json").body)
    own = {f"/v1/{name}" for name in ("front", "proof", "quote", "check", "jobs/{id}")}
    assert document["paths"].keys() == {"/", "/health", *own}
    referred = {part.partition('"')[0] for part in text.split('"$ref": "')[1:]}
    assert referred <= {
        f"#/components/schemas/{name}" for name in document["components"]["schemas"]
    }
    content = document["paths"]["/v1/quote"]["post"]["requestBody"]["content"]
    assert content["application/json"]["schema"]["required"] == ["instance", "plan"]
