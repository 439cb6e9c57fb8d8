"""The benchmarks' ways to round a distance, and TSPLIB's own metrics (Reinelt, 1991)."""

from collections.abc import Callable, Sequence

import numpy as np

from spdp._input._problems import log
from spdp._problem._parts import Site
from spdp._problem._profile import Matrix
from spdp._problem._travel import distances_between
from spdp._sheets._options import Rounding

_ROUNDINGS: dict[Rounding, tuple[str, Callable[[Matrix], Matrix]]] = {
    "round": ("rounded to whole numbers", lambda d: np.floor(d + 0.5)),
    "dimacs": ("cut to one decimal", lambda d: np.floor(d * 10 + 1e-9) / 10),
    "trunc2": ("cut to two decimals", lambda d: np.floor(d * 100) / 100),
    "round3": ("rounded to three decimals", lambda d: np.round(d, 3)),
}
_TSPLIB_PI = 3.141592
_TSPLIB_RADIUS_KM = 6378.388


def rounded(matrix: Matrix, rounding: Rounding | None) -> Matrix:
    return _ROUNDINGS[rounding][1](matrix) if rounding in _ROUNDINGS else matrix


def straight_lines(
    sites: Sequence[Site], asked: Rounding | None, usual: Rounding | None, file: str
) -> Matrix | None:
    """None if they are not rounded, for an instance then works them out itself."""
    if (rounding := asked or usual) not in _ROUNDINGS:
        return None
    if asked is None:
        how = _ROUNDINGS[rounding][0]
        log.info("%s: distances are %s, as in its set; --rounding changes that", file, how)
    return rounded(distances_between(sites), rounding)


def _pseudo_euclidean(sites: Sequence[Site]) -> Matrix:
    x, y = np.array([(site.x, site.y) for site in sites], dtype=float).T
    return np.ceil(np.sqrt(((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2) / 10))


def _geographical(sites: Sequence[Site]) -> Matrix:
    """x is the latitude and y the longitude, and 38.24 means 38 degrees and 24 minutes."""
    fraction, degrees = np.modf(np.array([(site.x, site.y) for site in sites], dtype=float).T)
    lat, lon = _TSPLIB_PI * (degrees + 5 * fraction / 3) / 180
    across = np.cos(lon[:, None] - lon)
    cosine = (1 + across) * np.cos(lat[:, None] - lat) - (1 - across) * np.cos(lat[:, None] + lat)
    matrix = np.floor(_TSPLIB_RADIUS_KM * np.arccos(np.clip(cosine / 2, -1, 1)) + 1)
    np.fill_diagonal(matrix, 0)
    return matrix


METRICS = {"ATT": _pseudo_euclidean, "GEO": _geographical}
