"""What a service may take."""

from typing import NamedTuple


class ServiceLimits(NamedTuple):
    workers: int
    threads: int  # of one run
    queue: int  # runs that wait, or whose requests are still arriving
    seconds: float  # of one run, and of a client's wait for a worker
    gigabytes: float  # of one worker
    megabytes: float  # of one request
