"""The jobs that clients may ask after, and what they are told."""

import secrets
import time

from spdp._input._problems import quoted
from spdp.cli._server._pool import Job
from spdp.cli._server._replies import Refusal, Reply, json_of

_KEPT_SECONDS = 3600
_MOST_KEPT, _MOST_BYTES = 1000, 200_000_000


class Jobs:
    """Of those that have ended, it forgets the oldest first."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._ended: dict[str, float] = {}

    def add(self, job: Job) -> str:
        self._tidy()
        self._jobs[name := secrets.token_hex(16)] = job
        return name

    def find(self, name: str) -> Job:
        self._tidy()
        if name not in self._jobs:
            raise Refusal(404, f"there is no job {quoted(name)} here, or it is too old")
        return self._jobs[name]

    def note_end(self, name: str) -> None:
        self._ended[name] = time.monotonic()
        self._tidy()

    def _tidy(self) -> None:
        size = sum(len(self._jobs[name].reply.result().body) for name in self._ended)
        for name, ended in list(self._ended.items()):
            is_crowded = len(self._ended) > 1 and (
                size > _MOST_BYTES or len(self._ended) > _MOST_KEPT
            )
            if not is_crowded and time.monotonic() < ended + _KEPT_SECONDS:
                break
            size -= len(self._jobs.pop(name).reply.result().body)
            del self._ended[name]


def account_of(name: str, job: Job) -> Reply:
    """The result is passed on as bytes, since reading a large one would hold up other requests."""
    reply, progress = job.reply.result() if job.reply.done() else None, job.progress
    if reply is None:
        state = "running" if progress else "queued"
    else:
        state = "cancelled" if job.is_cancelled else "failed" if reply.code else "done"
    head = {
        "id": name,
        "state": state,
        "stage": progress.stage if progress and not reply else None,
        "points": progress.points if progress else 0,
        "fraction": 1 if state == "done" else progress and progress.fraction,
    }
    body = b'%s,"result":%s}' % (json_of(head)[:-1], reply.body if reply else b"null")
    return Reply(200, body, reply.headers if reply and reply.status != 503 else {})
