"""A worker's process: it loads every solver, and then does one run after another."""

import gc
import json
import logging
import os
import signal
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, NamedTuple

from spdp._errors import SpdpError
from spdp._runtime._run import Progress
from spdp.cli._server._limits import ServiceLimits
from spdp.cli._server._replies import Reply, reply_to

STOP, READY = "stop", "ready"

_NICENESS = 10  # so that the process that listens gets a core when it needs one
_PROGRESS_SECONDS = 0.1
_MOST_WARNINGS, _LONGEST_WARNING = 5, 300  # proxies refuse a long header
_FIRST_PROBLEM = {
    "vehicles": [{"id": 1, "start": [0, 0], "start_index": 0}],
    "jobs": [{"id": 1, "location": [0, 0], "location_index": 0}],
    "matrix": [[0]],
}


class Assignment(NamedTuple):
    route: str  # a method of `Work`
    body: bytes
    limits: ServiceLimits
    travel: tuple[Any, Any] = (None, None)  # the roads and the speed


def serve_runs(pipe: Connection) -> None:
    """It sends READY, and then for each `Assignment` some `Progress` and a `Reply`."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a whole group may get it; the service ends us
    with suppress(AttributeError, OSError):
        os.nice(_NICENESS)
    gc.disable()
    logging.getLogger("spdp").addHandler(logging.NullHandler())
    _warm_up(pipe)
    gc.freeze()
    gc.set_threshold(500_000)  # as for a command; each run is followed by a collection
    gc.enable()
    runs = SimpleQueue[tuple[Assignment, threading.Event]]()
    threading.Thread(target=_listen, args=(pipe, runs), daemon=True).start()
    with suppress(OSError):
        pipe.send(READY)
        while True:
            pipe.send(_reply(*runs.get(), _Reporter(pipe)))
            gc.collect()


def _warm_up(pipe: Connection) -> None:
    """One run of each kind also loads what solvers import only when they need it."""
    from spdp.cli._solving import load_solvers

    load_solvers(_Reporter(pipe))
    limits = ServiceLimits(workers=1, threads=1, queue=0, seconds=10, gigabytes=4, megabytes=1)
    for route, body in (
        ("vroom", _FIRST_PROBLEM | {"options": {"g": True}}),
        ("vroom", _FIRST_PROBLEM | {"options": {"c": True}}),
        ("proof", {"instance": _FIRST_PROBLEM}),
    ):
        first = Assignment(route, json.dumps(body).encode(), limits)
        if (reply := _reply(first, threading.Event(), lambda _: None)).code:
            raise SpdpError(reply.body.decode())


def _listen(pipe: Connection, runs: SimpleQueue[tuple[Assignment, threading.Event]]) -> None:
    stop = threading.Event()
    with suppress(EOFError, OSError):
        while True:
            if (message := pipe.recv()) == STOP:
                stop.set()
            else:
                runs.put((message, stop := threading.Event()))
            del message


def _reply(run: Assignment, stop: threading.Event, progress: Any) -> Reply:
    from spdp.cli._server._work import Work

    warnings, logger = _Warnings(logging.WARNING), logging.getLogger("spdp")
    logger.addHandler(warnings)
    try:
        roads, speed = run.travel
        work = Work(run.body, run.limits, roads and roads.offered(), speed, progress, stop)
        reply = Reply(200, getattr(work, run.route)())
    except Exception as error:
        if not isinstance(error, SpdpError):
            traceback.print_exc()
        reply = reply_to(error)
    finally:
        logger.removeHandler(warnings)
    return reply._replace(headers=warnings.header())


class _Warnings(logging.Handler):
    def __init__(self, level: int) -> None:
        super().__init__(level)
        self._texts: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self._texts[record.getMessage()] = None

    def header(self) -> dict[str, str]:
        """A list in JSON, which leaves only printable ASCII."""
        texts = list(self._texts)[:_MOST_WARNINGS]
        for k, text in enumerate(texts):
            text = text[:_LONGEST_WARNING]
            while len(json.dumps(text)) > 2 * _LONGEST_WARNING:
                text = text[:-20]
            texts[k] = text
        return {"Spdp-Warnings": json.dumps(texts).replace("\x7f", "\\u007f")} if texts else {}


class _Reporter:
    """Solvers report from several threads, and far more often than anyone asks."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._lock, self._due = pipe, threading.Lock(), 0.0

    def __call__(self, progress: Progress) -> None:
        with self._lock:
            if time.monotonic() >= self._due:
                self._due = time.monotonic() + _PROGRESS_SECONDS
                self._pipe.send(progress)
