"""Distances between sites that have coordinates."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spdp._problem._parts import Site

EARTH_RADIUS_KM = 6371.0088


def distances_between(sites: Sequence[Site]) -> NDArray[np.float64]:
    """Euclidean distances, or great-circle kilometres for sites with `lat, lon`."""
    matrix = np.empty((len(sites), len(sites)))
    # Row by row, so that no temporary is as large as the matrix.
    if all(site.x is not None for site in sites):
        x, y = np.array([(site.x, site.y) for site in sites], dtype=float).T
        for i in range(len(sites)):
            np.sqrt((x - x[i]) ** 2 + (y - y[i]) ** 2, out=matrix[i])
        return matrix
    lat, lon = np.radians(np.array([(site.lat, site.lon) for site in sites], dtype=float)).T
    cos_lat = np.cos(lat)
    for i in range(len(sites)):
        across = cos_lat * cos_lat[i] * np.sin((lon - lon[i]) / 2) ** 2
        haversine = np.minimum(np.sin((lat - lat[i]) / 2) ** 2 + across, 1.0)
        matrix[i] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
    return matrix
