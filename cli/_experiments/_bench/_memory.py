"""The most memory that a solver takes, measured in a process that does nothing else."""

import multiprocessing
import re
import signal
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from spdp._errors import InputError
from spdp._fronts._front import Front

_STATUS = Path("/proc/self/status")


def must_be_measurable() -> None:
    if not _STATUS.exists():
        raise InputError("--peak-memory needs Linux")


def with_peak_memory(solve: Callable[[], Front]) -> Front:
    """The front, with the option "peak_mb"."""
    ignored = signal.SIGINT, signal.SIG_IGN  # the parent ends it
    with multiprocessing.get_context("spawn").Pool(1, signal.signal, ignored) as pool:
        return pool.apply(_measured, [solve])


def _measured(solve: Callable[[], Front]) -> Front:
    front = solve()
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", _STATUS.read_text())
    return replace(front, options={**front.options, "peak_mb": int(kibibytes) * 1024 / 1e6})
