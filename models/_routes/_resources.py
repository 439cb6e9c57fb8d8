"""What a route uses up as it goes: room for one-stop loads, stops, distance, driving and breaks.

Amounts are rounded down to whole numbers, which loses no route, and packed side by side into one
word. One subtraction then compares them all. The highest field counts the breaks still to take.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import leg_of
from spdp._problem._array_types import Flags, Floats, Ints
from spdp._runtime._jit import inner
from spdp.models._proof._network import LOAD_ROUNDING, Network, servable

RESOURCES = 4  # the scarcest ones, besides breaks

_BITS = 14  # of a field. Its highest is kept free, for the comparison
_MOST = (1 << _BITS - 1) - 1
_SHIFTS = _BITS * np.arange(RESOURCES)
_BREAK_SHIFT = _BITS * RESOURCES
ONE_BREAK = 1 << _BREAK_SHIFT
_GUARDS = int(((_MOST + 1) << _SHIFTS).sum()) | 1 << 62


class Resources(NamedTuple):
    uses: Ints  # [tail, head] of an arc and the stop at its head; empty if no resource is scarce
    limits: int

    @classmethod
    def of(cls, network: Network, places: Ints) -> "Resources":
        """`places` are the stops in the order of `uses`."""
        rules, uses = network.rules, np.zeros((0, 0), dtype=np.int64)
        if rules is None:
            return cls(uses, 0)
        kind, amounts = rules.types[network.kind], _scarcest(network, places)
        limits = int(kind["breaks"]) * ONE_BREAK
        if amounts:
            uses = np.zeros((len(places), len(places)), dtype=np.int64)
        for shift, (amount, limit) in zip(_SHIFTS.tolist(), amounts, strict=False):
            scale = 2.0 ** math.floor(math.log2(_MOST / limit))  # whole amounts stay exact
            limits += int(limit * scale) << shift
            uses += np.minimum(amount * scale, _MOST).astype(np.int64) << shift
        return cls(uses, limits)


def _scarcest(network: Network, places: Ints) -> list[tuple[Floats, float]]:
    """The amounts by arc or by head, and their limits. Only those that some walk could pass."""
    rules, number = network.rules, network.kind
    kind, is_open = rules.types[number], servable(network)

    def at_heads(pickups: Floats, deliveries: Floats) -> Floats:
        return np.append(np.column_stack([pickups, deliveries]) * is_open[:, None], 0.0)

    nothing = np.zeros(len(is_open))
    amounts = [(at_heads(1.0 - rules.is_single, nothing + 1), float(kind["max_stops"]))]
    pairs = zip(_one_stop_loads(rules), _rooms(rules)[number].tolist(), strict=True)
    amounts += [(at_heads(nothing, load), room) for load, room in pairs]
    if not kind["max_reloads"] and min(kind["max_distance"], kind["max_driving"]) < math.inf:
        sites = rules.tasks["site"][kind["timing"], places]
        with np.errstate(invalid="ignore"):  # a rate of 0 on a leg without a road
            legs = leg_of(rules.legs, kind, np.append(sites[:-1], kind["start"])[:, None], sites)
        amounts += [(legs[0], float(kind["max_distance"])), (legs[1], float(kind["max_driving"]))]

    def demand(amount: Floats, limit: float) -> float:
        """Over the limit, if every stop were served by a short arc."""
        return float(
            np.minimum(
                np.quantile(np.atleast_2d(amount), 0.25, axis=0, method="lower"), limit
            ).sum()
            / limit
        )

    limited = [(each, limit * LOAD_ROUNDING) for each, limit in amounts if limit < math.inf]
    scarce = [each for each in limited if each[0].ndim == 2 or demand(*each) > 1]
    return sorted(scarce, key=lambda each: -demand(*each))[:RESOURCES]


def least_fills(networks: Sequence[Network]) -> Floats:
    """[load, request] the share of the roomiest route that a required single takes."""
    network = networks[0]
    if (rules := network.rules) is None:
        return np.zeros((0, network.requests))
    rooms = _rooms(rules).max(axis=0) * LOAD_ROUNDING**2
    fills = _one_stop_loads(rules) * network.required / rooms[:, None]
    return fills[fills.sum(axis=1) > 1]


def _one_stop_loads(rules: Rules) -> Floats:
    """[load, request] what the singles deliver in each unit, and then what they collect."""
    carried, change = rules.change[::2].T, rules.change[1::2].T
    return np.vstack([carried, np.maximum(carried + change, 0.0)]) * rules.is_single


def _rooms(rules: Rules) -> Floats:
    """[type, load] on all the trips of a route."""
    return np.tile(rules.capacity, 2) * (1.0 + rules.types["max_reloads"][:, None])


def mask_of(counted: Flags) -> int:
    """The bits of these resources."""
    return int((_MOST << _SHIFTS[counted]).sum())


def amounts_of(used: Ints | int) -> Floats:
    """[..., resource]"""
    return ((np.asarray(used)[..., None] >> _SHIFTS) & _MOST).astype(float)


@inner
def is_within(used: int, limits: int) -> bool:
    """In every field. None of `used` may pass its limit by more than a field holds."""
    return ((limits | _GUARDS) - used) & _GUARDS == _GUARDS


@inner
def breaks_left(used: int) -> int:
    return used >> _BREAK_SHIFT


@inner
def charge(rates: Floats, used: int) -> float:
    total = 0.0
    for resource in range(len(rates)):
        total += rates[resource] * (used >> _BITS * resource & _MOST)
    return total
