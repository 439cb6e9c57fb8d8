"""Workers of a Dask scheduler. Instances go out and fronts come back, so no disk is shared."""

import logging
import os
import socket
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from spdp import Front, InputError, __version__
from spdp._runtime._extras import require
from spdp.cli._experiments._processes import Work, WorkerLost
from spdp.cli._terminal._printing import say

_TIMEOUT = 10  # seconds
_SURVEY_EVERY = 0.5  # seconds


class _SchedulerLost(Exception):
    pass


class Machine(NamedTuple):
    host: str
    cores: frozenset[int]
    version: str


def describe_machine() -> Machine:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = affinity(0) if affinity else range(os.cpu_count() or 1)
    return Machine(socket.gethostname(), frozenset(cores), _installed())


@cache
def _installed() -> str:
    """The version and a digest of the code, which two installs of a version may not share."""
    files = set()
    for package in ("spdp", "spdp.cli", "spdp.heuristics", "spdp.models"):
        files |= set(Path(import_module(package).__file__ or "").parent.rglob("*.py"))
    digests = sorted(sha256(file.read_bytes().replace(b"\r\n", b"\n")).digest() for file in files)
    return f"{__version__} (code {sha256(b''.join(digests)).hexdigest()[:8]})"


class DaskWorkers:
    """Workers may join and leave at any time.

    Jobs are pinned to workers, because Dask would fill every thread of every worker, whatever
    cores they share and however many threads a job starts.
    """

    def __init__(self, client: Any, most: int | None, threads: int) -> None:
        self._client, self._most, self._threads = client, most, threads
        self._machines: dict[str, Machine] = {}
        self._futures: dict[str, Any] = {}
        self._surveyed = -_SURVEY_EVERY
        self._said_waiting = False

    def names(self) -> list[str]:
        """The workers that can run side by side now without sharing a core."""
        self._survey()
        hosts = defaultdict(list)
        for name, machine in self._machines.items():
            hosts[machine.host].append(name)
        chosen = []
        for names in hosts.values():
            cores = frozenset().union(*(self._machines[name].cores for name in names))
            chosen += names[: max(1, len(cores) // self._threads)]
        return chosen[: self._most]

    def start(self, name: str, work: Work) -> None:
        if self._client.status != "running":
            raise _SchedulerLost
        self._futures[name] = self._client.submit(work, workers=[name], pure=False)

    def result(self, name: str) -> Front | str:
        """Raises `TimeoutError` while the job runs, or `WorkerLost`."""
        if name in self._machines and not self._futures[name].done():
            raise TimeoutError
        future = self._futures.pop(name)
        try:
            if name in self._machines:
                # With a limit: a result whose worker has just died would be waited for for ever.
                return future.result(timeout=_TIMEOUT)
        except (CancelledError, TimeoutError):
            pass
        except Exception as error:  # Dask's own, such as a front that cannot be unpickled
            return f"{type(error).__name__}: {error}"
        future.cancel()
        raise WorkerLost

    def _survey(self) -> None:
        if time.monotonic() - self._surveyed < _SURVEY_EVERY:
            return
        if self._client.status != "running":
            raise _SchedulerLost
        try:
            alive = self._client.nthreads()
        except OSError:
            raise _SchedulerLost from None
        self._machines = {name: m for name, m in self._machines.items() if name in alive}
        if new := [name for name in alive if name not in self._machines]:
            answers = self._client.run(describe_machine, workers=new, on_error="return")
            for name, answer in answers.items():
                self._admit(name, answer)
        if not alive and not self._said_waiting:
            say("Waiting for a Dask worker to join the scheduler.")
        self._said_waiting = not alive
        self._surveyed = time.monotonic()

    def _admit(self, name: str, answer: Machine | Exception) -> None:
        if isinstance(answer, OSError):
            return  # it has died since
        if isinstance(answer, Exception) or answer.version != _installed():
            has = answer if isinstance(answer, Exception) else f"it has {answer.version}"
            raise InputError(f"the worker {name} needs spdp {_installed()} installed: {has}")
        self._machines[name] = answer


@contextmanager
def dask_workers(address: str, most: int | None, threads: int) -> Iterator[DaskWorkers]:
    """Connect to a scheduler."""
    distributed = require("distributed", "cluster")
    for name in ("distributed", "distributed.client"):  # we report their failures ourselves
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers ({error})") from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            yield DaskWorkers(client, most, threads)
        except _SchedulerLost:
            raise InputError(
                f"--scheduler {address}: lost the connection. The finished runs are saved; "
                "the same command does the rest"
            ) from None
