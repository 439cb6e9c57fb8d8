"""Starting a worker's process, which ends with the command's, even if that is killed outright."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

_SAFE_PATH = "PYTHONSAFEPATH"
_starting = threading.Lock()


def spawn(serve: Callable[[Connection], None]) -> tuple[BaseProcess, Connection]:
    """`serve` is a module's function. It gets the other end of the pipe."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_live, args=(serve, theirs))
    with _starting, theirs, ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():  # Ctrl-C is ours to answer
            stack.callback(
                signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN)
            )
        # While it starts, Python would take a user's random.py in the current folder for its own.
        if not os.environ.get(_SAFE_PATH):
            stack.callback(os.environ.pop, _SAFE_PATH)
        os.environ[_SAFE_PATH] = "1"
        process.start()
    return process, ours


def _live(serve: Callable[[Connection], None], pipe: Connection) -> None:
    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Windows, that is not inherited
    os.environ.pop(_SAFE_PATH, None)  # it was for this process's start, not for its children
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing forks here. But a library's locks, such as Pyomo's, then need no cleaning up,
        # which a killed process could not do.
        multiprocessing.set_start_method("fork", force=True)
    threading.Thread(target=follow_parent, daemon=True).start()
    serve(pipe)
