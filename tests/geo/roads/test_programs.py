"""Finding OSRM's programs, preparing a map, and leaving no process behind."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from geo.town import MAP

from spdp._output._progress_bar import progress_bar
from spdp.cli._terminal import _printing as _terminal

SERVING = """
import signal, sys
from spdp._geo._roads._sources import sources_in
signal.signal(signal.SIGINT, signal.default_int_handler)
with sources_in(sys.argv[1])["car"].serving():
    print(flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_router_listens_on_loopback_and_ends_with_its_caller(town, ending):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", SERVING, town], **pipes) as caller:
        caller.stdout.readline()
        started = psutil.Process(caller.pid).children(recursive=True)
        addresses = [socket.laddr.ip for process in started for socket in process.net_connections()]
        caller.send_signal(ending)
        caller.wait()
    assert addresses == ["127.0.0.1"]
    psutil.wait_procs(started[1:], timeout=30)
    assert not started[1].is_running()


def test_preparing_draws_a_bar_and_happens_once(cli, day, monkeypatch):
    drawn = []

    @contextmanager
    def bar():
        yield lambda text, fraction: drawn.append(text.split()[0])

    monkeypatch.setattr(_terminal, "progress_bar", bar)
    assert "Preparing" in cli("convert", day.json(), "out.json", "--roads", MAP).stderr
    assert {"reading", "indexing", "asking"} <= set(drawn)
    day.stops += ["Farm"]
    assert cli("convert", day.json(), "out.json", "--roads", MAP).stderr == "wrote out.json\n"


def test_an_interrupted_preparation_leaves_no_map(day, own_cache):
    @contextmanager
    def bar():
        def draw(text, fraction):
            if text.startswith("indexing"):
                raise KeyboardInterrupt

        yield draw

    token = progress_bar.set(bar)
    with pytest.raises(KeyboardInterrupt):
        day.read(MAP)
    progress_bar.reset(token)
    assert list(own_cache.rglob("map*")) == []


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("cut.osm", MAP.read_text()[:900], "osrm-extract says: XML parsing error"),
        ("page.osm.pbf", "<html>", "osrm-extract says: PBF error"),
        ("bare.osm", '<osm version="0.6"/>', "no edges"),
        ("map.zip", "", "whose name ends in .osm.pbf"),
        ("lost.osm.pbf", None, "there is no such map file"),
    ],
    ids=["cut off", "a web page", "no roads", "no map", "missing"],
)
def test_a_bad_map_is_an_error_that_names_it(cli, day, own_cache, name, content, cause):
    if content is not None:
        day.save(name, content)
    status, _, stderr = cli("convert", day.json(), "out.json", "--roads", name)
    assert status == 2 and f"error: {name}: " in stderr and cause in stderr
    assert list(own_cache.rglob("map*")) == []


def test_without_the_programs_the_error_says_how_to_get_them(day, monkeypatch):
    monkeypatch.setenv("PATH", str(day.folder))
    monkeypatch.setitem(sys.modules, "osrm", None)
    message = day.refusal(MAP)
    assert 'pip install ".[roads]"' in message and "--target tools osrm-bindings" in message
