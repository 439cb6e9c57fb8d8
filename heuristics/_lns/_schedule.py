"""Where walks start, at what price and how hot: how the effort is spread over the front.

Every figure is relative to the front so far, so that no unit of cost or profit matters. They
were fitted on benchmark and generated instances; the search is not sensitive to any one of them.
"""

import math

import numpy as np

from spdp._problem._array_types import Flags, Floats, Ints, Records
from spdp.heuristics._lns._archive import ENTRY
from spdp.heuristics._lns._step import WALK
from spdp.heuristics._routes._data import Data, RuledData, dearest_leg

_WEIGHT_OF_THE_TOP = 0.15  # as a leap, which is a share of the cost after it
_SHORT_ROUTE = 10  # requests


def plain_walks(count: int, singles: float) -> Records:
    """With the usual mix of steps, for requests of which that share are singles."""
    walks = np.zeros(count, WALK)
    walks["trades"], walks["turns"] = 0.1 * singles, 0.4 * singles
    walks["tries"], walks["probes"], walks["strings"], walks["by_bargain"] = 6, True, 0.58, 0.28
    walks["overload_price"], walks["cooling"], walks["sinking"] = math.inf, 1, 1
    return walks


class Scheduler:
    """Draws walks of each kind from the front that it was last shown."""

    def __init__(self, data: Data, rng: np.random.Generator) -> None:
        profits = data.requests["profit"]
        self._data, self._rng = data, rng
        self._requests = len(profits)
        self._required = int(data.requests["required"].sum())
        self._mean_profit = max(1.0, float(profits.mean()))
        self._most_profit = float(profits.max())
        self._far = dearest_leg(data) or 1.0
        self.singles = float(data.requests["is_single"].mean())  # their share of the requests
        self._fleet = len(data.vehicles)
        self._has_fixed_costs = isinstance(data, RuledData) and data.rules.types["fixed"].any()
        self.survey(np.zeros(1, ENTRY), (0, 0))

    def survey(self, front: Records, span: tuple[int, int]) -> None:
        """`span` is the first and last index of the points that the walks are to start near."""
        self._levels, self._costs = front["level"].astype(float), front["cost"]
        self._span, self._vehicles = span, front["vehicles"]
        self._leg, self._length = self._shape(len(front) - 1)
        # From 0 to 1: how far the plans are long routes of singles, which must be hot to change.
        self.sprawl = self.singles * min(max(self._length / 2 - 1, 0.0), 1.0)
        self._price = self._leg / self._mean_profit
        self._stride = max(1.0, len(front) / self._requests)  # points per request

    def _shape(self, point: int) -> tuple[float, float]:
        """A plan's cost per request, and how many short routes one of its routes equals.

        A long route must be that many times hotter to change its shape.
        """
        served = max(self._levels[point] / self._mean_profit, self._required, 1)
        length = served / max(self._vehicles[point], 1) / _SHORT_ROUTE
        return (self._costs[point] or self._far) / served, min(max(length, 1.0), 6.0)

    def short_walks(self, most_steps: float) -> Records:
        """Cool walks that polish a level and take routes over from others."""
        count = 256
        places = self._places(count, 0.9)
        price = self._slope(places) * self._spread(1 / 1.35, 1.35, count)
        heat = self._leg * self._spread(0.055, 0.42, count)
        steps = np.minimum(100 * self._spread(0.3, 3, count), most_steps)
        walks = self._walks(places, price, heat, 0.18, steps)
        self._hold(walks)
        walks["grafts"] = 0.05
        return walks

    def long_walks(self, most_steps: float) -> Records:
        """Hot walks that find new shapes, mostly for the richer plans."""
        count = 32
        places = self._places(count, 0.35)
        price = self._slope(places) * self._spread(1 / 1.2, 1.2, count)
        length, markup = self._length**self.sprawl, 2**self.sprawl
        heat = self._leg * length * self._spread(0.4, 1.0, count)
        steps = np.minimum(55 * self._requests, most_steps) * self._spread(0.5, 2, count)
        walks = self._walks(places, markup * price, heat, 0.09 / length, steps)
        walks["sinking"] = markup ** (-1 / walks["steps"])
        self._hold(walks)
        if self.sprawl > 0.5:
            self._hasten(walks)
        walks["grafts"] = 0.003
        walks["pressure"] = 0.002 * self._chance(0.37, count)
        return walks

    def top_walks(self, most_steps: float) -> Records:
        """Walks at a high price, for the places on the front where the vehicles in use are full."""
        count = 32
        back = self._rng.exponential(0.6 * self._stride, count) * self._chance(0.8, count)
        tops = self._tops(count)
        places = tops - back
        markup = self._spread(2, 40, count)
        heat = self._leg * markup**0.8 * self._spread(0.095, 0.32, count)
        # Beside very large profits, the mean price would take no notice of the small ones.
        price = np.maximum(self._price * markup, self._slope(places) * self._chance(0.25, count))
        steps = np.minimum(100 * self._requests, most_steps) * self._spread(0.5, 2, count)
        walks = self._walks(places, price, heat, 0.1, steps)
        walks["price_above"] *= np.where((back > 0) & self._chance(0.5, count), 0.1, 1)
        walks["grafts"] = 0.005
        walks["pressure"] = 0.044 * self._spread(0.3, 3, count) * self._chance(0.67, count)
        if self.singles:
            packing = self._packing_walks(places, most_steps)
            walks = np.where(self._chance(0.85 * self.singles, count), packing, walks)
        walks["trades"] = 0.4 * self.singles
        is_last = tops == len(self._levels) - 1
        if self.singles and self._levels[-1] == self._data.requests["profit"].sum():
            is_chosen = is_last & self._chance(0.6 * self.singles, count)
            walks = np.where(is_chosen, self._shortening_walks(places, steps), walks)
        walks["vehicles"] = np.where(is_last, self._fleet, self._vehicles[tops])
        return walks

    def _packing_walks(self, places: Floats, most_steps: float) -> Records:
        """Singles fill a route like a knapsack, and a full route can hardly be changed.

        So these walks shape the routes at a low price, and fill them as the price rises.
        """
        count = len(places)
        price, heat = self._price * self._spread(2.4, 6.5, count), self._spread(1, 5, count)
        steps = np.minimum(12 * self._requests, most_steps) * self._spread(0.5, 2, count)
        walks = self._walks(places, price, self._leg * heat, 0.06, steps)
        walks["sinking"], walks["restarts"] = 12 ** (1 / walks["steps"]), min(0.5, 1 / self._fleet)
        walks["ruin"], walks["splices"], walks["probes"], walks["grafts"] = 16, 0.1, False, 0.005
        return walks

    def _shortening_walks(self, places: Floats, steps: Floats) -> Records:
        """Once the top serves all, there is nothing more to pack, and only its cost can fall."""
        price, heat = self._spread(10, 60, len(places)), self._spread(0.5, 1.5, len(places))
        walks = self._walks(places, self._price * price, self._leg * heat, 0.15, steps)
        walks["ruin"], walks["splices"], walks["crossings"], walks["gaps"] = 10, 0.4, 10, 0.5
        walks["probes"], walks["trades"], walks["gives_up"], walks["by_size"] = (
            False,
            0.05,
            True,
            0.4,
        )
        return walks

    def squeezing_walks(self, most_steps: float) -> Records:
        """Cold walks for the last few requests. Penalties only grow, so the hard ones go first.

        Until there is a plan, they are for the required requests alone.
        """
        count, last = 8, len(self._levels) - 1
        steps = np.minimum(3000 * self._requests, 10 * most_steps) * self._spread(0.3, 1, count)
        price = np.full(count, 25 * self._price if self._levels[last] else 0.0)
        walks = self._walks(np.full(count, last), price, np.zeros(count), 1, steps)
        walks["pressure"], walks["memory"], walks["patience"] = 0.01, 1, 1 + self._requests // 50
        walks["ruin"], walks["probes"] = self._spread(8, 18, count), False
        return walks

    @staticmethod
    def _hasten(walks: Records) -> None:
        """For walks that are after a new shape, rather than the levels on their way."""
        walks["tries"], walks["crossings"], walks["probes"] = 12, 20, False
        walks["trades"] = walks["turns"] = 0

    def first_walks(self, most_steps: float) -> Records:
        """Walks for the required requests alone, until some plan serves them all."""
        count = 32
        steps = np.minimum(100 * self._requests, most_steps) * self._spread(0.5, 2, count)
        heat = self._far * self._spread(0.05, 1, count)
        walks = self._walks(np.zeros(count), np.zeros(count), heat, 0.1, steps)
        walks["pressure"] = 0.044 * self._spread(0.3, 3, count)
        return walks

    def overloaded_walks(self, most_steps: float) -> Records:
        """The same for a nearly full fleet: they take all in, and then even the loads out."""
        walks = self.first_walks(most_steps)
        self._hasten(walks)
        walks["overload_price"] = self._far * self._spread(1, 100, len(walks))
        walks["temperature"] = walks["overload_price"] * self._spread(0.01, 0.1, len(walks))
        walks["pressure"], walks["gives_up"], walks["by_size"] = 0, True, 0.65
        return walks

    def _walks(
        self, places: Floats, price: Floats, heat: Floats, cooled_to: float, steps: Floats
    ) -> Records:
        walks = plain_walks(len(places), self.singles)
        walks["start"] = self._at(places, self._levels)
        walks["price_below"] = walks["price_above"] = price
        walks["duty"] = 10 * (self._far + price * self._most_profit)
        walks["temperature"], walks["vehicles"] = heat, self._fleet
        walks["steps"] = np.maximum(steps, 1)
        walks["cooling"] = cooled_to ** (1 / walks["steps"])
        walks["memory"], walks["patience"] = 0.985, 1 + self._requests // 4
        walks["ruin"] = self._spread(4, 13, len(places))
        return walks

    def _tops(self, count: int) -> Ints:
        """The last point, or one before the leap to another vehicle's fixed cost."""
        (low, high), last = self._span, len(self._levels) - 1
        before = low + np.flatnonzero(np.diff(self._vehicles[low : high + 1]) > 0)
        before = before[self._levels[before] > 0]
        if not (self._has_fixed_costs and len(before)):
            return np.full(count, last)
        leaps = 1 - self._costs[before] / self._costs[before + 1]
        weights = np.append(leaps, _WEIGHT_OF_THE_TOP)
        return self._rng.choice(np.append(before, last), count, p=weights / weights.sum())

    def _hold(self, walks: Records) -> None:
        """Keep some walks near their level; the others slide to the front's convex hull."""
        grip = np.where(self._chance(0.3, len(walks)), self._spread(1.2, 2.7, len(walks)), 1)
        walks["price_below"] *= grip
        walks["price_above"] /= grip

    def _places(self, count: int, bias: float) -> Floats:
        """Indices into the front. A fraction stands for a dominated level between two points."""
        low, high = self._span
        places = np.floor(low + self._rng.random(count) ** bias * (high + 1 - low))
        scatter = 0.3 if high - low > 4 * self._stride else 1.5  # one point needs its surroundings
        return places + self._rng.normal(0, scatter * self._stride, count) * self._chance(
            0.5, count
        )

    def _slope(self, places: Floats) -> Floats:
        reach = self._stride * self._spread(1, 2 + self._requests / 12, len(places))
        low, high = places - reach, places + reach
        rise = self._at(high, self._costs) - self._at(low, self._costs)
        run = self._at(high, self._levels) - self._at(low, self._levels)
        return np.maximum(rise / np.maximum(run, 1), 0.1 * self._price)

    @staticmethod
    def _at(places: Floats, values: Floats) -> Floats:
        return np.interp(places, np.arange(len(values)), values)

    def _spread(self, low: float, high: float, count: int) -> Floats:
        return np.exp(self._rng.uniform(math.log(low), math.log(high), count))

    def _chance(self, probability: float, count: int) -> Flags:
        return self._rng.random(count) < probability
