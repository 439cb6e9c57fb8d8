"""The walk for a run that is asked for one plan: its price, its heat and its steps."""

import numpy as np

from spdp._problem._array_types import Records
from spdp.heuristics._lns._schedule import Scheduler
from spdp.heuristics._routes._data import RuledData, typical_leg
from spdp.heuristics._routes._routes import Packed, filled_part

_MARKUP = 2.5  # of the price at the start of an anneal
_TOP_PRICE = 20  # times the mean; at a higher price, a margin is all about the profit


class OnePlanScheduler(Scheduler):
    def anneal(self, price: float | None, top: Packed, is_choice: bool, has_room: bool) -> Records:
        """One walk for the one point asked for. Its cooling and sinking are those of all its steps.

        More than its `steps` are better spent on another try. `price` is that of the margin asked
        for, and `top` is the richest plan. `is_choice`: that has to leave many requests out.
        `has_room`: it serves all, and no window or shift stands in the way of changing it.
        """
        point = self._span[0]
        if price is not None and price < _TOP_PRICE * self._price:
            return self._from_above(price)
        if point < len(self._levels) - 1:
            return self._held(point)
        if is_choice:
            return self._choosing()
        if has_room and isinstance(self._data, RuledData):
            leg = typical_leg(self._data, filled_part(self._data, top))
            return self._keeping_all(leg or self._leg)
        return self._under_pressure()

    def _from_above(self, price: float) -> Records:
        """It starts at too high a price, because heat thins the routes out.

        A route that has died of that would not come back: a new one pays only once it is long.
        """
        leg, length = self._shape(int((_MARKUP * price * self._levels - self._costs).argmax()))
        leg, heat = min(leg, _MARKUP * price * self._mean_profit), 1.15 * length  # if none pays yet
        walk = self._one_walk(_MARKUP * price, leg * heat, 0.15 / heat)
        walk["sinking"] = 1 / _MARKUP
        return walk

    def _held(self, point: int) -> Records:
        """It keeps to the point's level, which rises if a limit on cost comes to allow it."""
        leg, length = self._shape(point)
        slope = max(self._slope(np.full(32, point)).mean(), leg / self._mean_profit)
        walk = self._one_walk(_MARKUP * slope, leg * length, 0.15 / length)
        walk["price_above"], walk["sinking"] = 1.4 * slope, 0.5
        return walk

    def _choosing(self) -> Records:
        """For the top of a small fleet. Where its routes go decides most, so it tries often.

        The heat is half a request's worth, and a route or two start from nothing.
        """
        walk = self._one_walk(12 * self._price, 6 * self._leg, 0.12)
        walk["steps"], walk["restarts"] = 1.5 * self._requests**2, min(0.4, 1.2 / self._fleet)
        walk["pressure"], walk["memory"] = 0.035, 0.96
        walk["trades"], walk["turns"] = 0.2 * self.singles, 0.1 * self.singles
        walk["ruin"], walk["tries"], walk["splices"], walk["crossings"] = 12, 25, 0.1, 0
        walk["gives_up"], walk["at_random"], walk["by_bargain"] = True, 0.25, 0.05
        return walk

    def _keeping_all(self, leg: float) -> Records:
        """For the top of a fleet with room: small steps, at a price that leaves nobody out."""
        is_mixed = len(self._data.types) > 1  # whose types settle only in greater heat
        heat = 4 if is_mixed else 2.2
        walk = self._one_walk(1e3 * self._far, heat * leg, 0.1 / heat)
        walk["steps"], walk["overload_price"] = 60 * self._requests**2, 2 * self._leg
        walk["ruin"], walk["splices"], walk["crossings"], walk["gaps"] = 10, 0.5, 10, 0.5
        walk["gives_up"], walk["by_size"], walk["by_bargain"] = True, 0.65 * self.singles, 0
        walk["refits"] = 0.13 * is_mixed
        return walk

    def _under_pressure(self) -> Records:
        """For the top. A full fleet is too rigid to change, so a request may be left out cheaply.

        Pressure brings it back.
        """
        heat = 1.7 * self._length
        walk = self._one_walk(2 * self._price, self._leg * heat, 0.12 / heat)
        walk["pressure"], walk["memory"], walk["is_steered"] = 0.15, 0.996, True
        walk["ruin"], walk["splices"], walk["crossings"] = 12, 0.1, 0
        walk["gives_up"], walk["at_random"], walk["by_bargain"] = True, 0.35, 0.14
        if self._required == self._requests:
            walk["price_below"] = walk["price_above"] = 0
            walk["duty"] = 2 * self._leg
        return walk

    def _one_walk(self, price: float, heat: float, cooled_to: float) -> Records:
        place, one = np.array([self._span[0]], dtype=float), np.ones(1)
        walk = self._walks(place, price * one, heat * one, cooled_to, one)
        self._hasten(walk)
        walk["ruin"], walk["steps"] = 16, 3000 * self._requests
        return walk
