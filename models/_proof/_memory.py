"""What takes memory besides labels and routes: the program, and tables with a cell for each leg."""

import math

from spdp._errors import InputError
from spdp._problem._instance import Instance

_BYTES_OF_THE_PROGRAM = 300e6  # Python, the libraries and the compiled kernels
_BYTES_PER_LEG = 41  # in a network's four matrices, and in pricing's


def room_in(memory: float) -> float:
    """The bytes that so many gigabytes leave beside the program."""
    return max(memory * 1e9 - _BYTES_OF_THE_PROGRAM, memory * 1e9 / 10)


def gigabytes_for(room: float) -> float:
    """Rounded up to a tenth."""
    return math.ceil((room + _BYTES_OF_THE_PROGRAM) / 1e8) / 10


def day_bytes(instance: Instance) -> int:
    """Of its own matrices and a search's. Given ones are seldom the same both ways."""
    places = len(instance.sites) if instance._has_rules else 2 * len(instance.requests)
    profiles = len({vehicle.profile for vehicle in instance.vehicles})
    return profiles * places**2 * (24 if instance._travels_by_position else 64)


def proof_bytes(instance: Instance, networks: int, stops: int) -> int:
    """Beyond the day's. A proof has a search of its own, and with rules a copy of their legs."""
    return networks * _BYTES_PER_LEG * stops**2 + day_bytes(instance)


def must_hold_the_day(instance: Instance, memory: float) -> None:
    if (needed := day_bytes(instance)) > room_in(memory):
        raise InputError(
            f'"{instance.name}" takes {gigabytes_for(needed):g} GB of memory for its legs alone, '
            f"and the limit is {memory:g}; raise the limit"
        )
