"""A run's hypervolume against its time and its evaluations."""

from typing import NamedTuple

from spdp._fronts._comparison import compare_fronts
from spdp._fronts._front import Front
from spdp._fronts._indicators import hypervolume, pairs_of


class CurvePoint(NamedTuple):
    """`hypervolume` is a percentage of the reference's. What is not known is None."""

    seconds: float | None
    evaluations: int | None
    hypervolume: float | None


def hypervolume_curve(front: Front, reference: Front | None = None) -> list[CurvePoint]:
    """How the front's hypervolume grew, relative to `reference` or else to the front itself.

    The last point is the front's own, and the only one if its run recorded nothing.
    Raises `InputError` if the two differ in their instance or objective.
    """
    reference = front if reference is None else reference
    best, final = pairs_of(reference), compare_fronts(front, reference).hypervolume
    if not front.convergence:
        return [CurvePoint(front.seconds, None, final)]
    *earlier, last = front.convergence
    curve = [CurvePoint(s.seconds, s.evaluations, hypervolume(s.points, best)) for s in earlier]
    return [*curve, CurvePoint(last.seconds, last.evaluations, final)]
