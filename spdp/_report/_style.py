"""What the page and the figures have in common."""

from spdp._instance import Instance

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#444444")


def distance_title(instance: Instance) -> str:
    """Only great-circle distances have a known unit."""
    in_km = instance.distances is None and instance.sites[0].lat is not None
    return "Distance (km)" if in_km else "Distance"
