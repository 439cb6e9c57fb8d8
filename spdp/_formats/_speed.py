"""What a speed means on the command line and in a fleet table."""

from collections.abc import Sequence

from spdp._parts import Site

DEFAULT_KM_H = 40


def is_in_km_h(sites: Sequence[Site], time_notation: str) -> bool:
    """With `lat, lon`, or with clock times and road distances alone. Times are then minutes."""
    if any(site.lat is not None for site in sites):
        return True
    return time_notation != "number" and all(site.x is None for site in sites)
