"""How long a search runs, and how much of it is done."""

import math

from spdp._runtime._run import Run

_ROUNDS_PER_REQUEST = 5
_MOST_ROUNDS = 3500
_SECONDS_PER_REQUEST = 0.095  # on a machine that is too slow for the rounds
_LEAST_SECONDS, _MOST_SECONDS = 10.0, 100.0
_PATIENCE = 4  # times as long, while the required requests are not all placed
_AFTER_A_PLAN = 0.5  # of the usual time is left to improve the first plan, however late it comes
_HEAD_START = 0.1  # of the time, so that rounds which are well ahead of the clock repeat exactly


class Pace:
    """A search that is given no limit gets both, from its size."""

    def __init__(self, run: Run, rounds: int | None, reserve: float) -> None:
        """`reserve` is the seconds that the run needs after its search."""
        self._run, self._began = run, run.elapsed
        self._rounds = math.inf if rounds is None else max(rounds, 1)
        self._deadline = run.time_limit - reserve
        self._end = 1.0
        self._is_default = rounds is None and run.time_limit == math.inf
        if self._is_default:
            n = len(run.instance.requests)
            self._rounds = max(4, min(n * n // 8, _ROUNDS_PER_REQUEST * n, _MOST_ROUNDS))
            self._deadline = min(max(_SECONDS_PER_REQUEST * n, _LEAST_SECONDS), _MOST_SECONDS)

    def progress(self, rounds: int) -> float:
        """The share that is done after so many rounds. It passes 1 if the search goes on."""
        time = (self._run.elapsed - self._began) / max(self._deadline - self._began, 1e-9)
        if self._rounds == math.inf:
            return time
        return max(rounds / self._rounds, (time - _HEAD_START) / (1 - _HEAD_START))

    def is_over(self, rounds: int, has_plan: bool) -> bool:
        """A time limit that was given is kept by `supervise`."""
        if not self._is_default:
            return rounds >= self._rounds
        progress = self.progress(rounds)
        if not has_plan:
            self._end = min(max(1.0, progress + _AFTER_A_PLAN), _PATIENCE)
        return progress >= self._end or self._run.elapsed >= _MOST_SECONDS
