"""A server on loopback that answers in the shapes of Nominatim 5, for an invented valley."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


def match(lat, lon, rank=30, *, name="", number="", road="", town="Aldorf", kind="building"):
    parts = {kind: name, "house_number": number, "road": road, "village": town}
    parts = {key: text for key, text in parts.items() if text}
    parts |= {"postcode": {"Aldorf": "1001"}.get(town, "1002"), "country": "Valland"}
    return {
        "place_id": 1,
        "lat": str(lat),
        "lon": str(lon),
        "class": kind,
        "place_rank": rank,
        "name": name,
        "display_name": ", ".join(parts.values()),
        "address": parts | {"country_code": "vl"},
    }


TOWN = match(47.0, 9.0, 16, kind="boundary")
STREET = match(47.1, 9.1, 26, road="Mühlweg", kind="highway")
MILL = match(47.11, 9.51, number="1", road="Mühlweg")
BAKERY = match(47.1101, 9.5101, name="Bakery", number="1", road="Mühlweg", kind="shop")
DOCK = match(47.12, 9.52, number="2", road="Kai")
YARD = match(47.13, 9.53, number="3", road="Hof")
ANSWERS = {
    "Mühlweg 1, Aldorf": [MILL, BAKERY],
    "Mühlweg 1, 1001 Aldorf": [MILL, BAKERY],
    "Kai 2, Aldorf": [DOCK],
    "Kai 2, 1001 Aldorf": [DOCK],
    "Kai 2, 1002 Berg": [match(47.2, 9.6, number="2", road="Kai", town="Berg")],
    "Hof 3, Aldorf": [YARD],
    "Kai 2": [DOCK, match(47.2, 9.6, number="2", road="Kai", town="Berg")],
    "Mühlweg 99, Aldorf": [STREET],
    "Aldorf": [TOWN, match(47.0, 9.0, name="Aldorf", road="Kai", kind="railway")],
}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        server.requests.append((url.path, query, self.headers["User-Agent"]))
        with suppress(OSError):
            if fault := server.faults.get(query["q"]):
                fault(self)
            else:
                self.answer(200, json.dumps(ANSWERS.get(query["q"], [])))

    def answer(self, status, text, **headers):
        self.send_response(status)
        for key, value in headers.items():
            self.send_header(key.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *arguments):
        pass


class Nominatim(ThreadingHTTPServer):
    """`faults`: for an address, what to do with the handler in place of answering."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.faults, self.closing = [], {}, threading.Event()

    @property
    def asked(self):
        return [query["q"] for _, query, _ in self.requests]


@contextmanager
def serving():
    with Nominatim() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
