"""An order of the sites in which near ones lie together, and so share the processor's cache."""

import numpy as np

from spdp._problem._array_types import Floats, Ints

_GROUP = 4  # sites; their legs fill a cache line


def nearby_order(distances: Floats) -> Ints:
    """Halve the sites again and again, across the line between two that lie far apart."""

    def ordered(sites: Ints) -> list[Ints]:
        if len(sites) <= _GROUP:
            return [sites]
        one = sites[distances[sites[0], sites].argmax()]
        other = sites[distances[one, sites].argmax()]
        with np.errstate(invalid="ignore"):  # legs without a road
            sites = sites[np.argsort(distances[other, sites] - distances[one, sites])]
        return ordered(sites[: len(sites) // 2]) + ordered(sites[len(sites) // 2 :])

    return np.concatenate(ordered(np.arange(len(distances))))
