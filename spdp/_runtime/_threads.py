"""A pool of threads that still works once the main thread has ended.

From then on, `ThreadPoolExecutor` can be neither imported nor given work, though the program lives
as long as any of its threads does.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

Submit = Callable[..., Future[Any]]


@contextmanager
def thread_pool(size: int) -> Iterator[Submit]:
    """Gives `submit(function, *arguments)`. Jobs start in order, and the block waits for all."""
    jobs: SimpleQueue[tuple[Future[Any], Callable[..., Any], tuple[Any, ...]] | None] = (
        SimpleQueue()
    )
    threads: list[threading.Thread] = []

    def work() -> None:
        for future, function, arguments in iter(jobs.get, None):
            try:
                future.set_result(function(*arguments))
            except BaseException as error:
                future.set_exception(error)

    def submit(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        jobs.put((future, function, arguments))
        if len(threads) < size:
            threads.append(threading.Thread(target=work))
            threads[-1].start()
        return future

    try:
        yield submit
    finally:
        for _ in threads:
            jobs.put(None)
        for thread in threads:
            if thread.is_alive():
                thread.join()
