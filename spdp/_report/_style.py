"""What the page and the figures have in common."""

from spdp._problem._instance import Instance

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#444444")
MARKERS = "os^Dv"


def objective_title(instance: Instance) -> str:
    return "Cost" if instance._has_costs else distance_title(instance)


def distance_title(instance: Instance) -> str:
    return f"Distance ({instance._length_unit})" if instance._length_unit else "Distance"


def marker_size(points: int) -> float:
    return min(5.0, max(1.6, 38 / max(points, 1) ** 0.5))
