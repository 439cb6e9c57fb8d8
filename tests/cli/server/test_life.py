"""A service from its start to its end, with what can go wrong between."""

import json
import signal
import socket

import psutil
import pytest
from service import eventually, serving
from vroom_days import line_problem

import spdp
from spdp._formats import instance_to_json

ENDLESS = {"instance": json.loads(instance_to_json(spdp.example_instance())), "time_limit": 300}


def test_it_outlives_a_full_queue_a_crash_and_a_large_run_and_ends_on_sigterm():
    flags = "--workers", 1, "--queue", 1, "--memory", 0.5, "--threads", 1, "--speed", 40
    with serving(*flags, waits=False) as service:
        first = service.begin("/", line_problem(5))  # it waits for the worker to be warm
        assert service.ask("GET", "/health").status == 503
        assert first.getresponse().status == 200
        assert service.ask("GET", "/health").status == 200

        running = service.post("/v1/front?job=true", ENDLESS).body["id"]
        waiting = service.post("/?job=true", line_problem(7)).body["id"]
        status, body, headers = service.post("/", line_problem(5))
        assert (status, int(headers["Retry-After"]) > 0) == (503, True)
        assert "the queue is full" in body["error"]

        eventually(lambda: service.job(running)["points"])
        service.workers()[0].kill()
        assert service.job(running, wait=60)["result"] == {
            "code": 1,
            "error": "the run crashed; the service goes on",
        }
        assert service.job(waiting, wait=60)["result"]["summary"]["cost"] == 14

        stops = [{"id": k, "location": [9 + k / 10_000, 47]} for k in range(5000)]
        loads = [{"pickup": a, "delivery": b} for a, b in zip(stops[::2], stops[1::2], strict=True)]
        large = {"vehicles": [{"id": 1, "start": [9, 47]}], "shipments": loads}
        status, body, _ = service.post("/", large)
        assert (status, body["code"], "0.5 GB" in body["error"]) == (413, 4, True)

        last = service.begin("/", line_problem(5))
        assert service.ask("GET", "/health").status == 200
        left = eventually(service.workers)
        service.process.send_signal(signal.SIGTERM)
        assert last.getresponse().status in (200, 503)
        assert service.process.wait(60) == 0
        assert psutil.wait_procs(left, 60)[1] == []
        assert "Traceback" not in service.process.stderr.read()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--host", "0.0.0.0"], "other machines can reach 0.0.0.0, so it needs a token"),
        (["--token", "two words"], "without spaces"),
        (["--allow-origin", "*"], "--allow-origin must be like"),
        (["--allow-host", "https://routes.example.com"], "--allow-host must be like"),
        (["--roads", "gone.osm.pbf"], "there is no such map file"),
    ],
)
def test_it_does_not_start_with_a_wrong_setting(cli, monkeypatch, flags, words):
    monkeypatch.delenv("SPDP_TOKEN", raising=False)
    status, _, stderr = cli("serve", "--port", 0, *flags)
    assert (status, words in stderr) == (2, True)


def test_a_port_that_is_taken_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, stderr = cli("serve", "--port", port := taken.getsockname()[1])
    assert (status, f"port {port}: address already in use" in stderr) == (2, True)
