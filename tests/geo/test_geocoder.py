"""How the server is asked, what is kept of its answers, and what is told when it fails."""

import json
import os
from types import SimpleNamespace

import pytest
from geo.nominatim import DOCK, serving

from spdp import InputError
from spdp._geo import _geocoder
from spdp._geo._geocoder import Geocoder

KAI, HOF = "Kai 2, Aldorf", "Hof 3, Aldorf"
AT_KAI = {"lat": 47.12, "lon": 9.52}


def files(cache):
    return {path: path.read_bytes() for path in (cache / "addresses").iterdir()}


@pytest.mark.parametrize("end", ["/geo", "/geo/", "/geo/search"])
def test_the_request(server, end):
    assert Geocoder(server.url + end).find(KAI) == AT_KAI
    ((path, query, agent),) = server.requests
    assert (path, agent.split()[0]) == ("/geo/search", "spdp")
    assert query == {
        "q": KAI,
        "format": "json",
        "limit": "40",
        "addressdetails": "1",
        "dedupe": "0",
    }


@pytest.mark.parametrize("url", ["", "localhost:8080", "ftp://localhost", "http://a:b@localhost"])
def test_a_wrong_url(url):
    with pytest.raises(InputError, match="--geocoder must be like http://host:8080"):
        Geocoder(url)


def test_only_loopback_goes_without_a_pause(server, monkeypatch):
    hosts = ("localhost", "127.0.0.1", "[::1]", "localhost.example", "192.0.2.1")
    assert list(map(_geocoder._is_loopback, hosts)) == [True, True, True, False, False]
    pauses = []
    clock = SimpleNamespace(monotonic=lambda: sum(pauses), sleep=pauses.append, time=lambda: 0)
    monkeypatch.setattr(_geocoder, "time", clock)
    monkeypatch.setattr(_geocoder, "_next_turns", {})
    for address in "abc":
        Geocoder(server.url).find(address)
    assert not any(pauses)
    monkeypatch.setattr(_geocoder, "_is_loopback", lambda host: False)
    for address in "adef":
        Geocoder(server.url).find(address)
    assert list(filter(None, pauses)) == [1, 1]


def test_answers_are_kept_for_each_server_and_doubts_for_a_day(server, own_cache):
    for _ in range(2):
        assert list(map(Geocoder(server.url).find, (KAI, "x"))) == [AT_KAI, "has no match"]
    assert server.asked == [KAI, "x"]
    for path in files(own_cache):
        os.utime(path, (0, 0))
    assert list(map(Geocoder(server.url).find, (KAI, "x"))) == [AT_KAI, "has no match"]
    Geocoder(f"{server.url}/other").find(KAI)
    assert server.asked == [KAI, "x", "x", KAI]


def test_a_damaged_answer_is_asked_again(server, own_cache):
    Geocoder(server.url).find(KAI)
    ((path, whole),) = files(own_cache).items()
    path.write_bytes(whole[:20])
    assert (Geocoder(server.url).find(KAI), path.read_bytes()) == (AT_KAI, whole)


def test_a_cache_that_cannot_be_written(server, own_cache, caplog):
    own_cache.parent.mkdir(exist_ok=True)
    own_cache.write_text("a file")
    assert Geocoder(server.url).find(KAI) == AT_KAI
    assert "SPDP_CACHE_DIR names another folder" in caplog.text


def drip(handler):
    handler.answer(200, "[")
    while not handler.server.closing.wait(0.01):
        handler.wfile.write(b" ")


def rubbish(answer):
    text = answer if isinstance(answer, str) else json.dumps(answer)
    return lambda handler: handler.answer(200, text), "the answer is not Nominatim's"


FAULTS = {
    "silent": (lambda handler: handler.server.closing.wait(), "no answer within 0.2 s"),
    "endless": (drip, "the answer does not end|no answer within 0.2 s"),
    "huge": (lambda handler: handler.answer(200, f"[{' ' * 5_000_000}]"), "does not end"),
    "forbidden": (lambda handler: handler.answer(403, "no"), r"status 403 \(Forbidden\)"),
    "too many": (lambda handler: handler.answer(429, "", Retry_After="1"), "status 429"),
    "broken": (lambda handler: handler.answer(500, "[]"), "status 500"),
    "moved": (lambda handler: handler.answer(302, "", Location="/search?q=a"), "status 302"),
    "cut off": (lambda handler: handler.answer(200, "[]", Content_Length="9"), "breaks off"),
    "no HTTP": (lambda handler: handler.wfile.write(b"hello\r\n"), "is not HTTP"),
    "page": rubbish("<html>Welcome</html>"),
    "empty": rubbish(""),
    "object": rubbish({}),
    "null": rubbish(None),
    "deep": rubbish("[" * 5000),
    "numbers": rubbish([1, 2]),
    "off the globe": rubbish([DOCK | {"lat": "147"}]),
    "NaN": rubbish([DOCK | {"lon": "nan"}]),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_failure_is_told_and_not_kept(server, own_cache, monkeypatch, name):
    server.faults[KAI], cause = FAULTS[name]
    Geocoder(server.url).find(HOF)
    before = files(own_cache)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=cause) as caught:
        if name in ("silent", "endless"):
            patch.setattr(_geocoder, "_PATIENCE", 0.2)
        Geocoder(server.url).find(KAI)
    assert str(caught.value).startswith(f"{server.url}: cannot look up addresses: ")
    assert files(own_cache) == before
    server.faults.clear()
    assert Geocoder(server.url).find(KAI) == AT_KAI
    assert server.asked in ([HOF, KAI, KAI], [HOF, KAI])  # a silent server may not have read it


def test_a_server_that_is_down():
    with serving() as server:
        Geocoder(server.url).find(KAI)
    assert Geocoder(server.url).find(KAI) == AT_KAI
    with pytest.raises(InputError, match="cannot connect: Connection refused"):
        Geocoder(server.url).find(HOF)
