"""Which of a vehicle's breaks are still to come. A saved plan has their times, but no names."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from spdp._problem._parts import Break, after_breaks, by_unit, windows_of
from spdp._problem._tolerance import least_equal, most_equal
from spdp._replanning._plan_file import SavedCall


class BreaksLeft(NamedTuple):
    breaks: Sequence[Break]
    longest_day: float  # that does without the breaks which it can no longer take


def breaks_left(
    breaks: Sequence[Break], behind: Sequence[SavedCall], ahead: Sequence[SavedCall], free: float
) -> BreaksLeft:
    """For a vehicle that goes on at the time `free`."""
    taken, planned = ([c for c in calls if c.action == "break"] for calls in (behind, ahead))
    if all(rest.needed_after is None for rest in breaks):
        return BreaksLeft(breaks[max(len(breaks) - len(planned), 0) :], math.inf)
    numbers = _numbers(breaks, [*taken, *planned])
    done, left, longest = numbers[: len(taken)], [], math.inf
    for k, rest in enumerate(breaks):
        if k in done:
            continue
        if rest.needed_after is None:  # if the plan lacks it, it was had before the vehicle left
            left += [rest] if k in numbers else []
        elif k < max(done, default=0) or after_breaks([rest], free) == math.inf:
            longest = min(longest, rest.needed_after)
        else:
            left.append(rest)
    return BreaksLeft(left, longest)


def _numbers(breaks: Sequence[Break], calls: Sequence[SavedCall]) -> tuple[int, ...]:
    """The break of each call. Of several readings, the one that lets the day be longest."""
    fitting = [[fits(rest, call) for rest in breaks] for call in calls]
    needed_after = [-1.0 if rest.needed_after is None else rest.needed_after for rest in breaks]

    def merit(numbers: tuple[int, ...]) -> tuple[int, list[float]]:
        left_out = sorted(most for k, most in enumerate(needed_after) if k not in numbers)
        return sum(row[k] for row, k in zip(fitting, numbers, strict=False)), left_out

    return max(combinations(range(len(breaks)), min(len(calls), len(breaks))), key=merit)


def fits(rest: Break, call: SavedCall) -> bool:
    loads = call.loads or {"": call.load}
    rooms = by_unit(rest.max_load, list(loads), math.inf)
    over = call.start + rest.duration
    return (
        least_equal(over) <= call.departure <= most_equal(over)
        and any(least_equal(a) <= call.start <= most_equal(b, 2) for a, b in windows_of(rest))
        and all(x <= most_equal(room) for x, room in zip(loads.values(), rooms, strict=True))
    )
