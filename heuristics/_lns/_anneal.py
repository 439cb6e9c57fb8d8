"""The walk that gets most of the time where one plan is asked for. It cools as the run goes by."""

import math

from spdp._array_types import Records

_FIRST_SHARE = 0.03  # of the run: an early answer, which also shows how many steps there will be
_MOST_STEPS = 3000  # per request; beyond that, another try brings more than a slower one
_END = 0.985  # the rest of the run is for polishing
_SUNK = 0.9  # of an anneal, after which the price is the true one
_QUENCH = 0.97
MOST=dict(pw=1.5)


class Anneal:
    def __init__(self, requests: int) -> None:
        self._most_steps = _MOST_STEPS * requests
        self._begin = self._end = 0.0

    def restart(self) -> None:
        self._end = 0.0

    def steer(self, lane: Records, drawn: Records, progress: float, steps: int) -> Records:
        """Set the heat and the prices of the lane's walk for one round. Returns its queue.

        `drawn` is the walk as it would start now; `steps` are those of the run so far.
        """
        if progress >= self._end:
            lane["steps"], self._begin, self._end = 0, progress, self._next_end(progress, steps)
        done = (progress - self._begin) / (self._end - self._begin)
        drawn["temperature"] *= drawn["cooling"] ** done * (1 if done < _QUENCH else 0.2)
        markdown = drawn["sinking"] ** (1 - max(0.0, 1 - done / _SUNK) ** MOST["pw"])
        drawn["price_below"] *= markdown
        drawn["price_above"] *= markdown
        drawn["cooling"] = drawn["sinking"] = 1
        drawn["steps"] = 2**62
        if lane["steps"][0]:
            lane[:] = drawn
        return drawn

    def _next_end(self, progress: float, steps: int) -> float:
        left = _END - progress
        if progress < _FIRST_SHARE / 2 or left <= 0:
            return progress + _FIRST_SHARE
        return progress + left / max(1, math.floor(left * steps / progress / self._most_steps))
