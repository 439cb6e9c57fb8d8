"""How close a front is to a reference front.

Both are (profit, distance) pairs in rising order; where plans have a cost, read cost for distance.
A figure that has no meaning is None.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

from spdp._fronts._front import Front
from spdp._problem._tolerance import TOLERANCE, least_profit

Pairs = Sequence[tuple[float, float]]

_FOUND_WITHIN = 1e-7  # relative: other programs round the distances that they write
_BOX_MARGIN = 1.1  # so that the reference's last point has an area too


def pairs_of(front: Front) -> Pairs:
    return undominated((point.profit, point._price) for point in front.points)


def undominated(pairs: Iterable[tuple[float, float]]) -> Pairs:
    """The pairs that no other dominates, each of them once, in rising order."""
    kept: list[tuple[float, float]] = []
    for pair in sorted(pairs, key=lambda pair: (-pair[0], pair[1])):
        if not kept or pair[1] < kept[-1][1]:
            kept.append(pair)
    return kept[::-1]


def gap(front: Pairs, reference: Pairs) -> float | None:
    """The paper's equation 8: the mean extra distance, in percent, at the profits both have."""
    return _mean_extra(list(_matches(front, reference, exactly=True)))


def shared_profits(front: Pairs, reference: Pairs) -> int:
    """The number of profits that the gap rests on: those that both have, at a distance above 0."""
    return sum(best > 0 for _, best in _matches(front, reference, exactly=True))


def excess(front: Pairs, reference: Pairs) -> float | None:
    """The mean extra distance, in percent, to earn at least each reference profit within reach."""
    return _mean_extra(list(_matches(front, reference)))


def worst_excess(front: Pairs, reference: Pairs) -> float | None:
    """The highest of the extra distances whose mean is `excess`."""
    return max(_extras(list(_matches(front, reference))), default=None)


def found(front: Pairs, reference: Pairs) -> float | None:
    """The percentage of reference points that the front equals or beats."""
    hits = sum(
        own - best <= (_FOUND_WITHIN * best if best else TOLERANCE)
        for own, best in _matches(front, reference)
    )
    return _percent(hits, len(reference))


def top_profit(front: Pairs, reference: Pairs) -> float | None:
    """The highest profit, as a percentage of the reference's."""
    return _percent(front[-1][0] if front else 0, reference[-1][0] if reference else 0)


def hypervolume(front: Pairs, reference: Pairs) -> float | None:
    """The dominated area, as a percentage of the reference's.

    Areas reach from profit 0 to 1.1 times the reference's longest distance.
    """
    if not reference:
        return None
    import moocore

    corner = (0, _BOX_MARGIN * reference[-1][1])

    def area(pairs: Pairs) -> float:
        return moocore.hypervolume(pairs, ref=corner, maximise=[True, False]) if pairs else 0.0

    return _percent(area(front), area(reference))


def igd_plus(front: Pairs, reference: Pairs) -> float | None:
    """IGD+, with profit and distance in units of those of the reference's last point."""
    if not front or not reference:
        return None
    import moocore

    most, longest = (value or 1 for value in reference[-1])

    def scaled(pairs: Pairs) -> Pairs:
        return [(profit / most, distance / longest) for profit, distance in pairs]

    return float(moocore.igd_plus(scaled(front), ref=scaled(reference), maximise=[True, False]))


def _matches(
    front: Pairs, reference: Pairs, *, exactly: bool = False
) -> Iterator[tuple[float, float]]:
    """For each reference point within reach: the front's distance to earn as much, and its own."""
    profits = [profit for profit, _ in front]
    for profit, distance in reference:
        i = bisect_left(profits, least_profit(profit))
        if i < len(front) and (not exactly or profit >= least_profit(profits[i])):
            yield front[i][1], distance


def _extras(distances: Pairs) -> list[float]:
    return [100 * (own - best) / best for own, best in distances if best > 0]


def _mean_extra(distances: Pairs) -> float | None:
    extras = _extras(distances)
    return fmean(extras) if extras else None


def _percent(part: float, whole: float) -> float | None:
    return 100 * float(part / whole) if whole else None
