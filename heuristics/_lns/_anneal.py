"""The walk that gets most of the time where one plan is asked for. It cools as the run goes by."""

import math
from typing import NamedTuple

from spdp._problem._array_types import Records

END = 0.985  # of the run; the rest is for polishing
_FIRST_SHARE = 0.03  # of the run: an early answer, which also shows how many steps there will be
_FIRST_STEPS = 10  # per request; until then the front says too little to fix the heat by
_SUNK = 0.9  # of an anneal, after which the price is the true one
_QUENCH = 0.97
_STEERING = 8  # how fast a walk under pressure changes its price, over a whole anneal
_OVERLOAD_STEERING = 40  # the same for the price of an overload
_OVERLOADED = 0.55  # of the routes may be so at the start
_UNLOADED = 0.8  # of an anneal, after which it is to be feasible half the time


class AnnealState(NamedTuple):
    """Of the anneal's plan after a round."""

    is_at_top: bool = False  # it earns as much as any
    routes: int = 0
    overloaded: int = 0  # routes


class Anneal:
    """Its progress is that of the run, so it ends cold however fast its steps are."""

    def __init__(self, requests: int) -> None:
        self._requests = requests
        self._walk: Records | None = None
        self._begin = self._end = self._done = 0.0
        self._boost = self._overload_boost = 1.0

    def restart(self) -> None:
        self._end = 0.0

    def steer(
        self, lane: Records, drawn: Records, progress: float, steps: int, state: AnnealState
    ) -> Records:
        """Set the heat and the prices of the lane's walk for one round, and return its queue.

        `drawn` is the walk that would start now, and `steps` are those of the run so far.
        """
        if progress >= self._end:
            self._begin, self._end = progress, self._next_end(progress, steps, drawn)
            lane["steps"], self._walk, self._done = 0, None, 0.0
            self._boost = self._overload_boost = 1.0
        if self._walk is None or steps < _FIRST_STEPS * self._requests:
            self._walk = drawn
        walk, done = self._walk.copy(), (progress - self._begin) / (self._end - self._begin)
        if walk["is_steered"][0]:  # it is to be at the top for a third of the time
            change = _STEERING * (done - self._done) * (-2 if state.is_at_top else 1)
            self._boost = min(max(self._boost * math.exp(change), 0.3), 50.0)
        walk["overload_price"] *= self._overload_factor(done, state)
        self._done = done
        walk["temperature"] *= walk["cooling"] ** done * (1 if done < _QUENCH else 0.2)
        factor = self._boost * walk["sinking"] ** (1 - max(0.0, 1 - done / _SUNK) ** 1.5)
        walk["price_below"] *= factor
        walk["price_above"] *= factor
        walk["duty"] *= self._boost
        walk["start"], walk["cooling"], walk["sinking"], walk["steps"] = drawn["start"], 1, 1, 2**62
        if lane["steps"][0]:
            lane[:] = walk
        return walk

    def _overload_factor(self, done: float, state: AnnealState) -> float:
        """Ever fewer routes may be overloaded, and in the end the price soars so that none is."""
        allowed = 0.5 + _OVERLOADED * state.routes * max(0.0, 1 - done / _UNLOADED)
        excess = min(math.log((state.overloaded + 0.3) / (allowed + 0.3)), 1.0)
        change = min(_OVERLOAD_STEERING * (done - self._done), 0.3) * max(excess, -1.0)
        self._overload_boost = min(max(self._overload_boost * math.exp(change), 0.2), 100.0)
        return self._overload_boost * 30 ** (max(0.0, (done - _SUNK) / (_QUENCH - _SUNK)) ** 2)

    def _next_end(self, progress: float, steps: int, drawn: Records) -> float:
        if self._walk is None and progress < END - _FIRST_SHARE:
            return progress + _FIRST_SHARE
        left = END - progress
        steps_left = steps * left / max(progress, _FIRST_SHARE)
        return progress + left / max(1, steps_left // int(drawn["steps"][0]))
