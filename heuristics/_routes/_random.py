"""SplitMix64 on a state that the caller owns, so a search repeats on whichever thread it runs."""

import numpy as np
from numpy.typing import NDArray

from spdp._runtime._jit import inner

State = NDArray[np.uint64]


@inner
def mix(value: np.uint64) -> np.uint64:
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inner
def uniform(state: State) -> float:
    """A number in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(mix(state[0]) >> np.uint64(11)) * 2.0**-53


@inner
def below(state: State, bound: int) -> int:
    """A whole number in [0, bound)."""
    return int(uniform(state) * bound)
