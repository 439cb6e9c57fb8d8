"""A worker's process: it warms up, and then does one run after another."""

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
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import Any, NamedTuple

from spdp._errors import SpdpError
from spdp._runtime._run import Progress
from spdp.cli._server._replies import Refusal, Reply, reply_to

STOP = "stop"

_NICENESS = 10
_PROGRESS_SECONDS = 0.1
_MOST_WARNINGS, _LONGEST_WARNING = 5, 300  # proxies refuse a long header


class Assignment(NamedTuple):
    """The function is named as text, so that the process that listens need not import it.

    It is also given `progress` and `stop`, and returns the answer's bytes.
    """

    function: str  # like "module:name"
    arguments: tuple[Any, ...] = ()


def serve_runs(pipe: Connection) -> None:
    """For each `Assignment` it sends some `Progress` and a `Reply`. The first one warms it up."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a whole group may get it; the service ends us
    logging.getLogger("spdp").addHandler(logging.NullHandler())
    gc.set_threshold(500_000)  # as for a command; each run is followed by a collection
    runs = SimpleQueue[tuple[Assignment, threading.Event]]()
    threading.Thread(target=_listen, args=(pipe, runs), daemon=True).start()
    with suppress(OSError):
        pipe.send(_reply(*runs.get(), _Reporter(pipe)))
        gc.freeze()
        while True:
            pipe.send(_reply(*runs.get(), _Reporter(pipe)))
            gc.collect()


def give_way() -> None:
    """For a worker that solves: the others get a core when they need one."""
    with suppress(AttributeError, OSError):
        os.nice(_NICENESS)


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
    warnings, logger = _Warnings(logging.WARNING), logging.getLogger("spdp")
    logger.addHandler(warnings)
    try:
        reply = Reply(200, resolve_name(run.function)(*run.arguments, progress=progress, stop=stop))
    except Refusal as refusal:
        reply = refusal.reply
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
