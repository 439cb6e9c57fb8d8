"""A real `spdp serve` or `spdp desk` on loopback, and a plain client."""

import http.client
import json
import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import psutil


class Answer(NamedTuple):
    status: int
    body: Any
    headers: http.client.HTTPMessage


class Running:
    def __init__(self, process, token):
        self.process, self.headers = process, {"Authorization": f"Bearer {token}"} if token else {}
        said = []
        for line in process.stderr:
            said.append(line)
            if listening := re.search(r" (http://127.0.0.1:(\d+))", line):
                self.url, self.port = listening[1], int(listening[2])
                return
        raise AssertionError("".join(said))

    def ask(self, method, path, body=None, **headers):
        content = json.dumps(body) if isinstance(body, dict) else body
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=100)) as line:
            line.request(method, path, content, self.headers | headers)
            response = line.getresponse()
            is_json = response.headers["Content-Type"] == "application/json"
            text = response.read()
        return Answer(response.status, json.loads(text) if is_json else text, response.headers)

    def post(self, path, body, **headers):
        return self.ask("POST", path, body, **headers)

    def begin(self, path, body):
        """A connection on which the request is sent. Closing it is hanging up."""
        line = http.client.HTTPConnection("127.0.0.1", self.port, timeout=100)
        line.request("POST", path, json.dumps(body), self.headers)
        return line

    def job(self, name, wait=0):
        return self.ask("GET", f"/v1/jobs/{name}?wait={wait}").body

    def children(self, word):
        found = psutil.Process(self.process.pid).children(recursive=True)
        alive = (child for child in found if child.status() != psutil.STATUS_ZOMBIE)
        return [child for child in alive if word in " ".join(child.cmdline())]

    def workers(self):
        return self.children("spawn_main")


def eventually(holds):
    deadline = time.monotonic() + 100
    while not (found := holds()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def started(name, *flags, token=None):
    command = [sys.executable, "-m", "spdp.cli", name, "--port", "0", *map(str, flags)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield Running(process, token)
        finally:
            process.kill()


@contextmanager
def serving(*flags, token=None, waits=True):
    with started("serve", *flags, *("--token", token) * bool(token), token=token) as service:
        eventually(lambda: not waits or service.ask("GET", "/health").status == 200)
        yield service
