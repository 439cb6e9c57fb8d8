"""What the algorithms have in common, and how one is kept to its time limit."""

from concurrent.futures import wait
from typing import Protocol

from spdp._runtime._recording import Recorder
from spdp._runtime._run import Run
from spdp._runtime._threads import thread_pool
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._routes import Packed

_POLL_SECONDS = 0.05
_LEAST_SECONDS = 0.01  # enough for some plans, even if setting up has used all the time


class Search(Protocol):
    points: int  # on its front so far; read from another thread
    fraction: float  # of its iterations that are done

    def run(self, recorder: Recorder | None) -> None:
        """Search until done, or until `data.halt` is set."""

    def plans(self) -> list[tuple[Packed, float]]:
        """The front with its costs; empty if no plan serves every required request."""

    def best_attempt(self) -> Packed:
        """The plan that comes nearest to serving every required request."""


def supervise(
    search: Search, run: Run, data: Data, reserve: float, recorder: Recorder | None
) -> None:
    """Run a search on another thread, and halt it `reserve` seconds before the time limit.

    The calling thread stays out of the kernels, so that it can take signals and report progress.
    """
    with thread_pool(1) as submit:
        job = submit(search.run, recorder)
        try:
            wait([job], _LEAST_SECONDS)
            while not job.done() and run.remaining > reserve:
                fraction = max(search.fraction, run.elapsed / run.time_limit)
                run.report("searching", search.points, min(fraction, 1.0) or None)
                wait([job], min(_POLL_SECONDS, max(0.0, run.remaining - reserve)))
        finally:
            data.halt[0] = True
        job.result()
