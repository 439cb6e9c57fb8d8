"""Asking a server, whatever it answers."""

import base64
import math
import socket
import threading

import pytest

from spdp import InputError
from spdp._geo._roads import _server


@pytest.fixture(autouse=True)
def no_pause_between_tries(monkeypatch):
    monkeypatch.setattr(_server, "_RETRIES", _server._RETRIES.new(backoff_factor=0))


def test_a_server_at_its_default_table_size_gives_what_the_map_gives(day, town, routed):
    day.places |= {f"s{i}": (9 + i / 25_000, 47.0001) for i in range(500)}
    day.stops += [f"s{i}" for i in range(500)]
    assert day.read(f"http://{routed}") == day.read(town)


def test_tiles_shrink_until_the_server_takes_them(day, town, server):
    def change(path, answer):
        if len(answer["sources"]) * len(answer["destinations"]) > 6:
            return 400, '{"code": "TooBig"}'

    day.stops, server.change = ["Mill", "Dock", "Farm", "Isle"], change
    assert day.read(server.url) == day.read(town)


def test_a_negative_leg_is_0_and_null_is_no_road(day, server):
    def change(path, answer):
        if len(answer["destinations"]) == 2:
            answer["distances"][0][1], answer["durations"][1][0] = -0.7, None

    day.stops, server.change = ["Mill"], change
    assert day.read(server.url).distances.tolist() == [[0, 0], [math.inf, 0]]


def test_a_busy_server_is_tried_again(day, town, server):
    server.change = lambda path, answer: (503, "") if len(server.asked) < 3 else None
    assert day.read(server.url) == day.read(town)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((403, "no"), "the server refuses, with status 403 (Forbidden)"),
        ((503, ""), "status 503 (Service Unavailable)"),
        ((302, ""), "status 302"),
        ((400, '{"code": "NoSegment", "message": "Lost"}'), "(NoSegment: Lost)"),
        ((200, "<html>"), "the answer is not OSRM's table"),
        ((200, "[]"), "the answer is not OSRM's table"),
        ((200, '{"code": "Ok", "sources": []}'), "the answer is not OSRM's table"),
        ((None, "rubbish\r\n"), "the answer breaks off, or is not HTTP"),
    ],
)
def test_a_bad_answer_is_an_error_and_is_not_kept(cli, day, town, server, answer, cause):
    server.change = lambda *_: answer
    url = server.url.replace("//", "//me:secret@")
    status, _, stderr = cli("convert", day.json(), "out.json", "--roads", url)
    assert status == 2 and f"{server.url}: " in stderr and cause in stderr
    assert "secret" not in stderr and "/elsewhere" not in server.asked
    server.change = lambda *_: None
    assert day.read(url) == day.read(town)


@pytest.mark.parametrize("rows", [[[0]], [["near"] * 3] * 3, [[1e300] * 3] * 3, None])
def test_a_table_of_rubbish_is_an_error(day, server, rows):
    server.change = lambda path, answer: answer.update(durations=rows)
    assert "the answer is not OSRM's table" in day.refusal(server.url)


@pytest.mark.parametrize("point", ["", "é", [], [9], [9, None], [181, 47], [9, 47, 0], 7, None])
@pytest.mark.parametrize("is_whole_line", [False, True])
def test_a_line_of_rubbish_is_an_error(day, server, point, is_whole_line):
    def change(path, answer):
        (route,) = answer["routes"]
        route["geometry"]["coordinates"][0] = point
        if is_whole_line:
            route["geometry"] = point

    instance, server.change = day.read(server.url), change
    with pytest.raises(InputError, match="the answer is not OSRM's route"):
        instance._streets(None, [instance.sites[:2]])


def test_a_server_that_is_down(day):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        assert day.refusal(url).startswith(f"{url}: cannot connect")


def test_a_server_that_never_answers(day, server, monkeypatch):
    monkeypatch.setattr(_server.Server, "patience", 0.05)
    over = threading.Event()
    server.change = lambda *_: over.wait() and None
    try:
        assert "no answer within 0.05 s" in day.refusal(server.url)
    finally:
        over.set()


def test_a_password_goes_to_the_server_and_nothing_to_a_proxy(day, server, routed, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", server.url)
    day.read(f"http://{routed}")
    assert server.asked == []
    day.read(server.url.replace("//", "//me:a%2Fb@"))
    assert base64.b64decode(server.authorization.split()[1]) == b"me:a/b"


@pytest.mark.parametrize(
    ("roads", "cause"),
    [
        ("ftp://me:secret@127.0.0.1", "must be like http://host:5000"),
        ("http://me:se/cret@127.0.0.1", "signs in a password"),
        ("me:secret@127.0.0.1:5000", "begins with http://"),
        (["http://127.0.0.1:1", "car=http://127.0.0.1:2"], "twice for the profile car"),
    ],
)
def test_a_mistyped_address(day, roads, cause):
    message = day.refusal(roads)
    assert cause in message and "cret" not in message
