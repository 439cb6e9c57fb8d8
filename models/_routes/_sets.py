"""Sets of requests as rows of 64-bit words: request r is bit r % 64 of word r // 64."""

from typing import Any

import numpy as np

from spdp._problem._array_types import Flags, Ints
from spdp._runtime._jit import inner, lowest_bit


def words_for(requests: int) -> int:
    return max(1, -(-requests // 64))


def pack(members: Flags) -> Ints:
    """[..., request] flags as [..., word] sets."""
    padded = np.zeros((*members.shape[:-1], 64 * words_for(members.shape[-1])), dtype=bool)
    padded[..., : members.shape[-1]] = members
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


def unpack(sets: Ints, requests: int) -> Flags:
    """[..., word] sets as [..., request] flags."""
    octets = np.ascontiguousarray(sets, dtype="<i8").view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=requests, bitorder="little").view(bool)


@inner
def holds(sets: Ints, row: int, request: int) -> bool:
    return (sets[row, request >> 6] >> (request & 63)) & 1 != 0


@inner
def list_members(sets: Ints, row: int, members: Ints) -> int:
    """Write the requests of one set to `members`, and return their number."""
    count = 0
    for w in range(sets.shape[1]):
        word = sets[row, w]
        while word:
            members[count] = 64 * w + lowest_bit(word)
            count += 1
            word &= word - 1
    return count


@inner
def total(sets: Ints, row: int, values: Any) -> Any:
    """The sum of `values` over the requests of one set."""
    result = 0
    for w in range(sets.shape[1]):
        word = sets[row, w]
        while word:
            result += values[64 * w + lowest_bit(word)]
            word &= word - 1
    return result
