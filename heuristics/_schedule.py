"""Where walks start, at what price and how hot: how the effort is spread over the front."""

import math

import numpy as np

from spdp._arrays import Floats, Ints
from spdp.heuristics._data import Data, Records
from spdp.heuristics._step import WALK
from spdp.heuristics._tune import T


class Terrain:
    """The front so far, as a guide to prices and temperatures."""

    def __init__(self, data: Data, front: Records, focus: tuple[int, int], rng: np.random.Generator) -> None:
        self.n = len(data.requests)
        self.total = max(1, int(data.requests["profit"].sum()))
        self.profit = max(1.0, self.total / self.n)
        self.levels = front["level"]
        self.distances = front["distance"]
        self.rng = rng
        self.focus = focus

    def spread(self, low: float, high: float, count: int) -> Floats:
        return np.exp(self.rng.uniform(math.log(low), math.log(high), count))

    def slope(self, levels: Ints) -> Floats:
        reach = self.profit * self.spread(1, 2 + self.n / 12, len(levels))
        low = np.maximum(levels - reach, self.levels[0])
        high = np.minimum(levels + reach, self.levels[-1])
        rise = np.interp(high, self.levels, self.distances) - np.interp(low, self.levels, self.distances)
        return np.maximum(rise / np.maximum(high - low, 1), 0.1 * self.mean_price())

    def mean_price(self) -> float:
        return max(self.distances[-1], 1e-3) / max(self.levels[-1], 1)

    def starts(self, count: int, bias: float) -> Ints:
        low, high = self.focus
        return self.levels[low + (self.rng.random(count) ** bias * (high + 1 - low)).astype(int)]

    def walks(self, starts: Ints, price: Floats, heat: Floats, end: float, steps: Floats) -> Records:
        walks = np.zeros(len(starts), WALK)
        walks["start"] = walks["target"] = starts
        walks["price_below"] = walks["price_above"] = price
        walks["temperature"] = heat
        walks["steps"] = np.maximum(steps, 1)
        walks["cooling"] = end ** (1 / walks["steps"])
        return walks

    def hold(self, walks: Records, share: float, most: float) -> None:
        count = len(walks)
        grip = np.where(self.rng.random(count) < share, self.spread(1.2, most, count), 1)
        walks["price_below"] *= grip
        walks["price_above"] /= grip


def short_walks(t: Terrain, work: int, spent: int) -> Records:
    count = 256
    starts = t.starts(count, T("s_bias", .7))
    jitter = (t.rng.normal(0, T("s_jit", .3) * t.profit, count) * (t.rng.random(count) < 0.5)).astype(int)
    price = t.slope(starts) * t.spread(1/T("s_pr", 1.3), T("s_pr", 1.3), count)
    heat = t.mean_price() * t.profit * t.spread(T("s_t0", .05), T("s_t1", .5), count)
    walks = t.walks(starts + jitter, price, heat, T("s_end", .2), T("s_steps", 150) * t.spread(0.3, 3, count))
    t.hold(walks, T("s_hold", .5), T("s_grip", 3))
    return walks


def long_walks(t: Terrain, work: int, spent: int) -> Records:
    count = 16
    starts = t.starts(count, T("l_bias", .5))
    price = t.slope(starts) * t.spread(1/T("l_pr", 1.2), T("l_pr", 1.2), count)
    heat = t.mean_price() * t.profit * t.spread(T("l_t0", .2), T("l_t1", 1), count)
    walks = t.walks(starts, price, heat, T("l_end", .1), T("l_steps", 60) * t.n * t.spread(0.5, 2, count))
    t.hold(walks, T("l_hold", .5), T("l_grip", 3))
    return walks


def top_walks(t: Terrain, work: int, spent: int) -> Records:
    count = 16
    starts = np.full(count, t.levels[-1])
    price = t.mean_price() * t.spread(T("t_p0", 3), T("t_p1", 30), count)
    heat = t.profit * price * t.spread(T("t_t0", .03), T("t_t1", .2), count)
    walks = t.walks(starts, price, heat, T("t_end", .1), T("t_steps", 200) * t.n * t.spread(0.5, 2, count))
    walks["pressure"] = T("t_press", .01) * (t.rng.random(count) < T("t_pp", .5))
    walks["decay"] = 1 - T("t_decay", .01)
    return walks
