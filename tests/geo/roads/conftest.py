"""The real OSRM on the map town.osm, and a relay in front of it that counts and can misbehave."""

import http.client
import json
import logging
import os
import re
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import psutil
import pytest
from geo.town import MAP, Day

from spdp import InputError
from spdp._geo._roads._map import Map
from spdp._geo._roads._programs import program, running


@pytest.fixture(scope="session", autouse=True)
def osrm():
    try:
        program("routed")
    except InputError as error:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))


@pytest.fixture(autouse=True)
def no_process_is_left():
    yield
    children = psutil.Process().children(recursive=True)
    for child in children:
        if child.status() != psutil.STATUS_ZOMBIE:
            assert os.environ["SPDP_CACHE_DIR"] not in " ".join(child.cmdline())


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    """By profile, a cache that holds the prepared map and nothing else."""
    folders = {name: tmp_path_factory.mktemp(name) for name in ("car", "bicycle", "foot")}
    for name, folder in folders.items():
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SPDP_CACHE_DIR", str(folder))
            with Map(MAP, MAP.name, name).serving():
                pass
    return folders


@pytest.fixture
def town(prepared, own_cache):
    """The map, which this test need not prepare."""
    for folder in prepared.values():
        shutil.copytree(folder, own_cache, dirs_exist_ok=True)
    return MAP


@pytest.fixture
def day(tmp_path, caplog):
    caplog.set_level(logging.INFO, "spdp")
    return Day(tmp_path)


@pytest.fixture(scope="session")
def routed(prepared):
    """The address of a server for cars, at its default table size."""
    (folder,) = prepared["car"].glob("roads/*/map")
    flags, pattern = ("--ip", "127.0.0.1", "--port", 0), r"Listening on: (\S+:\d+)"
    with running("routed", folder / "map.osrm", *flags, until=pattern) as line:
        yield re.search(pattern, line)[1]


class Relay(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.asked.append(self.path)
        server.authorization = self.headers["Authorization"]
        connection = http.client.HTTPConnection(server.routed)
        connection.request("GET", self.path)
        with connection.getresponse() as response:
            answer = json.load(response)
        connection.close()
        status, body = server.change(self.path, answer) or (response.status, json.dumps(answer))
        if status:
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


class RelayServer(ThreadingHTTPServer):
    """`change(path, answer)` may edit OSRM's answer, or return another status and body."""

    def __init__(self, routed):
        super().__init__(("127.0.0.1", 0), Relay)
        self.routed, self.url, self.asked = routed, f"http://127.0.0.1:{self.server_port}", []
        self.change = lambda path, answer: None

    def handle_error(self, *_):
        """The client has hung up."""

    def legs_asked(self):
        queries = (parse_qs(urlsplit(path).query) for path in self.asked)
        return sum(
            len(query["sources"][0].split(";")) * len(query["destinations"][0].split(";"))
            for query in queries
        )


@pytest.fixture
def server(routed):
    with RelayServer(routed) as relay:
        threading.Thread(target=relay.serve_forever, args=(0.01,), daemon=True).start()
        yield relay
        relay.shutdown()
