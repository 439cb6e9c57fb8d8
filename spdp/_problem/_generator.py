"""Seeded random instances."""

import math
import random
from dataclasses import replace
from statistics import median_low
from typing import Literal, NamedTuple

from spdp._errors import InputError
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Site, Stop, Vehicle
from spdp._problem._validation import MOST_REQUESTS

Layout = Literal["clustered", "random", "mixed"]
Windows = Literal["tight", "wide"]
_Point = tuple[int, int]

_SIDE = 100
_DEPOT = (50, 50)
_CLUSTER_SPREAD = 5
_SERVICE = 10
_CAPACITY = 100
_PROFITS = range(10, 101)
_SHARE_CLUSTERED = {"clustered": 1.0, "mixed": 0.5, "random": 0.0}


class _Horizon(NamedTuple):
    length: int  # at least 320, so that any request fits into it alone
    narrowest: int
    widest: int
    requests_a_vehicle: int


_DAYS = {"tight": _Horizon(400, 20, 40, 5), "wide": _Horizon(600, 90, 180, 9)}


def generate_instance(
    sites: int = 20,
    *,
    layout: Layout = "mixed",
    windows: Windows = "tight",
    vehicles: int | None = None,
    seed: int = 1,
    profit_classes: int | None = None,
) -> Instance:
    """A depot and `sites` other sites in a square of side 100, paired into requests.

    Each request can be served alone. Given more requests than vehicles, no plan serves them all:
    one request more than there are vehicles takes over half a vehicle at noon. The name "mt1-20"
    stands for mixed, tight, seed 1, 20 sites.

    Profits are from 10 to 100. `profit_classes` cuts that range into so many equal parts, and gives
    each request the middle of its part. Nothing else changes but the name: "mt1p4-20" for four.
    """
    if sites % 2 or not 2 <= sites <= 2 * MOST_REQUESTS:
        raise InputError(
            f"sites must be an even number from 2 to {2 * MOST_REQUESTS:,}, not {sites}: "
            "each request has two, and the depot is not counted"
        )
    if layout not in _SHARE_CLUSTERED:
        raise InputError(f'layout must be clustered, random or mixed, not "{layout}"')
    if windows not in _DAYS:
        raise InputError(f'windows must be tight or wide, not "{windows}"')
    if vehicles is not None and vehicles < 1:
        raise InputError(f"vehicles must be at least 1, not {vehicles}")
    if profit_classes is not None and profit_classes not in range(1, len(_PROFITS) + 1):
        raise InputError(
            f"profit classes must be a whole number from 1 to {len(_PROFITS)}, not "
            f"{profit_classes!r}: profits are whole numbers from {_PROFITS[0]} to {_PROFITS[-1]}"
        )
    kind = f"{layout[0]}{windows[0]}{seed}"
    rng, day, size = random.Random(f"{kind}-{sites}"), _DAYS[windows], sites // 2
    count = vehicles or math.ceil(size / day.requests_a_vehicle)
    points = [_DEPOT, *_points(rng, size, _SHARE_CLUSTERED[layout])]
    bulky = set(rng.sample(range(1, size + 1), min(count + 1, size)))
    requests = [_request(rng, n, points, day, n in bulky) for n in range(1, size + 1)]
    if profit_classes is not None:
        classes = int(profit_classes)
        kind += f"p{classes}"
        requests = [replace(r, profit=_middle_of_class(r.profit, classes)) for r in requests]
    return Instance(
        f"{kind}-{sites}",
        [Site(_site_id(i), *point) for i, point in enumerate(points)],
        [Vehicle("truck", _CAPACITY, _site_id(0), count, 0, day.length)],
        requests,
    )


def _middle_of_class(profit: float, classes: int) -> int:
    def class_of(value: float) -> float:
        return (value - _PROFITS.start) * classes // len(_PROFITS)

    return median_low(other for other in _PROFITS if class_of(other) == class_of(profit))


def _site_id(index: int) -> str:
    return f"{'p' if index % 2 else 'd'}{(index + 1) // 2}" if index else "depot"


def _points(rng: random.Random, requests: int, share_clustered: float) -> list[_Point]:
    """Each request's pickup, then its delivery, which is in the same cluster half of the time."""
    clusters = 2 + math.isqrt(requests) // 2
    centres = [(rng.uniform(10, 90), rng.uniform(10, 90)) for _ in range(clusters)]
    points: list[_Point] = []
    for number in range(requests):
        home = rng.choice(centres)
        for centre in (home, rng.choice([home, rng.choice(centres)])):
            if number < share_clustered * requests:
                x, y = (round(rng.gauss(value, _CLUSTER_SPREAD)) for value in centre)
                points.append((min(max(x, 0), _SIDE), min(max(y, 0), _SIDE)))
            else:
                points.append((rng.randint(0, _SIDE), rng.randint(0, _SIDE)))
    return points


def _request(
    rng: random.Random, number: int, points: list[_Point], day: _Horizon, bulky: bool
) -> Request:
    """Windows are laid around the times of a tour that serves this request alone."""
    origin, destination = points[2 * number - 1 : 2 * number + 1]
    first = math.ceil(math.dist(_DEPOT, origin))
    ride = math.ceil(math.dist(origin, destination)) + _SERVICE
    last = day.length - math.ceil(math.dist(destination, _DEPOT)) - _SERVICE
    noon = day.length // 2
    if bulky:
        pickup = rng.randint(max(first, noon - ride), min(noon - 1, last - ride))
        pickup_span, delivery_span = (0, noon - 1), (noon, day.length)
    else:
        pickup = rng.randint(first, last - ride)
        pickup_span = delivery_span = (0, day.length)
    delivery = min(pickup + ride + rng.randint(0, day.widest), last)

    def stop(index: int, time: int, span: tuple[int, int]) -> Stop:
        width = rng.randint(day.narrowest, day.widest)
        earliest = min(max(time - rng.randint(0, width), span[0]), span[1] - width)
        return Stop(_site_id(index), earliest, earliest + width, _SERVICE)

    return Request(
        f"r{number}",
        rng.randint(_PROFITS[0], _PROFITS[-1]),
        rng.randint(_CAPACITY // 2 + 1, 70) if bulky else rng.randint(5, 35),
        stop(2 * number - 1, pickup, pickup_span),
        stop(2 * number, delivery, delivery_span),
    )
