"""The queue of runs, and a thread for each worker that keeps it to its limits."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field

import psutil

from spdp._errors import InputError, SpdpError
from spdp._runtime._run import Progress
from spdp.cli._server._limits import ServiceLimits
from spdp.cli._server._replies import Refusal, Reply
from spdp.cli._server._worker import STOP, Assignment, serve_runs
from spdp.cli._spawning import spawn
from spdp.cli._terminal._printing import warn
from spdp.cli._terminal._watching import mention_compiling

_POLL_SECONDS = 0.05
_GRACE = 5.0  # seconds that a run has to answer once it is told to stop
_SWOLLEN = 300e6  # bytes beyond its first size; a worker that stays so large is replaced


@dataclass(eq=False)
class Job:
    """A run from its request to its reply. Nobody waits on the line for one that `is_detached`."""

    assignment: Assignment | None  # until it starts
    is_detached: bool
    reply: Future[Reply] = field(default_factory=Future)
    progress: Progress | None = None  # once it runs
    is_cancelled: bool = False


class WorkerPool:
    def __init__(self, limits: ServiceLimits, warm_up: Assignment) -> None:
        self.limits, self._warm_up, self._changed = limits, warm_up, threading.Condition()
        self._places = threading.Semaphore(limits.workers + limits.queue)
        self._queue: list[Job] = []
        self._running: set[Job] = set()
        self._ends_at = math.inf
        self._usual_seconds = 1.0
        self._workers = [_WorkerProcess() for _ in range(limits.workers)]
        self._threads: list[threading.Thread] = []
        self._warming = limits.workers
        self.ready: Future[None] = Future()  # or the error if a worker cannot start

    def __enter__(self) -> "WorkerPool":
        for number in range(len(self._workers)):
            self._threads.append(threading.Thread(target=self._tend, args=(number,), daemon=True))
            self._threads[-1].start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close(0)
        for thread in self._threads:
            thread.join()

    @property
    def is_closing(self) -> bool:
        return self._ends_at < math.inf

    def close(self, seconds: float) -> None:
        """Runs that a client waits for have so long to end. The others end now."""
        with self._changed:
            self._ends_at = min(self._ends_at, time.monotonic() + seconds)
            for job in list(self._queue):
                self.withdraw(job, self._closing().reply)
            self._changed.notify_all()

    def take_place(self) -> Callable[..., None]:
        """Before a request is read, so that memory is bounded too. The result gives it back."""
        if not self._places.acquire(blocking=False):
            raise self.busy("the queue is full")
        return lambda *_: self._places.release()

    def busy(self, cause: str) -> Refusal:
        seconds = math.ceil(self._usual_seconds)
        return Refusal(503, f"{cause}; try again in {seconds} s", {"Retry-After": str(seconds)})

    def submit(self, job: Job) -> None:
        with self._changed:
            if self.is_closing:
                raise self._closing()
            self._queue.append(job)
            self._changed.notify_all()

    def withdraw(self, job: Job, reply: Reply) -> None:
        """Only if it still waits."""
        with self._changed:
            if job in self._queue:
                self._queue.remove(job)
                job.assignment = None
                job.reply.set_result(reply)

    def cancel(self, job: Job) -> None:
        """One that runs gives what it has found."""
        if not job.reply.done():
            job.is_cancelled = True
            self.withdraw(job, Refusal(409, "it was cancelled before it began").reply)

    def _closing(self) -> Refusal:
        return self.busy("the service is stopping")

    def _tend(self, number: int) -> None:
        worker, is_first = self._workers[number], True
        while True:
            is_warm = worker.warms_up(self._warm_up, lambda: self.is_closing)
            if is_first:
                self._note_start(worker)
            while is_warm and (job := self._next(worker)):
                job.reply.set_result(self._run(job, worker))
                del job
                is_warm = worker.size < worker.first_size + _SWOLLEN
            worker.end()
            with self._changed:
                if self._changed.wait_for(lambda: self.is_closing, 0 if worker.first_size else 1):
                    return
            worker, is_first = _WorkerProcess(), False

    def _note_start(self, worker: "_WorkerProcess") -> None:
        gigabytes = worker.first_size / 1e9
        with self._changed:
            self._warming -= 1
            if self.ready.done() or self.is_closing:
                return
            if 0 < gigabytes < self.limits.gigabytes:
                if not self._warming:
                    self.ready.set_result(None)
                return
            self.close(0)
            cause = f"--memory must be above the {gigabytes:.2f} GB that an idle worker takes"
            error = InputError(cause) if gigabytes else SpdpError("a worker could not start")
            self.ready.set_exception(error)

    def _next(self, worker: "_WorkerProcess") -> Job | None:
        """Detached jobs leave one worker to the clients that wait. None ends the worker."""
        with self._changed:
            while not self.is_closing and worker.size < math.inf:
                detached = sum(job.is_detached for job in self._running)
                has_room = detached < max(self.limits.workers - 1, 1)
                if job := next((j for j in self._queue if has_room or not j.is_detached), None):
                    self._queue.remove(job)
                    self._running.add(job)
                    job.progress = Progress("reading")
                    return job
                self._changed.wait(1)
        return None

    def _run(self, job: Job, worker: "_WorkerProcess") -> Reply:
        began = time.monotonic()
        try:
            return self._watch(job, worker, began + self.limits.seconds)
        except Refusal as refusal:
            worker.end()
            return refusal.reply
        except (EOFError, OSError):
            worker.end()
            warn("a worker died during a run, and is replaced")
            return Refusal(500, "the run crashed; the service goes on").reply
        finally:
            with self._changed:
                self._usual_seconds += 0.2 * (time.monotonic() - began - self._usual_seconds)
                self._running.remove(job)
                self._changed.notify_all()

    def _watch(self, job: Job, worker: "_WorkerProcess", stops_at: float) -> Reply:
        """Raises `Refusal` where the worker is to be ended."""
        limits, pipe, is_told = self.limits, worker.pipe, False
        pipe.send(job.assignment)
        job.assignment = None
        while True:
            if pipe.poll(_POLL_SECONDS):
                if isinstance(message := pipe.recv(), Reply):
                    return message
                job.progress = message
            now = time.monotonic()
            if not is_told and (job.is_cancelled or now >= stops_at):
                is_told, stops_at = True, now
                pipe.send(STOP)
            if now >= self._ends_at or (self.is_closing and job.is_detached):
                raise self._closing()
            if now >= stops_at + _GRACE and job.is_cancelled:
                raise Refusal(409, "it was cancelled before it had an answer")
            if now >= stops_at + _GRACE:
                raise Refusal(500, f"the run had no answer within its {limits.seconds:g} seconds")
            if limits.gigabytes * 1e9 < worker.size < math.inf:
                raise Refusal(413, f"the run needs more than its {limits.gigabytes:g} GB of memory")


class _WorkerProcess:
    def __init__(self) -> None:
        self._process, self.pipe = spawn(serve_runs)
        self._watched = psutil.Process(self._process.pid)
        self.first_size = 0.0

    @property
    def size(self) -> float:
        """In bytes of memory; infinite once it has ended."""
        with suppress(psutil.Error):
            if self._process.is_alive():
                return self._watched.memory_info().rss
        return math.inf

    def warms_up(self, first: Assignment, gives_up: Callable[[], bool]) -> bool:
        with suppress(EOFError, OSError):
            self.pipe.send(first)
            while not gives_up():
                if not self.pipe.poll(_POLL_SECONDS):
                    continue
                if isinstance(message := self.pipe.recv(), Reply):
                    self.first_size = 0.0 if message.code else self.size
                    return not message.code
                mention_compiling(message)
        return False

    def end(self) -> None:
        with suppress(psutil.Error):
            for child in self._watched.children(recursive=True):  # it may be compiling
                child.kill()
        self._process.kill()
        self._process.join()
        self.pipe.close()
