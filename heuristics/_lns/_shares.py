"""How a round's work is shared among the kinds of walk."""

from typing import NamedTuple

import numpy as np

from spdp.heuristics._lns._anneal import END

_NEARLY_ALL = 0.1  # of the requests may be unserved at the top, for squeezing to be worth a try
_SQUEEZING = (0.02, 0.7)  # the part of the run in which it comes first, if the top is asked for

# Of short, long and top walks.
_WITH_THE_TOP = np.array([0.56, 0.22, 0.22])
_OF_SINGLES = np.array([0.35, 0.15, 0.5])
_OF_SINGLES_ON_LONG_ROUTES = np.array([0.2, 0.5, 0.3])
_BELOW_THE_TOP = np.array([0.5, 0.5, 0.0])
_AT_THE_TOP = np.array([0.2, 0.1, 0.7])


class WorkShares(NamedTuple):
    short: float
    long: float
    top: float
    squeezing: float
    anneal: float


class Situation(NamedTuple):
    progress: float  # of the run
    is_one_point: bool  # is asked for
    has_price: bool  # the goal sets one
    has_top: bool  # the points asked for include the richest
    only_top: bool
    unserved: float  # the share of the requests that the richest plan leaves out
    singles: float  # their share of the requests
    sprawl: float  # at most `singles`, and that if the routes are long

    @property
    def is_choice(self) -> bool:
        """The richest plan is about which requests to serve, and not about fitting all in."""
        return self.unserved > _NEARLY_ALL

    @property
    def aim(self) -> object:
        """When this changes, an anneal that is under way is after the wrong plan."""
        top = (self.unserved == 0, self.is_choice) if self.has_top else None
        return self.has_price or top


def shares_in(now: Situation) -> WorkShares:
    squeezing = anneal = 0.0
    is_nearly_full = now.has_top and not now.is_choice
    if is_nearly_full and now.unserved and now.progress > _SQUEEZING[0]:
        comes_first = now.is_one_point and not now.has_price and now.progress < _SQUEEZING[1]
        squeezing = 0.7 if comes_first else 0.1
    if now.is_one_point and squeezing < 0.5 and now.progress < END:
        anneal = 0.9 if now.has_price or now.has_top else 0.7
    rest = (1 - squeezing) * (1 - anneal) * _of_the_rest(now)
    return WorkShares(rest[0], rest[1], rest[2], squeezing, (1 - squeezing) * anneal)


def _of_the_rest(now: Situation) -> np.ndarray:
    if not now.has_top:
        return _BELOW_THE_TOP
    if now.only_top:
        return _AT_THE_TOP
    shares = _WITH_THE_TOP + now.singles * (_OF_SINGLES - _WITH_THE_TOP)
    return shares + now.sprawl * (_OF_SINGLES_ON_LONG_ROUTES - _OF_SINGLES)
