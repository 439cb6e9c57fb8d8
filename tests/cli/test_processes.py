"""The processes that run a study's jobs, the peers, and the runs whose memory is measured."""

import multiprocessing
import os
import signal

import pytest

from spdp import InputError
from spdp.cli._experiments._processes import Processes, WorkerLost, _serve
from spdp.cli._spawning import _live


class Evaluated:
    """Work that is an expression, since a new process cannot import functions from this file."""

    def __init__(self, expression):
        self.expression = expression

    def __reduce__(self):
        return eval, (f"lambda progress: {self.expression}",)


PID = Evaluated("__import__('os').getpid()")


def test_a_death_costs_only_its_own_work_and_no_process_is_left():
    with Processes(2) as processes:
        first, second = processes.run([PID, PID])
        os.kill(first, signal.SIGKILL)
        with pytest.raises(WorkerLost):
            processes.run([PID])
        new, same = processes.run([PID, PID])
        assert (new != first, same) == (True, second)
    assert not {new, same} & {child.pid for child in multiprocessing.active_children()}


def test_an_error_is_raised_here_and_work_that_hangs_is_ended():
    with Processes(1) as processes:
        with pytest.raises(InputError, match="min_profit must be"):
            processes.run([Evaluated("__import__('spdp').Goal(min_profit=-1)")])
        (pid,) = processes.run([PID])
        with pytest.raises(TimeoutError):
            processes.run([Evaluated("__import__('time').sleep(1e6)")], timeout=0.01)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_a_worker_ignores_ctrl_c_even_if_it_did_not_inherit_that():
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    worker = context.Process(target=_live, args=(_serve, theirs), daemon=True)
    worker.start()
    theirs.close()
    for _ in range(2):
        ours.send(PID)
        os.kill(ours.recv(), signal.SIGINT)
    ours.close()
    worker.join()
    assert worker.exitcode == 0
